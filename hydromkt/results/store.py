"""The result folder: `summary.json`, one CSV file per table, and the case that was solved."""

import json
import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from math import isfinite
from pathlib import Path
from typing import Any

import pandas as pd

from hydromkt.case.case import Case
from hydromkt.errors import CaseError, Problem
from hydromkt.formats.folder import check_version, read_folder, write_folder
from hydromkt.formats.text_table import read_text, unguard_text
from hydromkt.formats.writing import staged, write_csv

FORMAT_VERSION = 1
CASE_FOLDER = "solved-case"


@cache
def _versions() -> dict[str, str]:
    packages = ("hydromkt", "highspy", "pyomo", "pandas", "numpy", "scipy")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def versions() -> dict[str, str]:
    return dict(_versions())


def check_target(folder: Path) -> None:
    """Refuse a place where results would damage something. Cheap, so it can run before a solve."""
    existing = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not existing.is_dir():
        raise CaseError(Problem(str(existing), "this is a file", "Give a folder for the results."))
    if (folder / "case.toml").exists():
        raise CaseError(Problem(str(folder), "this folder holds a case", "Choose another one."))


def write(
    folder: Path,
    summary: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    case: Case,
    report: str,
) -> None:
    check_target(folder)
    # JSON has no infinity.
    figures = {
        k: None if isinstance(v, float) and not isfinite(v) else v for k, v in summary.items()
    }
    types = {name: frame.dtypes.astype(str).to_dict() for name, frame in tables.items()}
    record = {"format_version": FORMAT_VERSION, "case": case.name, "study": case.options.study}
    with staged(folder, stale=_earlier_files(folder)) as scratch:
        for name, frame in tables.items():
            write_csv(frame, scratch / f"{name}.csv")
        (scratch / "report.html").write_text(report, encoding="utf-8")
        write_folder(case, scratch / CASE_FOLDER)
        text = json.dumps(record | figures | {"tables": types}, indent=2)
        (scratch / "summary.json").write_text(text + "\n", encoding="utf-8")


def read(
    folder: Path, needed: Iterable[str]
) -> tuple[dict[str, Any], dict[str, pd.DataFrame], Case]:
    path = folder / "summary.json"
    text = read_text(path)
    try:
        summary = json.loads(text)
        check_version(summary.get("format_version"), FORMAT_VERSION, str(path))
        figures = {name: summary[name] for name in needed}
        tables = {}
        for name, types in summary["tables"].items():
            path = folder / f"{name}.csv"
            tables[name] = _read_table(path, types)
    except CaseError:
        raise
    except (OSError, ValueError, KeyError, AttributeError) as error:
        remedy = f"Solve {folder / CASE_FOLDER} again."
        raise CaseError(Problem(str(path), f"the result is damaged ({error})", remedy)) from None
    return figures, tables, read_folder(folder / CASE_FOLDER)


def _read_table(path: Path, types: dict[str, str]) -> pd.DataFrame:
    texts = [name for name, kind in types.items() if kind in ("str", "object")]
    blanks = {name: [""] for name in types if name not in texts}
    frame = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=blanks)
    return frame.assign(**{name: frame[name].map(unguard_text) for name in texts})[list(types)]


def _earlier_files(folder: Path) -> list[str]:
    """Tables of the result already there, which must not be left beside the new ones."""
    try:
        names = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["tables"]
        return [f"{name}.csv" for name in names if name.isidentifier()]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []
