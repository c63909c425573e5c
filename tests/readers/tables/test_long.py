import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from meinhardt_gui.errors import InputError
from meinhardt_gui.loading import load
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Flaw
from tests.readers.samples import long_rows, read, wave, waves, written

VALUES = wave()
HEADER = ["Time (s)", "Position (µm)", "Intensity"]


@given(values=waves, order=st.permutations(range(3)), shuffle=st.integers(0, 99))
def test_rows_and_columns_in_any_order(tmp_path, values, order, shuffle):
    rows = np.random.default_rng(shuffle).permutation(long_rows(values))
    kymograph = read(written(tmp_path, [[row[column] for column in order] for row in [HEADER, *rows]]))
    assert_array_equal(kymograph.values, values)
    assert (kymograph.contour_length, kymograph.frame_interval) == (0.5 * values.shape[1], 1.5)
    assert not kymograph.guesses


@pytest.mark.parametrize("header", [[], [["a", "b", "q"]]])
@pytest.mark.parametrize("by_position", [False, True])
def test_unnamed_columns_are_guessed(tmp_path, header, by_position):
    rows = sorted(long_rows(VALUES), key=lambda row: row[by_position])
    kymograph = read(written(tmp_path, header + rows))
    assert_array_equal(kymograph.values, VALUES)
    assert {"time_column", "position_column"} <= kymograph.guesses.keys()


def test_seconds_come_before_frame_numbers(tmp_path):
    rows = [["Frame", "Index", *HEADER], *([row[0] / 1.5, 2 * row[1], *row] for row in long_rows(VALUES))]
    kymograph = read(written(tmp_path, rows))
    assert (kymograph.contour_length, kymograph.frame_interval) == (8, 1.5)


def test_columns_can_be_chosen(tmp_path):
    path = written(tmp_path, [["a", "b", "u", "v"], *([*row, 2 * row[2]] for row in long_rows(VALUES))])
    assert "intensity_column" in read(path).guesses
    assert_array_equal(read(path, time_column="B", position_column="1", intensity_column="v").values, 2 * VALUES.T)
    with pytest.raises(InputError, match="Its columns are: a, b, u, v"):
        read(path, time_column="c")


def test_cells_and_channels(tmp_path):
    rows = [
        [cell, channel, *row]
        for cell in (7, 3)
        for channel, gain in (("GFP", 1), ("RFP", 2))
        for row in long_rows(VALUES * gain + cell)
    ]
    path = written(tmp_path, [["cell_id", "Channel", *HEADER], *rows])
    assert load(path)[0].channels == ("GFP", "RFP")
    first, second = load(path, ReadOptions(channel=2))
    assert (first.name, second.name) == ("cell cell_id 7", "cell cell_id 3")
    assert_array_equal(second.values, 2 * VALUES + 3)
    with pytest.raises(InputError, match="nothing in channel 3"):
        read(path, channel=3)


def test_cells_are_told_apart_within_conditions(tmp_path):
    rows = [[group, cell, *row] for group in ("wt", "ko") for cell in (1, 2) for row in long_rows(VALUES[:4])]
    names = [kymograph.name for kymograph in load(written(tmp_path, [["Genotype", "cell", *HEADER], *rows], "a.csv"))]
    assert names == ["a wt cell 1", "a wt cell 2", "a ko cell 1", "a ko cell 2"]


def test_unlabelled_cells_are_not_mixed(tmp_path):
    with pytest.raises(InputError, match="Lines 2 and 386 give different values"):
        read(written(tmp_path, [HEADER, *long_rows(VALUES), *long_rows(VALUES + 1)]))


def test_absent_rows_stay_missing(tmp_path):
    rows = [row for row in long_rows(VALUES) if row[0] != 3 and row[:2] != [6, 2]]
    expected = VALUES.copy()
    expected[2] = expected[4, 4] = np.nan
    assert_array_equal(read(written(tmp_path, [HEADER, *rows])).values, expected)


def test_a_row_without_a_time_is_named(tmp_path):
    rows = long_rows(VALUES)
    rows[40][0] = ""
    with pytest.raises(InputError, match="Line 42 has nothing"):
        read(written(tmp_path, [HEADER, *rows]))


@pytest.mark.parametrize(("heading", "turn"), [("Angle (deg)", 360), ("theta", 2 * np.pi), ("angle", 360)])
def test_angles_give_no_length_and_drop_the_full_turn(tmp_path, heading, turn):
    rows = long_rows(np.column_stack([VALUES, VALUES[:, 0] + 1]), interval=1, spacing=turn / 16)
    kymograph = read(written(tmp_path, [["frame", heading, "value"], *rows]))
    assert_array_equal(kymograph.values, VALUES)
    assert kymograph.contour_length is None


