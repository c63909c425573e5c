"""The switch between the workspaces."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QTabBar

from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override


class WorkspaceBar(QTabBar):
    """Tabs drawn as one segmented switch, which sets them apart from the tabs within a workspace."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Workspace")
        self.setUsesScrollButtons(False)
        self.setExpanding(False)
        font = self.font()
        font.setBold(True)
        self.setFont(font)

    @qt_override
    def tabSizeHint(self, index: int) -> QSize:
        metrics = self.fontMetrics()
        widest = max(metrics.horizontalAdvance(self.tabText(tab)) for tab in range(self.count()))
        return QSize(widest + 34, metrics.height() + 14)

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.translucent(theme.colour(theme.Role.WindowText), 0.08))
            painter.drawRoundedRect(self.tabRect(0).united(self.tabRect(self.count() - 1)), 7, 7)
            for tab in range(self.count()):
                area, chosen = QRectF(self.tabRect(tab)).adjusted(2.5, 2.5, -2.5, -2.5), tab == self.currentIndex()
                accent = theme.tone_colour(theme.Tone.INFO)
                if chosen:
                    painter.setPen(accent if self.hasFocus() else theme.border_colour())
                    painter.setBrush(theme.colour(theme.Role.Base))
                    painter.drawRoundedRect(area, 5, 5)
                painter.setPen(accent if chosen else theme.muted_colour())
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, self.tabText(tab))
