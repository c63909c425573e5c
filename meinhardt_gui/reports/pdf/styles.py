"""The page and its type."""

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import Paragraph

from meinhardt_gui.reports import drawing
from meinhardt_gui.reports.pdf.lettering import BOLD, REGULAR, markup

PAGE = A4
MARGIN = 18 * mm
WIDTH = PAGE[0] - 2 * MARGIN
HEIGHT = PAGE[1] - 2 * MARGIN

INK, SOFT, ACCENT, RULE = (HexColor(colour) for colour in (drawing.INK, "#5A6673", "#1B4F82", "#D5DBE1"))

BODY = ParagraphStyle(
    "body", fontName=REGULAR, bulletFontName=REGULAR, fontSize=8.5, leading=12.8, textColor=INK, spaceAfter=5
)
SMALL = BODY.clone("small", fontSize=7.4, leading=9.8, spaceAfter=0)
NOTE = SMALL.clone("note", fontSize=7, leading=9.6, textColor=SOFT, spaceAfter=4)
TEXT_STYLES = {
    "body": BODY,
    "note": NOTE,
    "bullet": BODY.clone("bullet", fontSize=8, leading=11.2, leftIndent=10, bulletFontSize=8, spaceAfter=2.5),
    "reference": BODY.clone("reference", fontSize=7.6, leading=11, leftIndent=14, firstLineIndent=-14, spaceAfter=3),
}
TITLE = BODY.clone("title", fontName=BOLD, fontSize=20, leading=25, textColor=ACCENT, spaceAfter=2)
SUBTITLE = BODY.clone("subtitle", fontSize=9.5, leading=13, textColor=SOFT, spaceAfter=0)
SECTION = TITLE.clone("section", fontSize=14, leading=18, spaceAfter=0)
HEADING = BODY.clone(
    "heading", fontName=BOLD, fontSize=9.5, textColor=ACCENT, spaceBefore=10, spaceAfter=3, keepWithNext=True
)
LABEL = SMALL.clone("label", textColor=SOFT)
FIGURE_TITLE = SMALL.clone("figure title", fontName=BOLD, fontSize=8, leading=10.5)
HEADLINE = BODY.clone("headline", fontName=BOLD, fontSize=14, leading=18, spaceAfter=1)
VERDICT = HEADLINE.clone("verdict", fontSize=10.5, alignment=TA_RIGHT)


def paragraph(text: str, style: ParagraphStyle, bullet: str | None = None) -> Paragraph:
    return Paragraph(markup(text, bold=style.fontName == BOLD), style, bulletText=bullet)
