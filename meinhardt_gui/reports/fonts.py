"""Which font draws which character: DejaVu Sans, which comes with matplotlib, and then this computer's own fonts."""

import logging
import re
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

FAMILY = "DejaVu Sans"

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

# Matplotlib logs a warning whenever a fallback font has no bold face, which no user can act on.
logging.getLogger(font_manager.__name__).addFilter(lambda record: "font weight" not in str(record.msg))


def printable(text: str) -> str:
    """`text` with accents joined to their letters, and without the control codes that XML and fonts cannot hold."""
    text = re.sub("\r\n?", "\n", text).replace("\t", " ")
    return unicodedata.normalize("NFC", _UNPRINTABLE.sub("\ufffd", text))


def main_font(bold: bool = False) -> Path:
    return Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")


@cache
def covers(path: str | Path, character: str) -> bool:
    return ord(character) in _characters(str(path))


@cache
def installed_fonts_for(character: str) -> tuple[font_manager.FontEntry, ...]:
    """The upright fonts that have `character`, with sans-serif ones of normal weight first."""
    upright = [
        entry
        for entry in font_manager.fontManager.ttflist
        if entry.style == "normal" and "lastresort" not in entry.name.lower().replace(" ", "")
    ]
    upright.sort(key=lambda entry: (entry.weight not in (400, "normal"), "Sans" not in entry.name, entry.name))
    return tuple(entry for entry in upright if covers(entry.fname, character))


@cache
def installed_families() -> tuple[str, ...]:
    """Those that can set ordinary text, with the ones that journals ask for first."""
    usual = "Arial", "Helvetica", "Liberation Sans", FAMILY, "Times New Roman"
    names = {entry.name for entry in font_manager.fontManager.ttflist if entry.style == "normal"}
    names = {name for name in names if not re.match(r"cm[a-z]+\d|STIX|DejaVu.*Display|Last ?Resort|\.", name)}
    return (*(name for name in usual if name in names), *sorted(names - set(usual)))


def families_for(text: str) -> list[str]:
    """The font families that matplotlib needs to draw `text`, in the order to try them."""
    families = [FAMILY]
    for character in sorted(set(text)):
        if not character.isspace() and not covers(main_font(), character):
            families += [entry.name for entry in installed_fonts_for(character)[:1]]
    return list(dict.fromkeys(families))


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        # Matplotlib's list of fonts outlives fonts that have since been removed.
        return frozenset()
    return frozenset(font.get_charmap()) if font.scalable else frozenset()
