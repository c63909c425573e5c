"""What a report says, whatever its format. All text here is plain text, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from meinhardt_gui.charts import Chart, Entry, Table
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.formatting import NO_VALUE, number
from meinhardt_gui.reports.figures import chart_height
from meinhardt_gui.version import __version__

SOFTWARE = f"Meinhardt {__version__}"

# Each verdict has a sign and a word as well as an ink and a tint, so that it survives a grey printer.
VERDICT_LOOKS = {
    Verdict.RELIABLE: ("✓", "#14663F", "#E9F6EF"),
    Verdict.CAUTION: ("⚠", "#8A5300", "#FDF3E0"),
    Verdict.UNMEASURABLE: ("✕", "#A32A1F", "#FBECEA"),
    None: ("", "#1B4F82", "#EDF3F9"),
}


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["body", "note", "bullet", "reference"] = "body"


@dataclass(frozen=True)
class Headline:
    """The result that a reader should see first."""

    value: str
    detail: str = ""
    verdict: Verdict | None = None


@dataclass(frozen=True)
class Facts:
    """Labelled values. Short ones are set two to a line."""

    rows: tuple[tuple[str, str], ...]

    @property
    def short(self) -> bool:
        return all(len(label) <= 34 and len(value) <= 48 for label, value in self.rows)


@dataclass(frozen=True)
class Figures:
    """Charts side by side across the page, each with its title and caption."""

    charts: tuple[Chart, ...]
    height: float | None = None
    """In inches; None suits the height to the charts."""

    def height_at(self, width: float) -> float:
        """In inches, when each chart is `width` inches wide."""
        return self.height or max(chart_height(chart, width) for chart in self.charts)


Block = Heading | Text | Headline | Facts | Figures | Table


@dataclass(frozen=True)
class Section:
    """`label` is a small line above the title."""

    title: str
    blocks: tuple[Block, ...]
    label: str = ""
    paging: Literal["new page", "one page", "run on"] = "new page"
    """With "one page", its figures grow or shrink a little so as to fill a page of its own."""


@dataclass(frozen=True)
class Document:
    """`sections` are for reading, and `sheets` hold the same results unrounded: all in XLSX, the first in CSV."""

    title: str
    subtitle: str
    sections: tuple[Section, ...]
    sheets: tuple[Table, ...]
    written: datetime = field(default_factory=lambda: datetime.now().astimezone())

    @property
    def stamp(self) -> str:
        return f"{SOFTWARE} · {self.written:%Y-%m-%d %H:%M %z}"


def shown(entry: Entry) -> str:
    """A table's entry as it is printed."""
    return entry if isinstance(entry, str) else number(entry)


def figure_columns(table: Table) -> list[bool]:
    """Which columns hold figures, and so are set flush right."""

    def is_figure(entry: Entry) -> bool:
        return not isinstance(entry, str) or entry in ("", NO_VALUE)

    return [
        all(is_figure(row[column]) for row in table.rows) and any(row[column] != "" for row in table.rows)
        for column in range(len(table.columns))
    ]


def in_pairs(charts: Sequence[Chart]) -> list[tuple[Chart, ...]]:
    """Rows of two charts, for `Figures`."""
    return [tuple(charts[start : start + 2]) for start in range(0, len(charts), 2)]
