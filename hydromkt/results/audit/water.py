"""The `hydro` table as arrays."""

import numpy as np

from hydromkt.results.schedule import Schedule


class Water:
    def __init__(self, s: Schedule) -> None:
        self._schedule, plants = s, s.system.plants
        self.channel = s.by_name("channels", "channel", "flow_m3s", s.system.channels)
        self.volume, self.discharge, self.spill, self.arrival, self.head = (
            s.by_name("hydro", "plant", column, plants)
            for column in ("volume_hm3", "discharge_m3s", "spill_m3s", "arrival_m3s", "head_m")
        )
        self.release = {name: self.discharge[name] + self.spill[name] for name in plants}
        self.mean_volume = {
            name: (volume + np.r_[plants[name].initial_volume_hm3, volume[:-1]]) / 2
            for name, volume in self.volume.items()
        }

    def passing(self, plant: str, delay_h: float) -> np.ndarray:
        """What passes a point downstream in each period, in m³/s times hours: the plant's running
        total of releases, read that much later."""
        hours = self._schedule.hours
        edges = np.r_[0.0, np.cumsum(hours)]
        total = np.interp(
            edges - delay_h, edges, np.r_[0.0, np.cumsum(hours * self.release[plant])]
        )
        for past in self._schedule.system.past_releases[plant]:
            total += past.release_m3s * np.clip(edges - delay_h, past.from_h, past.to_h)
        return np.diff(total)
