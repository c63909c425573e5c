"""What a paste brings in."""

from pathlib import Path

from PySide6.QtGui import QGuiApplication

from meinhardt_gui.gui.importing.batch import Pasted, Source


def clipboard_sources() -> list[Source]:
    """Files copied in a file manager, or cells copied from a spreadsheet or from ImageJ. Empty if there are neither."""
    content = QGuiApplication.clipboard().mimeData()
    if content is None:
        return []
    files: list[Source] = [Path(url.toLocalFile()) for url in content.urls() if url.isLocalFile()]
    if files:
        return files
    return [Pasted(content.text())] if content.text().strip() else []
