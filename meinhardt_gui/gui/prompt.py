"""Asking for a few words."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QCompleter, QDialog, QDialogButtonBox, QLineEdit, QPushButton, QWidget

from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.layout import MARGIN, fill
from meinhardt_gui.gui.common.text import PlainLabel, describe


def confirmation_buttons(dialog: QDialog, ok: QPushButton | None = None) -> QDialogButtonBox:
    """`ok`, which Enter presses, and Cancel, in the order that is usual on this system."""
    buttons, ok = QDialogButtonBox(), ok or button("OK", "Use what is entered here.", primary=True)
    buttons.addButton(ok, QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.addButton(button("Cancel", "Leave everything as it was."), QDialogButtonBox.ButtonRole.RejectRole)
    buttons.setParent(dialog)
    ok.setDefault(True)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def ask_text(parent: QWidget, title: str, question: str, text: str = "", usual: Sequence[str] = ()) -> str | None:
    """The answer, typed or picked from the `usual` ones, or None for Cancel."""
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(440)
    field: QComboBox | QLineEdit
    if usual:
        field = QComboBox(editable=True)
        field.addItems(list(usual))
        line = field.lineEdit()
        assert line is not None
        # Completion would change the case of what is typed to that of a usual answer.
        line.setCompleter(QCompleter([], line))
    else:
        field = line = QLineEdit()
    line.setText(text)
    line.selectAll()
    describe(field, title, question)
    fill(dialog, PlainLabel(question, wrap=True), field, confirmation_buttons(dialog), margin=MARGIN)
    field.setFocus()
    answer = line.text().strip() if dialog.exec() else None
    dialog.deleteLater()
    return answer
