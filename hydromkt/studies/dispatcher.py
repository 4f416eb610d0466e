"""`solve`: hand a case to its study."""

from typing import Any

from hydromkt.case.case import Case
from hydromkt.errors import CaseError, Problem
from hydromkt.results.result import Result
from hydromkt.solvers.progress import Printer, Watcher
from hydromkt.studies.clearing import clear
from hydromkt.studies.coordination import coordinate
from hydromkt.studies.equilibrium import find_equilibrium
from hydromkt.studies.offering import make_offers

_STUDIES = {
    "auction": clear,
    "dispatch": clear,
    "coordination": coordinate,
    "offering": make_offers,
    "equilibrium": find_equilibrium,
}


def solve(case: Case, *, progress: bool | Watcher = True, **options: Any) -> Result:
    """Solve, price and audit a case. `options` override the case's own, as in `gap=1e-3`.

    At the time limit or on Ctrl-C, the best solution so far is returned and `status` says so.
    `progress` prints to standard error once a search passes two seconds; it may also be a function
    that takes the seconds, incumbent, bound and gap as one named tuple.
    Raises `CaseError` for bad input and `SolveError` if there is no solution.
    """
    if not isinstance(case, Case):
        raise TypeError(f"solve takes a Case, not {type(case).__name__}: call load first.")
    watcher = progress if callable(progress) else Printer() if progress else None
    checked = case.with_options(**options)
    if checked.options.solver != "highs" and _STUDIES[checked.options.study] is not clear:
        what = f"the {checked.options.study} study has its own solvers"
        raise CaseError(Problem("option solver", what, "Leave the option out."))
    return _STUDIES[checked.options.study](checked, watcher)
