"""What was understood about one file, where each part came from, and the controls that correct it."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import GAP, fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.importing.batch import Opened, option_value
from meinhardt_gui.recording import Decision, Recording, Source

_ORIGINS = {Source.FILE: "from the file", Source.GUESS: "a guess", Source.USER: "set by you", Source.MISSING: "not set"}
_UNITS = {"contour_length": "µm", "pixel_size": "µm", "frame_interval": "s"}
_MATTERS = {
    "series": ("Part of the file", "Which sheet, variable, image or layer holds the kymograph."),
    "channel": ("Channel", "Which fluorescent signal to measure."),
    "time_axis": (
        "Time in the file",
        "Which way time runs in the file. The wrong way gives a plausible but wrong result.",
    ),
    "time_column": ("Time column", "The column that says which frame a row belongs to."),
    "position_column": ("Position column", "The column that says where on the contour a row was measured."),
    "intensity_column": ("Intensity column", "The column that holds the fluorescence."),
    "frame_interval": ("Frame interval", "The time from one frame to the next. Clear it to go back to the file's."),
    "contour_length": ("Contour length", "The distance once around the cell. Clear it to go back to the file's."),
    "pixel_size": ("Pixel size", "The size of one pixel, from which each cell's own contour length is worked out."),
    "layout": ("Layout", "How the table is arranged."),
    "first_row": ("First row", "Whether the first row of numbers labels the columns or is data."),
    "first_column": ("First column", "Whether the first column labels the rows or is data."),
    "padding": ("Ends of frames", "Whether blanks or zeros at the ends only fill up frames with a shorter contour."),
    "empty_rows": ("Empty rows", "Whether an empty row or column stands for missing data."),
    "decimal": ("Decimal mark", "Whether 1,234 is about one, or over a thousand."),
}
_WORDING = {
    "time_axis": {"rows": "Down the rows", "columns": "Along the columns"},
    "layout": {"matrix": "Matrix", "long": "One value a row", "contour": "One outline point a row"},
    "first_row": {"labels": "Labels", "values": "Intensities"},
    "first_column": {"labels": "Labels", "values": "Intensities"},
    "padding": {"strip": "Padding: strip it", "keep": "Data: keep them"},
    "empty_rows": {"gaps": "Missing data", "skip": "Skip them"},
    "decimal": {"point": "Point (1.5)", "comma": "Comma (1,5)"},
}


class MatterRow(QWidget):
    """One decision: its name, its control, where it came from, and why if that calls for a look."""

    def __init__(self, option: str) -> None:
        super().__init__()
        self.option = option
        name, tip = _MATTERS[option]
        self.control: NumberField | Choice = (
            NumberField(name, tip, unit=_UNITS[option], minimum=1e-6, maximum=1e9, empty="unknown")
            if option in _UNITS
            else Choice(name, tip)
        )
        label = PlainLabel(name)
        label.setBuddy(self.control)
        label.setToolTip(self.control.toolTip())
        self.origin = PlainLabel(muted=True, scale=0.9)
        self.doubt = Notice()
        self.reason = PlainLabel(wrap=True, muted=True, scale=0.9)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(GAP)
        grid.setVerticalSpacing(3)
        width = self.fontMetrics().horizontalAdvance
        grid.setColumnMinimumWidth(0, max(width(name) for name, _ in _MATTERS.values()))
        grid.setColumnMinimumWidth(2, max(map(self.origin.fontMetrics().horizontalAdvance, _ORIGINS.values())))
        grid.setColumnStretch(1, 1)
        grid.addWidget(label, 0, 0)
        grid.addWidget(self.control, 0, 1)
        grid.addWidget(self.origin, 0, 2, Qt.AlignmentFlag.AlignLeft)
        grid.addWidget(self.doubt, 1, 0, 1, 3)
        grid.addWidget(self.reason, 2, 0, 1, 3)

    def show_decision(self, decision: Decision, asked: object) -> None:
        """`asked` is the user's own value, which stays on show even if the file could not be read with it."""
        if isinstance(self.control, Choice):
            wording = _WORDING.get(self.option, {})
            self.control.set_options(
                (wording.get(choice, choice), option_value(self.option, choice)) for choice in decision.choices
            )
            self.control.set_value(asked or option_value(self.option, decision.value))
            self.control.setEnabled(len(decision.choices) > 1)
        elif not self.control.isModified():
            self.control.set_value(
                asked or (None if decision.source is Source.MISSING else float(decision.value.split()[0]))
            )
        source = decision.source if asked is None else Source.USER
        self.origin.setText(_ORIGINS.get(source, ""))
        self.doubt.show_warning(decision.reason if source is Source.GUESS else "")
        explains = source is Source.MISSING or (source is Source.FILE and self.option in _UNITS)
        self.reason.setText(decision.reason if explains else "")
        self.reason.setVisible(bool(self.reason.text()))


class DecisionPanel(QWidget):
    corrected = Signal(str, object)
    """A reading option and its new value. None hands it back to the file."""

    def __init__(self) -> None:
        super().__init__()
        self.rows = {option: MatterRow(option) for option in _MATTERS}
        fill(self, *self.rows.values())
        for option, row in self.rows.items():
            row.control.changed.connect(partial(self.corrected.emit, option))

    def show_file(self, opened: Opened, recording: Recording | None) -> None:
        decisions = recording.decisions if recording else opened.decisions
        for option, row in self.rows.items():
            row.setVisible(option in decisions)
            if option in decisions:
                row.show_decision(decisions[option], getattr(opened.options, option))
