"""A case as the equations see it: defaults filled in, switches applied, tables spread by period."""

from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

import numpy as np

from hydromkt.case.blocks import Series, rows_by_period, series_by_period
from hydromkt.case.case import Case
from hydromkt.case.grid import Grid
from hydromkt.case.places import Places
from hydromkt.case.plant_curve import PlantCurve
from hydromkt.case.tables.market import Bid, Offer, Unit
from hydromkt.case.tables.planning import Target
from hydromkt.case.tables.river import PastRelease, Plant
from hydromkt.case.timeline import Timeline

HM3_PER_M3S_HOUR = 0.0036

_TIMES: dict[str, Any] = {"min_up_h": 0.0, "min_down_h": 0.0}
# A family is switched off by giving its columns the values that never bind.
_UNIT_SWITCHES: dict[str, dict[str, Any]] = {
    "commitment": _TIMES
    | dict.fromkeys(["min_power_mw", "no_load_cost_per_h", "start_up_cost", "shut_down_cost"], 0.0)
    | {"must_run": False, "max_start_ups": None},
    "ramps": {f"{ramp}_mw_per_h": inf for ramp in ("ramp_up", "ramp_down")}
    | {f"{ramp}_ramp_mw_per_h": inf for ramp in ("start_up", "shut_down")},
    "minimum_times": _TIMES,
    "start_up_limits": {"max_start_ups": None},
}
_PLANT_SWITCHES: dict[str, dict[str, Any]] = {
    "travel_times": {"travel_time_h": 0.0},
    "release_ramps": {"release_ramp_m3s_per_h": inf},
    "end_volumes": {"end_volume_hm3": 0.0},
}


class LossBlock(NamedTuple):
    width_mw: float
    slope: float  # MW lost for each MW of flow


class Cut(NamedTuple):
    constant: float
    slopes: dict[str, float]


