"""On, start and stop: their logic and their costs."""

import pyomo.environ as pyo

from hydromkt.case.system import System
from hydromkt.equations import implements
from hydromkt.formulations.model import Model, status


@implements("bregadioli", 40, 41)
@implements("pereira", 25, 26, 27, 28)
def define_status(m: Model, system: System) -> None:
    m.committed = pyo.Set(initialize=[i for i in system.units if i in system.committed])
    m.on = pyo.Var(m.committed, m.periods, domain=pyo.Binary)
    m.start = pyo.Var(m.committed, m.periods, domain=pyo.Binary)
    m.stop = pyo.Var(m.committed, m.periods, bounds=(0, 1))  # whole once the other two are

    @m.Constraint(m.committed, m.periods)
    def status_changes(m: Model, i: str, t: int) -> object:
        was_on = status(m, system, i, t - 1)[0]
        return m.start[i, t] - m.stop[i, t] == m.on[i, t] - was_on

    @m.Constraint(m.committed, m.periods)
    def start_or_stop(m: Model, i: str, t: int) -> object:
        return m.start[i, t] + m.stop[i, t] <= 1


def define_status_costs(m: Model, system: System) -> None:
    for i, unit in system.units.items():
        for t in m.periods:
            on, start, stop = status(m, system, i, t)
            m.costs.append(
                unit.no_load_cost_per_h * system.time.hours[t] * on
                + unit.start_up_cost * start
                + unit.shut_down_cost * stop
            )


def define_must_run(m: Model, system: System) -> None:
    @m.Constraint([i for i in m.committed if system.units[i].must_run], m.periods)
    def must_run(m: Model, i: str, t: int) -> object:
        return m.on[i, t] >= 1

    m.excuse(m.must_run, below="must-run unit '{name}' cannot be on {when}", weight=1e5)


@implements("pereira", 21)
def define_start_up_limits(m: Model, system: System) -> None:
    limits = {i: u.max_start_ups for i, u in system.units.items() if u.max_start_ups is not None}

    @m.Constraint([i for i in m.committed if i in limits])
    def start_up_limit(m: Model, i: str) -> object:
        return sum(m.start[i, t] for t in m.periods) <= limits[i]

    m.excuse(m.start_up_limit, above="unit '{name}' needs {amount} more start(s) than its limit")
