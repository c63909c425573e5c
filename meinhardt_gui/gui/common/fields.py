"""Fields for numbers, with their unit inside and their limits explained."""

import math
import re
from typing import Any

from PySide6.QtCore import QPoint, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QApplication, QLineEdit, QToolTip

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import describe, tooltip

UNIT_MARGIN = 6
REFUSAL_DELAY_MS = 150


class NumberField(QLineEdit):
    """A number. With `empty`, it may be left blank, which shows that word and gives None.

    What cannot be used is refused beside the field, which goes back to its last value, so the
    number on show is always the one in force.
    """

    changed = Signal(object)
    """Emitted when the user enters another value, not by `set_value`."""
    refused = Signal(str)

    def __init__(
        self,
        name: str,
        tip: str,
        *,
        unit: str = "",
        minimum: float = -math.inf,
        maximum: float = math.inf,
        positive: bool = False,
        integer: bool = False,
        empty: str | None = None,
        value: Any = None,
    ) -> None:
        super().__init__()
        self._positive, self._integer, self._optional = positive, integer, empty is not None
        describe(self, name, tip)
        # A file that is dropped here is meant for the window.
        self.setAcceptDrops(False)
        self.set_range(minimum, maximum)
        self.set_unit(unit)
        self.set_empty_text(empty or "")
        self.set_value(value)
        self.editingFinished.connect(self.commit)

    def value(self) -> Any:
        return self._value

    def set_value(self, value: Any) -> None:
        self._value = value
        self._shown = "" if value is None else self._format(value)
        self.setText(self._shown)
        if not self.hasFocus():
            self.setCursorPosition(0)

    def set_range(self, minimum: float, maximum: float) -> None:
        self._minimum, self._maximum = minimum, maximum

    def set_unit(self, unit: str) -> None:
        self._unit = unit
        self.setTextMargins(2, 0, self.fontMetrics().horizontalAdvance(unit) + UNIT_MARGIN if unit else 0, 0)
        self.update()

    def set_empty_text(self, text: str) -> None:
        self.setPlaceholderText(text)

    def commit(self) -> None:
        """Take what has been typed."""
        # Text that was not touched must not round a value with more digits than are shown.
        if self.text() == self._shown:
            return
        before = self._value
        text = self.text().strip().removesuffix(self._unit).strip().replace("−", "-")
        try:
            blank = self._optional and text in ("", self.placeholderText())
            self.set_value(None if blank else self._parse(text))
        except SettingsError as error:
            self.set_value(before)
            message = f"{error} It stays {self._shown or self.placeholderText() or 'empty'}."
            # A moment later, since the change of focus that may have led here would close a tooltip.
            QTimer.singleShot(REFUSAL_DELAY_MS, self, lambda: self._explain(message))
            self.refused.emit(message)
        if self._value != before:
            self.changed.emit(self._value)

    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 10 + self._unit) + 16, super().sizeHint().height())

    @qt_override
    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 6 + self._unit) + 16, super().sizeHint().height())

    @qt_override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        typing = self.text() != self._shown
        if typing and event.key() == Qt.Key.Key_Escape:
            self.set_value(self._value)
        elif typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            # Enter confirms the number alone, not the dialog around it.
            self.commit()
        else:
            super().keyPressEvent(event)

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._unit:
            with QPainter(self) as painter:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                painter.drawText(self.rect().adjusted(0, 0, -UNIT_MARGIN, 0), right, self._unit)

    def _explain(self, message: str) -> None:
        if self.isVisible():
            QToolTip.showText(self.mapToGlobal(QPoint(self.width(), -self.height() // 2)), tooltip(message), self)

    def _format(self, value: Any) -> str:
        return str(int(value)) if self._integer else f"{value:.7g}"

    def _parse(self, text: str) -> Any:
        name = self.accessibleName()
        if self._integer and re.fullmatch(r"[1-9]\d{0,2}([,. ]\d{3})+", text):
            text = re.sub(r"\D", "", text)
        try:
            value = int(text) if self._integer and text.isdecimal() else float(text.replace(",", "."))
            finite = math.isfinite(value)
        except (ValueError, OverflowError):
            finite = False
        if not finite:
            raise SettingsError(f"{name} needs a number, such as {'12' if self._integer else '0.5'}.")
        if self._integer and value != int(value):
            raise SettingsError(f"{name} must be a whole number.")
        if self._positive and value <= 0:
            raise SettingsError(f"{name} must be more than 0.")
        if not self._minimum <= value <= self._maximum:
            side, limit = ("least", self._minimum) if value < self._minimum else ("most", self._maximum)
            raise SettingsError(f"{name} must be at {side} {limit:.10g} {self._unit}".rstrip() + ".")
        return int(value) if self._integer else value


class NumberListField(NumberField):
    """One or more numbers, as a tuple. Spaces or semicolons part them, and so do commas beside decimal points."""

    def _format(self, value: Any) -> str:
        return "; ".join(NumberField._format(self, item) for item in value)

    def _parse(self, text: str) -> Any:
        commas_part = "." in text or (text.count(",") > 1 and not re.search(r"[;\s]", text))
        parts = re.split(r"[,;\s]+" if commas_part else r",?[;\s]+", text.strip(",; "))
        return tuple(NumberField._parse(self, part) for part in parts)


def commit_typing() -> None:
    """Take a half-entered number, as a shortcut (or, on macOS, a button) does not move the focus from it."""
    focused = QApplication.focusWidget()
    if isinstance(focused, NumberField):
        focused.commit()
