"""The contour length and frame interval of the selected cells, and where each came from."""

from functools import partial

from PySide6.QtCore import Signal

from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import Form
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import ElidedLabel, describe
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell
from meinhardt_gui.recording import Recording, Source

SOURCES = {
    Source.FILE: "from the file",
    Source.GUESS: "a guess: check it",
    Source.ACCEPTED: "a guess that you accepted",
    Source.USER: "entered by you",
    Source.SIMULATION: "from the simulation",
    Source.MISSING: "not in the file",
}


def source_of(recording: Recording, option: str) -> Source:
    if getattr(recording, option) is None:
        return Source.MISSING
    if decision := recording.decisions.get(option):
        return decision.source
    return Source.FILE if recording.true_diffusivity is None else Source.SIMULATION


class CalibrationForm(Form):
    reread_requested = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: list[Recording] = []
        length_tip = "The distance once around the cell's outline. D grows with its square, so get it right."
        interval_tip = "The time from the start of one frame to the start of the next."
        self.fields = {
            "contour_length": NumberField("Contour length", length_tip, unit="µm", minimum=1e-6, maximum=1e9, empty=""),
            "frame_interval": NumberField(
                "Frame interval", interval_tip, unit="s", minimum=1e-9, maximum=1e9, empty=""
            ),
        }
        self.sources = {option: ElidedLabel(muted=True, scale=0.9) for option in self.fields}
        for option, field in self.fields.items():
            self.add(field.accessibleName(), field)
            self.add("", self.sources[option])
            field.changed.connect(partial(self._calibrate, option))
        self.notice = self.add_wide(Notice())
        self.reread_button = self.add_wide(button("", "", self.reread_requested.emit))
        session.changed.connect(self._follow)
        session.selection_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        cells = self._session.selected
        recordings = [cell.recording for cell in cells]
        # Estimates land all the time, and must not wipe a number that is being typed.
        if cells and recordings != self._shown:
            self._show(cells)
        self._shown = recordings

    def _show(self, cells: list[Cell]) -> None:
        first = cells[0].recording
        for option, field in self.fields.items():
            values = {getattr(cell.recording, option) for cell in cells}
            sources = {source_of(cell.recording, option) for cell in cells}
            value = getattr(first, option) if len(values) == 1 else None
            field.set_value(value and float(f"{value:.5g}"))
            field.set_empty_text("unknown" if len(values) == 1 else "various")
            origin = SOURCES[source_of(first, option)] if len(sources) == 1 else "from various sources"
            if option == "contour_length" and sources == {Source.FILE} and all(cell.tracing for cell in cells):
                origin = "from the outline"
            decision = first.decisions.get(option)
            reason = decision.reason if decision and len(cells) == 1 else ""
            self.sources[option].setText(origin)
            describe(self.sources[option], f"{field.accessibleName()}: {origin}", reason or origin.capitalize() + ".")
        gaps = {tuple(getattr(cell.recording, option) is None for option in self.fields) for cell in cells}
        if len(gaps) > 1:
            self.notice.show_warning("Some of these lack a value. What you type replaces it in all of them.")
        else:
            self.notice.show_warning("Enter what is missing to get D in µm²/s." if any(gaps.pop()) else "")
        if cells[0].tracing is not None:
            text, tip = "Outline…", "Go back to the movie to change the outline or the band."
        else:
            text, tip = "How it was read…", "See how the file was read, and correct the time axis or the layout."
        self.reread_button.setText(text)
        describe(self.reread_button, text.rstrip("…"), tip)
        self.reread_button.setEnabled(bool(first.provenance.path) or cells[0].tracing is not None)

    def _calibrate(self, option: str, value: float | None) -> None:
        if value is None:
            self._show(self._session.selected)
            self._session.announced.emit("A calibration can be replaced by another, or taken back with Edit > Undo.")
            return
        project = self._session.project.calibrated(self._session.selection, **{option: value})
        self._session.edit(project, f"Change {option.replace('_', ' ')}")
