"""A case as one Excel workbook: a `case` sheet of settings, and a sheet for each table."""

import zipfile
from math import isfinite
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Font

from hydromkt.case.case import Case
from hydromkt.case.options import OPTIONS
from hydromkt.case.schema import Table
from hydromkt.case.tables import TABLES
from hydromkt.case.typed import RawTable
from hydromkt.errors import CaseError, Problem
from hydromkt.formats.folder import FORMAT_VERSION, assemble, check_settings
from hydromkt.formats.numbers import normalise_numbers
from hydromkt.formats.text_table import MAX_FILE_BYTES, table_from_rows

SETTINGS = "case"
MAX_SHEET_ROWS = 1_048_575
Rows = list[tuple[int, list[Any]]]


def read_workbook(path: Path) -> Case:
    sheets = _read_sheets(path)
    title = next((name for name in sheets if name.strip().lower() == SETTINGS), None)
    if title is None:
        remedy = "Add one, with format_version in cell A1 and 1 in B1."
        raise CaseError(Problem(str(path), f"there is no sheet named '{SETTINGS}'", remedy))
    source = f"{path}, sheet {title}"
    settings = _settings(sheets.pop(title), source)

    def read(title: str, table: Table) -> RawTable:
        rows = sheets[title]
        if not any(cell != "" for _, cells in rows for cell in cells):
            return RawTable(f"{path}, sheet {title}")
        raw = table_from_rows(f"{path}, sheet {title}", rows, table)
        normalise_numbers(raw, table, settings.get("decimal"), comma_separated=False)
        return raw

    parts = [(title, f"{path}, sheet {title}") for title in sheets]
    return assemble({"name": path.stem} | settings, source, parts, read, f"{path}, sheet {{}}")


def _settings(rows: Rows, source: str) -> dict[str, Any]:
    """Names stand in the column that holds `format_version`, and values in the next."""
    rows = [(line, [c.strip() if isinstance(c, str) else c for c in row]) for line, row in rows]
    at = next(
        (k for _, row in rows for k, c in enumerate(row) if str(c).lower() == "format_version"), 0
    )
    settings: dict[str, Any] = {}
    for line, cells in rows:
        key, value = [*cells[at:], "", ""][:2]
        key = str(key).lower()
        if key in ("", "setting") or value == "":
            continue
        if key in settings:
            raise CaseError(Problem(source, f"'{key}' is set twice", "Remove one.", line))
        settings[key] = value
    version = str(settings.get("format_version", ""))
    if not version.isdecimal():
        what = "format_version is missing or is not a whole number"
        remedy = f"Put format_version in a cell, and {FORMAT_VERSION} in the cell to its right."
        raise CaseError(Problem(source, what, remedy))
    options = {key: settings.pop(key) for key in list(settings) if key in OPTIONS}
    settings = {"options": options} | settings | {"format_version": int(version)}
    check_settings(settings, source)
    return settings


def _read_sheets(path: Path) -> dict[str, Rows]:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_FILE_BYTES:
                what = f"unpacked, it is larger than the limit of {MAX_FILE_BYTES // 2**20} MB"
                raise CaseError(Problem(str(path), what, "Use a folder of CSV files."))
        books = [openpyxl.load_workbook(path, read_only=True, data_only=v) for v in (True, False)]
        try:
            return {s.title: _rows(path, s, books[1][s.title]) for s in books[0].worksheets}
        finally:
            for book in books:
                book.close()
    except (OSError, KeyError, SyntaxError, zipfile.BadZipFile) as error:
        remedy = "Save it again as an Excel workbook (.xlsx), with no password."
        raise CaseError(Problem(str(path), f"cannot be read ({error})", remedy)) from None


def _rows(path: Path, values: Any, formulas: Any) -> Rows:
    if values.title.startswith("_"):
        return []
    values.reset_dimensions()  # some programs record them wrongly
    formulas.reset_dimensions()
    rows = []
    for line, (cells, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        for cell, formula in zip(cells, written, strict=True):
            what = None
            if cell.value is None and formula.data_type == "f" and cell.data_type != "str":
                what, remedy = "the formula has no stored result", "Open the workbook and save it."
            elif cell.data_type == "e":
                what, remedy = f"the cell shows the error {cell.value}", "Mend its formula."
            elif cell.data_type == "d":
                what, remedy = "the cell holds a date", "Format the column as text, and retype it."
            if what:
                raise CaseError(
                    Problem(
                        f"{path}, sheet {values.title}", what, remedy, line, formula.column_letter
                    )
                )
        rows.append((line, ["" if cell.value is None else cell.value for cell in cells]))
    return rows


def write_workbook(case: Case, path: Path) -> None:
    book = openpyxl.Workbook()
    settings = {
        "format_version": FORMAT_VERSION,
        "name": case.name,
        "description": case.description,
    }
    frame = pd.DataFrame((settings | case.options.changed()).items(), columns=["setting", "value"])
    _fill(book.active, SETTINGS, frame)
    for name, frame in case.tables.items():
        if len(frame) > MAX_SHEET_ROWS:
            raise CaseError(
                Problem(f"table {name}", "too long for a sheet", "Save it as a folder.")
            )
        _fill(book.create_sheet(), name, frame)
        for cell in book[name][1]:
            cell.comment = Comment(TABLES[name].columns[cell.value].doc, "hydromkt", width=320)
    book.save(path)


def _fill(sheet: Any, title: str, frame: pd.DataFrame) -> None:
    sheet.title, sheet.freeze_panes = title, "A2"
    for column, (name, values) in enumerate(frame.items(), 1):
        head = sheet.cell(1, column, name)
        head.font = Font(bold=True)
        sheet.column_dimensions[head.column_letter].width = max(14, len(name) + 3)
        for row, value in enumerate(values.tolist(), 2):
            if pd.isna(value):
                continue
            if isinstance(value, str) and ILLEGAL_CHARACTERS_RE.search(value):
                what = "a workbook cannot hold this control character"
                raise CaseError(Problem(f"table {title}", what, "Remove it.", row - 1, name))
            cell = sheet.cell(row, column, repr(value) if isinstance(value, float) else value)
            if isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"  # never a formula, even once edited
            elif isinstance(value, float) and isfinite(value):
                cell.data_type = "n"  # written as its text, since openpyxl would drop a digit
