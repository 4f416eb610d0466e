"""Audit of output limits, ramps and timing rules."""

from collections.abc import Iterator

import numpy as np

from hydromkt.results.audit.findings import Finding, outside
from hydromkt.results.schedule import Schedule, array


def check(s: Schedule) -> Iterator[Finding]:
    for name, unit in s.system.units.items():
        on, power = s.on[name], s.power[name]
        least, most = array(s.system.minimum[name]), array(s.system.capacity[name])
        yield Finding("units", "output limits", name, outside(power, least * on, most * on))
        yield Finding("units", "ramps", name, _ramp_excess(s, name, least))
        yield Finding("commitment", "minimum times", name, _hours_cut_short(s, name))
        if unit.must_run:
            yield Finding("commitment", "must-run", name, ~on)
        if unit.max_start_ups is not None:
            extra = s.switches(name)[0].sum() - unit.max_start_ups
            yield Finding("commitment", "number of starts", name, extra)


def _ramp_excess(s: Schedule, name: str, least: np.ndarray) -> np.ndarray:
    unit, power, hours = s.system.units[name], s.power[name], s.hours
    initial = s.system.initial_power(name)
    before = np.r_[initial or 0.0, power[:-1]]
    hours_before, least_before = np.r_[hours[0], hours[:-1]], np.r_[least[0], least[:-1]]
    between = (hours + hours_before) / 2
    starts, stops = s.switches(name)
    excess = np.select(
        [starts, stops],
        [
            power - np.maximum(unit.start_up_ramp_mw_per_h * hours, least),
            before - np.maximum(unit.shut_down_ramp_mw_per_h * hours_before, least_before),
        ],
        outside(
            power - before, -unit.ramp_down_mw_per_h * between, unit.ramp_up_mw_per_h * between
        ),
    )
    if initial is None:
        excess[0] = 0.0
    return excess


def _hours_cut_short(s: Schedule, name: str) -> np.ndarray:
    """At each switch, how much of the minimum time in the old state was still to run."""
    unit, short = s.system.units[name], np.zeros(len(s.hours))
    state, spent = s.system.was_on(name), unit.initial_state_h
    for k, on in enumerate(s.on[name].tolist()):
        if on != state:
            short[k] = (unit.min_up_h if state else unit.min_down_h) - spent
            state, spent = on, 0.0
        spent += s.hours[k]
    return short
