"""A result's tables as arrays over the periods, for the settlement and the audit."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hydromkt.case.blocks import Series
from hydromkt.case.system import System


def array(series: Series) -> np.ndarray:
    return np.array([series[t] for t in range(1, len(series) + 1)], dtype=float)


class Schedule:
    def __init__(self, system: System, tables: Mapping[str, pd.DataFrame]) -> None:
        self.system, self.tables = system, tables
        self.hours = array(system.time.hours)
        self.power = self.by_name("dispatch", "unit", "power_mw", system.units)
        self.on = {
            i: on > 0.5 for i, on in self.by_name("dispatch", "unit", "on", system.units).items()
        }
        self.demand = self.by_name("demand", "consumer", "power_mw", [*system.bids, *system.loads])
        self.price = self.by_name("prices", "node", "price", system.nodes)

    def by_name(self, table: str, label: str, column: str, names: Any) -> dict[str, np.ndarray]:
        """One array for each name. A row that is missing reads as NaN, which fails every check."""
        if not len(names):
            return {}
        wide = self.tables[table].pivot(index=label, columns="period", values=column)
        wide = wide.reindex(index=list(names), columns=self.system.time.periods)
        return dict(zip(names, wide.to_numpy(dtype=float), strict=True))

    def switches(self, unit: str) -> tuple[np.ndarray, np.ndarray]:
        """The periods in which a unit starts, and those in which it stops."""
        on = self.on[unit]
        before = np.r_[self.system.was_on(unit), on[:-1]]
        return on & ~before, before & ~on

    def offered_cost(self, name: str) -> float:
        unit, (starts, stops) = self.system.units[name], self.switches(name)
        return float(
            self.hours @ _area(self.system.offers[name], self.power[name])
            + self.hours @ self.on[name] * unit.no_load_cost_per_h
            + starts.sum() * unit.start_up_cost
            + stops.sum() * unit.shut_down_cost
        )

    def bid_value(self, consumer: str) -> float:
        return float(self.hours @ _area(self.system.bids[consumer], self.demand[consumer]))


def _area(curves: Mapping[int, list[Any]], quantities: np.ndarray) -> np.ndarray:
    """The area under each period's staircase of blocks, up to that period's quantity."""
    areas = []
    for curve, left in zip(curves.values(), quantities.tolist(), strict=True):
        area = 0.0
        for block in curve:
            area += block.price_per_mwh * min(max(left, 0.0), block.quantity_mw)
            left -= block.quantity_mw
        areas.append(area)
    return np.array(areas)
