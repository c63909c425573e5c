"""The manual, read offline in a window of its own."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QKeySequence, QTextCursor
from PySide6.QtWidgets import QLineEdit, QListWidget, QWidget

from meinhardt_gui.gui.common.controls import add_action
from meinhardt_gui.gui.common.layout import MARGIN, column, fill, row
from meinhardt_gui.gui.common.text import describe
from meinhardt_gui.gui.identity import NAME
from meinhardt_gui.gui.manual_page import ManualPage
from meinhardt_gui.locations import MANUAL

# What a biologist needs first. The other pages follow in alphabetical order.
FIRST_PAGES = (
    *("guide", "tutorial", "window", "microscope-files", "formats", "movies", "channels", "recovery", "groups"),
    *("reports", "simulate-and-studies", "fitting", "methods"),
)


def manual_pages() -> list[Path]:
    rank = {name: place for place, name in enumerate(FIRST_PAGES)}
    return sorted(MANUAL.glob("*.md"), key=lambda page: (rank.get(page.stem, len(rank)), page.stem))


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(f"{NAME} manual")
        self.resize(self.screen().availableSize().boundedTo(parent.size()) * 0.85)
        self.move(parent.geometry().center() - self.rect().center())
        self._texts = {page: page.read_text(encoding="utf-8") for page in manual_pages()}
        self._pages = list(self._texts)
        self.search = QLineEdit(placeholderText="Search")
        describe(self.search, "Search", "Lists the pages that hold these words. Enter goes to the next place.")
        self.contents = describe(QListWidget(), "Contents", "The pages of the manual.")
        self.contents.setSpacing(2)
        self.contents.setWordWrap(True)
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.contents.addItems([text.partition("\n")[0].lstrip("# ") for text in self._texts.values()])
        self.page = ManualPage()
        self.page.setPlaceholderText("This copy of the program was packaged without its manual.")
        side = column(self.search, self.contents, stretch=self.contents)
        side.setFixedWidth(230)
        fill(self, row(side, self.page, stretch=self.page), margin=MARGIN)
        self.contents.currentRowChanged.connect(self._turn_to)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self._find_next)
        self.page.anchorClicked.connect(self._follow_link)
        add_action(self, "Search", "Search the manual.", self.search.setFocus, QKeySequence.StandardKey.Find)
        close = add_action(self, "Close", "Close the manual.", self.close, "Esc")
        close.setShortcuts([QKeySequence("Esc"), QKeySequence("Ctrl+W")])
        self.contents.setCurrentRow(0)

    def open_page(self, name: str, section: str = "") -> None:
        """Turn to the page whose file is `name`, if there is one."""
        for place, page in enumerate(self._pages):
            if page.name == name:
                self.contents.setCurrentRow(place)
                self.page.show_page(page, section)

    def _turn_to(self, place: int) -> None:
        if place >= 0:
            self.page.show_page(self._pages[place])
            self._find_next()

    def _filter(self, words: str) -> None:
        found = [place for place, text in enumerate(self._texts.values()) if words.casefold() in text.casefold()]
        for place in range(len(self._pages)):
            self.contents.setRowHidden(place, place not in found)
        if found and self.contents.currentRow() not in found:
            self.contents.setCurrentRow(found[0])
        self.page.moveCursor(QTextCursor.MoveOperation.Start)
        self._find_next()

    def _find_next(self) -> None:
        if (words := self.search.text()) and not self.page.find(words):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(words)

    def _follow_link(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif self.page.path is not None:
            self.open_page(link.fileName() or self.page.path.name, link.fragment())
