"""What can be dragged on a kymograph: the ends of the analysed stretch, and settings that are frames or places."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor

from meinhardt_gui.charts import Guide
from meinhardt_gui.estimation.catalogue import fields_in
from meinhardt_gui.estimation.paper.declared import PaperSettings
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.fields import Field
from meinhardt_gui.formatting import number
from meinhardt_gui.gui.common.marks import pen
from meinhardt_gui.gui.common.text import tooltip
from meinhardt_gui.project.model import Cell
from meinhardt_gui.recording import Recording
from meinhardt_gui.reports.pictures import frame_guides

# These lie on the colour map, which has no orange and is the same in the light and in the dark appearance.
COLOUR = QColor("#ff9f43")
SHADE = QColor(20, 20, 20, 150)
MARKED = "frame", "place"
END_TIP = "Drag to choose the frames that are analysed."


def nearest_row(recording: Recording, time: float) -> int:
    return int(np.abs(recording.times - time).argmin())


def _handle(angle: int, style: Qt.PenStyle, tip: str) -> pg.InfiniteLine:
    # The hover pen's width is also how near the pointer must come.
    line = pg.InfiniteLine(angle=angle, movable=True, pen=pen(COLOUR, 1.5, style), hoverPen=pen(COLOUR, 4))
    line.setCursor(Qt.CursorShape.SizeHorCursor if angle else Qt.CursorShape.SizeVerCursor)
    line.setToolTip(tooltip(tip))
    line.setZValue(20)
    return line


def _marker(field: Field) -> pg.InfiniteLine:
    upright = field.kind == "frame"
    line = _handle(90 * upright, Qt.PenStyle.DashLine, field.tooltip)
    # A stimulus on the first frame must not hide the end of the stretch, whose handle is lower down.
    line.setZValue(10)
    anchors = [(0, 0), (1, 0)] if upright else [(1, 0), (1, 1)]
    label = field.label.lower().removesuffix(" frame")
    line.label = pg.InfLineLabel(
        line, label, position=0.98 if upright else 0.96, anchors=anchors, color=COLOUR, fill=SHADE
    )
    return line


def marked_values(cell: Cell) -> dict[str, float]:
    """Each frame and place that the user gave, or that the cell's analyses found by themselves."""
    given, found = cell.settings.values, {}
    analyses = (cell.estimate or cell).settings.analyses
    if cell.estimate is None and cell.settings.automatic:
        # The method is not known yet, and a pulse's marker that was just let go must stay.
        analyses = [*analyses, RECOVERY]
    for name, field in fields_in(analyses).items():
        if field.kind in MARKED:
            found[name] = (
                given[name] if given[name] is not None or not cell.estimate else cell.estimate.measured(field.found)
            )
    return {name: value for name, value in found.items() if value is not None}


