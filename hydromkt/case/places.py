"""Where things are: the nodes at the level of detail that a case asks for, and their links."""

from collections import defaultdict
from typing import Any, NamedTuple

from hydromkt.case.case import Case
from hydromkt.case.grid import Grid

SYSTEM_NODE = "system"


class Link(NamedTuple):
    from_node: str
    to_node: str
    limits: dict[int, tuple[float, float]]  # least and greatest flow in each period


class Places:
    def __init__(self, case: Case, periods: range) -> None:
        buses, level = case._rows("buses"), case.options.network
        self.area_of = {bus.bus: bus.area or SYSTEM_NODE for bus in buses}
        areas = [row.area for row in case._rows("areas")]
        self.grid: Grid | None = None
        self._node: dict[Any, str]
        if level == "off" or not (buses or areas):
            self._node = dict.fromkeys([*areas, *self.area_of, None], SYSTEM_NODE)
        elif buses and level != "areas":
            self.grid = Grid(buses, case._rows("lines"), case.options.base_mva)
            self._node = {bus.bus: bus.bus for bus in buses}
        else:
            self._node = {area: area for area in areas} | self.area_of
        self.nodes = list(dict.fromkeys(self._node.values()))
        self.row = {node: k for k, node in enumerate(self.nodes)}  # in arrays by node

        given = _links(case, periods)
        # Links between areas, where the buses are the nodes.
        self.tie_limits = {n: k for n, k in given.items() if k.from_node not in self._node}
        if self.grid is None and all(k.from_node in self.area_of for k in given.values()):
            for line in case._rows("lines"):  # with no area links, the tie lines stand in
                limits = dict.fromkeys(periods, (-line.capacity_mw, line.capacity_mw))
                if line.in_service:
                    given[f"line {line.line}"] = Link(line.from_bus, line.to_bus, limits)
        self.links = {
            name: Link(self.node(link.from_node), self.node(link.to_node), link.limits)
            for name, link in given.items()
            if name not in self.tie_limits and self.node(link.from_node) != self.node(link.to_node)
        }

    def node(self, written: str | None) -> str:
        """The node that holds the bus or area named in a table."""
        return self._node[written]

    def nodes_within(self, written: str) -> list[str]:
        """The one node of a bus, or all the nodes of an area."""
        if written in self._node:
            return [self._node[written]]
        return list({self._node[b]: None for b, area in self.area_of.items() if area == written})


def _links(case: Case, periods: range) -> dict[str, Link]:
    limits: dict[str, dict[int, tuple[float, float]]] = defaultdict(dict)
    rows = sorted(case._rows("interchanges"), key=lambda row: row.period or 0)
    for row in rows:
        for t in periods if row.period is None else [row.period]:
            limits[row.link][t] = row.min_mw, row.max_mw
    return {row.link: Link(row.from_node, row.to_node, limits[row.link]) for row in rows}
