"""How people and spreadsheets spell numbers, and missing ones."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

_SPREADSHEET_ERRORS = ("#n/a", "#na", "#nv", "#div/0!", "#value!", "#num!", "#null!", "#ref!", "#zahl!", "#wert!")
_NOTHING = ("na", "n/a", "n.a.", "n.a", "nd", "n.d.", "<na>", "null", "none", "nil", "missing", "nat", "\\n")
MISSING_WORDS = frozenset({*_NOTHING, *_SPREADSHEET_ERRORS, "?", ".", "-", "--", "---", "–", "—"})

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_SPACED = re.compile(r"[-+]?\d{1,3}([ '’\u00a0\u202f\u2009]\d{3})+([.,]\d*)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+([^\d{mark}]\d*)?") for mark in ".,"}
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_INVISIBLE = str.maketrans("−", "-", "\0\ufeff\u200b\u200e\u2060")


def trimmed(cell: str) -> str:
    """A cell without the spaces, quotes and invisible marks around it."""
    text = " ".join(cell.translate(_INVISIBLE).split())
    return text.removeprefix('="').strip("\"'“”").strip()


@dataclass(frozen=True)
class Spelling:
    decimal: str = "."
    grouping: str = ","
    """The mark between thousands, or nothing if the file uses both marks as decimal ones."""

    def number(self, text: str) -> float | None:
        """The value of a trimmed cell, or None if it is not a number."""
        text = unicodedata.normalize("NFKC", text)
        marks = [mark for mark in ".," if mark in text]
        # With both marks in it, a number says for itself which is which.
        grouping = min(marks, key=text.index) if len(marks) == 2 else self.grouping
        if _SPACED.fullmatch(text):
            text = re.sub(r"[^-+\d.,]", "", text)
        elif grouping and _GROUPED[grouping].fullmatch(text):
            text = text.replace(grouping, "")
        text = text.replace(",", ".")
        if _PLAIN.fullmatch(text) or text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
            return float(text)
        return None


POINT, COMMA = Spelling(".", ","), Spelling(",", ".")


def find_spelling(rows: Sequence[Sequence[str]], separator: str) -> tuple[Spelling, str]:
    """The spelling in a sample of rows, and a cell such as "1,234" if that leaves it in doubt."""
    votes = {".": 0, ",": 0}
    doubtful: dict[int, str] = {}
    whole: dict[int, int] = {}
    for row in rows:
        for column, cell in enumerate(map(str.strip, row)):
            if _AMBIGUOUS.fullmatch(cell):
                doubtful[column] = cell
            elif cell.isdecimal():
                whole[column] = whole.get(column, 0) + (len(cell) == 3)
            elif mark := _decimal_mark(cell):
                votes[mark] += 1
    if votes["."] and votes[","]:
        return Spelling(max(votes, key=lambda mark: votes[mark]), ""), ""
    if votes["."] or votes[","] or not doubtful:
        return COMMA if votes[","] else POINT, ""
    example = next(iter(doubtful.values()))
    mark = example[-4]
    # 987 beside 1,234 suggests thousands. One whole number may be the column's label.
    if any(whole.get(column, 0) > 1 for column in doubtful):
        return POINT if mark == "," else COMMA, example
    return COMMA if mark == "," else POINT, "" if mark == "." or separator == ";" else example


def _decimal_mark(cell: str) -> str:
    """The decimal mark that a cell proves, if any."""
    if "," not in cell and _PLAIN.fullmatch(cell):
        return "." if "." in cell else ""
    for grouping, decimal in (",", "."), (".", ","):
        if _GROUPED[grouping].fullmatch(cell):
            return decimal
    if _PLAIN.fullmatch(cell.replace(",", ".")) or _SPACED.fullmatch(cell):
        return next((mark for mark in ",." if mark in cell), "")
    return ""
