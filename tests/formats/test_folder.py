import pandas as pd
import pytest
from systems import curved_river, dispatch_case

import hydromkt as hm

CLEAN = (
    'unit,quantity_mw,price_per_mwh\nÁgua Vermelha,1200.5,17.25\nNA,30,20\n01,5,21\n"a, b",7,22\n'
)


def offers_from(tmp_path, data, settings=""):
    (tmp_path / "case.toml").write_text(f"format_version = 1\n{settings}")
    (tmp_path / "units.csv").write_text('unit\nÁgua Vermelha\nNA\n01\n"a, b"\n', encoding="utf-8")
    (tmp_path / "loads.csv").write_text("load_mw\n10\n")
    (tmp_path / "periods.csv").write_text("period\n1\n")
    (tmp_path / "offers.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return hm.load(tmp_path).offers


SEMICOLONS = (
    "unit;quantity_mw;price_per_mwh\nÁgua Vermelha;1.200,5;17,25\nNA;30;20\n01;5;21\na, b;7;22\n"
)
AS_SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "decomposed accents": CLEAN.replace("Á", "A\u0301"),
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "header": CLEAN.replace("unit,quantity_mw", " Unit , QUANTITY MW "),
    "title": "Offers, for Monday\n\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("form", AS_SAVED)
def test_files_as_people_save_them(tmp_path, form):
    offers = offers_from(tmp_path, AS_SAVED[form])
    assert offers.to_dict("list") == {
        "unit": ["Água Vermelha", "NA", "01", "a, b"],
        "quantity_mw": [1200.5, 30, 5, 7],
        "price_per_mwh": [17.25, 20, 21, 22],
    }


def test_ambiguous_number_is_refused_until_the_mark_is_declared(tmp_path):
    text = SEMICOLONS.replace("1.200,5;17,25", "1.234;17")
    with pytest.raises(hm.CaseError, match="row 2, column quantity_mw: '1.234' is ambiguous"):
        offers_from(tmp_path, text)
    assert offers_from(tmp_path, text, 'decimal = ","').quantity_mw[0] == 1234
    assert offers_from(tmp_path, text, 'decimal = "."').quantity_mw[0] == 1.234


def test_unquoted_decimal_comma_is_not_misread(tmp_path):
    with pytest.raises(hm.CaseError, match="row 2.*under no column name"):
        offers_from(tmp_path, CLEAN.replace("17.25", "17,25"))


def test_misspelt_table_is_not_ignored(tmp_path):
    (tmp_path / "inflow.csv").write_text("plant,inflow_m3s\n")
    with pytest.raises(hm.CaseError, match="Did you mean 'inflows'"):
        offers_from(tmp_path, CLEAN)


def test_save_then_load_loses_nothing(tmp_path):
    case = curved_river().with_options(pricing="relaxed", time_limit=5)
    hm.save(case, tmp_path / "copy")
    again = hm.load(tmp_path / "copy")
    assert (again.name, again.options, list(again.tables)) == (
        case.name,
        case.options,
        list(case.tables),
    )
    for name, table in case.tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table, check_exact=True)
    with pytest.raises(hm.CaseError, match="already exists"):
        hm.save(case, tmp_path / "copy")


def test_names_that_look_like_formulas_stay_text(tmp_path):
    names = ["=1+1", "@x", "-2", "'=quoted", "#5"]
    hm.save(dispatch_case([1], dict.fromkeys(names, (5, 1))), tmp_path)
    assert "\n'=1+1\n" in (tmp_path / "units.csv").read_text()
    assert hm.load(tmp_path).units.unit.tolist() == names
