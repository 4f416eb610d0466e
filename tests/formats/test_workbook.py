import datetime

import openpyxl
import pandas as pd
import pytest
from systems import curved_river, dispatch_case, solve

import hydromkt as hm


@pytest.mark.parametrize("name", ["santos-small", "sioshansi-river1", "delgadillo-c", None])
def test_save_then_load_loses_nothing(tmp_path, name):
    case = hm.load(name) if name else curved_river()
    hm.save(case, tmp_path / "case.xlsx")
    again = hm.load(tmp_path / "case.xlsx")
    assert (again.name, again.options, list(again.tables)) == (
        case.name,
        case.options,
        list(case.tables),
    )
    for table, frame in case.tables.items():
        pd.testing.assert_frame_equal(again.tables[table], frame, check_exact=True)


def test_names_stay_text_in_the_workbook_the_report_and_the_tables(tmp_path):
    names = ["=1+1", "<b>x</b>", "</svg><script>x</script>", "01", "'=q", "#N/A"]
    case = dispatch_case([8], {name: (5, 1, {"kind": "hydro"}) for name in names})
    lakes = {
        "plant": names,
        "max_volume_hm3": 1,
        "initial_volume_hm3": 1,
        "productivity_mw_per_m3s": 1,
    }
    hm.save(case.with_tables(plants=lakes), tmp_path / "case.xlsx")
    assert {
        cell.data_type for cell in openpyxl.load_workbook(tmp_path / "case.xlsx")["units"]["A"]
    } == {"s"}
    solve(hm.load(tmp_path / "case.xlsx")).save(tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in report and "<script" not in report and "&lt;b&gt;x&lt;/b&gt;" in report
    assert ",'=1+1," in (tmp_path / "out" / "dispatch.csv").read_text()
    assert hm.load_result(tmp_path / "out").dispatch.unit.tolist() == names


def edited(tmp_path, edit):
    hm.save(dispatch_case([8], {"a": (50, 1)}), tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    edit(book["offers"])
    book.save(tmp_path / "case.xlsx")
    return hm.load(tmp_path / "case.xlsx")


def test_a_title_empty_columns_and_numbers_as_text(tmp_path):
    def edit(sheet):
        sheet["B2"], sheet["C1"] = "12,5", " Price per MWh "
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["A1"], sheet.title = "Monday", "Offers "

    assert edited(tmp_path, edit).offers.values.tolist() == [["a", 12.5, 1]]


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("=2*3", "no stored result"),
        ("1.234", "ambiguous"),
        (datetime.date(2020, 1, 2), "date"),
        (-1, "negative"),
    ],
)
def test_a_doubtful_cell_is_placed(tmp_path, value, words):
    with pytest.raises(hm.CaseError, match=f"sheet offers, row 2, column .*{words}"):
        edited(tmp_path, lambda sheet: sheet.__setitem__("B2", value))


def test_new_never_overwrites(cli, tmp_path):
    for name in ("mine", "mine.xlsx"):
        assert cli("new", tmp_path / name, "--from", "pereira-b")[0] == 0
        assert cli("new", tmp_path / name, "--from", "pereira-a")[0] == 2
        assert hm.load(tmp_path / name).name == "pereira-b"
