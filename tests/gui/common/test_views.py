import csv

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication

from meinhardt_gui.charts import SERIES_COLOURS, Axis, Boxes, Chart, Guide, Heatmap, Series, Table, colour_limits
from meinhardt_gui.gui.common import marks, theme
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.plot import colour_table
from meinhardt_gui.gui.common.table_view import TableView
from meinhardt_gui.recording import Recording

X = np.array([1.0, 10.0, 100.0])
STYLES = ["line", "dashed", "points", "open points", "line and points", "diamonds", "bars"]


def on_screen(qtbot, view):
    qtbot.addWidget(view)
    view.resize(640, 420)
    with qtbot.waitExposed(view):
        view.show()
    return view


def pixel(view, x, y):
    """The colour that is drawn at plot coordinates."""
    QApplication.processEvents()
    picture = view.plot.grab().toImage()
    place = view.plot.mapFromScene(view.view_box.mapViewToScene(QPointF(x, y)))
    return picture.pixelColor(place * picture.devicePixelRatio()).getRgb()[:3]


def test_a_heatmap_has_time_across_position_up_and_visible_gaps(qtbot):
    values = np.zeros((10, 8))
    values[6:, :4] = 1
    values[3] = np.nan
    view = on_screen(qtbot, HeatmapView("Cell"))
    view.set_kymograph(Recording(values, contour_length=16, frame_interval=5))
    dark, bright = tuple(colour_table()[0]), tuple(colour_table()[-1])
    assert [pixel(view, *point) for point in [(40, 2), (40, 12), (5, 2)]] == [bright, dark, dark]
    assert pixel(view, 15, 2) not in map(tuple, colour_table())
    with qtbot.waitSignal(view.frame_hovered) as heard:
        view.plot.hovered.emit(QPointF(41, 2.3))
    assert heard.args == [8]
    assert view.readout.text() == "frame 9 · 40.00 s · 2.00 µm · value 1.000"


def test_uneven_frames_are_drawn_at_their_own_times(qtbot):
    times = np.array([0, 1, 2, 3, 8, 9, 10.0])
    view = on_screen(qtbot, HeatmapView())
    view.set_kymograph(Recording(np.tile((times == 8)[:, None], 4), 4, 1, times))
    assert pixel(view, 8, 1) == tuple(colour_table()[-1])
    assert pixel(view, 5.5, 1) not in map(tuple, colour_table())


def test_a_growing_heatmap_keeps_its_axes_and_the_users_zoom(qtbot):
    view = on_screen(qtbot, HeatmapView())
    view.set_kymograph(Recording(np.eye(3, 8), 8, 1), until=100)
    assert view.view_box.viewRange()[0] == [-0.5, 100]
    qtbot.keyClick(view.plot, Qt.Key.Key_Plus)
    zoomed = view.view_box.viewRange()
    view.set_kymograph(Recording(np.eye(30, 8), 8, 1), until=100)
    assert view.view_box.viewRange() == zoomed
    assert zoomed[0][1] < 100
    qtbot.keyClick(view.plot, Qt.Key.Key_0)
    assert view.view_box.viewRange()[0] == [-0.5, 100]


@pytest.mark.parametrize("fill", [np.nan, 0.0, -3.0])
def test_a_blank_picture_still_has_a_colour_scale(fill):
    low, high = colour_limits(np.full((5, 5), fill))
    assert low < high


def test_points_land_in_place_on_log_axes(qtbot):
    view = on_screen(qtbot, ChartView())
    view.set_chart(
        Chart("k", "T", Axis("x", log=True), Axis("y", log=True), (Series("", X, X**2, "diamonds", colour=2),))
    )
    assert pixel(view, 1, 2) == QColor(SERIES_COLOURS[2]).getRgb()[:3]
    axis = view.plot.x_axis
    assert axis.tickStrings(axis.tickValues(0, 2, 500)[0][1], 1, 1) == ["1", "2", "5", "10", "20", "50", "100"]


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("y", [X, np.array([0, np.nan, -1]), np.full(3, np.nan), np.array([np.inf, 1, 1])])
def test_every_kind_of_mark_is_drawn_whatever_the_numbers(qtbot, y, log):
    chart = Chart(
        "all",
        "R&D <b>1</b>",
        Axis("<i>x</i>", log=log),
        Axis("y", log=log),
        (
            *(Series(style, X, y, style, (y - 5, y + 1), (X - 2, X * np.inf)) for style in STYLES),
            Series("", X[:0], X[:0]),
        ),
        (Boxes("boxes", X, np.tile(y[:, None], 5), 0.5),),
        (Guide("band", "x", 0, 5), Guide("level", "y", float(y[0])), Guide("", "y", 2)),
    )
    view = on_screen(qtbot, ChartView())
    view.set_chart(chart)
    view.grab()
    assert view.legend.labels == ("boxes", *STYLES, "band", "level")
    assert np.isfinite(view.view_box.viewRange()).all()
    assert view.plot.x_axis.label.toPlainText().strip() == "<i>x</i>"
    assert not view.legend.geometry().intersects(view.plot.geometry())


