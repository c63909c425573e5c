"""The cell on show: its kymograph, the current frame as a ring or as the movie, and the frames to analyse."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QStackedWidget, QToolButton, QWidget

from meinhardt_gui.estimation.catalogue import fields_in
from meinhardt_gui.estimation.repolarisation import new_front
from meinhardt_gui.estimation.stimulus import REPOLARISATION
from meinhardt_gui.formatting import number
from meinhardt_gui.gui.cells.channel_choice import ChannelChoice
from meinhardt_gui.gui.cells.colours import ColourButton
from meinhardt_gui.gui.cells.frame_slider import FrameSlider
from meinhardt_gui.gui.cells.markers import Markers, marked_values, nearest_row
from meinhardt_gui.gui.cells.ring_view import RingView
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.layout import Card, fill, row
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel, describe
from meinhardt_gui.gui.deferred import Deferred, Redraw
from meinhardt_gui.gui.remembered_layout import splitter
from meinhardt_gui.gui.session import Session
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.project.model import Cell

if TYPE_CHECKING:
    from meinhardt_gui.gui.movie.view import MovieView


def analysed_frames(cell: Cell) -> tuple[int, int]:
    return cell.settings.frames or (cell.recording.first_frame, cell.recording.last_frame)


def _stimulated(frame: int, cell: Cell) -> Cell:
    """With a first guess of the side, which all channels then share and which can be dragged."""
    recording = cell.recording
    frame = min(max(frame, cell.frames[0], recording.first_frame), recording.last_frame)
    front = round(new_front(recording.cropped(frame, recording.last_frame), cell.settings.front), 4)
    return cell.edited(settings=cell.settings.changed({"stimulus": frame, "front": front}))


class RecordingView(QWidget):
    """A click on the kymograph or the slider sets the current frame; the pointer previews others."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._cell: Cell | None = None
        self.heatmap = HeatmapView()
        self.channel = ChannelChoice(session)
        self.heatmap.add_control(self.channel)
        self.channel.follow()
        self.colours = ColourButton(session)
        self.heatmap.add_control(self.colours, beside_title=False)
        self.markers = Markers(self.heatmap.view_box, self)
        self.ring = RingView()
        self.movie: Deferred[MovieView] = Deferred(self._build_movie)
        self.ring_button = describe(QToolButton(), "Ring", "Show the frame as a ring in place of the movie.")
        self.ring_button.setText("Ring")
        self.ring_button.setCheckable(True)
        self.frame_label = ElidedLabel(bold=True)
        self.transport = FrameSlider()
        self.slider = self.transport.slider
        self.first = NumberField("First frame", "The first frame that is analysed.", integer=True)
        self.last = NumberField("Last frame", "The last frame that is analysed.", integer=True)
        self.whole_button = button("All", "Analyse the whole recording.", lambda: self._set_frames(None))
        self.stimulus_button = button(
            "Mark stimulus",
            "Mark a stimulus on the current frame of the selected cells, or take it away. Then drag its frame and its "
            "side on the kymograph. The time to repolarisation counts from there.",
            self._toggle_stimulus,
        )
        self.facts = ElidedLabel(muted=True)
        self._lay_out()
        self.slider.valueChanged.connect(self._show_row)
        self.heatmap.frame_hovered.connect(self._show_row)
        self.heatmap.plot.hovered.connect(self._hover)
        self.heatmap.clicked.connect(self._click)
        self.ring_button.toggled.connect(self._choose_view)
        self.markers.frames_dragged.connect(lambda first, last: self._set_frames((first, last)))
        self.markers.setting_dragged.connect(self._move_marker)
        for field in self.first, self.last:
            field.changed.connect(lambda: self._set_frames((self.first.value(), self.last.value())))
        redraw = Redraw(self, self._follow)
        session.changed.connect(redraw.request)
        session.selection_changed.connect(redraw.request)

    def shut_down(self) -> None:
        if self.movie.built is not None:
            self.movie.built.shutdown()

    def set_stacked(self, stacked: bool) -> None:
        self._pictures.setOrientation(Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal)

    def _lay_out(self) -> None:
        self._views = QStackedWidget()
        self._views.addWidget(self.ring)
        self._views.addWidget(self.movie)
        frame = Card()
        header = row(self.frame_label, self.ring_button, stretch=self.frame_label)
        header.setMinimumHeight(self.ring_button.sizeHint().height())
        fill(frame, header, self._views, self.transport, stretch=self._views).setContentsMargins(10, 4, 10, 6)
        for field in self.first, self.last:
            field.setMaximumWidth(field.minimumSizeHint().width())
        frames = row(
            *(PlainLabel("Analyse frames"), self.first, PlainLabel("to"), self.last, self.whole_button),
            *(self.stimulus_button, self.facts),
            stretch=self.facts,
        )
        self.whole_button.setMaximumWidth(self.first.maximumWidth())
        self.facts.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.heatmap.setMinimumSize(300, 230)
        self._pictures = splitter("kymograph-and-frame", {self.heatmap: 5400, frame: 2200})
        fill(self, self._pictures, frames, stretch=self._pictures)

    def _build_movie(self) -> "MovieView":
        from meinhardt_gui.gui.movie.cell_movie import CellMovie

        view = CellMovie(self._session)
        view.frame_changed.connect(self._go_to_frame)
        view.movie_relocated.connect(self._relink)
        return view

    def _follow(self) -> None:
        before, cell = self._cell, self._session.current
        if cell is before:
            return
        self._cell = cell
        if cell is None:
            return
        recording = cell.recording
        other = before is None or before.id != cell.id
        self.heatmap.set_title(cell.name)
        if before is None or before.recording is not recording or (before.name, before.look) != (cell.name, cell.look):
            self.heatmap.set_kymograph(replace(recording, name=cell.title), look=cell.look)
            self.ring.set_kymograph(recording, self.heatmap.levels, cell.look.colour_map)
            self.slider.setMaximum(recording.n_frames - 1)
            self.facts.setText(f"{recording.n_frames} frames × {recording.n_positions} positions")
        if other:
            self.slider.setValue(0)
        if other or (before and before.tracing is not cell.tracing):
            self._choose_view()
        if other or (before and (before.recording, analysed_frames(before)) != (recording, analysed_frames(cell))):
            self._show_frames(cell)
        self._place_markers(cell)
        self._show_row(self.slider.value())

    def _show_frames(self, cell: Cell) -> None:
        first, last = analysed_frames(cell)
        self.first.set_range(cell.recording.first_frame, last)
        self.last.set_range(first, cell.recording.last_frame)
        self.first.set_value(first)
        self.last.set_value(last)
        self.whole_button.setEnabled(cell.settings.frames is not None)

    def _place_markers(self, cell: Cell) -> None:
        values = marked_values(cell)
        self.markers.place(cell.recording, analysed_frames(cell), values)
        self.markers.show_kernel(cell.recording, cell.settings)
        self.heatmap.guides = self.markers.guides(analysed_frames(cell))
        self.ring.set_front(values.get("front"))
        self.stimulus_button.setText(
            "Remove stimulus" if cell.settings.of(REPOLARISATION).stimulated else "Mark stimulus"
        )
        self.stimulus_button.setEnabled(REPOLARISATION in cell.used_settings.analyses)
        self.stimulus_button.setAccessibleName(self.stimulus_button.text())

    def _choose_view(self) -> None:
        tracing = self._cell.tracing if self._cell else None
        as_movie = tracing is not None and not self.ring_button.isChecked()
        self.ring_button.setVisible(tracing is not None)
        if as_movie or self.movie.built is not None:
            self.movie.content.show_outlines(tracing if as_movie else None)
        self._views.setCurrentWidget(self.movie if as_movie else self.ring)
        self._show_row(self.slider.value())

    def _show_row(self, row: int) -> None:
        if self._cell is None:
            return
        recording = self._cell.recording
        row = min(row, recording.n_frames - 1)
        frame = recording.first_frame + row
        time = f" · {number(float(recording.times[row]), 's')}" if recording.frame_interval else ""
        self.frame_label.setText(f"Frame {frame}{time}")
        self.heatmap.set_cursor(row)
        self.ring.set_row(row)
        if self._views.currentWidget() is self.movie:
            self.movie.content.set_frame(frame)

    def _hover(self, point: QPointF | None) -> None:
        if point is None:
            self._show_row(self.slider.value())
        if self._cell is not None and self._views.currentWidget() is self.movie:
            self.movie.content.set_position(None if point is None else point.y() / self._cell.recording.length % 1)

    def _click(self, time: float, _position: float) -> None:
        if self._cell is not None:
            self.slider.setValue(nearest_row(self._cell.recording, time))

    def _go_to_frame(self, frame: int) -> None:
        if self._cell is not None:
            self.slider.setValue(frame - self._cell.recording.first_frame)

    def _set_frames(self, frames: tuple[int, int] | None) -> None:
        if (cell := self._cell) is not None:
            whole = frames == (cell.recording.first_frame, cell.recording.last_frame)
            project = self._session.project.with_settings([cell.id], frames=None if whole else frames)
            self._session.edit(project, "Change frames")
            # A marker that was let go between two frames snaps to one, even if nothing changed.
            self._place_markers(self._cell or cell)

    def _move_marker(self, name: str, value: float) -> None:
        if (cell := self._cell) is not None:
            project = self._session.project.with_settings([cell.id], **{name: value})
            self._session.edit(project, f"Move {fields_in()[name].label.lower()}")
            self._place_markers(self._cell or cell)

    def _toggle_stimulus(self) -> None:
        if (cell := self._cell) is None:
            return
        session = self._session
        if cell.settings.of(REPOLARISATION).stimulated:
            project = session.project.with_settings(session.selection, stimulus=None, front=None, stimulus_angle=None)
            session.edit(project, "Remove stimulus")
            return
        frame = cell.recording.first_frame + self.slider.value()
        session.edit(session.project.mapped(session.selection, partial(_stimulated, frame)), "Mark stimulus")

    def _relink(self, reference: MovieReference) -> None:
        from meinhardt_gui.project.movies import relinked

        if self._cell is not None:
            self._session.edit(relinked(self._session.project, self._cell.id, reference.path), "Find movie")
