"""Each test spoils a sound result, or tightens the case behind its back."""

import pytest
from systems import curved_river, dispatch_case, failures, solve


@pytest.fixture(scope="module")
def river():
    return solve(curved_river())


@pytest.mark.parametrize(
    ("table", "column", "change", "rule"),
    [
        ("dispatch", "power_mw", 1, "supply equals demand"),
        ("dispatch", "power_mw", 500, "output limits"),
        ("dispatch", "power_mw", 9, "point lies on a quadrangle"),
        ("demand", "power_mw", 500, "demand within bids"),
        ("prices", "price", 100, "bids agree with prices"),
        ("hydro", "volume_hm3", 0.01, "water balance"),
        ("hydro", "volume_hm3", 10, "volume limits"),
        ("hydro", "volume_hm3", -3, "end volume"),
        ("hydro", "arrival_m3s", 1, "arrivals"),
        ("hydro", "spill_m3s", 400, "spill limits"),
        ("hydro", "spill_m3s", -400, "release limits"),
        ("hydro", "discharge_m3s", 300, "discharge limits"),
        ("hydro", "head_m", 0.1, "net head"),
    ],
)
def test_a_changed_column_is_noticed(river, table, column, change, rule):
    frame = river.tables[table]
    assert rule in failures(river, **{table: frame.assign(**{column: frame[column] + change})})


@pytest.mark.parametrize("table", ["dispatch", "demand", "hydro", "prices"])
def test_a_missing_row_is_noticed(river, table):
    assert failures(river, **{table: river.tables[table].iloc[1:]})


def test_a_wrong_objective_is_noticed(river):
    assert failures(river) == set()
    assert failures(river, objective=river.objective + 1) == {"objective"}


def test_release_ramps_and_productivity(river):
    plants = river.case.plants.assign(release_ramp_m3s_per_h=0.1)
    assert "release ramps" in failures(river, river.case.with_tables(plants=plants))
    assert "constant productivity" in failures(river, river.case.with_options(head="constant"))


@pytest.mark.parametrize(
    ("rule", "limit"),
    [
        ("minimum times", {"min_up_h": 3}),
        ("minimum times", {"min_down_h": 2}),
        ("minimum times", {"min_down_h": 1, "initial_state_h": 0.5}),
        ("ramps", {"ramp_up_mw_per_h": 29}),
        ("ramps", {"start_up_ramp_mw_per_h": 69}),
        ("ramps", {"shut_down_ramp_mw_per_h": 89}),
        ("must-run", {"must_run": True}),
        ("number of starts", {"max_start_ups": 1}),
    ],
)
def test_unit_rules(rule, limit):
    result = solve(dispatch_case([60, 90, 0, 70], {"g": (100, 10, {"min_power_mw": 50})}))
    stricter = result.case.with_tables(units=result.case.units.assign(**limit))
    assert failures(result, stricter) == {rule}
