"""A cell's channels are one recording, whatever kind of file holds them."""

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

from meinhardt_gui.loading import load
from meinhardt_gui.recording import Flaw
from tests.readers.samples import long_rows, read, wave, with_labels, written

FIRST, SECOND = wave(), wave(seed=1)[:, ::-1] / 2
BOTH = {"GFP": FIRST, "RFP": SECOND}
HEADER = ["time (s)", "position (µm)"]


def points(values):
    turn = 2 * np.pi * np.arange(16) / 16
    return [[frame, 5 * np.cos(turn[at]), 5 * np.sin(turn[at]), value] for (frame, at), value in np.ndenumerate(values)]


def beside(rows):
    return [[*first, second[-1]] for first, second in zip(rows(FIRST), rows(SECOND), strict=True)]


def below(rows):
    return [[name, *row] for name, values in BOTH.items() for row in rows(values)]


TABLES = {
    "long, below": [["channel", *HEADER, "intensity"], *below(long_rows)],
    "long, beside": [[*HEADER, "GFP", "RFP"], *beside(long_rows)],
    "contour, below": [["channel", "frame", "x (µm)", "y (µm)", "intensity"], *below(points)],
    "contour, beside": [["frame", "x (µm)", "y (µm)", "GFP", "RFP"], *beside(points)],
    "wide, below": [["channel", *with_labels(FIRST)[0]], *below(lambda values: with_labels(values)[1:])],
    "wide, beside": [
        ["time (s)", *(f"{name}_{at}" for name in BOTH for at in range(16))],
        *([2 * frame, *FIRST[frame], *SECOND[frame]] for frame in range(24)),
    ],
}


def assert_both(path, names):
    for shown in None, 2:
        cell = read(path, channel=shown)
        assert (cell.channels, cell.channel) == (names, shown or 1) and "channel" not in cell.guesses
        assert_allclose([cell.maps[name].values for name in names], [FIRST, SECOND], rtol=1e-6)


@pytest.mark.parametrize("layout", TABLES)
def test_tables(tmp_path, layout):
    assert_both(written(tmp_path, TABLES[layout]), tuple(BOTH))


def test_arrays_pictures_and_sibling_maps(tmp_path):
    numbered = "Channel 1", "Channel 2"
    np.save(tmp_path / "a.npy", np.dstack([FIRST, SECOND]))
    assert_both(tmp_path / "a.npy", numbered)
    metadata = {"axes": "CYX", "Labels": list(BOTH)}
    tifffile.imwrite(tmp_path / "a.tif", np.array([FIRST, SECOND], np.float32), imagej=True, metadata=metadata)
    assert_both(tmp_path / "a.tif", tuple(BOTH))
    written(tmp_path, SECOND, "m_0_fluoCh2.maQP")
    assert_both(written(tmp_path, FIRST, "m_0_fluoCh1.maQP"), numbered)
    assert read(tmp_path / "m_0_fluoCh2.maQP").channel == 2


def test_saturation_stays_with_its_channel(tmp_path):
    levels = np.array([FIRST / 10, np.minimum(SECOND / 2, 255)], np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", levels, imagej=True, metadata={"axes": "CYX"})
    cell = read(tmp_path / "a.tif")
    assert Flaw.CLIPPED in cell.showing("Channel 2").flaws - cell.flaws


def test_a_channel_that_starts_late_keeps_its_times_and_a_cell_may_lack_one(tmp_path):
    rows = [["a", "GFP", *row] for row in long_rows(FIRST)] + [["b", "rfp", *row] for row in long_rows(FIRST)]
    rows += [["a", "RFP", time + 0.2, *rest] for time, *rest in long_rows(SECOND) if time >= 3]
    both, one = load(written(tmp_path, [["cell", "channel", *HEADER, "intensity"], *rows]))
    assert_allclose(both.other_maps[0].values, np.vstack([np.full((2, 16), np.nan), SECOND[2:]]))
    assert (one.channel, one.other_maps) == (2, ())


def test_a_mistyped_channel_is_named_and_costs_one_value(tmp_path):
    header, first, *rows = TABLES["long, below"]
    cell = read(written(tmp_path, [header, ["GPF", *first[1:]], *rows]))
    assert cell.channels == tuple(BOTH) and np.isnan(cell.values).sum() == 1
    assert "Channel 1 was left out" in cell.warnings[-1]


def test_a_spread_is_no_channel(tmp_path):
    assert not read(written(tmp_path, [[*HEADER, "mean", "intensity sd"], *beside(long_rows)])).other_maps


@pytest.mark.parametrize("spelling", ["Célula 1", "célula1", "Ce\u0301lula\u00a01"])
def test_spellings_of_a_label_are_one_cell_or_get_a_warning(tmp_path, spelling):
    header = ["cell", *HEADER, "intensity"]
    cell = read(
        written(tmp_path, [header, *([spelling if row[0] > 9 else "célula 1", *row] for row in long_rows(FIRST))])
    )
    assert_allclose(cell.values, FIRST)
    assert "read as one" in cell.warnings[0]
    twice = [[name, *row] for name in (spelling, "célula 1") for row in long_rows(FIRST)]
    assert ["kept apart" in each.warnings[0] for each in load(written(tmp_path, [header, *twice]))] == [True, True]
