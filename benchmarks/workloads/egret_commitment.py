"""Egret's tight model of a pglib-uc file, on HiGHS: FILE GAP SECONDS."""

import json
import sys

import pyomo.environ as pyo
from egret.models.unit_commitment import create_tight_unit_commitment_model
from egret.parsers.pglib_uc_parser import create_ModelData
from pyomo.contrib.solver.solvers.highs import Highs

model = create_tight_unit_commitment_model(
    create_ModelData(sys.argv[1]), network_constraints="copperplate_power_flow"
)
solver = Highs()
found = solver.solve(
    model,
    rel_gap=float(sys.argv[2]),
    time_limit=float(sys.argv[3]),
    threads=1,
    load_solutions=False,
    raise_exception_on_nonoptimal_result=False,
)
if found.incumbent_objective is not None:  # then price it, with the commitment fixed
    found.solution_loader.load_vars()
    for variable in model.component_data_objects(pyo.Var):
        if variable.is_integer() and variable.value is not None:
            variable.domain = pyo.Reals
            variable.bounds = (round(variable.value),) * 2
    solver.solve(model, threads=1, time_limit=1e6).solution_loader.get_duals()
print(json.dumps({"objective": found.incumbent_objective, "bound": found.objective_bound}))
