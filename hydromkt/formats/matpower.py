"""A MATPOWER case, by MATPOWER's DC conventions: one lossless hour, with every unit kept on."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import inf, isfinite
from pathlib import Path
from typing import Any

from hydromkt.case.case import Case
from hydromkt.case.typed import RawTable
from hydromkt.errors import CaseError, Problem
from hydromkt.formats.costs import NotConvex, convex_blocks
from hydromkt.formats.matlab import Field, read_fields

_COLUMNS = {
    "bus": "bus_i type Pd Qd Gs Bs area",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin",
    "branch": "fbus tbus r x b rateA rateB rateC ratio angle status",
    "gencost": "model startup shutdown n",
}
_UNSUPPORTED = {
    "dcline": "direct-current lines",
    "A": "user constraints",
    "N": "user costs",
    "if.map": "interface limits",
    "reserves.zones": "reserve zones",
    "storage": "storage",
    "branchdc": "a direct-current grid",
    "dcbranch": "a direct-current grid",
}
_ISOLATED, _REFERENCE = 4, 3


def read_matpower(path: Path) -> Case:
    return _Reader(path).case()


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.fields = path, read_fields(path)
        names = ("buses", "lines", "units", "offers", "loads")
        self.tables = {name: RawTable(str(path)) for name in names}
        self.isolated: set[float] = set()

    def case(self) -> Case:
        self._check_fields()
        self._read_buses()
        self._read_branches()
        self._read_generators()
        options = {"study": "dispatch", "losses": False, "base_mva": self.fields["baseMVA"].text}
        case = Case(self.path.stem, description="From MATPOWER", options=options, **self.tables)
        branch = self.fields["branch"]
        if any(0 < abs(limit) < 360 for row in branch.rows for limit in row[11:13]):
            what = "limits on angle differences are not supported, and were left out"
            remedy = "Express them through rateA if they matter."
            case.notes.append(Problem(str(self.path), what, remedy, branch.line, "angmin"))
        return case

    def _refuse(self, line: int | None, column: str | None, what: str, remedy: str) -> CaseError:
        return CaseError(Problem(str(self.path), what, remedy, line, column))

    def _check_fields(self) -> None:
        for name in ("baseMVA", *_COLUMNS):
            if name not in self.fields:
                remedy = "Give a MATPOWER case of version 2, with generator costs."
                raise self._refuse(None, None, f"there is no mpc.{name}", remedy)
        for name, feature in _UNSUPPORTED.items():
            if self.fields.get(name, Field(0)).rows:
                what = f"mpc.{name} ({feature}) is not supported"
                remedy = "Remove it. After `hydromkt new`, the case's own tables can express it."
                raise self._refuse(self.fields[name].line, None, what, remedy)
        if len(self.fields["gencost"].rows) < len(self.fields["gen"].rows):
            what = "mpc.gencost has fewer rows than mpc.gen"
            raise self._refuse(self.fields["gencost"].line, None, what, "Give each unit a cost.")

    def _rows(self, name: str) -> Iterator[tuple[int, dict[str, Any]]]:
        matrix, labels = self.fields[name], _COLUMNS[name].split()
        width = len(labels) if name == "gencost" or not matrix.rows else len(matrix.rows[0])
        for line, row in zip(matrix.lines, matrix.rows, strict=True):
            if len(row) < len(labels) or (len(row) != width and name != "gencost"):
                what = (
                    f"this row of mpc.{name} has {len(row)} numbers, not {max(width, len(labels))}"
                )
                raise self._refuse(line, None, what, "Look for a missing value or a decimal comma.")
            for label, value in zip(labels, row, strict=False):
                if value != value:
                    raise self._refuse(line, label, "the value is NaN", "Give a number.")
            yield line, dict(zip(labels, row, strict=False), rest=row[len(labels) :])

    def _read_buses(self) -> None:
        for line, bus in self._rows("bus"):
            if bus["type"] == _ISOLATED:
                self.isolated.add(bus["bus_i"])
                continue
            name = f"{bus['bus_i']:.0f}"
            self.tables["buses"].add(
                line, bus=name, area=bus["area"], reference=bus["type"] == _REFERENCE
            )
            if drawn := bus["Pd"] + bus["Gs"]:  # a shunt draws Gs at the nominal voltage
                self.tables["loads"].add(line, load=f"load {name}", node=name, load_mw=drawn)

    def _read_branches(self) -> None:
        seen: Counter[str] = Counter()
        for line, b in self._rows("branch"):
            if not self.isolated.isdisjoint((b["fbus"], b["tbus"])):
                continue
            name = f"{b['fbus']:.0f}-{b['tbus']:.0f}"
            seen[name] += 1
            self.tables["lines"].add(
                line,
                line=name if seen[name] == 1 else f"{name}/{seen[name]}",
                from_bus=b["fbus"],
                to_bus=b["tbus"],
                reactance_pu=b["x"],
                resistance_pu=b["r"],
                capacity_mw=b["rateA"] or inf,
                tap_ratio=b["ratio"] or 1.0,
                phase_shift_deg=b["angle"],
                in_service=b["status"] > 0,
            )

    def _read_generators(self) -> None:
        everything = 10 * sum(map(abs, self.tables["loads"].cells.get("load_mw", []))) + 1e3
        pairs = zip(self._rows("gen"), self._rows("gencost"), strict=False)  # more rows price Mvar
        for number, ((line, gen), (cost_line, cost)) in enumerate(pairs, 1):
            if gen["status"] <= 0 or gen["bus"] in self.isolated:
                continue
            least = gen["Pmin"] if isfinite(gen["Pmin"]) else -everything
            most = gen["Pmax"] if isfinite(gen["Pmax"]) else everything
            if least > most:
                raise self._refuse(line, "Pmin", "Pmin is above Pmax", "Correct one of them.")
            fixed, blocks = self._blocks(cost_line, cost, min(least, 0.0), most)
            name = f"g{number}"
            self.tables["units"].add(
                line,
                unit=name,
                node=gen["bus"],
                min_power_mw=least,
                must_run=True,
                no_load_cost_per_h=fixed,
            )
            for k, (mw, price, slope) in enumerate(blocks, 1):
                self.tables["offers"].add(
                    cost_line,
                    unit=name,
                    block=k,
                    quantity_mw=mw,
                    price_per_mwh=price,
                    price_slope=slope,
                )

    def _blocks(
        self, line: int, cost: dict[str, Any], low: float, high: float
    ) -> tuple[float, list[tuple[float, float, float]]]:
        """The cost at `low`, and blocks of (size, price, slope) from there to `high`."""
        count = int(cost["n"]) * (2 if cost["model"] == 1 else 1)
        numbers = cost["rest"][:count]
        if cost["model"] not in (1, 2) or len(numbers) < count:
            remedy = "Use model 1 with n points, or model 2 with n coefficients."
            raise self._refuse(line, "model", "this cost is malformed", remedy)
        remedy = "Use a convex cost: linear, quadratic, or piecewise with rising slopes."
        if cost["model"] == 2:
            higher, (c2, c1, c0) = numbers[:-3], [0.0, 0.0, 0.0, *numbers][-3:]
            if any(higher) or c2 < 0:
                what = f"a {'cubic or higher' if any(higher) else 'concave'} cost is not supported"
                raise self._refuse(line, "n", what, remedy)
            return c0 + low * (c1 + c2 * low), [(high - low, c1 + 2 * c2 * low, 2 * c2)]
        points = list(zip(numbers[::2], numbers[1::2], strict=True))
        if len(points) < 2 or any(a[0] >= b[0] for a, b in pairwise(points)):
            raise self._refuse(
                line, "n", "the cost needs two or more points in rising order", remedy
            )
        try:
            fixed, blocks = convex_blocks(points, low, high)
        except NotConvex:
            raise self._refuse(
                line, "n", "a cost with falling slopes is not supported", remedy
            ) from None
        return fixed, [(mw, price, 0.0) for mw, price in blocks]
