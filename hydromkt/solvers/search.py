"""The search for a schedule: relaxation, a dive near it, and only then the whole tree."""

from math import inf
from time import perf_counter

import numpy as np

from hydromkt.solvers.program import Outcome, Program
from hydromkt.solvers.progress import Progress, Watcher

_DIVE_NODES = 100
_DIVE_SHARE = 0.3  # of the time left
_NO_NODE_LIMIT = 2**31 - 1


class Search:
    """One time budget and one progress display, over any number of solver runs."""

    def __init__(
        self, program: Program, gap: float, time_limit: float, watcher: Watcher | None, began: float
    ) -> None:
        self.program, self.gap, self.began = program, gap, began
        self._deadline, self._watcher = perf_counter() + time_limit, watcher
        self._sign = -1.0 if program.maximises else 1.0  # makes every objective a cost
        self._best, self._bound = inf, -inf

    @property
    def seconds_left(self) -> float:
        return self._deadline - perf_counter()

    def run(self) -> Outcome:
        """Leave the best solution found in `program.values`."""
        program = self.program
        self._best, self._bound = inf, -inf
        with program.relaxed():
            relaxation = self._solve(self.seconds_left, proves=False)
        if relaxation.objective is None or not len(program.integers):
            return relaxation
        self._bound = self._sign * relaxation.objective

        # Most commitments are already whole in a tight relaxation, and nearly always right.
        levels = program.values[program.integers]
        whole = np.abs(levels - levels.round()) < 1e-6
        program.set(mip_rel_gap=self.gap / 2, mip_max_nodes=_DIVE_NODES)
        with program.fixed(program.integers[whole], levels[whole].round()):
            program.start_from(None)
            dive = self._solve(_DIVE_SHARE * self.seconds_left, proves=False)
        program.set(mip_rel_gap=self.gap, mip_max_nodes=_NO_NODE_LIMIT)
        if dive.objective is not None:
            self._best = self._sign * dive.objective
            if self._best - self._bound <= self.gap * abs(self._best):
                return self._outcome("optimal")
        if program.interrupted:
            return self._outcome("interrupted")

        dived = program.values
        program.start_from(dived if dive.objective is not None else None)
        tree = self._solve(self.seconds_left, proves=True)
        if tree.objective is None or self._sign * tree.objective > self._best:
            program.values = dived
        if tree.objective is not None:
            self._best = min(self._best, self._sign * tree.objective)
            self._bound = max(self._bound, self._sign * tree.bound)
        return self._outcome(tree.status)

    def _outcome(self, status: str) -> Outcome:
        objective = self._sign * self._best if self._best < inf else None
        return Outcome(status, objective, self._sign * self._bound)

    def _solve(self, seconds: float, proves: bool) -> Outcome:
        """`proves` says whether this run's bound holds for the whole problem."""

        def relay(seen: Progress) -> None:
            best, bound = self._best, self._bound
            if np.isfinite(seen.incumbent):
                best = min(best, self._sign * seen.incumbent)
            if proves and np.isfinite(seen.bound):
                bound = max(bound, self._sign * seen.bound)
            gap = (best - bound) / abs(best) if 0 < abs(best) < inf else inf
            if self._watcher is not None:
                self._watcher(Progress(seen.seconds, self._sign * best, self._sign * bound, gap))

        return self.program.solve(seconds, relay, self.began)
