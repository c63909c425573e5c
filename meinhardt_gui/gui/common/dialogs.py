"""Asking for files and for decisions. The folder last used is remembered."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from meinhardt_gui.gui.common.text import literal

FOLDER_KEY = "dialogs/folder"


def open_files(parent: QWidget | None, title: str, filters: str = "") -> list[Path]:
    return _choose(parent, title, QFileDialog.FileMode.ExistingFiles, filters)[0]


def open_file(parent: QWidget | None, title: str, filters: str = "") -> Path | None:
    return next(iter(_choose(parent, title, QFileDialog.FileMode.ExistingFile, filters)[0]), None)


def open_folder(parent: QWidget | None, title: str) -> Path | None:
    return next(iter(_choose(parent, title, QFileDialog.FileMode.Directory)[0]), None)


def save_file(parent: QWidget | None, title: str, name: str, formats: Mapping[str, str]) -> Path | None:
    """Ask where to save. `formats` maps suffixes to their names, and the answer ends in one of them."""
    suffixes = {f"{label} (*{suffix})": suffix for suffix, label in formats.items()}
    if Path(name).suffix.lower() not in formats:
        name = f"{name[:120].strip(' .') or 'Untitled'}{next(iter(formats))}"
    paths, chosen = _choose(parent, title, QFileDialog.FileMode.AnyFile, ";;".join(suffixes), safe_name(name))
    if not paths:
        return None
    path = paths[0]
    if path.suffix.lower() in formats:
        return path
    path = path.with_name(path.name + suffixes.get(chosen, next(iter(formats))))
    # The dialog has only asked about the name without its suffix.
    if path.exists() and ask(parent, title, f"{path.name} already exists.", ["Cancel", "Replace"]) != "Replace":
        return None
    return path


def safe_name(name: str) -> str:
    """`name` without the characters that some system forbids in a file name."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)


def ask(parent: QWidget | None, title: str, text: str, buttons: Sequence[str]) -> str | None:
    """The button that was pressed, or None for Cancel and Esc. The first is the default."""
    box = _message_box(parent, title, text, QMessageBox.Icon.Question)
    for label in buttons:
        role = QMessageBox.ButtonRole.RejectRole if label == "Cancel" else QMessageBox.ButtonRole.AcceptRole
        added = box.addButton(literal(label), role)
        if label == buttons[0]:
            box.setDefaultButton(added)
    if "Cancel" not in buttons:
        box.addButton(QMessageBox.StandardButton.Cancel).hide()
    answer = _run_message_box(box)
    box.deleteLater()
    return next((label for label in buttons if literal(label) == answer and label != "Cancel"), None)


def tell(parent: QWidget | None, title: str, text: str, details: str = "") -> None:
    box = _message_box(parent, title, text, QMessageBox.Icon.Warning)
    box.setDetailedText(details)
    box.addButton(QMessageBox.StandardButton.Ok)
    _run_message_box(box)
    box.deleteLater()


def _message_box(parent: QWidget | None, title: str, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(parent)
    box.setIcon(icon)
    box.setWindowTitle(title)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def _choose(
    parent: QWidget | None, title: str, mode: QFileDialog.FileMode, filters: str = "", name: str = ""
) -> tuple[list[Path], str]:
    folder = Path(str(QSettings().value(FOLDER_KEY, Path.home())))
    paths, chosen = _run_file_dialog(parent, title, mode, filters, (folder if folder.is_dir() else Path.home()) / name)
    if paths:
        QSettings().setValue(FOLDER_KEY, str(paths[0].parent))
    return paths, chosen


def _run_file_dialog(
    parent: QWidget | None, title: str, mode: QFileDialog.FileMode, filters: str, start: Path
) -> tuple[list[Path], str]:
    dialog = QFileDialog(parent, title, str(start), filters)
    dialog.setFileMode(mode)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly, mode == QFileDialog.FileMode.Directory)
    if mode == QFileDialog.FileMode.AnyFile:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.selectNameFilter(next((part for part in filters.split(";;") if f"*{start.suffix})" in part), ""))
    paths = [Path(name) for name in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    return paths, dialog.selectedNameFilter()


def _run_message_box(box: QMessageBox) -> str:
    for button in box.buttons():
        button.setIcon(QIcon())
    box.exec()
    return box.clickedButton().text() if box.clickedButton() else ""
