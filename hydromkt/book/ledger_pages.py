"""The scorecard and the full ledger, as Markdown."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hydromkt.book.ledger import BASES, VERDICTS
from hydromkt.book.ledger_html import ledger_table
from hydromkt.equations import PAPERS


def scorecard_markdown(ledger: pd.DataFrame) -> str:
    def line(label: str, basis: str, rows: pd.DataFrame) -> str:
        counts = " | ".join(str((rows.verdict == verdict).sum()) for verdict in VERDICTS)
        return f"| {label} | {basis} | {counts} |"

    lines = ["| Paper | Basis | Agrees | Differs | Unavailable |", "|---|---|--:|--:|--:|"]
    for name, paper in PAPERS.items():
        own = ledger[ledger.paper == name]
        lines += [line(paper.authors, b, own[own.basis == b]) for b in BASES if b in set(own.basis)]
    return "\n".join([*lines, line("**All**", "", ledger)])


def ledger_markdown(ledger: pd.DataFrame, record: Mapping[str, Any]) -> str:
    lines = []
    for name, paper in PAPERS.items():
        lines += [f"## {paper.authors}", "", ledger_table(ledger[ledger.paper == name]), ""]
    versions = ", ".join(f"{name} {number}" for name, number in record["versions"].items())
    digest = record["inputs_sha256"][:16]
    about = f"Computed with {versions}. The SHA-256 of the library and the data begins `{digest}`."
    return "\n".join([*lines, "## This run", "", about])
