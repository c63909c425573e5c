"""Work that waits until its result can be seen, which keeps the start quick and large projects fluid."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from meinhardt_gui.gui.common.overrides import qt_override

Content = TypeVar("Content", bound=QWidget)


class Deferred(QWidget, Generic[Content]):
    """Stands in for a page, and builds it when it is first shown or asked for."""

    finished = Signal(QWidget)

    def __init__(self, build: Callable[[], Content]) -> None:
        super().__init__()
        self._build = build
        self.built: Content | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    @property
    def content(self) -> Content:
        if self.built is None:
            self.built = self._build()
            self._layout.addWidget(self.built)
            self.finished.emit(self.built)
            self.built.show()
        return self.built

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        self.content.show()


class Redraw(QObject):
    """Calls `draw` at once when `page` is on show, and otherwise just before it next is."""

    def __init__(self, page: QWidget, draw: Callable[[], None], pause_ms: int = 0) -> None:
        super().__init__(page)
        self._page, self._draw, self._stale = page, draw, True
        # Requests that follow a drawing within the pause are served together at its end.
        self._pause = QTimer(self, singleShot=True, interval=pause_ms)
        self._pause.timeout.connect(self.catch_up)
        page.installEventFilter(self)

    def request(self) -> None:
        self._stale = True
        if not self._pause.isActive():
            self.catch_up()

    @qt_override
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self.catch_up()
        return False

    def catch_up(self) -> None:
        if self._stale and self._page.isVisible():
            self._stale = False
            self._draw()
            if self._pause.interval():
                self._pause.start()
