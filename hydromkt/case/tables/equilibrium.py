"""Tables of the equilibrium study: what companies believe, and what their units can do."""

from dataclasses import dataclass
from math import inf

from hydromkt.case.schema import column, table


@table("conjectures", "owner")
@dataclass(frozen=True, kw_only=True)
class Conjecture:
    """By how much a company expects a price to fall for each further MW that it sells. A company
    with no row takes prices as given."""

    owner: str = column("Company, as in the units table")
    day_ahead: float = column("In the day-ahead market, θ", 0.0, minimum=0)
    redispatch: float = column("In the redispatch, β", 0.0, minimum=0)


@table("capability", "unit")
@dataclass(frozen=True, kw_only=True)
class Capability:
    """The reactive power that a running unit can give: within two limits, and between two lines in
    its active power. A unit with no row gives none."""

    unit: str = column("Name", refers_to=("units",))
    min_mvar: float = column("Least reactive power", maximum=0)
    max_mvar: float = column("Greatest reactive power", minimum=0)
    upper_mvar: float = column("The upper line, at no active power", inf, minimum=0)
    upper_slope: float = column("Its slope, in Mvar per MW", 0.0)
    lower_mvar: float = column("The lower line, at no active power", -inf, maximum=0)
    lower_slope: float = column("Its slope", 0.0)
