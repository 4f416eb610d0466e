"""The `hydro` table as arrays."""

import numpy as np

from hydromkt.results.schedule import Schedule


class Water:
    def __init__(self, s: Schedule) -> None:
        plants = s.system.plants
        self.volume, self.discharge, self.spill, self.arrival, self.head = (
            s.by_name("hydro", "plant", column, plants)
            for column in ("volume_hm3", "discharge_m3s", "spill_m3s", "arrival_m3s", "head_m")
        )
        self.release = {name: self.discharge[name] + self.spill[name] for name in plants}
        self.mean_volume = {
            name: (volume + np.r_[plants[name].initial_volume_hm3, volume[:-1]]) / 2
            for name, volume in self.volume.items()
        }
