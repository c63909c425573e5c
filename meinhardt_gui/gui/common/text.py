"""Text that appears exactly as typed. Qt would otherwise read `R&D <1>` as a shortcut and a tag."""

import html
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QToolTip, QWidget

from meinhardt_gui.gui.common.overrides import qt_override

Widget = TypeVar("Widget", bound=QWidget)

# Left to itself, Qt wraps a tooltip into a narrow column.
LONGEST_TOOLTIP_LINE = 60
TOOLTIP_WIDTH = 340


def tooltip(text: str) -> str:
    """`text` made safe for a tooltip, which then also wraps."""
    safe = html.escape(text).replace("\n", "<br>")
    if len(text) > LONGEST_TOOLTIP_LINE:
        return f'<table width="{TOOLTIP_WIDTH}"><tr><td>{safe}</td></tr></table>'
    return safe and f'<p style="white-space:pre">{safe}</p>'


def literal(text: str) -> str:
    """`text` made safe for a menu, a tab or a button."""
    return text.replace("&", "&&")


def describe(widget: Widget, name: str, tip: str) -> Widget:
    """Name a control for screen readers, and explain it to them and in a tooltip."""
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(tip)
    widget.setToolTip(tooltip(tip))
    return widget


class PlainLabel(QLabel):
    def __init__(
        self,
        text: str = "",
        *,
        wrap: bool = False,
        muted: bool = False,
        bold: bool = False,
        scale: float = 1.0,
        selectable: bool = False,
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setWordWrap(wrap)
        if muted:
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        if bold or scale != 1:
            font = self.font()
            font.setBold(bold)
            font.setPointSizeF(font.pointSizeF() * scale)
            self.setFont(font)
        if selectable:
            self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)


class ElidedLabel(PlainLabel):
    """One line that gives way with an ellipsis, and never widens its window."""

    @qt_override
    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    @qt_override
    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and not self.toolTip() and self._elided() != self.text():
            QToolTip.showText(event.globalPos(), tooltip(self.text()), self)
            return True
        return super().event(event)

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), self.alignment(), self._elided())

    def _elided(self) -> str:
        return self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.contentsRect().width() + 1)


def heading(text: str) -> PlainLabel:
    return PlainLabel(text, bold=True)
