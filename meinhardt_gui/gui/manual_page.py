"""One Markdown page of the manual, set for reading on the screen."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QImage,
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
from meinhardt_gui.gui.common.overrides import qt_override

PAGE_MARGIN = 20


def anchor(heading: str) -> str:
    """The name by which Markdown links refer to a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).strip().replace(" ", "-")


class ManualPage(QTextBrowser):
    path: Path | None = None

    def __init__(self) -> None:
        super().__init__()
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
        # As one edit, or a table would be laid out anew for each of its cells.
        edit = QTextCursor(document)
        edit.beginEditBlock()
        self._space_out()
        self._rule_tables()
        edit.endEditBlock()
        self._fit_pictures()
        headings = (block for block in self._blocks() if block.blockFormat().headingLevel())
        target = next((block for block in headings if anchor(block.text()) == section), document.begin())
        self.setTextCursor(QTextCursor(target))
        self.verticalScrollBar().setValue(int(document.documentLayout().blockBoundingRect(target).top()) - PAGE_MARGIN)

    @qt_override
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_pictures()

    @qt_override
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if theme.is_palette_change(event) and self.path is not None:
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
        """Scale pictures to the page's width here, since Qt's own scaling makes their lettering ragged."""
        if self.path is None:
            return
        document, ratio = self.document(), self.devicePixelRatioF()
        room = max(self.width() - 2 * PAGE_MARGIN - self.verticalScrollBar().sizeHint().width() - 4, 1)
        for name in {style.toImageFormat().name() for style in document.allFormats() if style.isImageFormat()}:
            picture = QImage(str(self.path.parent / name))
            if not picture.isNull():
                width = round(min(room, picture.width()) * ratio)
                picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                picture.setDevicePixelRatio(ratio)
                document.addResource(
                    QTextDocument.ResourceType.ImageResource, document.baseUrl().resolved(QUrl(name)), picture
                )
        document.markContentsDirty(0, document.characterCount())
