"""The Edit menu's commands, which go to the text field that is being typed in, and otherwise to the project."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QApplication, QLabel, QLineEdit, QWidget

from meinhardt_gui.gui.common.overrides import qt_override

Key = QKeySequence.StandardKey


class UndoPassage(QObject):
    """A text field claims Undo and Redo even with nothing to undo. This passes them on to the window then."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def _watch(self, _before: QWidget | None, focused: QWidget | None) -> None:
        if isinstance(focused, QLineEdit):
            focused.installEventFilter(self)

    @qt_override
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            idle = isinstance(watched, QLineEdit) and not (watched.isUndoAvailable() or watched.isRedoAvailable())
            return idle and (event.matches(Key.Undo) or event.matches(Key.Redo))
        return False


def copy_from_focus() -> bool:
    """Copy from the field, table or plot that has the focus, and say whether there was one."""
    focused = QApplication.focusWidget()
    if isinstance(focused, QLineEdit):
        focused.copy()
        return True
    if isinstance(focused, QLabel) and focused.hasSelectedText():
        QApplication.clipboard().setText(focused.selectedText())
        return True
    for action in focused.actions() if focused else ():
        if action.shortcut() == QKeySequence(Key.Copy):
            action.trigger()
            return True
    return False


def select_all(otherwise: QAbstractItemView) -> None:
    focused = QApplication.focusWidget()
    (focused if isinstance(focused, QLineEdit | QAbstractItemView) else otherwise).selectAll()
