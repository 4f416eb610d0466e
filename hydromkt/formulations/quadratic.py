"""Quadratic costs in a linear program: tangents to x², added where the solution lands.

HiGHS takes no quadratic cost together with integers, and this way serves both.
"""

from functools import partial

import pyomo.environ as pyo

from hydromkt.case.system import System
from hydromkt.formulations.model import Model

FIRST_TANGENTS = 4
STEP_MW = 2e-4  # tangents closer than this are as one to the solver


def define_squares(m: Model, system: System) -> None:
    m.square = pyo.Var(range(len(m.squared_costs)), domain=pyo.NonNegativeReals)
    m.tangent = pyo.Constraint(pyo.Any)
    for k, (weight, x) in enumerate(m.squared_costs):
        m.costs.append(weight * m.square[k])
        for step in range(1, FIRST_TANGENTS + 1):
            _touch(m, k, x.ub * step / FIRST_TANGENTS)
    m.separators.append(partial(add_tangents, m))


def add_tangents(m: Model) -> int:
    before = len(m.tangent)
    for k, (_, x) in enumerate(m.squared_costs):
        if x.value**2 - m.square[k].value > 1e-6:
            _touch(m, k, x.value)
    return len(m.tangent) - before


def _touch(m: Model, k: int, at: float) -> None:
    key = k, round(at / STEP_MW)
    if key not in m.tangent:
        m.tangent[key] = m.square[k] >= 2 * at * m.squared_costs[k][1] - at**2
