"""The frame of a workspace: inputs on the left, and a page that shows a result or says how to get one."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QScrollArea, QSplitter, QStackedWidget, QWidget

from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, EmptyState, column, fill, row, side_panel
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.progress_bar import ProgressBar
from meinhardt_gui.gui.common.saving import Saver
from meinhardt_gui.gui.common.text import ElidedLabel

INPUTS_WIDTH = 340
SMALLEST_PAGE = QSize(580, 530)
CANNOT_RUN = ("These settings cannot run", "The message above the Run button says what to change.")


def split_workspace(name: str, inputs: tuple[QWidget, ...], controls: tuple[QWidget, ...], page: QWidget) -> QSplitter:
    """`inputs` scroll, while `controls` stay in view below them."""
    rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Plain)
    rule.setForegroundRole(QPalette.ColorRole.Mid)
    footer = column(*controls)
    footer.setContentsMargins(MARGIN, 0, MARGIN, GAP)
    panel = side_panel(*inputs)
    panel.verticalScrollBar().rangeChanged.connect(lambda: _reveal_focus(panel))
    left = column(panel, rule, footer, stretch=panel)
    right = QWidget()
    fill(right, page).setContentsMargins(2, GAP, MARGIN, GAP)
    splitter = QSplitter(childrenCollapsible=False)
    splitter.setObjectName(name)
    splitter.addWidget(left)
    splitter.addWidget(right)
    splitter.setStretchFactor(1, 1)
    splitter.setSizes([INPUTS_WIDTH, 3 * INPUTS_WIDTH])
    return splitter


def _reveal_focus(panel: QScrollArea) -> None:
    """A message below the inputs takes their room, and must not hide the field that it is about."""
    focused = panel.focusWidget()
    if isinstance(focused, QLineEdit) and focused.hasFocus():
        panel.ensureWidgetVisible(focused)


class _Roomy(QScrollArea):
    """Fits `content` to the room there is, and scrolls only on a screen so small that it would be crushed."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self._content = content
        self.setWidget(content)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    @qt_override
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._content.resize(self.viewport().size().expandedTo(SMALLEST_PAGE))
        super().resizeEvent(event)


class Page(QWidget):
    """A result, the job that makes it, and below them its progress and the `buttons` that act on it."""

    def __init__(self, content: QWidget, *buttons: QWidget, show_remaining: bool = True) -> None:
        super().__init__()
        self.runner = JobRunner(self)
        self.buttons = buttons
        self.empty = EmptyState("", "")
        self.problem, self.saver = Notice(), Saver()
        self.progress = ProgressBar(self.runner, show_remaining, stoppable=False)
        self.status = ElidedLabel(muted=True)
        sheet = Card()
        fill(sheet, self.empty)
        self._stack = QStackedWidget()
        self._stack.addWidget(sheet)
        self._stack.addWidget(_Roomy(content))
        state = column(self.progress, self.status)
        footer = row(state, *buttons, stretch=state)
        fill(self, self.problem, self._stack, self.saver, footer, stretch=self._stack)
        self.runner.started.connect(self.problem.clear)
        self.runner.failed.connect(self.problem.show_error)
        self.runner.busy_changed.connect(self.status.setHidden)

    @property
    def showing(self) -> bool:
        return self._stack.currentIndex() == 1

    def show_content(self) -> None:
        self._stack.setCurrentIndex(1)

    def show_empty(self, title: str, text: str = "") -> None:
        self.empty.title.setText(title)
        self.empty.text.setText(text)
        self._stack.setCurrentIndex(0)

    def enable_buttons(self, enabled: bool) -> None:
        for button in self.buttons:
            button.setEnabled(enabled)
