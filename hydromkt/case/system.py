"""A case as the equations see it: defaults filled in, switches applied, tables spread by period."""

from dataclasses import replace
from math import inf
from typing import Any

from hydromkt.case.blocks import Series, rows_by_period, series_by_period
from hydromkt.case.case import Case
from hydromkt.case.plant_curve import PlantCurve
from hydromkt.case.tables.market import Bid, Offer, Unit
from hydromkt.case.tables.river import PastRelease, Plant
from hydromkt.case.timeline import Timeline

HM3_PER_M3S_HOUR = 0.0036
SYSTEM_NODE = "system"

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


class System:
    def __init__(self, case: Case) -> None:
        self.case, self.options = case, case.options
        periods = sorted(case._rows("periods"), key=lambda row: row.period)
        self.time = Timeline([row.hours for row in periods])
        self._read_market()
        self._read_river()
        # Units with an on/off decision. The others are always on, anywhere from zero to capacity.
        self.committed = {name for name, unit in self.units.items() if self._commits(unit)}

    def series(self, table: str, who: str, value: str) -> dict[str, Series]:
        return series_by_period(self.case._rows(table), who, value, self.time.last)

    def node_of(self, unit: str) -> str:
        return SYSTEM_NODE

    def node_of_consumer(self, consumer: str) -> str:
        return SYSTEM_NODE

    def was_on(self, name: str) -> bool:
        unit = self.units[name]
        if name not in self.committed:
            return True
        return bool(unit.initial_power_mw) if unit.initial_on is None else unit.initial_on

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
        self.nodes = [SYSTEM_NODE]
        self.node_load = {node: dict.fromkeys(self.time.periods, 0.0) for node in self.nodes}
        for name, load in self.loads.items():
            for t, mw in load.items():
                self.node_load[self.node_of_consumer(name)][t] += mw
        first_binds = self.options.first_block_is_minimum and self.options.commitment
        self.capacity: dict[str, Series] = {}
        self.minimum: dict[str, Series] = {}
        for name, unit in self.units.items():
            curves = self.offers[name].items()
            self.capacity[name] = {t: sum(b.quantity_mw for b in curve) for t, curve in curves}
            self.minimum[name] = {
                t: max(unit.min_power_mw, curve[0].quantity_mw if first_binds and curve else 0.0)
                for t, curve in curves
            }

    def _read_river(self) -> None:
        rows = self.case._rows if self.options.hydraulics else lambda table: []
        self.plants: dict[str, Plant] = {
            plant.plant: self._switched(plant, _PLANT_SWITCHES) for plant in rows("plants")
        }
        self.curves = {c.plant: PlantCurve(c, self.plants[c.plant]) for c in rows("curves")}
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
        return bool(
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
