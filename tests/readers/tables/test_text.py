import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from meinhardt_gui.errors import InputError
from tests.readers import samples
from tests.readers.samples import as_text, long_rows, read, wave, waves, with_labels, written

VALUES = wave()


@given(
    values=waves,
    separator=st.sampled_from([",", ";", "\t", "|", ", "]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]),
    comma=st.booleans(),
    quoted=st.booleans(),
    title=st.sampled_from(["", "Cell 3, día 2\n\n", "# made on 2024-01-05\n", "sep=;\n", "Exposure;20\n"]),
    case=st.sampled_from([str, str.lower, str.upper]),
)
def test_any_dialect_gives_the_same_kymograph(tmp_path, values, separator, end, encoding, comma, quoted, title, case):
    rows = [[str(cell) for cell in row] for row in with_labels(values)]
    rows[0] = [case(cell) if "utf" in encoding else cell for cell in rows[0]]
    if comma:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if quoted or (comma and "," in separator):
        rows = [[f'"{cell}"' for cell in row] for row in rows]
    path = tmp_path / "cell.txt"
    path.write_bytes((title + as_text(rows, separator, end)).encode(encoding))
    kymograph = read(path)
    assert_array_equal(kymograph.values, values)
    assert (kymograph.contour_length, kymograph.frame_interval) == (0.5 * values.shape[1], 1.5)
    assert not kymograph.guesses and not kymograph.warnings


@pytest.mark.parametrize(
    "spell",
    [
        "{:,.2f}".format,
        "{:.6E}".format,
        lambda value: f"{value:,.2f}".translate(str.maketrans(",.", ".,")),
        lambda value: f"{value:,.2f}".translate(str.maketrans(",.", "\u00a0,")),
        lambda value: f"{value:,.2f}".replace(",", "'"),
        lambda value: f" {value:+.2f} ",
    ],
)
def test_spellings_of_numbers(tmp_path, spell):
    kymograph = read(written(tmp_path, [map(spell, row) for row in VALUES], separator=";"), time_axis="rows")
    assert_array_equal(kymograph.values, VALUES)
    assert not kymograph.guesses


def test_a_comma_that_may_be_either_is_a_guess(tmp_path):
    whole = VALUES.round()
    path = written(tmp_path, [[f"{value:,.0f}" for value in row] for row in whole], separator="\t")
    assert_array_equal(read(path).values, whole)
    assert "decimal" in read(path).guesses
    assert read(path, decimal="comma").values[0, 0] == whole[0, 0] / 1000


def test_headings_with_units_between_spaces(tmp_path):
    rows = [["Time (s)", "Position (um)", "Intensity (a.u.)"], *long_rows(VALUES)]
    kymograph = read(written(tmp_path, rows, separator="   "))
    assert_array_equal(kymograph.values, VALUES)
    assert (kymograph.contour_length, kymograph.frame_interval) == (8, 1.5)


def test_numpy_writes_headings_as_a_comment(tmp_path):
    np.savetxt(tmp_path / "cell.txt", long_rows(VALUES), header="time_ms position_nm signal")
    kymograph = read(tmp_path / "cell.txt")
    assert (kymograph.contour_length, kymograph.frame_interval) == pytest.approx((0.008, 0.0015))


@pytest.mark.parametrize("marker", ["", "NaN", "NA", "n/a", "#N/A", "#DIV/0!", "-", "inf", "-9999"])
@pytest.mark.parametrize("column", [0, 5])
def test_missing_values_stay_missing(tmp_path, marker, column):
    rows, expected = VALUES.tolist(), VALUES.copy()
    rows[3][column], expected[3, column] = marker, np.nan
    assert_array_equal(read(written(tmp_path, rows), time_axis="rows").values, expected)


@pytest.mark.parametrize("row", [0, 7, 23])
@pytest.mark.parametrize("text", ["about 3", "1_0", "12%"])
def test_text_among_numbers_is_named(tmp_path, row, text):
    rows = VALUES.tolist()
    rows[row][2] = text
    with pytest.raises(InputError, match=f'Line {row + 1}, column 3 holds "{text}"'):
        read(written(tmp_path, rows))


def test_a_bad_first_row_does_not_pass_for_headings(tmp_path):
    rows = [["frame", "x", "y", "intensity"], [1, "oops", 9, 1200], *([1 + n // 9, n % 9, n, 5] for n in range(90))]
    with pytest.raises(InputError, match="Line 2, column 2"):
        read(written(tmp_path, rows))


def test_units_row_totals_and_remarks(tmp_path):
    rows = [["Experiment 4"], [], ["Time", "Position", "Intensity"], ["min", "µm", "a.u."], *long_rows(VALUES)]
    kymograph = read(written(tmp_path, [*rows, ["Total", 3, 4], [], ["Checked on Monday"]]))
    assert_array_equal(kymograph.values, VALUES)
    assert (kymograph.contour_length, kymograph.frame_interval) == (8, 90)


def test_a_file_cut_short_is_refused(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        read(written(tmp_path, as_text(VALUES)[:-40]))


TABLES = [
    as_text(VALUES[:9, :9]),
    as_text(with_labels(VALUES[:9, :9]), ";"),
    as_text([["cell", "t", "angle", "value"], *([cell, *row] for cell in "ab" for row in long_rows(VALUES[:3, :5]))]),
    as_text([["frame", "x", "y", "signal"], *([n // 6, n % 6, (n % 6) ** 2, n] for n in range(24))], "\t"),
]


@pytest.mark.parametrize("table", TABLES, ids=["plain", "labelled", "long", "contour"])
@given(data=st.data())
def test_mangled_tables_are_read_or_explained(tmp_path, table, data):
    samples.assert_read_or_explained(tmp_path / "cell.csv", data.draw(samples.mangled(table.encode())))
