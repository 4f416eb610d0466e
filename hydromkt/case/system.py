"""A case as the equations see it: defaults filled in, switches applied, tables spread by period."""

from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from hydromkt.case.blocks import Series, rows_by_period, series_by_period
from hydromkt.case.case import Case
from hydromkt.case.fleet import OFF, Fleet
from hydromkt.case.grid import Grid
from hydromkt.case.limits import Sum, gather
from hydromkt.case.places import Places
from hydromkt.case.river import HM3_PER_M3S_HOUR, River
from hydromkt.case.tables.market import Bid
from hydromkt.case.tables.planning import Target
from hydromkt.case.timeline import Timeline

__all__ = ["HM3_PER_M3S_HOUR", "OFF", "System"]


class LossBlock(NamedTuple):
    width_mw: float
    slope: float  # MW lost for each MW of flow


class System(River, Fleet):
    """The river and the fleet, with the demand and the network that join them."""

    def __init__(self, case: Case) -> None:
        rows = case._rows
        time = Timeline([row.hours for row in sorted(rows("periods"), key=lambda row: row.period)])
        River.__init__(self, case, time)
        Fleet.__init__(self, case, time, set(self.interpolated))
        self.places = Places(case, time.periods)
        self.nodes = self.places.nodes
        self.bids: dict[str, dict[int, list[Bid]]] = rows_by_period(
            rows("bids"), "consumer", time.last
        )
        self.loads = self.series("loads", "load", "load_mw")
        self.shed_prices = {
            name: {t: price for t, price in prices.items() if price is not None}
            for name, prices in self.series("loads", "load", "shed_price_per_mwh").items()
        }
        self.reserves = self.series("reserves", "reserve", "requirement_mw")
        self.targets: dict[str, Target] = {row.unit: row for row in rows("targets")}
        self._consumer_nodes = {row.consumer: row.node for row in rows("bids") if row.node}
        self._consumer_nodes |= {row.load: row.node for row in rows("loads") if row.node}
        self._consumer_nodes |= {name: self.channels[name].node for name in self.pumps}

    def series(self, table: str, who: str, value: str) -> dict[str, Series]:
        return series_by_period(self.case._rows(table), who, value, self.time.last)

    def node_of(self, unit: str) -> str:
        return self.places.node(self.units[unit].node)

    def node_of_consumer(self, consumer: str) -> str:
        return self.places.node(self._consumer_nodes.get(consumer))

    @property
    def grid(self) -> Grid:
        assert self.places.grid is not None, "the buses are not modelled"
        return self.places.grid

    @property
    def uses_factors(self) -> bool:
        suits = not self.loss_blocks and self.options.formulation == "tight"
        wanted = self.options.network == "factors" or (self.options.network == "auto" and suits)
        return wanted and self.places.grid is not None

    @cached_property
    def load_matrix(self) -> np.ndarray:
        """Fixed load, with a row for each node and a column for each period."""
        total = np.zeros((len(self.nodes), self.time.last))
        for name, load in self.loads.items():
            total[self.places.row[self.node_of_consumer(name)]] += [
                load[t] for t in self.time.periods
            ]
        return total

    @cached_property
    def peak_demand(self) -> float:
        bids = self.bids.values()
        wanted = [sum(b.quantity_mw for bid in bids for b in bid[t]) for t in self.time.periods]
        return float(max(np.abs(self.load_matrix).sum(axis=0) + wanted))

    @cached_property
    def loss_blocks(self) -> dict[str, list[LossBlock]]:
        """For each line with losses, the chords of its parabola."""
        if self.places.grid is None or not self.options.losses:
            return {}
        blocks, count = {}, self.options.loss_blocks
        for name, line in self.grid.lines.items():
            width = self.grid.loss_span(name, self.peak_demand) / count
            if line.resistance_pu > 0 and width > 0:
                beyond = 0 if line.capacity_mw < inf else 2 * self.peak_demand + count * width
                widths = [width] * (count - 1) + [width + beyond]
                first = self.grid.loss_per_mw2(name) * width
                blocks[name] = [LossBlock(w, (2 * k + 1) * first) for k, w in enumerate(widths)]
        return blocks

    @cached_property
    def sums(self) -> dict[str, Sum]:
        """The general limits, and the sums that control them."""
        modelled: dict[str, dict] = dict.fromkeys(
            ["volume", "discharge", "spill", "release"], self.plants
        )
        modelled |= {"power": self.units, "demand": self.bids, "interchange": self.places.links}
        modelled |= {"channel": self.channels, "level": self.gauges}
        return gather(self.case, self.places, self.time.periods, modelled)
