"""Minimum up and down times, counted in hours so that periods may differ in length."""

from hydromkt.case.system import System
from hydromkt.equations import implements
from hydromkt.formulations.model import SKIP, Model


@implements("bregadioli", 34, 37)
@implements("pereira", 58, 61)
def define_initial_times(m: Model, system: System) -> None:
    """A unit finishes the minimum time that it began before the horizon."""
    held = []
    for i in m.committed:
        unit = system.units[i]
        needed = unit.min_up_h if system.was_on(i) else unit.min_down_h
        held += [(i, t) for t in system.time.starting_within(0, needed - unit.initial_state_h)]

    @m.Constraint(held)
    def initial_time(m: Model, i: str, t: int) -> object:
        return m.on[i, t] == int(system.was_on(i))

    m.excuse(
        m.initial_time,
        below="unit '{name}' cannot finish its minimum up time {when}",
        weight=1e5,
    )


@implements("santos", 12, 13)
@implements("bregadioli", 35, 36, 38, 39)
@implements("pereira", 59, 60, 62, 63)
def define_minimum_times(m: Model, system: System) -> None:
    """Look ahead from each start or stop. The window is cut short at the end of the horizon."""
    time = system.time

    @m.Constraint(m.committed, m.periods)
    def stays_on(m: Model, i: str, t: int) -> object:
        ahead = time.starting_within(time.start[t], system.units[i].min_up_h)
        return sum(m.on[i, k] for k in ahead) >= len(ahead) * m.start[i, t] if ahead else SKIP

    @m.Constraint(m.committed, m.periods)
    def stays_off(m: Model, i: str, t: int) -> object:
        ahead = time.starting_within(time.start[t], system.units[i].min_down_h)
        return sum(1 - m.on[i, k] for k in ahead) >= len(ahead) * m.stop[i, t] if ahead else SKIP


def define_tight_minimum_times(m: Model, system: System) -> None:
    """Look back instead: a recent start means on, and a recent stop means off."""
    time = system.time

    @m.Constraint(m.committed, m.periods)
    def stays_on(m: Model, i: str, t: int) -> object:
        recent = time.recent(t, system.units[i].min_up_h)
        return sum(m.start[i, k] for k in recent) <= m.on[i, t]

    @m.Constraint(m.committed, m.periods)
    def stays_off(m: Model, i: str, t: int) -> object:
        recent = time.recent(t, system.units[i].min_down_h)
        return sum(m.stop[i, k] for k in recent) <= 1 - m.on[i, t]

    m.start_or_stop.deactivate()  # these two imply it
