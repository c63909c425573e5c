import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from meinhardt_gui.errors import InputError
from meinhardt_gui.loading import load
from meinhardt_gui.recording import Flaw, Source
from tests.readers.samples import read, wave, waves, with_labels, written

VALUES = wave()


def turned(rows):
    return list(zip(*rows, strict=True))


@given(values=waves, transposed=st.booleans(), numbered=st.booleans(), headed=st.booleans(), closed=st.booleans())
def test_a_bare_matrix_either_way_round(tmp_path, values, transposed, numbered, headed, closed):
    stored = np.column_stack([values, values[:, 0]]) if closed else values
    rows = (stored.T if transposed else stored).tolist()
    header = [[" "] * numbered + list(range(len(rows[0])))] * headed
    rows = header + [[number] * numbered + row for number, row in enumerate(rows, 1)]
    kymograph = read(written(tmp_path, rows))
    assert_array_equal(kymograph.values, values)
    assert list(kymograph.guesses) == ["time_axis"]
    assert kymograph.contour_length is None and kymograph.frame_interval is None


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(
    ("corner", "label", "length", "interval"),
    [
        ("Time (s)", "{:g} µm", 8, 1.5),
        ("time_ms", "x={:g}um", 8, 0.0015),
        ("TIME [min]", "pos_{:g}_nm", 0.008, 90),
        ("Zeit in Sekunden", "Position {:g} (microns)", 8, 1.5),
        ("t/s", "{:g}", None, 1.5),
    ],
)
def test_labels_give_the_axis_and_the_calibration(tmp_path, transposed, corner, label, length, interval):
    rows = with_labels(VALUES, corner, label)
    kymograph = read(written(tmp_path, turned(rows) if transposed else rows))
    assert_array_equal(kymograph.values, VALUES)
    assert (kymograph.contour_length, kymograph.frame_interval) == pytest.approx((length, interval))
    assert transposed or not kymograph.guesses


def test_a_corner_that_names_both_sides(tmp_path):
    kymograph = read(written(tmp_path, with_labels(VALUES, "time (s) \\ position (µm)", "{:g}")))
    assert (kymograph.contour_length, kymograph.frame_interval, kymograph.guesses) == (8, 1.5, {})


@pytest.mark.parametrize("order", [1, -1])
def test_a_position_row_beside_the_headings(tmp_path, order):
    names, *rows = with_labels(VALUES, label="roi {:g}", spacing=1)
    positions = with_labels(VALUES, "Position (µm)", "{:g}")[0]
    kymograph = read(written(tmp_path, [*[names, positions][::order], *rows]))
    assert (kymograph.contour_length, kymograph.frame_interval, kymograph.guesses) == (8, 1.5, {})
    assert_array_equal(read(written(tmp_path, [names, ["", *positions[1:]], *rows])).values, VALUES)


def test_stacked_tables_are_not_joined_silently(tmp_path):
    assert "Line 26" in read(written(tmp_path, [["Cell 1"], *VALUES, ["Cell 2"], *VALUES])).warnings[0]


def test_a_corner_that_names_its_row_is_a_guess(tmp_path):
    kymograph = read(written(tmp_path, with_labels(VALUES, "Position (µm)", "{:g}")))
    assert_array_equal(kymograph.values, VALUES)
    assert (kymograph.contour_length, kymograph.frame_interval, list(kymograph.guesses)) == (8, None, ["time_axis"])


def test_the_user_overrules_the_labels_with_a_warning(tmp_path):
    kymograph = read(written(tmp_path, with_labels(VALUES)), time_axis="columns")
    assert kymograph.values.shape == VALUES.T.shape
    assert kymograph.contour_length is None and kymograph.frame_interval is None
    assert "the file says otherwise" in kymograph.warnings[0]


def test_a_time_without_a_unit_is_a_guess_or_a_frame_count(tmp_path):
    assert read(written(tmp_path, with_labels(VALUES, "time"))).guesses["frame_interval"].value == "1.5 s"
    assert read(written(tmp_path, with_labels(VALUES, "time", interval=1))).frame_interval is None


def test_clock_times_and_extra_columns(tmp_path):
    header = ["", "Label", "Frame", "Time", *(f"p{n}" for n in range(16)), "Area"]
    rows = [[n, "a.tif", n + 1, f"00:{5 * n // 60:02}:{5 * n % 60:02}", *row, n % 3] for n, row in enumerate(VALUES)]
    kymograph = read(written(tmp_path, [header, *rows]))
    assert_array_equal(kymograph.values, VALUES)
    assert kymograph.frame_interval == 5


def test_r_omits_the_heading_of_its_row_names(tmp_path):
    rows = [[f'"V{n + 1}"' for n in range(16)], *([f'"{n}"', *row] for n, row in enumerate(VALUES, 1))]
    assert_array_equal(read(written(tmp_path, rows, separator=" ")).values, VALUES)


def test_multi_measure_gives_the_means(tmp_path):
    header = [" ", *(f"{name}{n + 1}" for n in range(16) for name in ("Area", "Mean", "Max"))]
    rows = [[n, *(cell for value in row for cell in (4, value, 2 * value))] for n, row in enumerate(VALUES, 1)]
    assert_array_equal(read(written(tmp_path, [header, *rows])).values, VALUES)


def test_multi_plot_gives_the_y_columns(tmp_path):
    header = [f"{axis}{frame}" for frame in range(24) for axis in "XY"]
    rows = [[cell for value in row for cell in (0.5 * n, value)] for n, row in enumerate(VALUES.T)]
    assert_array_equal(read(written(tmp_path, [header, *rows])).values, VALUES)


