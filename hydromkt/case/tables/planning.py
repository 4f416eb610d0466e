"""Tables that carry a longer view into the horizon: energy targets and the future cost."""

from dataclasses import dataclass
from math import inf

from hydromkt.case.schema import column, table


@table("targets", "unit")
@dataclass(frozen=True, kw_only=True)
class Target:
    """Limits on a unit's energy over the horizon, and a charge for it. Equal limits fix it."""

    unit: str = column("Name", refers_to=("units",))
    min_energy_mwh: float = column("Least energy", 0.0, minimum=0)
    max_energy_mwh: float = column("Greatest energy", inf, minimum=0)
    penalty_per_mwh: float = column("Added to every offer price. Negative is a reward", 0.0)


@table("future_costs", "cut", "plant")
@dataclass(frozen=True, kw_only=True)
class FutureCost:
    """Cost after the horizon: the greatest of some cuts, each linear in the final volumes. Water
    still in transit counts at the plant that it is heading for."""

    cut: int = column("Number of the cut", 1)
    plant: str | None = column("Blank for the cut's constant term", None, refers_to=("plants",))
    coefficient: float = column("Money per hm³, negative if water is valuable; or the constant")
