"""Flat column headings that line up with the padded cells under them."""

from PySide6.QtCore import QLocale, QPointF, QRect, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate

from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override

PAD = "\N{EN SPACE}"


class PaddedCells(QStyledItemDelegate):
    @qt_override
    def displayText(self, value: object, locale: QLocale | QLocale.Language) -> str:
        return f"{PAD}{' '.join(str(value).splitlines())}{PAD}"


class TableHeader(QHeaderView):
    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.headings: list[str] = []
        self.setSectionsClickable(True)
        self.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortIndicatorClearable(True)

    def set_headings(self, columns: tuple[str, ...]) -> None:
        """In a table of many columns, long headings take two lines, so that more of it is in view."""
        crowded = sum(map(len, columns)) > 80
        self.headings = [_in_two_lines(text) if crowded and len(text) > 11 else text for text in columns]

    def width_needed(self, column: int) -> int:
        lines = self.headings[column].split("\n")
        return max(self.fontMetrics().horizontalAdvance(f"{PAD}{line}{PAD}") for line in lines) + 10

    @qt_override
    def sizeHint(self) -> QSize:
        lines = max((text.count("\n") + 1 for text in self.headings), default=1)
        return QSize(0, lines * self.fontMetrics().height() + 10)

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        beyond = self.viewport().rect().adjusted(self.length() - self.offset(), 0, 0, 0)
        if beyond.isValid():
            with QPainter(self.viewport()) as painter:
                painter.fillRect(beyond, theme.colour(theme.Role.Base))
                painter.setPen(theme.border_colour())
                painter.drawLine(beyond.bottomLeft(), beyond.bottomRight())

    @qt_override
    def paintSection(self, painter: QPainter, rect: QRect, column: int) -> None:
        if column >= len(self.headings):
            return
        painter.save()
        painter.setClipRect(rect)
        painter.fillRect(rect, theme.colour(theme.Role.Base))
        painter.setPen(theme.border_colour())
        painter.drawLine(rect.bottomLeft(), rect.bottomRight())
        painter.drawLine(rect.right(), rect.top() + 6, rect.right(), rect.bottom() - 6)
        alignment = self.model().headerData(column, self.orientation(), Qt.ItemDataRole.TextAlignmentRole)
        inset = self.fontMetrics().horizontalAdvance(PAD) + 3
        is_sorted = column == self.sortIndicatorSection()
        painter.setPen(QPen(theme.tone_colour(theme.Tone.INFO) if is_sorted else theme.muted_colour(), 1.4))
        painter.drawText(rect.adjusted(inset, 0, -inset, 0), alignment, self.headings[column])
        if is_sorted:
            tip = -1.5 if self.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder else 1.5
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(rect.center().x(), rect.top() + 3)
            painter.drawPolyline([QPointF(-4, -tip), QPointF(0, tip), QPointF(4, -tip)])
        painter.restore()


def _in_two_lines(text: str) -> str:
    spaces = [index for index, letter in enumerate(text) if letter == " "]
    if not spaces:
        return text
    middle = min(spaces, key=lambda index: abs(2 * index - len(text)))
    return f"{text[:middle]}\n{text[middle + 1 :]}"