def test_the_extent_covers_intervals_and_guides_unless_limited():
    series = (Series("", X, X, y_interval=(X - 11, X)),)
    chart = Chart("k", "", Axis("", limits=(2, 3)), Axis(""), series, guides=(Guide("", "y", 190),))
    assert marks.extent(chart, "x") == (2, 3)
    assert marks.extent(chart, "y") == pytest.approx((-20, 200))


def test_the_first_category_is_at_the_top_and_a_charts_heatmap_reads_out(qtbot):
    view = on_screen(qtbot, ChartView())
    heatmap = Heatmap("Share", np.array([[1.0, 2.0], [3.0, 4.0]]), (0, 2), (-0.5, 1.5))
    view.set_chart(Chart("k", "", Axis("Time", "s"), Axis("", categories=("a", "b")), heatmap=heatmap))
    first, second = (view.view_box.mapViewToScene(QPointF(0, place)).y() for place in (0, 1))
    assert first < second
    view.plot.hovered.emit(QPointF(1.5, 0))
    assert view.readout.text() == "1.50 s · a · 3.00"


def test_a_diverging_heatmap_is_white_at_zero_and_the_next_one_is_not(qtbot):
    view = on_screen(qtbot, ChartView())
    for diverging, levels in (True, (-1, 1)), (False, (-0.2, 1)):
        heatmap = Heatmap("r", np.array([[-0.2, 0], [1, np.nan]]), (0, 2), (0, 2), diverging)
        view.set_chart(Chart("k", "", Axis("x"), Axis("y"), heatmap=heatmap))
        assert view.plot.levels == pytest.approx(levels, abs=0.01)
        assert (view.plot.image.lut[128].min() > 240) == diverging


def test_plots_follow_a_live_switch_to_dark(qtbot):
    view = on_screen(qtbot, ChartView())
    view.set_chart(Chart("k", "", Axis("x"), Axis("y"), (Series("", X, X),)))
    before = QApplication.palette()
    try:
        theme.apply_appearance("dark")
        assert max(pixel(view, 10, 90)) < 60 < view.plot.x_axis.textPen().color().lightness()
        theme.apply_appearance("light")
        assert min(pixel(view, 10, 90)) > 240
    finally:
        QApplication.setPalette(before)


def test_a_plot_is_saved_and_a_failure_is_told_in_place(qtbot, answers, tmp_path):
    view = on_screen(qtbot, ChartView())
    view.set_chart(Chart("k", "Rates", Axis("x"), Axis("y"), (Series("fit", X, 2 * X),)))
    answers.extend([tmp_path / "rates", tmp_path / "absent" / "rates.csv"])
    view.save(".csv")
    qtbot.waitUntil(lambda: view.saver.text() == "Saved rates.csv.")
    assert "fit,10.0,20.0" in (tmp_path / "rates.csv").read_text(encoding="utf-8-sig")
    view.save(".csv")
    qtbot.waitUntil(lambda: "folder does not exist" in view.saver.text())


TABLE = Table("Cells", ("Name", "D"), (("cell 10", 0.123456), ("=1+1", None), ("cell 2", 9.0), ("Cell 3", 10.0)))


@pytest.mark.parametrize(
    ("column", "order", "rows"),
    [(0, "Ascending", [1, 2, 3, 0]), (1, "Ascending", [0, 2, 3, 1]), (1, "Descending", [3, 2, 0, 1])],
)
def test_tables_sort_by_value_with_blanks_last(qtbot, column, order, rows):
    view = on_screen(qtbot, TableView())
    view.set_table(TABLE)
    view.select_rows([2])
    view.view.sortByColumn(column, Qt.SortOrder[f"{order}Order"])
    with qtbot.assertNotEmitted(view.selection_changed):
        view.set_table(TABLE)
    assert view.selected_rows() == [2]
    view.view.selectAll()
    assert view.selected_rows() == rows


def test_tables_copy_and_export_every_digit(qtbot, answers, tmp_path):
    view = on_screen(qtbot, TableView())
    view.set_table(TABLE)
    assert view.view.model().index(0, 1).data() == "0.123"
    view.select_rows([0, 1])
    view.copy()
    assert QApplication.clipboard().text() == "Name\tD\ncell 10\t0.123456\n'=1+1\t\n"
    answers.append(tmp_path / "cells.csv")
    view.export()
    qtbot.waitUntil(lambda: not view.saver.busy)
    assert len(list(csv.reader((tmp_path / "cells.csv").read_text(encoding="utf-8-sig").splitlines()))) == 5
