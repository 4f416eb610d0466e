"""From multipliers to prices, each split into its energy, congestion and loss parts."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hydromkt.case.system import System
from hydromkt.equations import implements
from hydromkt.formulations.model import Model
from hydromkt.solvers.program import Program

_PRICED = ("balance", "water_balance", "line_limit", "energy_target")


@dataclass(frozen=True)
class Multipliers:
    """Marginal costs of the rows that results are priced from, by family and index."""

    families: dict[str, dict[Any, float]]

    @classmethod
    def read(cls, program: Program, model: Model) -> "Multipliers":
        names = [name for name in _PRICED if hasattr(model, name)]
        return cls({name: program.marginal_costs(getattr(model, name)) for name in names})

    def __getitem__(self, family: str) -> dict[Any, float]:
        return self.families.get(family, {})


class Prices(NamedTuple):
    """In $/MWh, with a row for each node and a column for each period."""

    total: np.ndarray
    energy: np.ndarray
    congestion: np.ndarray


def line_multipliers(system: System, duals: Multipliers) -> np.ndarray:
    """What a megawatt of room for forward flow costs on each line: negative where it is full."""
    signed = np.zeros((len(system.grid.lines), system.time.last))
    for (name, t, way), dual in duals["line_limit"].items():
        signed[system.grid.position[name], t - 1] += way * dual / system.time.hours[t]
    return signed


@implements("santos", 20)
def nodal_prices(system: System, duals: Multipliers) -> Prices:
    row = {node: k for k, node in enumerate(system.nodes)}
    balance = np.zeros((len(row), system.time.last))
    for (node, t), dual in duals["balance"].items():
        balance[row[node], t - 1] = dual / system.time.hours[t]
    if system.places.grid is None:
        return Prices(balance, balance, 0 * balance)
    # More load at a bus takes its factor off each flow, which is as good as that much more room.
    congestion = system.grid.factors(line_multipliers(system, duals))
    energy = balance[system.grid.reference]
    return Prices(energy + congestion if system.uses_factors else balance, energy, congestion)
