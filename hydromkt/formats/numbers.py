"""Decimal commas and thousands separators: decide from the file's own evidence, never guess."""

import re

from hydromkt.case.schema import Table
from hydromkt.case.typed import RawTable
from hydromkt.errors import CaseError, Problem


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d*|[1-9]\d{{0,2}}([{group} '’\u00a0\u202f]\d{{3}})+)"
    return re.compile(rf"[+-]?{whole}([{decimal}]\d*)?([eE][+-]?\d+)?")


_WRITTEN_WITH = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def normalise_numbers(
    raw: RawTable, table: Table, decimal: str | None, comma_separated: bool
) -> None:
    """Rewrite the numeric cells of `raw` with a decimal point and no grouping."""
    evidence: dict[str, tuple[int, str, str]] = {}
    doubtful, numbers = [], []
    for name, cells in raw.cells.items():
        column = table.columns.get(name.partition(":")[0])
        if column is None or column.kind not in (int, float):
            continue
        for index, cell in enumerate(cells):
            if not isinstance(cell, str) or cell.isdigit() or not cell:
                continue
            cell = cells[index] = cell.replace("\u2212", "-")
            marks = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(cell)]
            place = raw.lines[index], name, cell
            if len(marks) == 1:
                evidence.setdefault(marks[0], place)
            elif marks and ("," in cell or "." in cell):
                doubtful.append(place)
            if marks:
                numbers.append((cells, index))

    mark = decimal or next(iter(evidence), None)
    for other, (line, name, cell) in evidence.items():
        if other != mark:
            what = f"'{cell}' has the decimal mark '{other}', but this table uses '{mark}'"
            raise CaseError(Problem(raw.source, what, "Use one decimal mark.", line, name))
    if mark is None:
        for line, name, cell in doubtful:
            # Between commas, a point is a decimal point by every convention.
            if not comma_separated or "," in cell:
                what = f"'{cell}' is ambiguous: the mark may be a decimal or separate thousands"
                remedy = 'Put decimal = "," or decimal = "." in case.toml, or the case sheet.'
                raise CaseError(Problem(raw.source, what, remedy, line, name))
    grouping = re.compile(rf"[{'.' if mark == ',' else ','} '’\u00a0\u202f]")
    for cells, index in numbers:
        cells[index] = grouping.sub("", cells[index]).replace(",", ".")
