import json

import pytest
from systems import power, solve

import hydromkt as hm

UNIT = {
    "must_run": 0,
    "power_output_minimum": 20,
    "power_output_maximum": 100,
    "ramp_up_limit": 30,
    "ramp_down_limit": 100,
    "ramp_startup_limit": 100,
    "ramp_shutdown_limit": 100,
    "time_up_minimum": 1,
    "time_down_minimum": 1,
    "power_output_t0": 0,
    "unit_on_t0": 0,
    "time_up_t0": 0,
    "time_down_t0": 3,
    "startup": [{"lag": 1, "cost": 5}, {"lag": 3, "cost": 50}],
    "piecewise_production": [
        {"mw": 20, "cost": 300},
        {"mw": 60, "cost": 700},
        {"mw": 100, "cost": 1500},
    ],
}
BASE = UNIT | {"must_run": 1, "unit_on_t0": 1, "power_output_t0": 20, "ramp_up_limit": 100}
BASE["piecewise_production"] = [{"mw": 20, "cost": 1000}, {"mw": 100, "cost": 5000}]
INSTANCE = {
    "time_periods": 2,
    "demand": [100, 150],
    "reserves": [0, 55],
    "thermal_generators": {"cheap": UNIT, "base": BASE},
    "renewable_generators": {
        "sun": {"power_output_minimum": [5, 0], "power_output_maximum": [5, 25]}
    },
}


def load(tmp_path, text):
    (tmp_path / "day.json").write_text(text, encoding="utf-8-sig")
    return hm.load(tmp_path / "day.json")


def test_instance_by_hand(tmp_path):
    result = solve(load(tmp_path, json.dumps(INSTANCE)))
    assert power(result, "cheap") == [50, 80]  # ramping from its minimum
    assert result.objective == pytest.approx(50 + 600 + 1100 + 2 * 2250)


def test_reserve_must_be_within_the_ramp(tmp_path):
    with pytest.raises(hm.SolveError, match="reserve 'reserve' falls up to 1 MW short in period 2"):
        solve(load(tmp_path, json.dumps(INSTANCE | {"reserves": [0, 56]})))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(INSTANCE)[:-9], "row 1, column .*not valid JSON"),
        (json.dumps(INSTANCE).replace("ramp_up_limit", "x", 1), "'cheap' has no 'ramp_up_limit'"),
        (json.dumps(INSTANCE | {"demand": [1]}), "demand has 1 values for 2 periods"),
        ("[]", "malformed"),
    ],
    ids=range(4),
)
def test_damaged_instance(tmp_path, text, words):
    with pytest.raises(hm.CaseError, match=words):
        load(tmp_path, text)
