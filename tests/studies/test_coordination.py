import pytest
from systems import dispatch_case, failures, power, random_network, solve

import hydromkt as hm

UNITS = {"dam": (100, 0, {"kind": "hydro"}), "coal": (100, 20), "gas": (500, 50)}
each_method = pytest.mark.parametrize("method", ["none", "benders", "dantzig-wolfe"])


def with_target(**target):
    return dispatch_case([90, 170], UNITS, targets=[{"unit": "dam"} | target])


def test_a_target_goes_to_the_dearest_hour():
    result = solve(with_target(min_energy_mwh=60, max_energy_mwh=60))
    assert power(result, "dam") == [0, 60]
    assert result.targets.value_per_mwh.item() == 50
    assert failures(result, with_target(max_energy_mwh=59)) == {"energy targets"}


@pytest.mark.parametrize("study", ["auction", "dispatch"])
def test_a_penalty_holds_water_back(study):
    assert power(solve(with_target(penalty_per_mwh=30), study=study), "dam") == [0, 70]


def test_unreachable_target_names_the_plant():
    with pytest.raises(hm.SolveError, match="plant 'dam' falls 110 MWh short of its energy target"):
        solve(with_target(min_energy_mwh=300))


def two_days(end_hm3=0):
    dam = {
        "plant": "dam",
        "max_volume_hm3": 1,
        "initial_volume_hm3": 0.36,
        "end_volume_hm3": end_hm3,
    }
    options = {"study": "coordination", "stage_hours": 1}
    return dispatch_case(
        [90, 170], UNITS, None, options, plants=[dam | {"productivity_mw_per_m3s": 1}]
    )


@each_method
def test_two_days_by_hand(method):
    result = solve(two_days(), decomposition=method)
    assert result.objective == pytest.approx(160 * 20)
    assert result.plan.energy_mwh.sum() == pytest.approx(100)
    assert result.plan.value_per_mwh.tolist() == pytest.approx([20, 20])


@each_method
def test_end_volume_out_of_reach(method):
    with pytest.raises(hm.SolveError, match="'dam' falls 0.14 hm³ short"):
        solve(two_days(0.5), decomposition=method)


@pytest.fixture(scope="module")
def week():
    case = hm.load("dry-month").window(1, 28)
    return case.with_tables(plants=case.plants.assign(end_volume_hm3=[440, 20, 230]))


@pytest.mark.parametrize("method", ["benders", "dantzig-wolfe"])
def test_decompositions_reach_the_undecomposed_optimum(week, method):
    whole, result = solve(week), solve(week, decomposition=method)
    assert result.objective == pytest.approx(whole.objective, rel=1e-6)
    assert len(result.rounds) > 2
    assert (result.rounds.lower <= whole.objective * (1 + 1e-9)).all()
    assert (result.rounds.upper >= whole.objective * (1 - 1e-9)).all()


def test_first_day_with_the_cuts_costs_what_the_plan_does(week):
    plan = solve(week)
    day = week.window(1, 4).with_tables(future_costs=plan.future_costs)
    result = solve(day, study="dispatch", end_volumes=False)
    assert result.objective == pytest.approx(plan.objective, rel=1e-6)
    assert 0 < result.future_cost < result.objective


@each_method
def test_stages_keep_their_network(method):
    case = random_network(0, periods=4)
    kinds = case.units.unit.map({"cheap a": "hydro"})
    dam = {
        "plant": "cheap a",
        "max_volume_hm3": 1,
        "initial_volume_hm3": 1,
        "productivity_mw_per_m3s": 1,
    }
    case = case.with_tables(units=case.units.assign(kind=kinds), plants=[dam])
    planned = solve(case, study="coordination", stage_hours=2, decomposition=method)
    assert planned.objective == pytest.approx(solve(case).objective, rel=1e-7)
