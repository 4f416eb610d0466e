import numpy as np
import pandas as pd
import pytest
from systems import curved_river, dispatch_case, nudged, power, prices, random_thermal, solve

import hydromkt as hm


def test_auction_by_hand():
    case = hm.Case(
        units={"unit": ["a", "b"]},
        offers={"unit": ["a", "b"], "quantity_mw": [100, 100], "price_per_mwh": [10, 30]},
        bids={"consumer": ["x", "y"], "quantity_mw": [130, 50], "price_per_mwh": [50, 20]},
    )
    result = solve(case)
    assert (prices(result), power(result, "b")) == ([30], [30])
    assert result.objective == 130 * 50 - 100 * 10 - 30 * 30
    surplus = result.settlement.set_index("participant").surplus
    assert surplus.to_dict() == {"a": 2000, "b": 0, "x": 2600, "y": 0}


def test_a_row_for_one_period_replaces_the_standing_offer():
    case = dispatch_case([50, 50], {"a": (100, 10)})
    dearer = case.offers.assign(period=2, price_per_mwh=15)
    assert prices(solve(case.with_tables(offers=pd.concat([case.offers, dearer])))) == [10, 15]


@pytest.mark.parametrize("study", ["auction", "dispatch"])
@pytest.mark.parametrize("seed", range(3))
def test_prices_equal_finite_differences(seed, study):
    case = random_thermal(seed, periods=4, mixed=True).with_options(study=study)
    base, step = solve(case), 1e-3
    sign = -1 if study == "auction" else 1
    for t, hours in enumerate(case.periods.hours, 1):
        change = solve(nudged(case, t, step)).objective - base.objective
        assert sign * change / step / hours == pytest.approx(prices(base)[t - 1], abs=1e-3)


def test_water_values_equal_finite_differences():
    case = curved_river(1)
    base, extra_m3s = solve(case), 1e-2
    wetter = case.inflows.assign(period=1, inflow_m3s=case.inflows.inflow_m3s + extra_m3s)
    gain = solve(case.with_tables(inflows=pd.concat([case.inflows, wetter]))).objective
    value = base.hydro.query("plant == 'up' and period == 1").water_value_per_hm3.item()
    assert (gain - base.objective) / (0.0036 * extra_m3s) == pytest.approx(value, rel=1e-3)


def test_half_hours_keep_cost_and_prices():
    load = [120, 260, 330, 140]
    units = {
        "dam": (60, 2, {"kind": "hydro"}),
        "coal": (200, 20, {"min_power_mw": 60, "no_load_cost_per_h": 90, "min_up_h": 3}),
        "gas": (150, 45, {"start_up_cost": 500, "min_power_mw": 10, "min_down_h": 2}),
    }
    river = {
        "plants": [
            {"plant": "lake", "downstream": "dam", "travel_time_h": 1}
            | {"max_volume_hm3": 0, "initial_volume_hm3": 0},
            {"plant": "dam", "max_volume_hm3": 2, "initial_volume_hm3": 0.2}
            | {"productivity_mw_per_m3s": 0.8},
        ],
        "inflows": [{"plant": "lake", "inflow_m3s": 45}],
    }
    hourly = solve(dispatch_case(load, units, **river))
    halves = solve(dispatch_case(np.repeat(load, 2), units, [0.5] * 8, **river))
    assert halves.objective == pytest.approx(hourly.objective)
    assert prices(halves) == pytest.approx(np.repeat(prices(hourly), 2))


def test_make_whole_and_relaxed_prices_by_hand():
    case = dispatch_case([120], {"a": (100, 10), "b": (50, 30, {"start_up_cost": 500})})
    fixed, relaxed = solve(case), solve(case, pricing="relaxed")
    assert (prices(fixed), prices(relaxed)) == ([30], [30 + 500 / 50])
    assert power(relaxed, "b") == [20]
    assert fixed.settlement.make_whole.tolist() == [0, 500, 0]
    assert relaxed.settlement.make_whole.tolist() == [0, 500 - 20 * 10, 0]


@pytest.mark.parametrize("seed", range(3))
def test_settlement_balances_and_shares_out_the_welfare(seed):
    result = solve(curved_river(seed))
    table = result.settlement
    assert (table.market_payment + table.make_whole + table.uplift).sum() == pytest.approx(
        0, abs=1e-3
    )
    assert table.surplus.sum() == pytest.approx(result.objective)


def test_case_b_and_its_binaries():
    result = solve(hm.load("pereira-b"), formulation="literal", gap=1e-6)
    assert result.objective == pytest.approx(2_081_613.98, rel=5e-4)
    assert result.size["binaries"] == 672
