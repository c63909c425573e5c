"""Buttons, menus and choices, each made with its tooltip and its accessible name."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeySequence, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QMenu,
    QPushButton,
    QStyle,
    QStyleOptionButton,
    QStyleOptionComboBox,
    QTabBar,
    QTabWidget,
    QWidget,
)

from meinhardt_gui.gui.common.fields import commit_typing
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import Widget, describe, tooltip


class _PrimaryButton(QPushButton):
    """Tinted as it is painted: a palette of its own would not follow a change of appearance."""

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionButton()
        self.initStyleOption(option)
        if self.isEnabled():
            palette = QPalette(self.palette())
            palette.setColor(QPalette.ColorRole.Button, QColor("#0f5596"))
            palette.setColor(QPalette.ColorRole.ButtonText, QColor("white"))
            option.palette = palette
        with QPainter(self) as painter:
            self.style().drawControl(QStyle.ControlElement.CE_PushButton, option, painter, self)


def _spoken(text: str) -> str:
    return "&".join(part.replace("&", "") for part in text.split("&&")).rstrip("…")


def button(text: str, tip: str, on_click: Callable[[], object] | None = None, *, primary: bool = False) -> QPushButton:
    result = _PrimaryButton(text) if primary else QPushButton(text)
    result.setAutoDefault(False)
    result.pressed.connect(commit_typing)
    if on_click is not None:
        result.clicked.connect(lambda: on_click())
    return describe(result, _spoken(text), tip)


def menu_button(text: str, tip: str) -> QPushButton:
    result = button(text, tip)
    menu = QMenu(result)
    menu.setToolTipsVisible(True)
    result.setMenu(menu)
    return result


def add_action(
    owner: QWidget,
    text: str,
    tip: str,
    slot: Callable[[], object],
    shortcut: QKeySequence.StandardKey | str | None = None,
) -> QAction:
    """Add an action to a menu or a widget. Its shortcut works while the focus is inside `owner`."""
    action = QAction(text, owner)
    action.setToolTip(tooltip(tip))
    action.triggered.connect(lambda: slot())
    if shortcut is not None:
        action.setShortcut(QKeySequence(shortcut))
        action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    owner.addAction(action)
    return action


def check_box(text: str, tip: str, checked: bool = False) -> QCheckBox:
    result = QCheckBox(text)
    result.setChecked(checked)
    return describe(result, _spoken(text), tip)


class _WheelGuard(QObject):
    @qt_override
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False


def guard_wheel(widget: Widget) -> Widget:
    """Let the wheel scroll the page, not change the value, until the control has the focus."""
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))
    return widget


class _TabBar(QTabBar):
    @qt_override
    def tabSizeHint(self, index: int) -> QSize:
        # The style's own height cuts off underscores, as in cell_1.
        return super().tabSizeHint(index) + QSize(4, 4)


class Tabs(QTabWidget):
    """Tabs with no frame around their pages."""

    def __init__(self, name: str, tip: str) -> None:
        super().__init__()
        self.setTabBar(describe(_TabBar(), name, tip))
        self.setDocumentMode(True)
        self.setElideMode(Qt.TextElideMode.ElideRight)
        self.tabBar().setDrawBase(False)
        self.tabBar().setExpanding(False)


class Choice(QComboBox):
    """One of several values. An option is (label, value) or (label, value, tooltip)."""

    changed = Signal(object)
    """Emitted when the user picks another value, not by `set_value`."""

    def __init__(self, name: str, tip: str, options: Iterable[Sequence[Any]] = ()) -> None:
        super().__init__()
        # Kept on this side, since Qt would turn tuples into lists and enums into strings.
        self._values: list[Any] = []
        self._quiet = False
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(20)
        describe(guard_wheel(self), name, tip)
        self.set_options(options)
        self.currentIndexChanged.connect(self._announce)

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def set_value(self, value: Any) -> None:
        """Show `value`, or nothing if it is not among the options."""
        self._quiet = True
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)
        self._quiet = False

    def set_options(self, options: Iterable[Sequence[Any]]) -> None:
        """Replace the options, keeping the present value if it is still among them."""
        before = self.value()
        self._quiet = True
        self.clear()
        self._values = []
        for index, (label, value, *tip) in enumerate(options):
            self._values.append(value)
            self.addItem(label)
            if tip:
                self.setItemData(index, tooltip(tip[0]), Qt.ItemDataRole.ToolTipRole)
        self.setCurrentIndex(self._values.index(before) if before in self._values else min(0, self.count() - 1))
        self._quiet = False

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        text = self.currentText() if self.currentIndex() >= 0 else self.placeholderText()
        option.currentText = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - 28)
        with QPainter(self) as painter:
            self.style().drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option, painter, self)
            self.style().drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option, painter, self)

    @qt_override
    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 40, 700))
        super().showPopup()

    def _announce(self) -> None:
        if not self._quiet:
            self.changed.emit(self.value())
