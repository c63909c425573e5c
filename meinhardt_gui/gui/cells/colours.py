"""The colour map and contrast of the selected cells' kymographs."""

from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFrame, QToolButton

from meinhardt_gui.charts import COLOUR_MAPS, colour_limits
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import MARGIN, Form, fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import describe
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell


def _limits(cell: Cell) -> tuple[float, float]:
    return cell.look.limits or colour_limits(cell.recording.values)


class ColourButton(QToolButton):
    """Opens a small panel, whose changes show at once and can be undone."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        describe(self, "Colours", "Choose the colour map and the contrast, and one scale for several cells.")
        self.setText("Colours")
        self.setAutoRaise(True)
        self.panel = QFrame(self, Qt.WindowType.Popup)
        self.panel.setFrameShape(QFrame.Shape.StyledPanel)
        form, maps = Form(), [(label, name) for name, label in COLOUR_MAPS.items()]
        self.colour_map = form.add("Colour map", Choice("Colour map", "The colours from dim to bright.", maps))
        self.high = form.add("High end", NumberField("High end", "Values above this all get the top colour."))
        self.low = form.add("Low end", NumberField("Low end", "Values below this all get the bottom colour."))
        self.automatic = button("Automatic contrast", "Give each selected cell its own scale again.", self._reset)
        tip = "Give them these colours, and one colour bar that spans all of them, so that they can be compared."
        self.shared, self.notice = button("One scale", tip, self._share), Notice()
        fill(self.panel, form, self.notice, self.automatic, self.shared, margin=MARGIN)
        self.clicked.connect(self._open)
        self.colour_map.changed.connect(lambda name: self._change(self._session.selected, colour_map=name))
        for field in self.low, self.high:
            field.changed.connect(self._type_limits)

    @property
    def _sharing(self) -> list[Cell]:
        """The selected cells, or all if only one is, as far as they show this channel."""
        session = self._session
        cells = session.selected if len(session.selection) > 1 else session.project.cells
        return [cell for cell in cells if cell.recording.probe == session.probe]

    def _open(self) -> None:
        self._show()
        self.panel.adjustSize()
        self.panel.move(self.mapToGlobal(QPoint(self.width() - self.panel.width(), self.height())))
        self.panel.show()

    def _show(self) -> None:
        if (cell := self._session.current) is None:
            return
        self.notice.clear()
        self.colour_map.set_value(cell.look.colour_map)
        for field, value in zip((self.low, self.high), _limits(cell), strict=True):
            field.set_value(float(f"{value:.5g}"))
        self.automatic.setEnabled(any(each.look.limits for each in self._session.selected))
        which = "the selected" if len(self._session.selection) > 1 else "all"
        self.shared.setText(f"One scale for {which} {counted(len(self._sharing), 'cell')}")
        self.shared.setVisible(len(self._sharing) > 1)

    def _change(self, cells: list[Cell], **changes: Any) -> None:
        session = self._session
        ids = [cell.id for cell in cells if cell.recording.probe == session.probe]
        try:
            session.edit(
                session.project.mapped(ids, lambda cell: cell.with_look(**changes)), "Change colours", merge=True
            )
        except SettingsError as error:
            self.notice.show_error(str(error))
        else:
            self._show()

    def _type_limits(self) -> None:
        self._change(self._session.selected, limits=(self.low.value(), self.high.value()))

    def _reset(self) -> None:
        self._change(self._session.selected, limits=None)

    def _share(self) -> None:
        """A scale that was typed is handed on. Otherwise it is one that spans all the cells."""
        if (cell := self._session.current) is not None:
            lows, highs = zip(*map(_limits, self._sharing), strict=True)
            limits = cell.look.limits or (min(lows), max(highs))
            self._change(self._sharing, colour_map=cell.look.colour_map, limits=limits)
