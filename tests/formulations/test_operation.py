from itertools import groupby, product

import numpy as np
import pytest
from systems import dispatch_case, failures, power, prices, random_thermal, solve

both_forms = pytest.mark.parametrize("form", ["tight", "literal"])
PATHS = [
    {"unit": "g", "direction": way, "step": k, "power_mw": mw}
    for way, levels in (("up", (10, 30)), ("down", (20,)))
    for k, mw in enumerate(levels, 1)
]


def with_paths(load, periods=None, paths=PATHS, **unit):
    units = {"g": (100, 10, {"min_power_mw": 50} | unit), "peak": (200, 30)}
    return dispatch_case(load, units, periods, trajectories=paths)


@both_forms
def test_trajectories_by_hand(form):
    case = with_paths([100] * 6 + [0], ramp_up_mw_per_h=40, ramp_down_mw_per_h=60)
    assert power(solve(case, formulation=form), "g") == [10, 30, 70, 100, 80, 20, 0]


@both_forms
def test_trajectories_count_hours(form):
    case = with_paths([100] * 5, [0.5, 0.5, 0.5, 0.5, 4])
    assert power(solve(case, formulation=form), "g") == [10, 10, 30, 30, 100]


@both_forms
def test_mid_trajectory_at_the_start(form):
    rising = with_paths([100] * 3, initial_on=True, initial_state_h=1, initial_power_mw=10)
    assert power(solve(rising, formulation=form), "g") == [30, 100, 100]
    longer = [*PATHS, {"unit": "g", "direction": "down", "step": 2, "power_mw": 5}]
    falling = with_paths([100] * 5, paths=longer, initial_on=True, initial_stopping_h=1)
    assert power(solve(falling, formulation=form), "g") == [5, 0, 10, 30, 100]


def test_audit_knows_trajectories():
    result = solve(with_paths([100] * 4))
    other = [step | {"power_mw": step["power_mw"] + 1} for step in PATHS]
    assert failures(result, with_paths([100] * 4, paths=other)) == {"trajectories"}


@pytest.mark.parametrize("seed", range(5))
def test_trajectories_equal_brute_force(seed):
    load = np.random.default_rng(seed).choice([0, 15, 35, 60, 120, 120], 8)
    best = np.inf
    for pattern in product([0, 1], repeat=8):
        output, at = [], 0
        for on, run in ((on, len(list(run))) for on, run in groupby(pattern)):
            at += run
            stops = on and at < 8
            shape = [10, 30, *[None] * (run - 2 - stops)][:run] + [20] * stops if on else [0] * run
            output += shape if not stops or run >= 4 else [np.inf] * run
        mw = np.array(
            [max(50, min(100, d)) if p is None else p for p, d in zip(output, load, strict=True)]
        )
        if (mw <= load).all():
            best = min(best, 10 * mw.sum() + 30 * (load - mw).sum())
    assert solve(with_paths(load)).objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_both_forms_agree_with_trajectories_and_reserve(seed):
    case = random_thermal(seed, periods=8, mixed=True)
    case = case.with_tables(
        units=case.units.assign(reserve="reserve"),
        reserves=[{"requirement_mw": 900}],
        trajectories=[step | {"unit": "g0", "power_mw": step["step"] * 2} for step in PATHS],
    )
    assert solve(case).objective == pytest.approx(solve(case, formulation="literal").objective)


MODES = {"a": (20, 60, 30), "b": (50, 120, 15)}  # least and greatest output, price
MOVES = {(None, "a"): 50, ("a", None): 5, ("a", "b"): 100, ("b", "a"): 20}


def cycle(load, ramp=None, moves=MOVES):
    columns = {"cycle": "cc", "start_up_cost": 70}
    units = {
        n: (most, price, {"min_power_mw": least} | columns)
        for n, (least, most, price) in MODES.items()
    }
    units["b"][2]["min_up_h"] = 2
    return dispatch_case(
        load,
        units | {"peak": (200, 50)},
        cycles=[{"cycle": "cc", "switch_ramp_mw": ramp}],
        transitions=[{"from_unit": a, "to_unit": b, "cost": c} for (a, b), c in moves.items()],
    )


