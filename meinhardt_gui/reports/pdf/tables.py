"""Tables and lists of facts, fitted to the width of the page."""

from itertools import pairwise
from typing import Any

import numpy as np
from reportlab import platypus
from reportlab.lib.enums import TA_LEFT, TA_RIGHT

from meinhardt_gui.charts import Array, Table
from meinhardt_gui.reports.document import Facts, figure_columns, shown
from meinhardt_gui.reports.pdf import lettering
from meinhardt_gui.reports.pdf.styles import INK, LABEL, RULE, SMALL, WIDTH, paragraph

_GAP = 9.0
_SHORT_HEADING = 44.0
_SIZES = (7.2, 6.6, 6.0)
_WIDEST_WORD = 0.28 * WIDTH
_NARROWEST_PROSE = 0.16 * WIDTH


def grid(rows: list[Any], widths: Any, *commands: tuple[Any, ...], padding: float = 0, **options: Any) -> Any:
    """A reportlab table with no margins of its own."""
    everywhere = (0, 0), (-1, -1)
    margins = {"LEFTPADDING": 0, "RIGHTPADDING": 0, "TOPPADDING": padding, "BOTTOMPADDING": padding}
    plain = {**margins, "VALIGN": "TOP", "FONTNAME": lettering.REGULAR}
    style = [*((name, *everywhere, value) for name, value in plain.items()), *commands]
    return platypus.Table(rows, colWidths=list(widths), style=style, hAlign="LEFT", **options)


def set_facts(facts: Facts) -> Any:
    pairs = [[paragraph(label, LABEL), paragraph(value, SMALL)] for label, value in facts.rows]
    labels = min(max(lettering.width(label, LABEL.fontSize) for label, _ in facts.rows) + 1.5 * _GAP, 0.32 * WIDTH)
    if not facts.short:
        rules = ("LINEBELOW", (0, 0), (-1, -1), 0.25, RULE)
        return grid(pairs, [labels, WIDTH - labels], rules, padding=1.8, spaceAfter=5, splitInRow=1)
    half = (len(pairs) + 1) // 2
    rows = [[*left, "", *right] for left, right in zip(pairs[:half], [*pairs[half:], ["", ""]], strict=False)]
    values = WIDTH / 2 - _GAP - labels
    lines = [("LINEBELOW", (first, 0), (first + 1, -1), 0.25, RULE) for first in (0, 3)]
    return grid(rows, [labels, values, 2 * _GAP, labels, values], *lines, padding=1.8, spaceAfter=5)


def set_table(table: Table) -> list[Any]:
    """One table, or several that each repeat the first column when even small type cannot fit them all."""
    texts = [[shown(entry) for entry in row] for row in table.rows]
    figures = figure_columns(table)
    # Text that follows flush-right figures needs more air than the gap between columns gives.
    indents = [_GAP * (before and not figure) for before, figure in pairwise([False, *figures])]
    for size in _SIZES:
        widths = [
            _widths(heading, [row[column] for row in texts], size) for column, heading in enumerate(table.columns)
        ]
        least, best = np.transpose(widths) + indents
        if least.sum() <= WIDTH + _GAP:
            break
    parts = []
    for columns in _side_by_side(least):
        aligned = [
            SMALL.clone(
                "entry", fontSize=size, leftIndent=indents[column], alignment=TA_RIGHT if figures[column] else TA_LEFT
            )
            for column in columns
        ]
        bold = [style.clone("heading", fontName=lettering.BOLD) for style in aligned]
        rows = [
            [paragraph(row[column], style) for column, style in zip(columns, styles, strict=True)]
            for row, styles in [(table.columns, bold), *((row, aligned) for row in texts)]
        ]
        commands = (
            ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
            ("LEFTPADDING", (1, 0), (-1, -1), _GAP / 2),
            ("RIGHTPADDING", (0, 0), (-2, -1), _GAP / 2),
            ("LINEBELOW", (0, 1), (-1, -1), 0.25, RULE),
            ("LINEABOVE", (0, 0), (-1, 0), 0.7, INK),
            ("LINEBELOW", (0, 0), (-1, 0), 0.4, INK),
            ("LINEBELOW", (0, -1), (-1, -1), 0.7, INK),
        )
        fitted = _shared_out(least[columns], best[columns])
        tall = any(len(text) > 500 for row in texts for text in row)
        parts.append(grid(rows, fitted, *commands, padding=2.4, repeatRows=1, spaceAfter=5, splitInRow=int(tall)))
    return parts


def _widths(heading: str, entries: list[str], size: float) -> tuple[float, float]:
    """The least width at which a column is readable, and the width at which no entry wraps."""
    whole = max((lettering.width(entry, size) for entry in set(entries)), default=0.0)
    words = [lettering.width(word, size) for word in {word for entry in entries for word in entry.split()}]
    words += [lettering.width(word, size, bold=True) for word in heading.split()]
    three_lines = lettering.width(heading, size, bold=True) / 2.6
    least = min(max(*words, three_lines, min(whole, _NARROWEST_PROSE)), _WIDEST_WORD)
    short_heading = min(lettering.width(heading, size, bold=True), _SHORT_HEADING)
    return least + _GAP + 0.5, max(least, whole, short_heading) + _GAP + 0.5


def _side_by_side(least: Array) -> list[list[int]]:
    groups = [[0]]
    for column in range(1, len(least)):
        if least[groups[-1]].sum() + least[column] > WIDTH + _GAP:
            groups.append([0])
        groups[-1].append(column)
    return groups


def _shared_out(least: Array, best: Array) -> list[float]:
    room = WIDTH + _GAP
    if best.sum() <= room:
        widths = best + (room - best.sum()) / len(best)
    else:
        # Columns that need little more are served first, which leaves the wrapping to those that hold prose.
        widths = least.copy()
        for served, column in enumerate(np.argsort(best - least)):
            widths[column] += min(best[column] - least[column], (room - widths.sum()) / (len(best) - served))
    widths[0] -= _GAP / 2
    widths[-1] -= _GAP / 2
    return widths.tolist()
