"""Block offers: what a unit's output costs, and the limits that the blocks put on it."""

import pyomo.environ as pyo

from hydromkt.case.system import System
from hydromkt.equations import implements
from hydromkt.formulations.model import SKIP, Model, status


@implements("bregadioli", 16)
@implements("pereira", 32)
def define_power(m: Model, system: System) -> None:
    m.units = pyo.Set(initialize=list(system.units))
    m.power = pyo.Var(m.units, m.periods, bounds=lambda m, i, t: (0, system.capacity[i][t]))
    for i, t in m.power:
        m.injections[system.node_of(i), t].append(m.power[i, t])


@implements("bregadioli", 17, 30)
@implements("pereira", 2, 4, 31)
def define_offer_blocks(m: Model, system: System) -> None:
    blocks = {(i, t, b.block): b for i, t in m.power for b in system.offers[i][t]}
    m.sold = pyo.Var(list(blocks), bounds=lambda m, *key: (0, blocks[key].quantity_mw))

    @m.Constraint(m.units, m.periods)
    def blocks_make_power(m: Model, i: str, t: int) -> object:
        return m.power[i, t] == sum(m.sold[i, t, b.block] for b in system.offers[i][t])

    for (i, t, n), block in blocks.items():
        m.costs.append(system.time.hours[t] * block.price_per_mwh * m.sold[i, t, n])


@implements("bregadioli", 29)
@implements("pereira", 3)
def define_power_limits(m: Model, system: System) -> None:
    @m.Constraint(m.committed, m.periods)
    def least_power(m: Model, i: str, t: int) -> object:
        return m.power[i, t] >= system.minimum[i][t] * m.on[i, t]

    # The paper leaves this out, and would let a unit produce while off.
    @m.Constraint(m.committed, m.periods)
    def most_power(m: Model, i: str, t: int) -> object:
        return m.power[i, t] <= system.capacity[i][t] * m.on[i, t]


def define_offers_above_minimum(m: Model, system: System) -> None:
    """The tight form of both: the least output comes with being on, and blocks add to it."""
    room, price = {}, {}
    blocks: dict[tuple[str, int], list[int]] = {key: [] for key in m.power}
    for i, t in m.power:
        hours, owed = system.time.hours[t], system.minimum[i][t]
        for block in system.offers[i][t]:
            taken = min(owed, block.quantity_mw)
            owed -= taken
            if taken > 0:
                m.costs.append(hours * block.price_per_mwh * taken * m.on[i, t])
            if block.quantity_mw - taken > 1e-9:
                blocks[i, t].append(block.block)
                room[i, t, block.block] = block.quantity_mw - taken
                price[i, t, block.block] = hours * block.price_per_mwh
    m.sold = pyo.Var(list(room), bounds=lambda m, *key: (0, room[key]))
    m.costs.extend(price[key] * m.sold[key] for key in room)

    @m.Constraint(m.units, m.periods)
    def blocks_make_power(m: Model, i: str, t: int) -> object:
        least = system.minimum[i][t] * status(m, system, i, t)[0]
        return m.power[i, t] == least + sum(m.sold[i, t, n] for n in blocks[i, t])

    @m.Constraint(list(room))
    def block_needs_unit(m: Model, i: str, t: int, n: int) -> object:
        return m.sold[i, t, n] <= room[i, t, n] * m.on[i, t] if i in system.committed else SKIP
