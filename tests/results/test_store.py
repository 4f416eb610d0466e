import json
from pathlib import Path

import pandas as pd
import pytest
from systems import curved_river, dispatch_case, solve

import hydromkt as hm
from hydromkt.results import store

STORED = Path(__file__).parents[1] / "stored"


def test_result_survives_saving(tmp_path):
    result = solve(curved_river())
    result.save(tmp_path)
    again = hm.load_result(tmp_path)
    assert (again.status, again.objective, again.gap) == (
        result.status,
        result.objective,
        result.gap,
    )
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table)


def test_a_failed_write_leaves_the_earlier_result(tmp_path, monkeypatch):
    solve(dispatch_case([5], {"a": (10, 1)})).save(tmp_path)
    before = {p: p.read_bytes() for p in tmp_path.rglob("*") if p.is_file()}

    def disk_full(*args):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(store, "write_folder", disk_full)
    with pytest.raises(hm.CaseError, match="No space"):
        solve(curved_river()).save(tmp_path)
    assert {p: p.read_bytes() for p in tmp_path.rglob("*") if p.is_file()} == before


def test_a_new_result_replaces_old_tables_and_keeps_other_files(tmp_path):
    solve(curved_river()).save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    solve(dispatch_case([5], {"a": (10, 1)})).save(tmp_path)
    assert not (tmp_path / "hydro.csv").exists()
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_newer_format_is_refused(tmp_path):
    solve(dispatch_case([5], {"a": (10, 1)})).save(tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"format_version": 99}))
    with pytest.raises(hm.CaseError, match="Upgrade"):
        hm.load_result(tmp_path)


@pytest.mark.parametrize("folder", sorted(STORED.glob("format-*/*")), ids=lambda p: p.name)
def test_stored_results_open_whole_and_solve_to_the_same_value(folder):
    result = hm.load_result(folder)
    assert set(result.tables) == {path.stem for path in folder.glob("*.csv")}
    assert solve(result.case).objective == pytest.approx(result.objective, rel=1e-6)


def test_a_network_of_one_bus_is_saved_with_its_report(tmp_path):
    case = hm.Case(
        "one bus",
        options={"study": "dispatch"},
        periods=1,
        buses={"bus": ["a"]},
        units=[{"unit": "g", "node": "a"}],
        offers=[{"unit": "g", "quantity_mw": 9, "price_per_mwh": 4}],
        loads=[{"node": "a", "load_mw": 5}],
    )
    solve(case).save(tmp_path)
    assert hm.load_result(tmp_path).prices.price.tolist() == [4]
