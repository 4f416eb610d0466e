import base64
import re

import jupytext
import nbformat
import pandas as pd
import pytest

from hydromkt.book import chart, reference
from hydromkt.book.chapters import notebooks
from hydromkt.book.equation_index import derived, implemented
from hydromkt.book.plain import plain_notebook
from hydromkt.equations import PAPERS
from hydromkt.paths import ROOT


@pytest.mark.parametrize("paper", PAPERS)
def test_every_equation_has_code_or_a_section(paper):
    traced = {number for name, number in {*implemented(), *derived()} if name == paper}
    assert traced == set(range(1, PAPERS[paper].equations + 1))


def test_case_format_page_matches_the_schema():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.refreshed_page()


@pytest.mark.parametrize("name", notebooks())
def test_chapter_becomes_a_plain_notebook(name):
    plain = plain_notebook(jupytext.read(notebooks()[name], fmt="md:myst"), ROOT, {})
    nbformat.validate(plain)
    prose = "".join(cell.source for cell in plain.cells if cell.cell_type == "markdown")
    assert not re.search(r"```\{|\{(glue:text|paper|cite:t)\}", prose)
    if name != "introduction":
        assert prose.count("**Solution.**") >= 3


@pytest.mark.parametrize(
    "written, plain",
    [
        (r"\$5 or \$6", r"<span>\$</span>5 or <span>\$</span>6"),
        (r"$c = 5\,\text{\$}$ and `\$`", r"$c = 5\,\text{\$}$ and `\$`"),
        (r"$$x$$ in R\$, $y$", r"$$x$$ in R<span>\$</span>, $y$"),
        ("[head](head.md), [terms](glossary.md)", "[head](head.ipynb), terms"),
    ],
)
def test_plain_notebook_keeps_money_out_of_maths_and_links_only_to_notebooks(written, plain):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(written)])
    assert plain_notebook(notebook, ROOT, {}).cells[0].source == plain


def test_a_notebook_chart_needs_no_network():
    shown = chart(pd.DataFrame({"x": [1, 2]}), "Two points").mark_point().encode(x="x:Q")
    bundle = shown._repr_mimebundle_()
    assert set(bundle) == {"application/vnd.vegalite.v5+json", "image/png", "text/plain"}
    assert base64.b64decode(bundle["image/png"]).startswith(b"\x89PNG")


def test_readme_counts_the_recorded_verdicts():
    rows = pd.concat(map(pd.read_csv, ROOT.glob("data/published/*/figures.csv")))
    readme, total = (ROOT / "README.md").read_text(encoding="utf-8"), rows.verdict.value_counts()
    assert (
        f"Of {len(rows)} published figures and findings, **{total.agrees} agree, "
        f"{total.differs} differ and {total.unavailable} cannot"
    ) in readme
    for basis, own in pd.crosstab(rows.basis, rows.verdict).iterrows():
        assert re.search(rf"\| {basis} \|[^|]*\| {own.agrees} \| {own.differs} \|", readme)
