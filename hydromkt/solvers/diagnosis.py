"""Explain an infeasible model: let chosen limits bend at a price, and report those that do."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from math import inf
from typing import Any

import numpy as np

from hydromkt.errors import SolveError
from hydromkt.solvers.program import Program

TIME_LIMIT_S = 30.0
MAX_REASONS = 12
_NO_SOLUTION = {
    "time_limit": "No solution was found within the time limit. Allow more time.",
    "interrupted": "Interrupted before a solution was found.",
    "solver_error": "The solver failed. Look for numbers of very different sizes in the case.",
}


def failure(status: str, program: Program, excuses: Iterable[Any]) -> SolveError:
    """The error to raise for a search that ended with no solution."""
    if status != "infeasible":
        return SolveError(status, _NO_SOLUTION[status])
    reasons = explain_infeasibility(program, excuses)
    if not reasons:
        return SolveError("infeasible", "The case is infeasible: its limits contradict each other.")
    lines = ["The case is infeasible. In the schedule that comes closest:", *reasons]
    return SolveError("infeasible", "\n  - ".join(lines))


def explain_infeasibility(program: Program, excuses: Iterable[Any]) -> list[str]:
    """One sentence for each limit that must give way. This spoils `program` for further use."""
    highs = program.highs
    first = highs.getNumCol()
    program.set_objective(np.zeros(first), 0.0, maximise=False)
    slacks = []
    for rows, below, above, weight in excuses:
        for key, constraint in rows.items():
            for text, sign in ((below, 1.0), (above, -1.0)):
                if text and constraint.active:
                    highs.addCol(weight, 0, inf, 1, [program.row(constraint)], [sign])
                    slacks.append((text, key if isinstance(key, tuple) else (key,)))
    program.set_objective(np.array(highs.getLp().col_cost_), 0.0, maximise=False)
    program.start_from(None)
    program.set(mip_rel_gap=0.01, mip_abs_gap=1e-6)
    if program.solve(TIME_LIMIT_S).objective is None:
        return []
    bent: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for (text, key), amount in zip(slacks, program.values[first:], strict=True):
        if amount > 1e-6:
            name = next((part for part in key if isinstance(part, str)), "")
            period = next((part for part in key if isinstance(part, int)), 0)
            bent[text, name][period] = amount
    reasons = [
        text.format(name=name, amount=f"{max(amounts.values()):,.6g}", when=in_periods(amounts))
        for (text, name), amounts in bent.items()
    ]
    if len(reasons) > MAX_REASONS:
        reasons[MAX_REASONS:] = [f"and {len(reasons) - MAX_REASONS} more"]
    return reasons


def in_periods(periods: Iterable[int]) -> str:
    """For example, 'in periods 1-3, 7'."""
    ordered = sorted(periods)
    runs = [[t for _, t in run] for _, run in groupby(enumerate(ordered), lambda p: p[1] - p[0])]
    spans = [str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs]
    return f"in period{'s' if len(ordered) > 1 else ''} {', '.join(spans)}"
