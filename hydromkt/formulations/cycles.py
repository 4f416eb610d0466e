"""Combined cycles by configuration: one at a time, with allowed moves between them."""

from math import inf

import pyomo.environ as pyo

from hydromkt.case.system import OFF, System
from hydromkt.equations import implements
from hydromkt.formulations.model import SKIP, Expression, Model, status


@implements("santos", 14)
def define_configurations(m: Model, system: System) -> None:
    cycles = system.cycles
    costs = {move: cost for cycle in cycles.values() for move, cost in cycle.moves.items()}
    members = [i for cycle in cycles.values() for i in cycle.units]
    m.move = pyo.Var(list(costs), m.periods, bounds=(0, 1))  # whole once the statuses are
    m.costs.extend(costs[a, b] * m.move[a, b, t] for a, b, t in m.move)

    @m.Constraint(list(cycles), m.periods)
    def one_configuration(m: Model, c: str, t: int) -> object:
        return sum(m.on[i, t] for i in cycles[c].units) <= 1

    @m.Constraint(members, m.periods)
    def every_start_is_a_move(m: Model, i: str, t: int) -> object:
        return m.start[i, t] == sum(m.move[a, b, t] for a, b in costs if b == i)

    @m.Constraint(members, m.periods)
    def every_stop_is_a_move(m: Model, i: str, t: int) -> object:
        return m.stop[i, t] == sum(m.move[a, b, t] for a, b in costs if a == i)

    # Or a forbidden switch could pass as a stop and a start at the same instant.
    @m.Constraint(list(cycles), m.periods)
    def cold_start_needs_cold_plant(m: Model, c: str, t: int) -> object:
        cold_starts = sum(m.move[a, b, t] for a, b in cycles[c].moves if a == OFF)
        was_on = sum(status(m, system, i, t - 1)[0] for i in cycles[c].units)
        return cold_starts + was_on + m.zero <= 1


@implements("santos", 15)
def define_switch_ramps(m: Model, system: System) -> None:
    """As printed, (15) binds in every period. It is meant only for a change of configuration."""

    @m.Constraint([c for c, x in system.cycles.items() if x.ramp_mw < inf], m.periods, (1, -1))
    def switch_ramp(m: Model, c: str, t: int, way: int) -> object:
        units, moves, ramp = system.cycles[c]
        before: list[Expression] = [
            m.power[i, t - 1] if t > 1 else system.initial_power(i) for i in units
        ]
        if any(power is None for power in before):
            return SKIP
        most = max(max(system.initial_power(i) or 0, *system.capacity[i].values()) for i in units)
        change = sum(m.power[i, t] for i in units) - sum(before)
        switching = sum(m.move[a, b, t] for a, b in moves if OFF not in (a, b))
        return way * change <= ramp * switching + most * (1 - switching)