class System:
    def __init__(self, case: Case) -> None:
        self.case, self.options = case, case.options
        periods = sorted(case._rows("periods"), key=lambda row: row.period)
        self.time = Timeline([row.hours for row in periods])
        self.places = Places(case, self.time.periods)
        self.nodes = self.places.nodes
        self._read_market()
        self._read_river()
        self.targets: dict[str, Target] = {row.unit: row for row in case._rows("targets")}
        # Units with an on/off decision. The others are always on.
        self.committed = {name for name, unit in self.units.items() if self._commits(unit)}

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
        row = {node: k for k, node in enumerate(self.nodes)}
        total = np.zeros((len(row), self.time.last))
        for name, load in self.loads.items():
            total[row[self.node_of_consumer(name)]] += [load[t] for t in self.time.periods]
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
                widths, first = (
                    [width] * (count - 1) + [width + beyond],
                    self.grid.loss_per_mw2(name) * width,
                )
                blocks[name] = [LossBlock(w, (2 * k + 1) * first) for k, w in enumerate(widths)]
        return blocks

    @cached_property
    def future_costs(self) -> dict[int, Cut]:
        terms: dict[int, dict[Any, float]] = {}
        for row in self.case._rows("future_costs") if self.plants else []:
            terms.setdefault(row.cut, {})[row.plant] = row.coefficient
        return {k: Cut(slopes.pop(None, 0.0), slopes) for k, slopes in terms.items()}

    def was_on(self, name: str) -> bool:
        return name not in self.committed or _starts_on(self.units[name])

    def initial_power(self, name: str) -> float | None:
        """Output just before period 1, or None if the case does not say."""
        unit = self.units[name]
        if unit.initial_on is False or not self.was_on(name):
            return 0.0
        return unit.initial_power_mw

    def _read_market(self) -> None:
        rows, count = self.case._rows, self.time.last
        self.units: dict[str, Unit] = {
            unit.unit: self._switched(unit, _UNIT_SWITCHES) for unit in rows("units")
        }
        self.offers: dict[str, dict[int, list[Offer]]] = rows_by_period(
            rows("offers"), "unit", count
        )
        self.bids: dict[str, dict[int, list[Bid]]] = rows_by_period(rows("bids"), "consumer", count)
        self.loads = self.series("loads", "load", "load_mw")
        self._consumer_nodes = {row.consumer: row.node for row in rows("bids") if row.node}
        self._consumer_nodes |= {row.load: row.node for row in rows("loads") if row.node}
        # Where a unit's blocks start: below zero if it can draw power.
        self.floor = {unit.unit: min(unit.min_power_mw, 0.0) for unit in rows("units")}
        first_binds = self.options.first_block_is_minimum and self.options.commitment
        self.capacity: dict[str, Series] = {}
        self.minimum: dict[str, Series] = {}
        for name, unit in self.units.items():
            curves, floor = self.offers[name].items(), self.floor[name]
            self.capacity[name] = {t: floor + sum(b.quantity_mw for b in c) for t, c in curves}
            self.minimum[name] = {
                t: floor + max(unit.min_power_mw, c[0].quantity_mw if first_binds and c else 0.0)
                for t, c in curves
            }

    def _read_river(self) -> None:
        rows = self.case._rows if self.options.hydraulics else lambda table: []
        self.plants: dict[str, Plant] = {
            plant.plant: self._switched(plant, _PLANT_SWITCHES) for plant in rows("plants")
        }
        self.curves = {c.plant: PlantCurve(c, self.plants[c.plant]) for c in rows("curves")}
        # Each plant's release arrives in shares, each after its own delay in hours.
        self.routes = {name: [(plant.travel_time_h, 1.0)] for name, plant in self.plants.items()}
        self.past_releases: dict[str, list[PastRelease]] = {name: [] for name in self.plants}
        for past in rows("past_releases"):
            self.past_releases[past.plant].append(past)
        given, dry = self.series("inflows", "plant", "inflow_m3s"), self.time.periods
        self.inflows = {name: given.get(name) or dict.fromkeys(dry, 0.0) for name in self.plants}
        self.upstream: dict[str, list[Plant]] = {name: [] for name in self.plants}
        for plant in self.plants.values():
            if plant.downstream is not None:
                self.upstream[plant.downstream].append(plant)

        self.interpolated = self.curves if self.options.head == "interpolation" else {}
        self.productivity: dict[str, float] = {}  # of the plants modelled at constant head
        self.max_discharge: dict[str, float] = {}
        for name, plant in self.plants.items():
            most = plant.max_discharge_m3s if name in self.units else 0.0
            if name in self.interpolated:
                most = min(most, max(p.discharge_m3s for p in self.curves[name].points.values()))
            elif name in self.curves:
                _, flow, power = self.curves[name].initial_point
                self.productivity[name] = plant.productivity_mw_per_m3s or power / flow
                most = min(most, flow)
            elif plant.productivity_mw_per_m3s is not None:
                self.productivity[name] = plant.productivity_mw_per_m3s
            self.max_discharge[name] = most

        if not self.options.hydraulics:  # the limit on a plant's starts is a rule of the river
            for name, unit in self.units.items():
                if unit.kind == "hydro":
                    self.units[name] = replace(unit, max_start_ups=None)

    def _switched(self, row: Any, switches: dict[str, dict[str, Any]]) -> Any:
        off = [values for name, values in switches.items() if not getattr(self.options, name)]
        return replace(row, **{k: v for values in off for k, v in values.items()}) if off else row

    def _commits(self, unit: Unit) -> bool:
        if unit.must_run and _starts_on(unit) and unit.unit not in self.interpolated:
            return False
        return self.floor[unit.unit] == 0 and bool(
            any(self.minimum[unit.unit].values())
            or unit.no_load_cost_per_h
            or unit.start_up_cost
            or unit.shut_down_cost
            or unit.min_up_h
            or unit.min_down_h
            or unit.max_start_ups is not None
            or min(unit.start_up_ramp_mw_per_h, unit.shut_down_ramp_mw_per_h) < inf
            or unit.unit in self.interpolated
        )


def _starts_on(unit: Unit) -> bool:
    if unit.initial_on is not None:
        return unit.initial_on
    return unit.must_run if unit.initial_power_mw is None else unit.initial_power_mw > 0
