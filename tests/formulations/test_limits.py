import pytest
from systems import (
    assert_prices_are_finite_differences,
    dispatch_case,
    failures,
    power,
    random_network,
    solve,
)


def terms(*rows):
    return [
        dict(zip(("limit", "quantity", "name", "coefficient"), row, strict=True)) for row in rows
    ]


def secured(kind, form):
    """A random network with one kind of constraint set just below where the sum would be."""
    case = random_network(3, periods=1).with_options(network=form)
    sums = terms(
        ("x", "flow", "L1", 1), ("x", "flow", "L6", -0.5), ("x", "injection", "c", 0.7),
        ("y", "flow", "L3", 1), ("y", "load", "e", 0.3),
    )  # fmt: skip
    case = case.with_tables(limit_terms=sums)
    x, y = solve(case).limits.value
    if kind == "bound":
        return case.with_tables(limits=[{"limit": "x", "maximum": x - 15}])
    if kind == "table":
        return case.with_tables(
            limit_tables=[{"limit": "x", "cell": 1, "control": "y", "maximum": x - 15}]
        )
    return case.with_tables(
        limit_cuts=[{"limit": "x", "control": "y", "intercept": x - 15 + 0.4 * y, "slope": -0.4}]
    )


@pytest.mark.parametrize("form", ["factors", "angles"])
@pytest.mark.parametrize("kind", ["bound", "cut", "table"])
def test_bus_prices_equal_finite_differences(kind, form):
    result = assert_prices_are_finite_differences(secured(kind, form))
    assert result.limits.shadow_price[0] > 1
    assert result.objective == pytest.approx(solve(secured(kind, "angles")).objective)


@pytest.mark.parametrize(
    ("kind", "rule"), [("bound", "bounds"), ("cut", "cuts"), ("table", "tables")]
)
def test_audit_measures_the_sums(kind, rule):
    case = secured(kind, "factors")
    free = solve(case.with_tables(limits=None, limit_cuts=None, limit_tables=None))
    assert failures(free, case) == {f"{rule} of sums"}


def limited(load, **tables):
    return dispatch_case(
        load, {"a": (200, 10), "b": (200, 30)}, limit_terms=terms(("x", "power", "a", 1)), **tables
    )


def test_ramp_of_a_sum():
    case = limited([100] * 2, limits=[{"limit": "x", "ramp_up_per_h": 25, "initial_value": 10}])
    assert power(solve(case), "a") == [35, 60]
    assert failures(solve(limited([100] * 2)), case) == {"ramps of sums"}


def test_a_limit_on_the_mean_lets_single_periods_pass_it():
    rule = {"limit": "x", "maximum": 50}
    case = limited([20, 100, 100, 30], limits=[rule | {"mean_over_h": 2}])
    result = solve(case)
    assert result.audit_passed
    a = power(result, "a")
    assert [a[0] + a[1], a[2] + a[3]] == pytest.approx([100, 100])
    assert failures(result, limited([20, 100, 100, 30], limits=[rule])) == {"bounds of sums"}
    assert failures(solve(limited([20, 100, 100, 30])), case) == {"bounds of sums"}


@pytest.mark.parametrize(("penalty", "excess"), [(5, 60), (50, 0)])
def test_a_limit_with_a_penalty_bends_if_that_is_cheaper(penalty, excess):
    result = solve(limited([100], limits=[{"limit": "x", "maximum": 40, "penalty": penalty}]))
    assert result.limits.excess.item() == excess


def test_cycling_look_ups_are_detected_and_end_safely():
    # Above 60 MW the limit is 50, and at 50 it is 80.
    cells = {
        "limit": "x",
        "cell": [1, 2],
        "control": "x",
        "above": [None, 60],
        "up_to": [60, None],
        "maximum": [80, 50],
    }
    result = solve(limited([100], limit_tables=cells))
    assert result.table_rounds.cycled.all() and power(result, "a") == [50]
    assert "cycled" in repr(result)
