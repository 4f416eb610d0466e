"""Ramp limits of units, while on and when starting or stopping."""

from math import inf
from typing import NamedTuple

import pyomo.environ as pyo

from hydromkt.case.system import System
from hydromkt.equations import implements
from hydromkt.formulations.model import SKIP, Expression, Model, status


class Steps(NamedTuple):
    """The most that output can change from period t-1 to t, in MW. Always finite."""

    up: float
    down: float
    start: float
    stop: float


def steps(system: System, i: str, t: int) -> Steps:
    unit, time, before = system.units[i], system.time, max(t - 1, 1)
    now = system.capacity[i][t]
    then = system.capacity[i][before] if t > 1 else system.initial_power(i) or 0.0
    start = max(unit.start_up_ramp_mw_per_h * time.hours[t], system.minimum[i][t])
    stop = max(unit.shut_down_ramp_mw_per_h * time.hours[before], system.minimum[i][before])
    return Steps(
        up=min(unit.ramp_up_mw_per_h * time.step(t), now),
        down=min(unit.ramp_down_mw_per_h * time.step(t), then),
        start=min(start, now),
        stop=min(stop, then),
    )


def _limited_steps(system: System) -> dict[tuple[str, int], Steps]:
    """For each unit with a ramp limit, the periods whose previous output is known."""
    return {
        (i, t): steps(system, i, t)
        for i, u in system.units.items()
        if min(u.ramp_up_mw_per_h, u.ramp_down_mw_per_h) < inf
        or min(u.start_up_ramp_mw_per_h, u.shut_down_ramp_mw_per_h) < inf
        for t in system.time.periods
        if t > 1 or system.initial_power(i) is not None
    }


def _previous(m: Model, system: System, i: str, t: int) -> Expression:
    return m.power[i, t - 1] if t > 1 else system.initial_power(i)


@implements("bregadioli", 31, 32, 33)
@implements("pereira", 55, 56, 57)
def define_ramps(m: Model, system: System) -> None:
    step = _limited_steps(system)
    m.available = pyo.Var(m.units, m.periods, domain=pyo.NonNegativeReals)

    @m.Constraint(m.units, m.periods)
    def within_available(m: Model, i: str, t: int) -> object:
        return m.power[i, t] <= m.available[i, t]

    @m.Constraint([(i, t - 1) for i, t in step if t > 1])
    def available_before_stop(m: Model, i: str, t: int) -> object:
        on, stop_next = status(m, system, i, t)[0], status(m, system, i, t + 1)[2]
        limit = system.capacity[i][t] * (on - stop_next) + step[i, t + 1].stop * stop_next
        return m.available[i, t] <= limit

    @m.Constraint(list(step))
    def ramp_up(m: Model, i: str, t: int) -> object:
        was_on, start = status(m, system, i, t - 1)[0], status(m, system, i, t)[1]
        rise = step[i, t].up * was_on + step[i, t].start * start
        return m.available[i, t] <= _previous(m, system, i, t) + rise

    @m.Constraint(list(step))
    def ramp_down(m: Model, i: str, t: int) -> object:
        on, _, stop = status(m, system, i, t)
        fall = step[i, t].down * on + step[i, t].stop * stop
        return _previous(m, system, i, t) - m.power[i, t] - fall <= 0

    _excuse_ramps(m)


def define_tight_ramps(m: Model, system: System) -> None:
    """Ramps on the output above the minimum, and no row that cannot bind."""
    step = _limited_steps(system)

    def least(i: str, t: int) -> float:
        return system.minimum[i][t] if t else system.initial_power(i) or 0.0

    def most(i: str, t: int) -> float:
        return system.capacity[i][t] if t else least(i, 0)

    @m.Constraint(m.committed, m.periods, ["start", "stop"])
    def start_and_stop_limits(m: Model, i: str, t: int, which: str) -> object:
        top = most(i, t)
        cut_start = top - step[i, t].start if (i, t) in step else 0
        cut_stop = top - step[i, t + 1].stop if (i, t + 1) in step else 0
        # A unit that cannot start and stop within one period takes both cuts in one row.
        joint = t < system.time.last and t in system.time.recent(t + 1, system.units[i].min_up_h)
        if which == "start":
            cut_stop = cut_stop if joint else 0
        else:
            cut_start, cut_stop = 0, 0 if joint else cut_stop
        if not cut_start and not cut_stop:
            return SKIP
        cuts = cut_start * m.start[i, t] + cut_stop * status(m, system, i, t + 1)[2]
        return m.power[i, t] <= top * m.on[i, t] - cuts

    @m.Constraint(list(step))
    def ramp_up(m: Model, i: str, t: int) -> object:
        s, floor = step[i, t], least(i, t - 1)
        if floor + s.up >= most(i, t):
            return SKIP
        (on, start, _), was_on = status(m, system, i, t), status(m, system, i, t - 1)[0]
        rise = (floor + s.up) * (on - start) + s.start * start - floor * was_on
        return m.power[i, t] - _previous(m, system, i, t) - rise <= 0

    @m.Constraint(list(step))
    def ramp_down(m: Model, i: str, t: int) -> object:
        s, floor = step[i, t], least(i, t)
        if t > 1 and floor + s.down >= most(i, t - 1):
            return SKIP
        (on, _, stop), was_on = status(m, system, i, t), status(m, system, i, t - 1)[0]
        fall = (floor + s.down) * (was_on - stop) + s.stop * stop - floor * on
        return _previous(m, system, i, t) - m.power[i, t] - fall <= 0

    _excuse_ramps(m)


def _excuse_ramps(m: Model) -> None:
    for rows, way in ((m.ramp_up, "rise"), (m.ramp_down, "fall")):
        text = f"unit '{{name}}' would have to {way} {{amount}} MW more than its ramp {{when}}"
        m.excuse(rows, above=text, weight=5)
