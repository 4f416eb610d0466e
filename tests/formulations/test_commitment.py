from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog
from systems import dispatch_case, power, random_thermal, solve

both_forms = pytest.mark.parametrize("form", ["tight", "literal"])


def with_peaker(load, price=10, **unit):
    """A 100 MW unit with a 50 MW minimum, and a flexible one at $30."""
    return dispatch_case(load, {"g": (100, price, {"min_power_mw": 50} | unit), "peak": (200, 30)})


@both_forms
def test_minimum_up_time_blocks_a_start_that_cannot_be_kept(form):
    result = solve(with_peaker([60, 60, 10, 60, 60, 60], min_up_h=3), formulation=form)
    assert power(result, "g") == [0, 0, 0, 60, 60, 60]
    assert result.objective == pytest.approx(130 * 30 + 180 * 10)


@both_forms
def test_minimum_up_time_is_cut_short_by_the_end_of_the_horizon(form):
    result = solve(with_peaker([10, 10, 60, 60], min_up_h=5), formulation=form)
    assert power(result, "g") == [0, 0, 60, 60]


@both_forms
def test_a_late_start_must_last_to_the_end(form):
    result = solve(with_peaker([10, 10, 60, 10], min_up_h=5), formulation=form)
    assert power(result, "g") == [0, 0, 0, 0]


@both_forms
def test_a_late_stop_must_last_to_the_end(form):
    case = with_peaker([60, 60, 10, 60], min_down_h=5, initial_on=True)
    assert power(solve(case, formulation=form), "g") == [60, 60, 0, 0]


@both_forms
def test_a_stop_in_period_one_starts_the_minimum_down_time(form):
    case = with_peaker([10, 60, 60, 60], min_down_h=3, initial_on=True)
    assert power(solve(case, formulation=form), "g") == [0, 0, 0, 60]


@both_forms
def test_initial_state_counts_towards_minimum_times(form):
    dear = with_peaker([60] * 4, price=50, min_up_h=3, initial_on=True, initial_state_h=1)
    assert power(solve(dear, formulation=form), "g") == [50, 50, 0, 0]
    cheap = with_peaker([60] * 4, min_down_h=4, initial_on=False, initial_state_h=1)
    assert power(solve(cheap, formulation=form), "g") == [0, 0, 0, 60]


@both_forms
def test_minimum_times_count_hours_and_not_periods(form):
    case = with_peaker([60] * 4, price=50, min_up_h=3, initial_on=True, initial_state_h=1)
    case = case.with_tables(periods=[0.5, 0.5, 2, 1])
    assert power(solve(case, formulation=form), "g") == [50, 50, 50, 0]


@both_forms
def test_ramps_hold_in_the_first_and_last_period(form):
    ramps = {"ramp_up_mw_per_h": 10, "ramp_down_mw_per_h": 15, "initial_power_mw": 60}
    result = solve(with_peaker([100, 100, 100, 55], **ramps), formulation=form)
    assert power(result, "g") == [70, 80, 70, 55]


@both_forms
def test_start_up_and_shut_down_ramps(form):
    case = with_peaker([100, 100, 100, 0], start_up_ramp_mw_per_h=60, shut_down_ramp_mw_per_h=70)
    assert power(solve(case, formulation=form), "g") == [60, 100, 70, 0]


def test_status_costs():
    costs = {"no_load_cost_per_h": 7, "start_up_cost": 100, "shut_down_cost": 11}
    result = solve(with_peaker([60, 0], **costs).with_tables(periods=[2, 1]))
    assert result.objective == pytest.approx(2 * 600 + 2 * 7 + 100 + 11)


def test_limit_on_starts():
    case = with_peaker([60, 0, 90, 0, 70], max_start_ups=1)
    assert power(solve(case), "g") == [0, 0, 90, 0, 0]
    assert power(solve(case, start_up_limits=False), "g") == [60, 0, 90, 0, 70]


def test_each_switch_removes_its_family():
    case = with_peaker([100, 10, 100], min_up_h=2, start_up_ramp_mw_per_h=60)
    assert power(solve(case), "g") == [0, 0, 60]
    assert power(solve(case, minimum_times=False), "g") == [60, 0, 60]
    assert power(solve(case, ramps=False), "g") == [0, 0, 100]
    assert power(solve(case, commitment=False, ramps=False), "g") == [100, 10, 100]


@pytest.mark.parametrize("seed", range(12))
def test_both_forms_reach_one_optimum_with_mixed_periods(seed):
    case = random_thermal(seed, mixed=True)
    tight, literal = (solve(case, formulation=form).objective for form in ("tight", "literal"))
    assert tight == pytest.approx(literal, rel=1e-7)


def keeps_times(unit, pattern):
    history = [unit.initial_on] * int(unit.initial_state_h) + list(pattern)
    edges = [0, *(k for k in range(1, len(history)) if history[k] != history[k - 1])]
    return all(
        end - begin >= (unit.min_up_h if history[begin] else unit.min_down_h)
        for begin, end in zip(edges, edges[1:], strict=False)
    )


def cost_of(case, patterns):
    """The dispatch for given commitments, as a linear program written from the rules."""
    count, units = len(case.periods), list(case.units.itertuples())[:-1]
    width = (len(units) + 2) * count
    bounds, rows, limits, fixed = [], [], [], 0.0
    for k, (u, on) in enumerate(zip(units, patterns, strict=True)):
        bounds += [(u.min_power_mw * z, case.offers.quantity_mw[k] * z) for z in on]
        for t, (was, now) in enumerate(zip([u.initial_on, *on], on, strict=False)):
            fixed += now * u.no_load_cost_per_h
            fixed += (now > was) * u.start_up_cost + (was > now) * u.shut_down_cost
            rise = np.zeros(width)
            rise[k * count + t] = 1
            if t:
                rise[k * count + t - 1] = -1
            known = 0 if t else u.initial_power_mw
            up = u.ramp_up_mw_per_h if was else max(u.start_up_ramp_mw_per_h, u.min_power_mw)
            down = u.ramp_down_mw_per_h if now else max(u.shut_down_ramp_mw_per_h, u.min_power_mw)
            rows += [rise, -rise]
            limits += [up + known, down - known]
    balance = np.hstack([np.eye(count)] * (len(units) + 1) + [-np.eye(count)])
    costs = np.repeat([*case.offers.price_per_mwh, 5], count)
    lp = linprog(costs, rows, limits, balance, case.loads.load_mw, bounds + [(0, 1000)] * 2 * count)
    return fixed + lp.fun if lp.success else np.inf


@pytest.mark.parametrize("seed", range(6))
def test_optimum_equals_brute_force(seed):
    case = random_thermal(seed, units=2, periods=4)
    allowed = [
        [p for p in product([False, True], repeat=4) if keeps_times(unit, p)]
        for unit in list(case.units.itertuples())[:-1]
    ]
    best = min(cost_of(case, patterns) for patterns in product(*allowed))
    assert solve(case).objective == pytest.approx(best, rel=1e-7)