class Markers(QObject):
    frames_dragged = Signal(int, int)
    setting_dragged = Signal(str, object)
    """The setting's name and its new value."""

    def __init__(self, view_box: pg.ViewBox, parent: QObject) -> None:
        super().__init__(parent)
        self._recording: Recording | None = None
        self.ends = [_handle(90, Qt.PenStyle.SolidLine, END_TIP) for _ in range(2)]
        self.settings = {name: _marker(each) for name, each in fields_in().items() if each.kind in MARKED}
        self.kernel = pg.PlotCurveItem(pen=pen(COLOUR, 1.5))
        self.kernel_label = pg.TextItem(color=COLOUR, fill=SHADE, anchor=(0, 0.5))
        self._shades = [pg.LinearRegionItem(movable=False, brush=SHADE, pen=pg.mkPen(None)) for _ in self.ends]
        for end in self.ends:
            end.addMarker("o", position=0.22, size=18)
            end.sigPositionChanged.connect(self._shade)
            end.sigPositionChangeFinished.connect(self._drop_end)
        for name, marker in self.settings.items():
            marker.sigPositionChangeFinished.connect(partial(self._drop_setting, name))
        for item in *self._shades, *self.ends, *self.settings.values(), self.kernel, self.kernel_label:
            view_box.addItem(item, ignoreBounds=True)

    def place(self, recording: Recording, frames: tuple[int, int], values: dict[str, float]) -> None:
        """Put the markers where the settings say, but leave alone one that is being dragged."""
        self._recording = recording
        times, half = recording.times, recording.time_step / 2
        for end, frame, outward in zip(self.ends, frames, (-half, half), strict=True):
            if not end.moving:
                end.setBounds((times[0] - half, times[-1] + half))
                end.setValue(times[np.clip(frame - recording.first_frame, 0, len(times) - 1)] + outward)
        self._shade()
        for name, marker in self.settings.items():
            if marker.moving:
                continue
            marker.setVisible(name in values)
            value = values.get(name, 0)
            if marker.angle:
                # Its label must not cover the spot.
                marker.label.setPosition(0.16 if values.get("pulse_place", 0) > 0.7 else 0.98)
                marker.setBounds((times[0], times[-1]))
                marker.setValue(times[np.clip(round(value) - recording.first_frame, 0, len(times) - 1)])
            else:
                marker.setBounds((0, recording.length - recording.spacing / 2))
                marker.setValue(value * recording.length)

    def guides(self, frames: tuple[int, int]) -> tuple[Guide, ...]:
        """The markers as lines for an export."""
        if self._recording is None:
            return ()
        shown = (marker for marker in self.settings.values() if marker.isVisible())
        marks = (
            Guide(marker.label.format.capitalize(), "x" if marker.angle else "y", marker.value()) for marker in shown
        )
        return *frame_guides(self._recording, frames), *marks

    def show_kernel(self, recording: Recording, settings: EstimateSettings) -> None:
        """One of the paper's local measurements to scale: its shape, and a bracket over its whole width."""
        own = settings.of(settings.analysis)
        for item in self.kernel, self.kernel_label:
            item.setVisible(isinstance(own, PaperSettings))
        if not isinstance(own, PaperSettings):
            return
        reach, along = own.delta or recording.spacing / 2, np.linspace(-1, 1, 101)
        shape = own.kernel_shape.value(along) if own.delta else (np.abs(along) < 1).astype(float)
        duration = recording.n_frames * recording.time_step
        start, height = recording.times[0] + 0.05 * duration, 0.07 * duration
        middle = float(np.clip(0.97 * recording.length - reach, 0.5 * recording.length, 0.75 * recording.length))
        bracket = np.array([[np.nan, 0.3, 0, 0, 0.3], [np.nan, -1, -1, 1, 1]])
        x, y = np.append(shape / np.abs(shape).max(), bracket[0]), np.append(along, bracket[1])
        self.kernel.setData(start + height * x, middle + reach * y, connect="finite")
        self.kernel_label.setPos(start + 1.2 * height, middle)
        self.kernel_label.setText(f"2δ = {number(2 * reach, recording.length_unit)}" if own.delta else "one column")

    def _shade(self) -> None:
        if self._recording is not None:
            times, half = self._recording.times, self._recording.time_step / 2
            start, end = sorted(line.value() for line in self.ends)
            self._shades[0].setRegion((times[0] - half, start))
            self._shades[1].setRegion((end, times[-1] + half))

    def _drop_end(self) -> None:
        if (recording := self._recording) is not None:
            start, end = sorted(line.value() for line in self.ends)
            half = recording.time_step / 2
            rows = sorted([nearest_row(recording, start + half), nearest_row(recording, end - half)])
            self.frames_dragged.emit(*(recording.first_frame + row for row in rows))

    def _drop_setting(self, name: str, marker: pg.InfiniteLine) -> None:
        if (recording := self._recording) is None:
            return
        if marker.angle:
            self.setting_dragged.emit(name, recording.first_frame + nearest_row(recording, marker.value()))
        else:
            self.setting_dragged.emit(name, round(marker.value() / recording.length, 4))
