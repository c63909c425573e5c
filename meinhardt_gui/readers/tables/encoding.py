"""Telling which encoding a text file has."""

import codecs
import re

from meinhardt_gui.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SPELL_MICRO = ("cp1252", "mac_roman", "cp850", "cp932", "gbk", "cp1253")
_HEAD = 1 << 16
LENIENT = "meinhardt-western"
"""The name of an error handler that reads a byte which fits no letter as Western European."""


def _as_western(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(LENIENT, _as_western)


def decoded(content: bytes) -> str:
    """The text of a file that is read whole. Whether it is text at all is left to its parser."""
    return content.decode(_likeliest(content[:_HEAD]), errors=LENIENT)


def find_encoding(head: bytes) -> str:
    """The encoding of a file that starts with `head`. Raises InputError if it is not text at all."""
    encoding = _likeliest(head)
    text = head[:4096].decode(encoding, errors="replace")
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", text)) > len(text) / 50:
        raise InputError(
            "It is not a text table, nor any other kind of file that can be read here. "
            "Save the kymograph as CSV or TIFF."
        )
    return encoding


def _likeliest(head: bytes) -> str:
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    start = head[:4096]
    for zeros, encoding in (start[1::2], "utf-16-le"), (start[::2], "utf-16-be"):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # A few stray bytes among whole UTF-8 letters come from editing in two programs.
        text = head.decode("utf-8", errors="replace")
        strays = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", errors="ignore")) < 3 * strays:
            return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """Digits are the same in every code page. Only µ can change a result, so it decides where it appears."""
    foreign = b"\n".join(line[:2000] for line in head.splitlines() if not line.isascii())[:20_000]
    for encoding in _SPELL_MICRO:
        text = foreign.decode(encoding, errors="replace")
        if "µm" in text or "μm" in text:
            return encoding
    # Western text has its accents one at a time, and gives a detector too little to go on.
    if not any(min(foreign[at : at + 4]) > 127 for at in range(len(foreign) - 3)):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253"]).best()
    return best.encoding if best else "cp1252"
