"""Lay a Document out on A4 pages."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from reportlab import platypus, rl_config
from reportlab.lib.colors import HexColor
from reportlab.pdfgen.canvas import Canvas

from meinhardt_gui.charts import Table
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.reports import fonts
from meinhardt_gui.reports.document import (
    SOFTWARE,
    VERDICT_LOOKS,
    Block,
    Document,
    Facts,
    Figures,
    Heading,
    Headline,
    Section,
    Text,
)
from meinhardt_gui.reports.pdf import lettering, styles
from meinhardt_gui.reports.pdf.plots import POINTS_AN_INCH, Plot
from meinhardt_gui.reports.pdf.styles import HEIGHT, MARGIN, PAGE, WIDTH, paragraph
from meinhardt_gui.reports.pdf.tables import grid, set_facts, set_table

_GUTTER = 14.0
_STRETCH_LIMITS = (0.75, 1.3)
_LONGEST_UNBROKEN_TABLE = 12
# Reportlab's fonts are shared objects that are read from as each document is finished.
_TYPESETTING = threading.Lock()
# Spelling pictures out in ASCII is slow, and makes the file a quarter larger.
rl_config.useA85 = 0


def render_pdf(document: Document, monitor: Monitor = UNWATCHED) -> bytes:
    content = io.BytesIO()
    frame = platypus.Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
    template = platypus.BaseDocTemplate(
        content,
        pagesize=PAGE,
        pageTemplates=[platypus.PageTemplate(frames=[frame], onPage=lambda page, _: _footer(page, document))],
        title=fonts.printable(document.title),
        subject=fonts.printable(document.subtitle),
        author="",
        creator=SOFTWARE,
        lang="en-GB",
        initialFontName=lettering.REGULAR,
    )
    template.afterFlowable = lambda _: monitor.check()
    with _turn_to_typeset(monitor):
        story = []
        for index, section in enumerate(document.sections):
            opening = list(_opening(document, section, first=index == 0))
            stretch = _stretch(section, opening) if section.paging == "one page" else 1.0
            if index:
                runs_on = section.paging == "run on" and document.sections[index - 1].paging != "one page"
                story.append(_RunOn() if runs_on else platypus.PageBreak())
            story += [_Bookmark(document, index, monitor), *opening]
            for block in section.blocks:
                monitor.check()
                story += _set(block, stretch, monitor)
        template.build(story)
    return content.getvalue()


@contextmanager
def _turn_to_typeset(monitor: Monitor) -> Iterator[None]:
    while not _TYPESETTING.acquire(timeout=0.1):
        monitor.report(0, "Waiting for another report")
    try:
        yield
    finally:
        _TYPESETTING.release()


class _RunOn(platypus.CondPageBreak):
    """A gap before the next section, or a new page if little of this one is left."""

    def __init__(self) -> None:
        super().__init__(HEIGHT / 3)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        super().wrap(width, height)
        return 0, 2 * _GUTTER if height >= self.height else 0


class _Bookmark(platypus.Flowable):
    """Marks the start of a section, for the viewer's outline and for the progress bar."""

    def __init__(self, document: Document, index: int, monitor: Monitor) -> None:
        super().__init__()
        self._sections, self._index, self._monitor = document.sections, index, monitor

    def draw(self) -> None:
        self._monitor.report(self._index / len(self._sections), "Drawing the pages")
        key = f"section-{self._index}"
        self.canv.bookmarkPage(key)
        self.canv.addOutlineEntry(fonts.printable(self._sections[self._index].title) or "Untitled", key)


def _footer(page: Canvas, document: Document) -> None:
    page.saveState()
    page.setFont(lettering.REGULAR, 6.5)
    page.setFillColor(styles.SOFT)
    page.drawString(MARGIN, MARGIN - 20, document.stamp)
    page.drawRightString(MARGIN + WIDTH, MARGIN - 20, f"Page {page.getPageNumber()}")
    page.restoreState()


