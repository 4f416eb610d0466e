"""Power as a function of discharge and head, interpolated on two quadrangles."""

from itertools import product

import pyomo.environ as pyo

from hydromkt.case.system import System
from hydromkt.equations import implements
from hydromkt.formulations.head import head_bounds
from hydromkt.formulations.model import Expression, Model

CORNERS = list(product((1, 2, 3), (1, 2)))  # (x, y): head curve, then least or greatest flow


def _blend(m: Model, system: System, a: str, t: int, quantity: str) -> Expression:
    points = system.curves[a].points
    return sum(getattr(points[x, y], quantity) * m.weight[a, t, x, y] for x, y in CORNERS)


@implements("pereira", 33, 37, 40, 41)
def define_weights(m: Model, system: System) -> None:
    m.weight = pyo.Var(m.curved, m.periods, CORNERS, domain=pyo.NonNegativeReals)

    @m.Constraint(m.curved, m.periods)
    def weights_sum_to_status(m: Model, a: str, t: int) -> object:
        return sum(m.weight[a, t, x, y] for x, y in CORNERS) == m.on[a, t]

    @m.Constraint(m.curved, m.periods)
    def blended_discharge(m: Model, a: str, t: int) -> object:
        return m.discharge[a, t] == _blend(m, system, a, t, "discharge_m3s")

    @m.Constraint(m.curved, m.periods)
    def blended_power(m: Model, a: str, t: int) -> object:
        return m.power[a, t] == _blend(m, system, a, t, "power_mw")


@implements("pereira", 38, 39)
def define_blended_head(m: Model, system: System) -> None:
    """When on, the weights give the net head. When off, it is free between two bounds."""
    bounds = head_bounds(system)
    if system.options.formulation == "literal":
        # The paper's bound is the top curve, which an idle plant's head may exceed.
        top = {a: system.curves[a].points[3, 1].head_m for a in m.curved}
        bounds = {(a, t): (0.0, max(top[a], high)) for (a, t), (_, high) in bounds.items()}

    @m.Constraint(m.curved, m.periods)
    def head_at_most(m: Model, a: str, t: int) -> object:
        idle = bounds[a, t][1] * (1 - m.on[a, t])
        return m.head[a, t] <= _blend(m, system, a, t, "head_m") + idle

    @m.Constraint(m.curved, m.periods)
    def head_at_least(m: Model, a: str, t: int) -> object:
        idle = bounds[a, t][0] * (1 - m.on[a, t])
        return m.head[a, t] >= _blend(m, system, a, t, "head_m") + idle


@implements("pereira", 29, 42, 43, 44)
def define_quadrangles(m: Model, system: System) -> None:
    m.upper = pyo.Var(m.curved, m.periods, domain=pyo.Binary)

    @m.Constraint(m.curved, m.periods, (1, 2, 3))
    def quadrangle(m: Model, a: str, t: int, x: int) -> object:
        allowed = {1: 1 - m.upper[a, t], 2: 1, 3: m.upper[a, t]}[x]
        return m.weight[a, t, x, 1] + m.weight[a, t, x, 2] <= allowed


def define_bounded_quadrangles(m: Model, system: System) -> None:
    """The tight form: a binary only where the head can lie on both sides of the middle curve."""
    open_choices = []
    for (a, t), (low, high) in head_bounds(system).items():
        middle = system.curves[a].points[2, 1].head_m
        if low < middle < high:
            open_choices.append((a, t))
        else:
            for y in (1, 2):
                m.weight[a, t, 1 if low >= middle else 3, y].setub(0)
    m.upper = pyo.Var(open_choices, domain=pyo.Binary)

    @m.Constraint(open_choices, (1, 3))
    def quadrangle(m: Model, a: str, t: int, x: int) -> object:
        allowed = m.upper[a, t] if x == 3 else m.on[a, t] - m.upper[a, t]
        return m.weight[a, t, x, 1] + m.weight[a, t, x, 2] <= allowed
