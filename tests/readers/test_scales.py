from dataclasses import replace

import numpy as np
import pytest
import tifffile
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.recording import Flaw, Recording
from meinhardt_gui.writers import write_kymograph
from tests.movies import cell, filmed, save, two_cells
from tests.readers.samples import long_rows, read, wave, written

VALUES = wave(40, 32).astype(np.float32)


@pytest.mark.parametrize(("values", "axes"), [(VALUES, "YX"), (two_cells(5), "TYX")])
def test_dots_per_inch_are_no_pixel_size(tmp_path, values, axes):
    tifffile.imwrite(tmp_path / "a.ome.tif", values, metadata={"axes": axes, "PhysicalSizeX": 25400 / 72})
    recording = read(tmp_path / "a.ome.tif")
    assert recording.contour_length is None and any("72 dots per inch" in each for each in recording.warnings)
    assert not any("dots" in each for each in read(tmp_path / "a.ome.tif", pixel_size=0.2).warnings)


def test_micro_managers_microns_are_counted_per_centimetre(tmp_path):
    description = "ImageJ=1.53c\nimages=5\nframes=5\nunit=um\n"
    tifffile.imwrite(
        tmp_path / "a.tif",
        two_cells(5),
        description=description,
        metadata=None,
        resolution=(5e4, 5e4),
        resolutionunit=3,
    )
    with open_movie(tmp_path / "a.tif") as movie:
        assert movie.pixel_size == pytest.approx(0.2)


@pytest.mark.parametrize(("values", "axes"), [(VALUES, "YX"), (two_cells(5), "TYX")])
def test_one_second_is_a_guess(tmp_path, values, axes):
    recording = read(save(tmp_path / "a.tif", values, axes, frame_interval=1))
    assert recording.frame_interval == 1 and "exactly 1 s" in recording.guesses["frame_interval"].reason


def test_a_typed_length_is_weighed_against_the_outline_and_against_sense(tmp_path):
    path = save(tmp_path / "a.tif", two_cells(5))
    assert any("the outlines measure 2" in each for each in read(path, contour_length=9).warnings)
    assert not any("outlines measure" in each for each in read(path, contour_length=29).warnings)
    assert "is no cell's" in read(written(tmp_path, VALUES), contour_length=4e4).warnings[0]


def test_windows_are_not_pixels(tmp_path):
    path = written(tmp_path, [["time", "window_index", "mean"], *long_rows(VALUES, 1, 1)])
    recording = read(path, pixel_size=0.2)
    assert recording.contour_length is None and "Enter the length" in recording.warnings[0]
    assert not read(path, contour_length=30).warnings


def test_kymograph_builders_length_is_a_guess(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", VALUES, imagej=True, resolution=(4, 0.2), metadata={"unit": "um"})
    assert "loses one for each segment" in read(tmp_path / "a.tif").guesses["contour_length"].reason


def test_adapts_correlations_are_no_cells(tmp_path):
    with pytest.raises(InputError, match=r"correlations.*SignalMap"):
        read(save(tmp_path / "VelMap_SigMap_CrossCorrelation.tif", VALUES, "YX"))


def test_quimps_older_nodes(tmp_path):
    turn = np.arange(20) / 20
    nodes = np.column_stack([turn, 9 * np.cos(2 * np.pi * turn), 9 * np.sin(2 * np.pi * turn), turn, turn, 0 * turn])
    rows = [row for frame in range(3) for row in ([20], *np.column_stack([nodes, frame + 1 + turn]))]
    recording = read(written(tmp_path, rows, "old_0.snQP", separator="\t"))
    assert recording.values[:, 200] == pytest.approx([1.5, 2.5, 3.5])


def test_an_open_line_with_bare_positions_down_its_side(tmp_path):
    places, noise = 0.0651 * np.arange(90), np.random.default_rng(0).normal(0, 60, (90, 25))
    values = 500 + 60 * places[:, None] + gaussian_filter1d(noise, 2, axis=0)
    recording = read(written(tmp_path, np.column_stack([places, values]), "line.txt", separator="\t"))
    assert recording.values == pytest.approx(values.T) and Flaw.OPEN_LINE in recording.flaws
    assert recording.spacing == pytest.approx(0.0651) and "contour_length" in recording.guesses


@pytest.mark.parametrize("suffix", [".csv", ".tif"])
def test_a_saved_map_keeps_its_name_and_unit(tmp_path, suffix):
    plain = Recording(VALUES, 20.0, 1.0)
    for saved in plain, replace(plain, signal="Edge velocity", signal_unit="µm/s"):
        write_kymograph(saved, tmp_path / f"a{suffix}")
        recording = read(tmp_path / f"a{suffix}")
        assert (recording.signal, recording.signal_unit) == (saved.signal, saved.signal_unit)


@pytest.mark.parametrize("seed", range(4))
def test_a_field_of_cells_is_no_kymograph(tmp_path, seed):
    rng = np.random.default_rng(seed)
    cells = sum(cell(*place, 9 + seed, shape=(120, 150)) for place in rng.uniform(0, [150, 120], (25, 2)))
    tissue = 300 * np.abs(gaussian_filter(rng.normal(size=(160, 190)), 3))[20:-20, 20:-20]
    for field in cells, tissue:
        path = save(tmp_path / "field.tif", filmed(field), "YX")
        with pytest.raises(InputError, match="single picture"):
            read(path)
    with pytest.raises(InputError, match="single picture"):
        read(written(tmp_path, filmed(cells), "text image.txt", separator="\t"))
    assert "single picture" in read(path, time_axis="rows").warnings[0]


def test_kymographs_that_resemble_pictures_are_read(tmp_path):
    rng = np.random.default_rng(0)
    blobs = 500 + 900 * gaussian_filter(rng.normal(size=(160, 100)), 3, mode="wrap")[:120]
    time, place = np.ogrid[-10:110, -50:50]
    activated = 200 * (time >= 0) * np.exp(-(place**2) / (60 + 2 * abs(time)) - time / 30)
    for values in blobs, activated:
        assert read(save(tmp_path / "a.tif", filmed(values), "YX"), time_axis=None).values.size == values.size