def _opening(document: Document, section: Section, first: bool) -> Iterator[Any]:
    """The document's title stands for that of its first section."""
    if first:
        yield paragraph(document.title, styles.TITLE if len(document.title) <= 38 else styles.SECTION)
        yield paragraph(document.subtitle, styles.SUBTITLE)
    else:
        if section.label:
            yield paragraph(section.label, styles.LABEL)
        yield paragraph(section.title, styles.SECTION)
    yield platypus.HRFlowable(width="100%", thickness=0.9, color=styles.ACCENT, spaceBefore=5, spaceAfter=8)


def _stretch(section: Section, opening: list[Any]) -> float:
    """The factor on the height of figures that makes the section fill a page, as far as they stay legible."""
    parts = [*opening, *(part for block in section.blocks for part in _set(block, 1.0, UNWATCHED, together=False))]
    height = sum(part.wrap(WIDTH, HEIGHT)[1] + part.getSpaceBefore() + part.getSpaceAfter() for part in parts)
    plots = sum(_plot_size(block)[1] for block in section.blocks if isinstance(block, Figures))
    least, most = _STRETCH_LIMITS
    return min(max(1 + (HEIGHT - height) / plots, least), most)


def _set(block: Block, stretch: float, monitor: Monitor, together: bool = True) -> list[Any]:
    match block:
        case Heading():
            return [paragraph(block.text, styles.HEADING)]
        case Text():
            return [paragraph(block.text, styles.TEXT_STYLES[block.style], "•" if block.style == "bullet" else None)]
        case Headline():
            return [_headline(block)]
        case Facts():
            return [set_facts(block)] if block.rows else []
        case Figures():
            return [_figures(block, stretch, monitor)]
        case Table():
            title = [paragraph(block.title, styles.HEADING.clone("table", keepWithNext=False))] if block.title else []
            caption = [paragraph(block.caption, styles.NOTE)] if block.caption else []
            parts = [*title, *set_table(block), *caption]
            if len(block.rows) <= _LONGEST_UNBROKEN_TABLE:
                return [platypus.KeepTogether(parts)] if together else parts
            return [platypus.CondPageBreak(110), *parts]


def _headline(headline: Headline) -> Any:
    sign, ink, tint = VERDICT_LOOKS[headline.verdict]
    words = [paragraph(headline.value, styles.HEADLINE), paragraph(headline.detail, styles.BODY)]
    verdict = f"{sign} {headline.verdict.capitalize()}" if headline.verdict else ""
    side = 125 if verdict else 12
    return grid(
        [[words, paragraph(verdict, styles.VERDICT.clone("inked", textColor=HexColor(ink)))]],
        [WIDTH - side, side],
        ("BACKGROUND", (0, 0), (-1, -1), HexColor(tint)),
        ("LINEBEFORE", (0, 0), (0, 0), 2.5, HexColor(ink), 0),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ("LEFTPADDING", (0, 0), (0, 0), 11),
        ("RIGHTPADDING", (1, 0), (1, 0), 11),
        padding=6.5,
        spaceAfter=7,
    )


def _plot_size(figures: Figures) -> tuple[float, float]:
    width = (WIDTH + _GUTTER) / len(figures.charts) - _GUTTER
    return width, min(figures.height_at(width / POINTS_AN_INCH) * POINTS_AN_INCH, HEIGHT - 110)


def _figures(figures: Figures, stretch: float, monitor: Monitor) -> Any:
    count, (width, height) = len(figures.charts), _plot_size(figures)
    rows = [
        [paragraph(chart.title, styles.FIGURE_TITLE) for chart in figures.charts],
        [Plot(chart, width, height * stretch, monitor) for chart in figures.charts],
        [paragraph(chart.caption, styles.NOTE) for chart in figures.charts],
    ]
    widths = [width + _GUTTER] * (count - 1) + [width]
    gutters = [("RIGHTPADDING", (0, 0), (-2, -1), _GUTTER)] if count > 1 else []
    return grid(rows, widths, *gutters, ("NOSPLIT", (0, 0), (-1, -1)), padding=1, spaceBefore=7, spaceAfter=3)