@both_forms
@pytest.mark.parametrize("seed", range(4))
def test_combined_cycle_equals_brute_force(seed, form):
    load, best = np.random.default_rng(seed).choice([10, 40, 90, 140], 6), np.inf
    for path in product([None, "a", "b"], repeat=6):
        moves = [move for move in zip((None, *path), path, strict=False) if move[0] != move[1]]
        short = any(n == "b" and len(list(run)) < 2 for n, run in groupby([*path, path[-1]]))
        modes = [MODES.get(name, (0, 0, 0)) for name in path]
        if (
            short
            or set(moves) - set(MOVES)
            or any(m[0] > d for m, d in zip(modes, load, strict=True))
        ):
            continue
        cost = sum(MOVES[move] + 70 * (move[0] is None) for move in moves)
        best = min(
            best,
            cost
            + sum(
                50 * d - (50 - p) * min(d, top) for (_, top, p), d in zip(modes, load, strict=True)
            ),
        )
    assert solve(cycle(load), formulation=form).objective == pytest.approx(best)


def test_switch_ramp_binds_only_at_a_switch():
    result = solve(cycle([120] * 3, ramp=10))
    assert (power(result, "a"), power(result, "b")) == ([60, 0, 0], [0, 70, 120])
    assert failures(result, cycle([120] * 3, ramp=9)) == {"switch ramp"}
    assert "allowed moves" in failures(result, cycle([120] * 3, 10, {(None, "a"): 50}))
    assert "one configuration" in failures(result, dispatch=result.dispatch.assign(on=True))


def test_start_up_cost_rises_with_time_off():
    steps = {"unit": "g", "off_h": [1, 2, 4], "cost": [10, 100, 1000]}
    unit = {"g": (100, 0, {"min_power_mw": 50, "initial_state_h": 3})}
    case = dispatch_case([60, 0, 60, 0, 0, 0, 0, 60], unit, start_up_costs=steps)
    assert solve(case).objective == pytest.approx(100 + 10 + 1000)


def test_reserve_is_priced_at_the_profit_forgone():
    units = {"a": (100, 10, {"reserve": "reserve"}), "b": (100, 30)}
    result = solve(dispatch_case([120], units, reserves=[{"requirement_mw": 15}]))
    assert (power(result, "a"), result.reserve_prices.price.item()) == ([85], 20)
    assert result.settlement.surplus[0] == 100 * 20
    assert failures(result, dispatch=result.dispatch.assign(reserve_mw=14)) == {"requirement"}
    assert failures(result, dispatch=result.dispatch.assign(reserve_mw=16)) == {"headroom"}


def test_renewables_fixed_sources_and_shedding():
    units = {"wind": (100, 0, {"kind": "renewable"}), "small": (10, 99, {"kind": "fixed"})}
    wind = [{"unit": "wind", "period": 2, "max_power_mw": 20}]
    case = dispatch_case([50, 50], units, availability=wind)
    result = solve(case.with_tables(loads=case.loads.assign(shed_price_per_mwh=500)))
    assert (power(result, "wind"), result.demand.shed_mw.tolist()) == ([40, 20], [0, 20])
    assert prices(result) == [0, 500]
    assert "fixed load is met" in failures(result, case)


@pytest.mark.parametrize("seed", range(3))
def test_a_cycle_with_no_transitions_may_make_any_move(seed):
    load = np.random.default_rng(seed).choice([10, 40, 90, 140], 6)
    every = {(a, b): 0 for a, b in product([None, "a", "b"], repeat=2) if a != b}
    assert solve(cycle(load, 30, {})).objective == pytest.approx(
        solve(cycle(load, 30, every)).objective
    )
