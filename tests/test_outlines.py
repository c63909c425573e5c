"""Outlines reach the analyses from every source, in µm and registered to the columns."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from meinhardt_gui import MeinhardtError, ReadOptions, Recording, load
from meinhardt_gui.cli.main import main
from tests.readers.quimp.test_quimp import node_tables, paqp, qconf, snqp, struct
from tests.readers.samples import written
from tests.readers.tables.test_long import outline_rows


def quimp_files(folder, **options):
    tables = node_tables(**options)
    for name, text in ("movie_0.snQP", snqp(tables)), ("movie_0.paQP", paqp()), ("movie.QCONF", qconf(tables)):
        written(folder, text, name)
    savemat(folder / "movie_0.mat", {"cell": struct(tables)})


def assert_on_the_quimp_cell(recording):
    """Its signal is 2 + cos of the angle, on a circle of 20 pixels of 0.25 µm."""
    x, y = np.moveaxis(recording.outlines - 12.5, -1, 0)
    assert_allclose(np.hypot(x, y), 5, atol=0.01)
    assert_allclose(recording.values, 2 + x / 5, atol=0.005)


@pytest.mark.parametrize("tracked", [True, False])
@pytest.mark.parametrize("name", ["movie_0.snQP", "movie_0.mat", "movie.QCONF"])
def test_quimp_nodes(tmp_path, name, tracked):
    quimp_files(tmp_path, tracked=tracked)
    assert_on_the_quimp_cell(*load(tmp_path / name))


@pytest.mark.parametrize("companion", ["nodes", "configuration", "coordinate maps"])
def test_a_finished_quimp_map_gets_the_outlines_beside_it(tmp_path, companion):
    quimp_files(tmp_path)
    (source,) = load(tmp_path / "movie_0.mat")
    if companion != "nodes":
        (tmp_path / "movie_0.snQP").unlink()
    if companion == "coordinate maps":
        (tmp_path / "movie.QCONF").unlink()
        for axis, name in enumerate("xy"):
            written(tmp_path, source.outlines[:, :, axis] / 0.25, f"movie_0_{name}Map.maQP")
    assert_on_the_quimp_cell(*load(written(tmp_path, source.values, "movie_0_fluoCh1.maQP")))
    (cut,) = load(written(tmp_path, source.values[:4], "movie_0_fluoCh1.maQP"))
    assert cut.outlines is None and "were not used" in cut.warnings[0]


def test_every_quimp_channel_is_kept(tmp_path):
    quimp_files(tmp_path)
    (recording,) = load(tmp_path / "movie_0.mat", ReadOptions(frames=(2, 4)))
    assert list(recording.maps) == ["Channel 1", "Channel 3"]
    third = recording.showing("Channel 3")
    assert_allclose(third.values, 2 * recording.values)
    assert_array_equal(third.showing("Channel 1").values, recording.values)
    with pytest.raises(MeinhardtError, match="Choose from Channel 1, Channel 3"):
        recording.showing("Channel 2")


def test_a_contour_table_with_a_gap(tmp_path):
    rows = [row for row in outline_rows(1) if row[0] != 4]
    path = written(tmp_path, [["frame", "x", "y", "value"], *rows])
    (recording,) = load(path, ReadOptions(pixel_size=0.5))
    x, y = np.moveaxis(recording.outlines / 0.5, -1, 0)
    cosine = (x - 3 * np.arange(12)[:, None]) / 7
    sine = (y - (2 * cosine**2 - 1)) / 5
    assert_allclose(recording.values, 2 + cosine * np.cos(1) + sine * np.sin(1), atol=0.01)
    assert np.isnan(recording.outlines).any(axis=(1, 2)).nonzero()[0].tolist() == [3]
    (longer,) = load(path, ReadOptions(contour_length=2 * recording.contour_length))
    assert_allclose(longer.outlines, 2 * recording.outlines, rtol=1e-5)


def test_registration_does_not_wander_however_long_the_recording(tmp_path):
    """A shape that goes round a loop of deformations would drag a zero that is matched from frame to frame."""
    angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
    rows = []
    for frame in range(81):
        ring = 10 * np.exp(1j * angles) * (1 + 0.25 * np.cos(3 * angles - 2 * np.pi * frame / 20))
        rows += [(frame + 1, point.real, point.imag, 1 + point.real) for point in ring]
    (recording,) = load(written(tmp_path, [["frame", "x (µm)", "y (µm)", "value"], *rows]))
    assert_allclose(recording.outlines[80], recording.outlines[0], atol=1e-3)


def test_a_movie(tmp_path):
    y, x = np.mgrid[:80, :110]
    places = [(x - 40 - 2 * frame) + 1j * (y - 40) for frame in range(6)]
    rims = [np.exp(-((np.abs(z) - 22) ** 2) / 4) * (3 + np.sin(np.angle(z))) + 0.5 * (np.abs(z) < 22) for z in places]
    frames = np.random.default_rng(0).poisson(1000 * np.array(rims) + 5).astype(np.uint16)
    tifffile.imwrite(tmp_path / "cell.tif", frames, imagej=True, metadata={"axes": "TYX"})
    (recording,) = load(tmp_path / "cell.tif", ReadOptions(pixel_size=0.2))
    ring = recording.outlines @ [1, 1j] / 0.2 - (40 + 2 * np.arange(6)[:, None] + 40j)
    assert_allclose(np.abs(ring), 22, atol=1.5)
    assert np.corrcoef(recording.values.ravel(), np.sin(np.angle(ring)).ravel())[0, 1] > 0.99


@pytest.mark.parametrize("suffix", [".csv", ".tif"])
def test_through_convert_and_back(tmp_path, suffix):
    table = written(tmp_path, [["frame", "x (µm)", "y (µm)", "value"], *(r for r in outline_rows(2) if r[0] != 6)])
    out = tmp_path / f"out{suffix}"
    assert main(["convert", str(table), str(out), "--frames", "3-9"]) == 0
    assert_array_equal(load(out)[0].outlines, load(table)[0].outlines[2:9])


def test_an_edited_file_loses_its_outlines_with_a_word(tmp_path):
    table = written(tmp_path, [["frame", "x", "y", "value"], *outline_rows(2)])
    main(["convert", str(table), str(out := tmp_path / "out.csv")])
    out.write_text("\n".join(out.read_text(encoding="utf-8").splitlines()[:-2]), encoding="utf-8")
    (recording,) = load(out)
    assert recording.outlines is None and "no longer match" in " ".join(recording.warnings)


def test_other_values_can_still_be_put_in_a_copy():
    recording = Recording(np.ones((6, 8)), outlines=np.ones((6, 8, 2)))
    shorter = replace(recording, values=recording.values[:3])
    assert shorter.outlines is None and "set aside" in shorter.warnings[0]
