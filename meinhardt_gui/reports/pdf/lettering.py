"""Plain text in embedded fonts, whatever its script."""

import itertools
import re
import struct
from functools import cache
from xml.sax.saxutils import escape

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from meinhardt_gui.reports import fonts

REGULAR, BOLD = "Meinhardt", "Meinhardt-Bold"
# PDF viewers supply these East Asian fonts themselves. Each goes with an encoding that tells what it covers.
_VIEWERS_FONTS = (("gbk", "STSong-Light"), ("shift_jis", "HeiseiKakuGo-W5"), ("euc_kr", "HYGothic-Medium"))
# A page is drawn from left to right, so Hebrew and Arabic words have to be turned round.
_RIGHT_TO_LEFT = re.compile("[\u05d0-\u05ea\u0621-\u064a]+(?: [\u05d0-\u05ea\u0621-\u064a]+)*")

pdfmetrics.registerFont(TTFont(REGULAR, str(fonts.main_font())))
pdfmetrics.registerFont(TTFont(BOLD, str(fonts.main_font(bold=True))))
pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD, italic=REGULAR, boldItalic=BOLD)


def runs(text: str, bold: bool = False) -> list[tuple[str, str]]:
    """`text` cut into (font, piece) pairs. A character that no font has is spelt as its code, so it is never lost."""
    lettered = (
        _letter(character, bold) for character in _RIGHT_TO_LEFT.sub(lambda run: run[0][::-1], fonts.printable(text))
    )
    return [
        (font, "".join(piece for _, piece in run)) for font, run in itertools.groupby(lettered, lambda pair: pair[0])
    ]


def width(text: str, size: float, bold: bool = False) -> float:
    return sum(pdfmetrics.stringWidth(piece, font, size) for font, piece in runs(text, bold))


def markup(text: str, bold: bool = False) -> str:
    """`text` for a reportlab Paragraph, which reads its argument as markup."""
    pieces = (f'<font name="{font}">{escape(piece)}</font>' for font, piece in runs(text, bold))
    return "".join(pieces).replace("\n", "<br/>")


@cache
def _letter(character: str, bold: bool) -> tuple[str, str]:
    usual = BOLD if bold else REGULAR
    if character == "\n" or fonts.covers(fonts.main_font(bold), character):
        return usual, character
    for entry in fonts.installed_fonts_for(character):
        if (name := _embedded(entry.fname)) and ord(character) in pdfmetrics.getFont(name).face.charToGlyph:
            return name, character
    for encoding, name in _VIEWERS_FONTS:
        if character.encode(encoding, "ignore"):
            pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name, character
    return usual, f"[U+{ord(character):04X}]"


@cache
def _embedded(path: str) -> str | None:
    """The name of the font in `path`, or None when it has PostScript outlines or forbids embedding."""
    name = f"Fallback-{len(pdfmetrics.getRegisteredFontNames())}"
    try:
        pdfmetrics.registerFont(TTFont(name, path))
    except (TTFError, OSError, struct.error, KeyError, IndexError):
        return None
    return name
