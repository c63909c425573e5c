"""Times, positions and calibration as people really write them."""

import time

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from meinhardt_gui.recording import Source
from tests.readers.samples import as_text, long_rows, read, wave, with_labels, written

VALUES = wave(60, 50)
FRAMES, POSITIONS = range(60), range(50)


def labelled(corner, times, places=None):
    header = [corner, *(places or (f"{position / 2} µm" for position in POSITIONS))]
    return [header, *([label, *row] for label, row in zip(times, VALUES, strict=True))]


@pytest.mark.parametrize(
    ("corner", "label", "interval"),
    [
        ("Time (min)", lambda t: f"{t / 60:.2f}", 1),
        ("Time (min)", lambda t: f"{t / 60:.2f}", 2),
        ("Time (s)", "{:.0f}".format, 1.29),
        ("Time (s)", "{:.3g}".format, 2.35),
        ("Time", lambda t: time.strftime("%H:%M:%S", time.gmtime(t)), 2.5),
        ("Time", lambda t: time.strftime("%H:%M:%S", time.gmtime(86350 + t)), 2),
        ("Time (hh:mm)", lambda t: time.strftime("%H:%M", time.gmtime(t)), 120),
        ("Time (mm:ss)", lambda t: time.strftime("%M:%S", time.gmtime(t)), 3),
    ],
)
def test_rounded_and_clock_times_give_the_true_interval(tmp_path, corner, label, interval):
    kymograph = read(written(tmp_path, labelled(corner, [label(interval * frame) for frame in FRAMES])))
    assert_array_equal(kymograph.values, VALUES)
    assert kymograph.frame_interval == pytest.approx(interval, rel=0.005)
    assert kymograph.frame_times is None and not kymograph.guesses


@pytest.mark.parametrize("spacing", [0.16, 0.248])
def test_rounded_positions_are_neither_gaps_nor_interpolated(tmp_path, spacing):
    places = [f"{spacing * position:.1f} µm" for position in POSITIONS]
    kymograph = read(written(tmp_path, labelled("Time (s)", FRAMES, places)))
    assert_array_equal(kymograph.values, VALUES)
    assert kymograph.contour_length == pytest.approx(50 * spacing, rel=0.005)


@pytest.mark.parametrize(
    ("corner", "missing"), [("Frame", range(2, 80, 4)), ("Time (s)", [15, 31, 47]), ("Time (s)", range(20, 40, 2))]
)
def test_missing_frames_are_not_mistaken_for_rounding(tmp_path, corner, missing):
    times = np.setdiff1d(np.arange(100), missing)[:60]
    assert_array_equal(read(written(tmp_path, labelled(corner, times))).values[times], VALUES)


@pytest.mark.parametrize("interval", [1, 2])
def test_a_gap_among_rounded_times_stays_one(tmp_path, interval):
    frames = np.delete(np.arange(61), 25)
    kymograph = read(written(tmp_path, labelled("Time (min)", [f"{interval * frame / 60:.2f}" for frame in frames])))
    assert_array_equal(kymograph.values[frames], VALUES)
    assert kymograph.frame_interval == pytest.approx(interval, rel=0.005)


def test_clock_times_across_the_top_follow_the_corner(tmp_path):
    rows = labelled("position (µm) / time (hh:mm)", [f"00:{frame:02}" for frame in FRAMES])
    assert read(written(tmp_path, zip(*rows, strict=True))).frame_interval == 60


def test_a_pixel_size_is_questioned_where_the_positions_look_scaled(tmp_path):
    rows = [["time (s)", "distance", "intensity"], *long_rows(VALUES, spacing=0.2)]
    assert "set the contour length to 10." in read(written(tmp_path, rows), pixel_size=0.2).warnings[0]


def test_a_matlab_variable_that_may_be_the_calibration_is_quoted(tmp_path):
    scipy.io.savemat(tmp_path / "cell.mat", {"kymograph": VALUES, "pixel_size": 0.2})
    kymograph = read(tmp_path / "cell.mat")
    assert kymograph.contour_length is None and "pixel_size = 0.2" in kymograph.warnings[0]


