"""What can be dragged on a kymograph: the ends of the analysed stretch, and the new front."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor

from meinhardt_gui.gui.common.marks import pen
from meinhardt_gui.gui.common.text import tooltip
from meinhardt_gui.recording import Recording

# These lie on the colour map, which has no orange and is the same in the light and in the dark appearance.
COLOUR = QColor("#ff9f43")
SHADE = QColor(20, 20, 20, 150)
END_TIP = "Drag to choose the frames that are analysed."
FRONT_TIP = "The middle of the new front, for the time to repolarisation. Drag it to where the new front forms."


def nearest_row(recording: Recording, time: float) -> int:
    return int(np.abs(recording.times - time).argmin())


def _handle(angle: int, style: Qt.PenStyle, tip: str) -> pg.InfiniteLine:
    # The hover pen's width is also how near the pointer must come.
    line = pg.InfiniteLine(angle=angle, movable=True, pen=pen(COLOUR, 1.5, style), hoverPen=pen(COLOUR, 4))
    line.setCursor(Qt.CursorShape.SizeHorCursor if angle else Qt.CursorShape.SizeVerCursor)
    line.setToolTip(tooltip(tip))
    line.setZValue(20)
    return line


class Markers(QObject):
    frames_dragged = Signal(int, int)
    front_dragged = Signal(float)

    def __init__(self, view_box: pg.ViewBox, parent: QObject) -> None:
        super().__init__(parent)
        self._recording: Recording | None = None
        self.ends = [_handle(90, Qt.PenStyle.SolidLine, END_TIP) for _ in range(2)]
        self.front = _handle(0, Qt.PenStyle.DashLine, FRONT_TIP)
        self.front.setZValue(10)
        pg.InfLineLabel(self.front, "new front", position=0.96, anchors=[(1, 0), (1, 1)], color=COLOUR, fill=SHADE)
        self._shades = [pg.LinearRegionItem(movable=False, brush=SHADE, pen=pg.mkPen(None)) for _ in self.ends]
        for end in self.ends:
            end.addMarker("o", position=0.22, size=18)
            end.sigPositionChanged.connect(self._shade)
            end.sigPositionChangeFinished.connect(self._drop_end)
        self.front.sigPositionChangeFinished.connect(self._drop_front)
        for item in *self._shades, *self.ends, self.front:
            view_box.addItem(item, ignoreBounds=True)

    def place(self, recording: Recording, frames: tuple[int, int], front: float | None) -> None:
        """Put the markers where the settings say, but leave alone one that is being dragged."""
        self._recording = recording
        times, half = recording.times, recording.time_step / 2
        for end, frame, outward in zip(self.ends, frames, (-half, half), strict=True):
            if not end.moving:
                end.setBounds((times[0] - half, times[-1] + half))
                end.setValue(times[np.clip(frame - recording.first_frame, 0, len(times) - 1)] + outward)
        self._shade()
        if not self.front.moving:
            self.front.setVisible(front is not None)
            self.front.setBounds((0, recording.length - recording.spacing / 2))
            self.front.setValue((front or 0) * recording.length)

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

    def _drop_front(self) -> None:
        if self._recording is not None:
            self.front_dragged.emit(round(self.front.value() / self._recording.length, 4))
