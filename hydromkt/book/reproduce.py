"""Run chapters, gather what they report, and write the ledger."""

import os
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

from hydromkt.book.chapters import notebooks
from hydromkt.book.ledger import Value, judge, load_figures
from hydromkt.book.notebook import LEDGER_MIME
from hydromkt.book.runner import execute, inputs_digest
from hydromkt.errors import CaseError, Problem, suggest
from hydromkt.formats.writing import staged, write_csv
from hydromkt.paths import ROOT

MAX_WORKERS = 4


@dataclass(frozen=True)
class Reproduction:
    root: Path
    notebooks: dict[str, Any]
    ledger: pd.DataFrame
    surprises: list[str]

    @property
    def as_expected(self) -> bool:
        return not self.surprises


def reproduce(names: Sequence[str], out: Path, full: bool, root: Path = ROOT) -> Reproduction:
    """Run the named chapters, or all. Only a run of all owes every recorded figure."""
    known, figures = notebooks(root), load_figures(root / "data" / "published")
    chosen = list(dict.fromkeys(Path(name).stem for name in names)) or list(known)
    for name in chosen:
        if name not in known:
            raise CaseError(Problem(name, "no such chapter", suggest(name, known)))

    with staged(out):  # fail now, and not after the runs, if it cannot be written
        pass
    digest, executed, surprises = inputs_digest(root), {}, []
    workers = min(len(chosen), os.cpu_count() or 1, MAX_WORKERS)
    with ProcessPoolExecutor(workers, mp_context=get_context("spawn")) as pool:
        runs = {n: pool.submit(execute, known[n], out / "executed", digest, full) for n in chosen}
        for name, future in runs.items():
            run = future.result()
            took = "unchanged" if run.seconds is None else f"{run.seconds:.0f} s"
            print(f"{name:<28}{'FAILED' if run.error else 'ran'} ({took})", flush=True)
            if run.error:
                surprises.append(f"Chapter {name} failed. {run.error}")
            else:
                executed[name] = run.notebook

    failed = set(chosen) - set(executed)
    due = [f for f in figures.values() if (f.chapter in chosen or not names)]
    reports = {name: _reported(notebook) for name, notebook in executed.items()}
    # A chapter that stopped still names the figures that it reached.
    reports |= {name: _reported_before_failure(out / "executed", name) for name in failed}
    due = [f for f in due if f.chapter not in failed or f.id in reports[f.chapter]]
    ledger, unexpected = judge(figures, reports, due)
    with staged(out) as scratch:
        write_csv(ledger, scratch / "ledger.csv")
    counts = ", ".join(f"{n} {verdict}" for verdict, n in ledger.verdict.value_counts().items())
    print(f"{out / 'ledger.csv'}: {counts or 'no figures'}")
    for surprise in surprises + unexpected:
        print(f"UNEXPECTED {surprise}", file=sys.stderr)
    return Reproduction(root, executed, ledger, surprises + unexpected)


def _reported(notebook: Any) -> dict[str, Value]:
    return {
        id: value
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for id, value in output.get("data", {}).get(LEDGER_MIME, {}).items()
    }


def _reported_before_failure(folder: Path, name: str) -> dict[str, Value]:
    import nbformat

    path = folder / f"{name}.ipynb"
    return _reported(nbformat.read(path, as_version=4)) if path.exists() else {}