def test_only_the_time_column_is_headed(tmp_path):
    kymograph = read(written(tmp_path, [["Time (s)", "Intensity"], *with_labels(VALUES)[1:]]))
    assert_array_equal(kymograph.values, VALUES)
    assert (kymograph.frame_interval, kymograph.guesses) == (1.5, {})


def test_several_cells_in_one_matrix(tmp_path):
    header, *rows = with_labels(VALUES)
    table = [["cell", *header], *([name, *row] for name in ("wild", "mutant") for row in rows)]
    assert [kymograph.name for kymograph in load(written(tmp_path, table))] == ["cell wild", "cell mutant"]


@given(values=waves, lost=st.sets(st.integers(1, 10), max_size=3), how=st.sampled_from(["absent", "nan", "", "0"]))
def test_missing_frames_stay_gaps(tmp_path, values, lost, how):
    expected = values.copy()
    expected[list(lost)] = np.nan
    if how == "absent":
        rows = [row for frame, row in enumerate(with_labels(values), -1) if frame not in lost]
    else:
        rows = [[how] * len(row) if frame in lost else row for frame, row in enumerate(values)]
    assert_array_equal(read(written(tmp_path, rows), time_axis="rows").values, expected)


def test_an_empty_line_is_skipped_as_a_guess(tmp_path):
    path = written(tmp_path, [*VALUES[:5], [], *VALUES[5:]])
    assert_array_equal(read(path).values, VALUES)
    assert "line 6" in read(path).guesses["empty_rows"].reason
    assert np.isnan(read(path, empty_rows="gaps").values[5]).all()


def test_uneven_times_are_kept(tmp_path):
    times = np.cumsum(np.random.default_rng(0).uniform(1, 2, len(VALUES))).round(3)
    rows = np.column_stack([times, VALUES])
    assert_allclose(read(written(tmp_path, [with_labels(VALUES)[0], *rows])).times, times - times[0])
    unnamed = read(written(tmp_path, rows))
    assert_array_equal(unnamed.values, VALUES)
    assert "first_column" in unnamed.guesses and unnamed.frame_interval is None
    assert read(written(tmp_path, rows), first_column="values", time_axis="rows").n_positions == 17


def test_a_smooth_rising_signal_is_not_taken_for_labels(tmp_path):
    values = np.outer(np.linspace(1, 2, 30), 2 + np.cos(2 * np.pi * np.arange(20) / 20))
    assert_array_equal(read(written(tmp_path, values), time_axis="rows").values, values)


def test_row_numbers_at_the_far_end_are_not_intensities(tmp_path):
    kymograph = read(written(tmp_path, np.column_stack([VALUES, np.arange(24)])))
    assert_array_equal(kymograph.values, VALUES)
    assert "last column" in kymograph.warnings[0]


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("filler", ["nan", "", 0])
def test_padded_frames_are_stretched_over_the_contour(tmp_path, filler, centred, transposed):
    counts = np.random.default_rng(0).permutation(np.arange(60, 81))
    rows = []
    for count in counts:
        left = (80 - count) // 2 * centred
        rows.append(
            [filler] * left + [*(2 + np.sin(2 * np.pi * np.arange(count) / count))] + [filler] * (80 - count - left)
        )
    path = written(tmp_path, turned(rows) if transposed else rows)
    kymograph = read(path, pixel_size=0.5)
    assert_allclose(kymograph.values, np.tile(2 + np.sin(2 * np.pi * np.arange(80) / 80), (21, 1)), atol=0.002)
    assert kymograph.contour_length == 35
    assert kymograph.decisions["padding"].source is (Source.GUESS if filler == 0 else Source.FILE)
    assert not (read(path, padding="keep").values > 0).all()


def test_a_dark_rear_is_not_padding(tmp_path):
    values = np.random.default_rng(0).poisson(np.maximum(wave(60, 80) - 800, 30) / 100).astype(float)
    assert_array_equal(read(written(tmp_path, values), time_axis="rows").values, values)


def test_a_front_cut_off_at_zero_is_not_padding(tmp_path):
    bump = np.sin(np.pi * (np.arange(60) + 0.5) / 60) ** 2
    values = np.maximum(bump - np.random.default_rng(0).uniform(0.2, 0.5, (30, 1)), 0)
    assert_array_equal(read(written(tmp_path, values), time_axis="rows").values, values)


def test_an_open_line_is_flagged(tmp_path):
    assert Flaw.OPEN_LINE in read(written(tmp_path, wave(24, 60)[:, :30]), time_axis="rows").flaws
    assert not read(written(tmp_path, wave(24, 60)), time_axis="rows").flaws


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (VALUES[:1], "single profile"),
        (VALUES[:, :1], "single profile"),
        (VALUES[:, :2], "one outline or one profile"),
        ([["Distance_(microns)", "Gray_Value"], *enumerate(VALUES[0])], "single profile"),
        ([["X", "Y"], *VALUES[:, :2]], "single outline"),
        ([["Area", "Mean", "StdDev", "Min", "Max", "Perim."], *VALUES[:, :6]], "different measurements"),
        ([["Frame", "Area", "Mean", "Max"], *([n, *row] for n, row in enumerate(VALUES[:, :3]))], "measurements"),
        ([*with_labels(VALUES), with_labels(VALUES)[3]], "time 3 appears more than once"),
        ([["Time (s)", "", *range(1, 16)], *with_labels(VALUES)[1:]], "Column 2 is headed"),
        ([["time", "p0", "p1"]], "no table of numbers"),
    ],
)
def test_look_alikes_are_named(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(written(tmp_path, rows))
