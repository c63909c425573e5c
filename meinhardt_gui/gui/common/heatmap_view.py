"""A kymograph on the screen, with time across and position up."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QColor

from meinhardt_gui.charts import PLAIN_LOOK, Chart, Guide, Look
from meinhardt_gui.formatting import number
from meinhardt_gui.gui.common.figure import Figure
from meinhardt_gui.gui.common.marks import pen
from meinhardt_gui.recording import Recording
from meinhardt_gui.reports.pictures import kymograph_chart


class HeatmapView(Figure):
    """`view_box` is in the kymograph's units, so markers can be added to it."""

    frame_hovered = Signal(int)
    """The row of the kymograph under the pointer."""
    clicked = Signal(float, float)
    """A time and a position."""

    def __init__(self, title: str = "", placeholder: str = "") -> None:
        super().__init__(placeholder)
        self.recording: Recording | None = None
        self.guides: tuple[Guide, ...] = ()
        """Lines that stand in an export for the markers that were added to `view_box`."""
        # White shows on every part of the colour map but its very top, whatever the appearance.
        self._cursor = pg.InfiniteLine(angle=90, pen=pen(QColor(255, 255, 255, 210)))
        self._cursor.hide()
        self.view_box.addItem(self._cursor, ignoreBounds=True)
        self.plot.hovered.connect(self._read_out)
        self.plot.clicked.connect(self._click)
        self.set_title(title)

    @property
    def levels(self) -> tuple[float, float]:
        """The values at the two ends of the colour bar."""
        return self.plot.levels

    def set_title(self, title: str) -> None:
        self.title.setText(title)

    def set_kymograph(
        self, recording: Recording | None, *, label: str = "", until: float | None = None, look: Look = PLAIN_LOOK
    ) -> None:
        """Show `recording`. While it grows, `until` is the time that it will reach."""
        self.recording = recording
        chart = (
            None if recording is None else kymograph_chart(recording, label=label, title=self.title.text(), look=look)
        )
        self._hold(chart)
        if chart is None or chart.heatmap is None:
            self.plot.set_heatmap(None)
            self.set_cursor(None)
            return
        start, end = chart.heatmap.x_range
        self.plot.set_axes(chart.x, chart.y)
        self.plot.set_extent((start, end if until is None else max(end, until)), chart.heatmap.y_range)
        self.plot.set_heatmap(chart.heatmap)

    def shown_chart(self) -> Chart | None:
        chart = super().shown_chart()
        return chart and replace(chart, guides=self.guides)

    def set_cursor(self, row: int | None) -> None:
        """Draw a line at a row of the kymograph, or none."""
        if row is not None and self.recording is not None and 0 <= row < self.recording.n_frames:
            self._cursor.setValue(float(self.recording.times[row]))
            self._cursor.show()
        else:
            self._cursor.hide()

    def _click(self, point: QPointF) -> None:
        self.clicked.emit(point.x(), point.y())

    def _read_out(self, point: QPointF | None) -> None:
        self.readout.clear()
        recording = self.recording
        if point is None or recording is None:
            return
        times = recording.times
        if point.x() > times[-1] + recording.time_step:
            return
        row = int(np.abs(times - point.x()).argmin())
        column = min(max(round(point.y() / recording.spacing), 0), recording.n_positions - 1)
        value = float(recording.values[row, column])
        parts = [
            f"frame {recording.first_frame + row}",
            number(float(times[row]), "s", 4) if recording.frame_interval else "",
            number(column * recording.spacing, "µm") if recording.contour_length else f"position {column}",
            "missing" if np.isnan(value) else f"value {number(value, digits=4)}",
        ]
        self.readout.setText(" · ".join(filter(None, parts)))
        self.frame_hovered.emit(row)
