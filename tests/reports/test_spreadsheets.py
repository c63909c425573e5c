import csv
import io

import numpy as np
import openpyxl
import pytest

from meinhardt_gui.charts import Table
from meinhardt_gui.errors import OutputError
from meinhardt_gui.reports.spreadsheets import clipboard_text, save_table, write_xlsx

FORMULAS = ["=1+1", "+SUM(A1)", "-Ca", "@cmd", "  =1+1", "\t=1+1", "＝1+1"]
HARMLESS = ["R&D <1>", "Šoštar µ", 'a "b", c', "two\nlines", "{=1+1}", "<r>x</r>", "http://example.org", "007"]


def names_table(names):
    return Table("Cells", ("Name", "D (µm²/s)"), tuple((name, -0.1) for name in names))


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_csv_disarms_formulas_and_leaves_other_text_and_negative_numbers_alone(tmp_path):
    save_table(names_table(FORMULAS + HARMLESS), tmp_path / "t.csv")
    heading, *rows = read_csv(tmp_path / "t.csv")
    assert heading == ["Name", "D (µm²/s)"]
    assert [name for name, _ in rows] == [f"'{name}" for name in FORMULAS] + HARMLESS
    assert {value for _, value in rows} == {"-0.1"}


def test_csv_keeps_every_digit_and_leaves_missing_values_empty(tmp_path):
    save_table(Table("", tuple("abcde"), ((np.float64(1 / 3), np.int64(7), None, np.nan, np.inf),)), tmp_path / "t.CSV")
    assert read_csv(tmp_path / "t.CSV")[1] == [repr(1 / 3), "7", "", "", "inf"]


def test_clipboard_text_pastes_into_the_right_cells():
    text = clipboard_text(names_table(["=1+1", "a\tb"]), headings=False)
    assert list(csv.reader(io.StringIO(text), delimiter="\t")) == [["'=1+1", "-0.1"], ["a\tb", "-0.1"]]


def test_xlsx_holds_names_exactly_as_typed_and_numbers_as_numbers(tmp_path):
    save_table(names_table(FORMULAS + HARMLESS), tmp_path / "t.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "t.xlsx")["Cells"].iter_rows(min_row=2))
    assert [name.value for name, _ in rows] == FORMULAS + HARMLESS
    assert {(name.data_type, value.data_type, value.value) for name, value in rows} == {("s", "n", -0.1)}


def test_any_title_makes_a_valid_and_distinct_sheet_name(tmp_path):
    titles = ["D (µm²/s) [all]: *?", "x" * 40, "X" * 41, "'quoted'", "", "History"]
    write_xlsx([Table(title, ("a",), ((np.nan,), (np.inf,))) for title in titles], tmp_path / "t.xlsx")
    names = openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames
    assert names == ["D (µm² s) all", "x" * 31, "X" * 25 + " 2", "quoted", "Table", "History 2"]


@pytest.mark.parametrize(("name", "message"), [("t.doc", r"\.csv, \.xlsx"), ("gone/t.xlsx", "folder does not exist")])
def test_an_unsuitable_name_is_explained(tmp_path, name, message):
    with pytest.raises(OutputError, match=message):
        save_table(names_table([]), tmp_path / name)
