"""Solve, price and audit a case on one thread: CASE [OPTION=VALUE...]."""

import json
import sys

from synthetic import national

import hydromkt as hm

case = national() if sys.argv[1] == "national" else hm.load(sys.argv[1])
try:
    result = hm.solve(case, threads=1, progress=False, **dict(a.split("=") for a in sys.argv[2:]))
    assert result.audit_passed
    print(json.dumps({"objective": result.objective, "bound": result.bound, "gap": result.gap}))
except hm.SolveError:
    print(json.dumps({"objective": None}))
