"""Clear a market: search for the schedule, then price it with a linear program."""

from time import perf_counter

import pyomo.environ as pyo

from hydromkt.case.system import System
from hydromkt.errors import SolveError
from hydromkt.formulations.model import Model
from hydromkt.results.result import Result, finish
from hydromkt.solvers.diagnosis import explain_infeasibility
from hydromkt.solvers.program import Outcome, Program
from hydromkt.solvers.progress import Watcher
from hydromkt.solvers.search import Search
from hydromkt.studies.compose import build_model
from hydromkt.studies.tables import Multipliers, solution_tables

_NO_SOLUTION = {
    "time_limit": "No solution was found within the time limit. Allow more time.",
    "interrupted": "Interrupted before a solution was found.",
    "solver_error": "The solver failed. Look for numbers of very different sizes in the case.",
}


def clear(system: System, watcher: Watcher | None) -> Result:
    began, options = perf_counter(), system.options
    model = build_model(system)
    program = Program(model, options.threads)
    found = Search(program, options.gap, options.time_limit, watcher, began).run()
    if found.objective is None:
        raise _failure(found, program, model)
    objective, multipliers = _price(program, model, options.pricing)
    # Rounding in the re-solve must not put the objective beyond its own bound.
    bound = max(found.bound, objective) if program.maximises else min(found.bound, objective)
    tables = solution_tables(model, system, multipliers)
    return finish(system, found.status, objective, bound, program.size, tables, began)


def _price(program: Program, model: Model, pricing: str) -> tuple[float, Multipliers]:
    """Re-solve with the integers fixed, leave that schedule in the model, and take multipliers."""
    with program.relaxed():
        with program.fixed(program.integers, program.values[program.integers].round()):
            objective = _solve_linear(program)
            multipliers = Multipliers.read(program, model)
            if model.tie_breaks:
                program.break_ties(pyo.quicksum(model.tie_breaks))
            program.load_values()
        if pricing == "relaxed":
            _solve_linear(program)
            multipliers = Multipliers.read(program, model)
    return objective, multipliers


def _solve_linear(program: Program) -> float:
    outcome = program.solve()
    if outcome.objective is None:
        raise SolveError(outcome.status, f"The schedule could not be priced: {outcome.status}.")
    return outcome.objective


def _failure(found: Outcome, program: Program, model: Model) -> SolveError:
    if found.status != "infeasible":
        return SolveError(found.status, _NO_SOLUTION[found.status])
    reasons = explain_infeasibility(program, model.excuses)
    if not reasons:
        return SolveError("infeasible", "The case is infeasible: its limits contradict each other.")
    lines = ["The case is infeasible. In the schedule that comes closest:", *reasons]
    return SolveError("infeasible", "\n  - ".join(lines))
