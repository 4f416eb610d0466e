import pytest

from hydromkt import CaseError
from hydromkt.book.chapters import notebooks
from hydromkt.book.ledger import judge, load_figures

HEADER = "id,chapter,source,published,tolerance,basis,verdict,pinned,drift,note\n"
ROWS = """close,one,Table 1,200,1%,published,agrees,,,
known,one,Table 2,10,0.1,predicted,differs,12,0.5,A reason
claim,one,Text,it rises,,stand-in,agrees,,,
lost,one,Table 3,7,0,published,unavailable,,,No data
"""
SOUND = {"close": 201.9, "known": 12.4, "claim": True, "lost": None}


def figures(folder, rows=ROWS):
    (folder / "smith").mkdir()
    (folder / "smith" / "figures.csv").write_text(HEADER + rows)
    return load_figures(folder)


def test_recorded_outcomes_pass(tmp_path):
    known = figures(tmp_path)
    ledger, surprises = judge(known, {"one": SOUND}, known.values())
    assert surprises == []
    assert ledger.verdict.tolist() == ["agrees", "differs", "agrees", "unavailable"]
    assert ledger.tolerance[0] == 2


@pytest.mark.parametrize(
    "change",
    [
        {"close": 202.1},
        {"known": 12.6},
        {"known": 10.0},
        {"claim": False},
        {"lost": 7.0},
        {"x": 1.0},
    ],
)
def test_any_other_outcome_is_named(tmp_path, change):
    known = figures(tmp_path)
    (surprise,) = judge(known, {"one": SOUND | change}, known.values())[1]
    assert surprise.startswith(next(iter(change)))


def test_a_figure_that_is_not_reported_is_named(tmp_path):
    known = figures(tmp_path)
    assert len(judge(known, {"one": {"close": 200.0}}, known.values())[1]) == 3


@pytest.mark.parametrize(
    "row", ["a,c,s,1,1,published,differs,2,,", "a,c,s,1,1,published,differs,,,Why"]
)
def test_a_difference_needs_a_reason_and_a_pin(tmp_path, row):
    with pytest.raises(CaseError, match="row 2"):
        figures(tmp_path, row)


def test_every_recorded_figure_belongs_to_a_chapter():
    assert {figure.chapter for figure in load_figures().values()} <= set(notebooks())