def test_half_a_turn_is_an_open_line(tmp_path):
    rows = [["frame", "angle (°)", "value"], *long_rows(VALUES, interval=1, spacing=10)]
    assert Flaw.OPEN_LINE in read(written(tmp_path, rows)).flaws


@pytest.mark.parametrize("own_steps", [False, True])
def test_contours_of_varying_length(tmp_path, own_steps):
    rows = []
    for frame, count in enumerate([60, 64, 70, 66, 62, 64, 68]):
        step = 32 / count if own_steps else 0.5
        rows += [[frame, step * point, 2 + np.sin(2 * np.pi * point / count)] for point in range(count)]
    kymograph = read(written(tmp_path, [HEADER, *rows]))
    assert_allclose(kymograph.values, np.tile(2 + np.sin(2 * np.pi * np.arange(70) / 70), (7, 1)), atol=0.002)
    assert kymograph.contour_length == pytest.approx(32)


def test_morphodynamics_signals(tmp_path):
    rows = [
        [frame, window, layer, channel, "" if layer and window >= 12 else VALUES[frame, window] + channel, 0.5]
        for channel in range(2)
        for layer in range(2)
        for window in range(16)
        for frame in range(24)
    ]
    path = written(tmp_path, [["time", "window_index", "layer_index", "channel", "mean", "var"], *rows], "Signals.csv")
    assert_array_equal(read(path).values, VALUES)
    assert read(path).guesses.keys() == {"series"} and read(path).frame_interval is None
    assert_array_equal(read(path, series=2, channel=2).values, VALUES[:, :12] + 1)


def test_profiles_of_different_cells_have_no_time_axis(tmp_path):
    with pytest.raises(InputError, match='one profile for each "EmbryoID", so there is no time axis'):
        read(written(tmp_path, [["EmbryoID", "Position", "Membrane signal"], *long_rows(VALUES, 1, 1)]))


def outline_rows(seed, frames=12):
    """A travelling egg with a fixed pattern, traced from a random point, either way round, at uneven steps."""
    rng = np.random.default_rng(seed)
    rows = []
    for frame in range(frames):
        count = rng.integers(80, 120)
        angles = 2 * np.pi * (rng.random() + (np.arange(count) + 0.5 * rng.random(count)) / count)
        angles = np.append(angles, angles[0])[:: rng.choice([1, -1])]
        x, y = 3 * frame + 7 * np.cos(angles), 5 * np.sin(angles) + np.cos(2 * angles)
        rows += zip([frame + 1] * len(x), x, y, 2 + np.cos(angles - 1), strict=True)
    return rows


@given(seed=st.integers(0, 1000))
def test_contour_tables_are_aligned_and_measured(tmp_path, seed):
    kymograph = read(written(tmp_path, [["Frame", "X (µm)", "Y (µm)", "Intensity"], *outline_rows(seed, 6)]))
    assert np.ptp(kymograph.values, axis=0).max() < 0.01
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    length = 2 * np.pi * np.hypot(7 * np.sin(angles), 5 * np.cos(angles) - 2 * np.sin(2 * angles)).mean()
    assert kymograph.contour_length == pytest.approx(length, rel=0.002)
    assert not kymograph.guesses


@pytest.mark.parametrize("header", [[], [["frame", "x", "y", "value"]]])
def test_coordinates_without_a_unit_need_a_pixel_size(tmp_path, header):
    path = written(tmp_path, header + [row for row in outline_rows(0) if row[0] != 4])
    assert read(path).contour_length is None
    assert read(path, pixel_size=0.5).contour_length == pytest.approx(19.4, rel=0.02)
    assert np.isnan(read(path).values).all(axis=1).nonzero()[0].tolist() == [3]


def test_an_arc_is_an_open_line(tmp_path):
    rows = [[frame, np.cos(angle), np.sin(angle), angle] for frame in range(4) for angle in np.linspace(0, 3, 30)]
    assert Flaw.OPEN_LINE in read(written(tmp_path, [["frame", "x", "y", "value"], *rows])).flaws


def test_scrambled_points_and_bare_outlines_are_refused(tmp_path):
    header = ["frame", "x", "y", "value"]
    with pytest.raises(InputError, match="not in order around the outline"):
        read(written(tmp_path, [header, *sorted(outline_rows(0))]))
    with pytest.raises(InputError, match="outlines but no intensity"):
        read(written(tmp_path, [row[:3] for row in [header, *outline_rows(0)]]))
