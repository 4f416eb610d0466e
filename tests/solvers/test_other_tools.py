import shutil

import highspy
import pytest
from systems import curved_river, prices, random_network, solve

import hydromkt as hm


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("case", [curved_river(), random_network(1)], ids=["river", "network"])
def test_exported_model_has_the_same_optimum(tmp_path, case, suffix):
    hm.export(case, tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(solve(case).objective)


@pytest.mark.parametrize(
    ("name", "program"), [("appsi_highs", None), ("cbc", "cbc"), ("glpk", "glpsol")]
)
def test_another_solver_by_name(name, program):
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    for case in (curved_river(), random_network(1)):
        ours, theirs = solve(case), solve(case, solver=name)
        assert theirs.objective == pytest.approx(ours.objective) == theirs.bound
        assert prices(theirs) == pytest.approx(prices(ours))


def test_an_unknown_solver_is_never_run():
    with pytest.raises(hm.CaseError, match="Did you mean 'gurobi'"):
        solve(curved_river(), solver="gurobbi")
