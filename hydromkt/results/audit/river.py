"""Audit of the water: balances, limits, and the power that it makes."""

from collections.abc import Iterator

import numpy as np

from hydromkt.case.system import HM3_PER_M3S_HOUR
from hydromkt.results.audit.findings import Finding, outside
from hydromkt.results.audit.production import check_production
from hydromkt.results.audit.water import Water
from hydromkt.results.schedule import Schedule, array


def check(s: Schedule) -> Iterator[Finding]:
    water = Water(s)
    for name, plant in s.system.plants.items():
        volume, release = water.volume[name], water.release[name]
        arrived = sum(_delivered(s, water, source.plant) for source in s.system.upstream[name])
        gained = HM3_PER_M3S_HOUR * (arrived + s.hours * (array(s.system.inflows[name]) - release))
        before = release[0] if plant.initial_release_m3s is None else plant.initial_release_m3s
        between = (s.hours + np.r_[s.hours[0], s.hours[:-1]]) / 2
        rules = {
            "water balance": np.abs(plant.initial_volume_hm3 + np.cumsum(gained) - volume),
            "arrivals": np.abs(arrived / s.hours - water.arrival[name]),
            "volume limits": outside(volume, plant.min_volume_hm3, plant.max_volume_hm3),
            "end volume": plant.end_volume_hm3 - volume[-1],
            "release limits": outside(release, plant.min_release_m3s, plant.max_release_m3s),
            "spill limits": outside(water.spill[name], plant.min_spill_m3s, plant.max_spill_m3s),
            "discharge limits": outside(water.discharge[name], 0, s.system.max_discharge[name]),
            "release ramps": np.abs(np.diff(release, prepend=before))
            - plant.release_ramp_m3s_per_h * between,
        }
        for rule, excess in rules.items():
            yield Finding("river", rule, name, excess)
        yield from check_production(s, water, name)


def _delivered(s: Schedule, water: Water, source: str) -> np.ndarray:
    """What reaches the next plant in each period, in m³/s times hours: the source's running total
    of releases, read one travel time late."""
    edges = np.r_[0.0, np.cumsum(s.hours)]
    released, total = np.r_[0.0, np.cumsum(s.hours * water.release[source])], 0.0 * edges
    for delay, share in s.system.routes[source]:
        total += share * np.interp(edges - delay, edges, released)
        for past in s.system.past_releases[source]:
            total += share * past.release_m3s * np.clip(edges - delay, past.from_h, past.to_h)
    return np.diff(total)
