"""The ledger: each published figure beside ours, and whether the outcome is the recorded one."""

import csv
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydromkt.errors import CaseError, Problem
from hydromkt.paths import ROOT

PUBLISHED = ROOT / "data" / "published"
COLUMNS = "id,paper,source,published,computed,tolerance,basis,verdict,note".split(",")  # noqa: SIM905
BASES = ("published", "calibrated", "predicted", "stand-in")
VERDICTS = ("agrees", "differs", "unavailable")

Value = float | bool | None  # a number, whether a finding holds, or nothing to compare


@dataclass(frozen=True)
class Figure:
    """One row of `figures.csv`. For a finding, `published` is the claim and has no tolerance."""

    id: str
    paper: str
    chapter: str
    source: str
    published: float | str
    tolerance: float | None
    basis: str
    expected: str
    pinned: float | None  # our own value, where it is known to differ
    drift: float | None
    note: str

    def verdict(self, value: Value) -> str:
        if value is None:
            return "unavailable"
        if isinstance(value, bool) != isinstance(self.published, str):
            raise TypeError(f"{self.id}: report a bool for a finding, and a number for a figure")
        if isinstance(self.published, str):
            return "agrees" if value else "differs"
        return "agrees" if abs(value - self.published) <= (self.tolerance or 0) else "differs"

    def surprise(self, value: Value) -> str | None:
        """What is wrong with this outcome, if it is not the recorded one."""
        verdict, name = self.verdict(value), f"{self.id} ({self.source})"
        if verdict != self.expected:
            margin = "" if self.tolerance is None else f" ± {show(self.tolerance)}"
            return (
                f"{name}: {verdict}, but '{self.expected}' is recorded. "
                f"Published {show(self.published)}{margin}, computed {show(value)}."
            )
        if self.pinned is not None and value is not None:  # noqa: SIM102
            if not abs(value - self.pinned) <= (self.drift or 0):
                return f"{name}: our value drifted from {show(self.pinned)} to {show(value)}."
        return None


def show(value: Value | str) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "holds" if value else "does not hold"
    if isinstance(value, str):
        return value
    decimals = 2 if abs(value) >= 10 or not math.isfinite(value) else 4
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def load_figures(folder: Path = PUBLISHED) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    for path in sorted(folder.glob("*/figures.csv")):
        with path.open(encoding="utf-8-sig", newline="") as file:
            for line, row in enumerate(csv.DictReader(file), 2):
                try:
                    figure = _figure(path.parent.name, row)
                    if figure.id in figures:
                        raise ValueError(f"the id {figure.id} is used twice")
                except (KeyError, TypeError, AttributeError, ValueError) as error:
                    remedy = "See docs/writing-chapters.md."
                    raise CaseError(Problem(str(path), str(error), remedy, line)) from None
                figures[figure.id] = figure
    return figures


def _figure(paper: str, row: Mapping[str, str]) -> Figure:
    published = float(row["published"]) if row["tolerance"] else row["published"]
    pinned = float(row["pinned"]) if row["pinned"] else None
    tolerance = _margin(row["tolerance"], published)
    if row["basis"] not in BASES or row["verdict"] not in VERDICTS:
        raise ValueError(f"basis must be one of {BASES}, and verdict one of {VERDICTS}")
    if row["verdict"] != "agrees" and not row["note"]:
        raise ValueError(f"'{row['verdict']}' needs a reason in the note")
    if row["verdict"] == "differs" and tolerance is not None and pinned is None:
        raise ValueError("a known difference must pin our own value")
    drift = _margin(row["drift"], pinned) if row["drift"] else tolerance
    return Figure(
        row["id"],
        paper,
        row["chapter"],
        row["source"],
        published,
        tolerance,
        row["basis"],
        row["verdict"],
        pinned,
        drift,
        row["note"],
    )


def _margin(text: str, of: float | str | None) -> float | None:
    if text.endswith("%"):
        return abs(float(of or 0)) * float(text[:-1]) / 100
    return float(text) if text else None


def judge(
    figures: Mapping[str, Figure],
    reports: Mapping[str, Mapping[str, Value]],
    due: Iterable[Figure],
) -> tuple[pd.DataFrame, list[str]]:
    """The ledger for the `due` figures from each chapter's reports, and every surprise."""
    rows, surprises = [], []
    for chapter, values in reports.items():
        strays = [id for id in values if id not in figures or figures[id].chapter != chapter]
        surprises += [f"{id}: reported by {chapter}, but not recorded for it." for id in strays]
    for figure in due:
        if figure.id not in reports.get(figure.chapter, {}):
            surprises.append(f"{figure.id} ({figure.source}): {figure.chapter} did not report it.")
            continue
        value = reports[figure.chapter][figure.id]
        surprise = figure.surprise(value)
        surprises += [surprise] if surprise else []
        rows.append(
            {
                **vars(figure),
                "computed": show(value) if value is None or isinstance(value, bool) else value,
                "tolerance": None
                if figure.tolerance is None
                else float(f"{figure.tolerance:.12g}"),
                "verdict": figure.verdict(value),
                "note": f"UNEXPECTED. {surprise}" if surprise else figure.note,
            }
        )
    return pd.DataFrame(rows, columns=COLUMNS), surprises
