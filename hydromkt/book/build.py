"""Build the HTML book from executed chapters."""

import json
import re
import shutil
import subprocess
import sys
from copy import deepcopy
from html import escape
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from hydromkt.book.equation_index import index_markdown
from hydromkt.book.ledger import VERDICTS
from hydromkt.book.ledger_html import ledger_table
from hydromkt.book.notebook import CHART_MIME, LEDGER_MIME
from hydromkt.book.reproduce import Reproduction
from hydromkt.equations import PAPERS


def build_html(reproduction: Reproduction, out: Path) -> bool:
    """Warnings count as errors."""
    source, html = stage(reproduction, out / "book-source"), out / "html"
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    command += ["build", str(source), "--warningiserror", "--keep-going"]
    build = subprocess.run(command, capture_output=True, text=True, check=False)
    if build.returncode:
        print(build.stderr, "The book did not build.", sep="\n", file=sys.stderr)
        return False
    shutil.rmtree(html, ignore_errors=True)
    (source / "_build" / "html").rename(html)
    print(f"The book is at {html / 'index.html'}")
    return True


def stage(reproduction: Reproduction, source: Path) -> Path:
    """Copy the book's sources, with each chapter replaced by its executed notebook."""
    root = reproduction.root
    shutil.rmtree(source, ignore_errors=True)
    for folder in ("chapters", "docs"):
        shutil.copytree(root / folder, source / folder)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(root / name, source)

    generated = {"ledger": ledger_markdown(reproduction.ledger), "equations": index_markdown(root)}
    for name, notebook in reproduction.notebooks.items():
        (source / "chapters" / f"{name}.md").unlink()
        nbformat.write(_for_the_web(notebook), source / "chapters" / f"{name}.ipynb")
    # Sources link to `chapter.md`, which also works in a repository browser.
    link = re.compile(rf"(?<=[(/])({'|'.join(reproduction.notebooks)})\.md(?=[#)])")
    for page in [*source.glob("*/*.md"), *source.glob("*/*.ipynb")]:
        text = page.read_text(encoding="utf-8")
        for name, content in generated.items():
            text = text.replace(f"<!-- generated: {name} -->", content)
        page.write_text(link.sub(r"\1.ipynb", text), encoding="utf-8")
    return source


def ledger_markdown(ledger: pd.DataFrame) -> str:
    lines = ["| Paper | Basis | Agrees | Differs | Unavailable |", "|---|---|--:|--:|--:|"]
    papers = [paper for paper in PAPERS if paper in set(ledger.paper)]
    for paper in papers:
        for basis, rows in ledger[ledger.paper == paper].groupby("basis", sort=False):
            counts = " | ".join(str((rows.verdict == verdict).sum()) for verdict in VERDICTS)
            lines.append(f"| {PAPERS[paper].authors} | {basis} | {counts} |")
    for paper in papers:
        table = ledger_table(ledger[ledger.paper == paper])
        lines += ["", f"## {PAPERS[paper].authors}", "", table]
    return "\n".join(lines)


def _for_the_web(notebook: Any) -> Any:
    notebook = deepcopy(notebook)
    notebook.metadata.pop("jupytext", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            data.pop(LEDGER_MIME, None)
            if CHART_MIME in data:
                data["text/html"] = _chart_html(data.pop(CHART_MIME))
    return notebook


def _chart_html(spec: dict[str, Any]) -> str:
    payload = json.dumps(spec).replace("<", "\\u003c")  # so that no name can close the script
    return (
        f'<div class="chart" role="figure" aria-label="{escape(spec.get("description", ""))}">'
        f'<script type="application/json">{payload}</script></div>'
    )
