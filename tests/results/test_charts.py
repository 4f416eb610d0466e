import pytest
import vl_convert
from systems import curved_river, solve


@pytest.fixture(scope="module")
def result():
    return solve(curved_river())


@pytest.mark.parametrize(
    ("name", "axis"),
    [
        ("prices", "Price ($/MWh)"),
        ("dispatch", "Generation (MW)"),
        ("commitment", "Output (%)"),
        ("market", "Power (MW)"),
        ("reservoirs", "Change in volume (hm³)"),
        ("releases", "Release (m³/s)"),
        ("water_values", "Water value ($/hm³)"),
    ],
)
def test_chart_draws_with_units_and_alt_text(result, name, axis):
    spec = getattr(result.plot, name)().to_dict()
    assert spec["description"]
    assert axis in vl_convert.vegalite_to_svg(spec)


def test_unknown_name_gets_a_suggestion(result):
    with pytest.raises(ValueError, match="Did you mean 'down'"):
        result.plot.releases(["dwn"])