def test_a_clock_with_two_fields_and_no_unit_is_a_guess(tmp_path):
    kymograph = read(written(tmp_path, labelled("Time", [f"10:{frame:02}" for frame in FRAMES])))
    assert kymograph.frame_interval == 1 and "minutes and seconds" in kymograph.guesses["frame_interval"].reason


@pytest.mark.parametrize(
    "title",
    [
        "Cell 3, GFP\nFrame interval: 2 s\nPixel size: 0.2 µm\n",
        "Frame interval (ms),2000\nPixel size [nm],200\n\n",
        "# dt = 2 s, length = 10 um\n",
        "# frame_interval_s: 2\n# perimeter 0,01 mm\n",
        "Filmed at 0.5 fps and 0.2 µm/px; cell length 7 µm; exposure 50 ms/frame; DTT 5 mM\n",
        "Frame interval (s),Pixel size (µm)\n2,0.2\n\n",
        "2 s per frame; 5 pixels/micron\n",
    ],
)
def test_calibration_in_a_title_is_offered_as_a_guess(tmp_path, title):
    path = written(tmp_path, title + as_text(VALUES))
    kymograph = read(path)
    assert (kymograph.frame_interval, kymograph.contour_length) == pytest.approx((2, 10))
    assert {"frame_interval", "contour_length"} <= kymograph.guesses.keys() and not kymograph.warnings
    assert read(path, frame_interval=3).decisions["frame_interval"].source is Source.USER


@pytest.mark.parametrize("title", ["# dt = 2\n", "# interval: 2 s, later interval\n# dt = 3 s\n", "# pixel size 0.2\n"])
def test_an_unclear_title_is_quoted_and_not_used(tmp_path, title):
    kymograph = read(written(tmp_path, title + as_text(VALUES)))
    assert (kymograph.frame_interval, kymograph.contour_length) == (None, None)
    assert title[2:8] in kymograph.warnings[0]


def test_the_labels_come_before_a_title_that_disagrees(tmp_path):
    kymograph = read(written(tmp_path, "Frame interval: 4 s\n" + as_text(with_labels(VALUES))))
    assert kymograph.frame_interval == 1.5 and "disagrees" in kymograph.warnings[0]


@pytest.mark.parametrize(("heading", "spacing"), [("normalised position", 0.02), ("position (%)", 2)])
def test_a_pixel_size_does_not_scale_fractions(tmp_path, heading, spacing):
    rows = [["time (s)", heading, "intensity"], *long_rows(VALUES, spacing=spacing)]
    assert read(written(tmp_path, rows), pixel_size=0.2).contour_length is None


def test_the_most_telling_of_several_columns_are_read(tmp_path):
    rows = [["frame", "time (s)", "x (px)", "y (px)", "x (µm)", "y (µm)", "intensity_std", "intensity_mean"]]
    for (frame, position), value in np.ndenumerate(VALUES[:12]):
        point = np.array([np.cos(position * np.pi / 25), np.sin(position * np.pi / 25)])
        rows.append([frame, 2 * frame + position / 1000, *(30 * point), *(3 * point), value**0.5, value])
    kymograph = read(written(tmp_path, rows))
    assert (kymograph.frame_interval, kymograph.contour_length) == pytest.approx((2, 6 * np.pi), rel=0.001)
    assert kymograph.values == pytest.approx(VALUES[:12])


def test_an_unheaded_column_of_means_is_left_out(tmp_path):
    kymograph = read(written(tmp_path, np.column_stack([VALUES, VALUES.mean(axis=1).round(2)])))
    assert_array_equal(kymograph.values, VALUES)


def test_a_comment_between_two_cells_is_pointed_out(tmp_path):
    kymograph = read(written(tmp_path, f"# cell 1\n{as_text(VALUES)}# cell 2\n{as_text(VALUES)}"))
    assert "line 62 interrupts" in kymograph.warnings[0]
