"""A result's tables as arrays over the periods, for the settlement and the audit."""

from collections.abc import Mapping
from functools import cached_property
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
        self.interchange = self.by_name("interchanges", "link", "flow_mw", system.places.links)
        self.node_row = {node: k for k, node in enumerate(system.nodes)}

    def matrix(self, table: str, label: str, column: str, names: Any) -> np.ndarray:
        """A row for each name. A cell that is missing reads as NaN, which fails every check."""
        wide = np.full((len(names), len(self.hours)), np.nan)
        if len(names):
            frame = self.tables[table]
            rows = pd.Index(list(names)).get_indexer(frame[label])
            known = rows >= 0
            wide[rows[known], frame.period.to_numpy()[known] - 1] = frame[column].to_numpy()[known]
        return wide

    def by_name(self, table: str, label: str, column: str, names: Any) -> dict[str, np.ndarray]:
        return dict(zip(names, self.matrix(table, label, column, names), strict=True))

    @cached_property
    def node_demand(self) -> np.ndarray:
        total = np.zeros((len(self.node_row), len(self.hours)))
        for name, power in self.demand.items():
            total[self.node_row[self.system.node_of_consumer(name)]] += power
        return total

    @cached_property
    def node_surplus(self) -> np.ndarray:
        """What each node gives to its lines."""
        total = -self.node_demand
        for name, power in self.power.items():
            total[self.node_row[self.system.node_of(name)]] += power
        for name, link in self.system.places.links.items():
            total[self.node_row[link.from_node]] -= self.interchange[name]
            total[self.node_row[link.to_node]] += self.interchange[name]
        return total

    def switches(self, unit: str) -> tuple[np.ndarray, np.ndarray]:
        """The periods in which a unit starts, and those in which it stops."""
        on = self.on[unit]
        before = np.r_[self.system.was_on(unit), on[:-1]]
        return on & ~before, before & ~on

    def offered_cost(self, name: str) -> float:
        unit, (starts, stops) = self.system.units[name], self.switches(name)
        target = self.system.targets.get(name)
        return float(
            self.hours @ _area(self.system.offers[name], self.power[name] - self.system.floor[name])
            + self.hours @ self.power[name] * (target.penalty_per_mwh if target else 0.0)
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
            used = min(max(left, 0.0), block.quantity_mw)
            area += used * (block.price_per_mwh + getattr(block, "price_slope", 0.0) * used / 2)
            left -= block.quantity_mw
        areas.append(area)
    return np.array(areas)
