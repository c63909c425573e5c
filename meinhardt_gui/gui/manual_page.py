"""One Markdown page of the manual, set for reading on the screen."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEvent, QUrl
from PySide6.QtGui import (
    QImageReader,
    QResizeEvent,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser

from meinhardt_gui.gui.common import theme

PAGE_MARGIN = 20


def anchor(heading: str) -> str:
    """The name by which Markdown links refer to a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).strip().replace(" ", "-")


class ManualPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.setOpenLinks(False)
        self.document().setUndoRedoEnabled(False)
        self.setAccessibleName("Page of the manual")

    def show_page(self, path: Path, section: str = "") -> None:
        self.path = path
        document = self.document()
        self.clear()
        document.setBaseUrl(QUrl.fromLocalFile(f"{path.parent}/"))
        # Without this, a placeholder such as <name> would be taken for a tag and swallow what follows.
        plain = QTextDocument.MarkdownFeature.MarkdownDialectGitHub | QTextDocument.MarkdownFeature.MarkdownNoHTML
        document.setMarkdown(path.read_text(encoding="utf-8"), plain)
        document.setDocumentMargin(PAGE_MARGIN)
        self._space_out()
        self._rule_tables()
        self._fit_pictures()
        headings = (block for block in self._blocks() if block.blockFormat().headingLevel())
        target = next((block for block in headings if anchor(block.text()) == section), document.begin())
        self.setTextCursor(QTextCursor(target))
        self.verticalScrollBar().setValue(int(document.documentLayout().blockBoundingRect(target).top()) - PAGE_MARGIN)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_pictures()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if theme.is_palette_change(event) and getattr(self, "path", None):
            assert self.path is not None
            place = self.verticalScrollBar().value()
            self.show_page(self.path)
            self.verticalScrollBar().setValue(place)

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _space_out(self) -> None:
        for block in self._blocks():
            style, cursor = block.blockFormat(), QTextCursor(block)
            if style.hasProperty(QTextFormat.Property.BlockCodeLanguage):
                style.setBackground(theme.colour(theme.Role.Window))
                style.setNonBreakableLines(False)
            elif style.headingLevel():
                style.setTopMargin(18)
                style.setBottomMargin(6)
            cursor.setBlockFormat(style)

    def _rule_tables(self) -> None:
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                style = table.format()
                style.setCellPadding(5)
                style.setBorder(1)
                style.setBorderCollapse(True)
                style.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                style.setBorderBrush(theme.border_colour())
                style.setTopMargin(8)
                style.setBottomMargin(8)
                table.setFormat(style)

    def _fit_pictures(self) -> None:
        room = self.viewport().width() - 2 * PAGE_MARGIN - self.verticalScrollBar().sizeHint().width()
        for block in self._blocks():
            for part in block.textFormats() if self.path else ():
                if self.path and part.format.isImageFormat():
                    picture = part.format.toImageFormat()
                    picture.setWidth(min(room, QImageReader(str(self.path.parent / picture.name())).size().width()))
                    cursor = QTextCursor(block)
                    cursor.setPosition(block.position() + part.start)
                    cursor.setPosition(block.position() + part.start + part.length, QTextCursor.MoveMode.KeepAnchor)
                    cursor.setCharFormat(picture)
