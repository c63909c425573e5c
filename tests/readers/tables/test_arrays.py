import h5py
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy.io import savemat

from meinhardt_gui.errors import InputError
from tests.readers import samples
from tests.readers.samples import read, wave, waves, with_labels

VALUES = wave()


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def test_the_data_sheet_is_found_beside_notes(tmp_path):
    rows = [["Cell 4"], [], *([None, *row] for row in with_labels(VALUES))]
    kymograph = read(workbook(tmp_path / "cell.xlsx", notes=[["Imaged on Monday"]], data=rows))
    assert_array_equal(kymograph.values, VALUES)
    assert (kymograph.contour_length, kymograph.frame_interval, kymograph.guesses) == (8, 1.5, {})


def test_several_sheets_are_a_choice(tmp_path):
    path = workbook(tmp_path / "cells.xlsx", first=VALUES, second=2 * VALUES)
    assert read(path).guesses["series"].choices == ("2: first", "3: second")
    assert_array_equal(read(path, series=3).values, 2 * VALUES)


def test_numbers_stored_as_text(tmp_path):
    rows = [[f"{value:,.2f}".translate(str.maketrans(",.", ".,")) for value in row] for row in VALUES]
    assert_array_equal(read(workbook(tmp_path / "cell.xlsx", data=rows)).values, VALUES)


@given(values=waves, kind=st.sampled_from(["<f8", ">f4", "u2", "i4"]), suffix=st.sampled_from([".npy", ".mat"]))
def test_arrays_round_trip(tmp_path, values, kind, suffix):
    path, array = (tmp_path / "cell").with_suffix(suffix), values.astype(kind)
    if suffix == ".npy":
        np.save(path, array.T)
    else:
        savemat(path, {"results": {"kymograph": array.T, "times": np.arange(5.0)}})
    assert_array_equal(read(path).values, array)


def test_channels_of_an_array(tmp_path):
    np.save(tmp_path / "cell.npy", np.stack([VALUES, 2 * VALUES], axis=-1))
    assert_array_equal(read(tmp_path / "cell.npy", channel=2).values, 2 * VALUES)


def test_matlab_7_3(tmp_path):
    path = tmp_path / "cell.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["kymograph"], file["dt"] = VALUES.T, [[2.5]]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    kymograph = read(path, time_axis="rows")
    assert_array_equal(kymograph.values, VALUES)
    assert kymograph.guesses["frame_interval"].value == "2.5 s"


@pytest.mark.parametrize(
    ("array", "cause"),
    [(np.array([{}, []], dtype=object), "pickled"), (np.ones((9, 9, 9)), "TIFF stack"), (VALUES + 1j, "complex")],
)
def test_other_arrays_are_refused(tmp_path, array, cause):
    np.save(tmp_path / "cell.npy", array)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "cell.npy")


@pytest.mark.parametrize("suffix", [".npy", ".mat", ".xlsx"])
@given(data=st.data())
def test_mangled_arrays_are_read_or_explained(tmp_path, suffix, data):
    whole = tmp_path / f"whole{suffix}"
    if not whole.exists():
        save = {".npy": np.save, ".mat": lambda path, values: savemat(path, {"k": values}, do_compression=True)}
        save.get(suffix, lambda path, values: workbook(path, data=values))(whole, VALUES[:8, :8])
    samples.assert_read_or_explained(tmp_path / f"cell{suffix}", data.draw(samples.mangled(whole.read_bytes())))
