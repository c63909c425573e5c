"""What an analysis makes of one recording: figures, plots, and what it saw that bears on the verdict."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from meinhardt_gui.charts import Chart
from meinhardt_gui.formatting import number, span


class Verdict(StrEnum):
    RELIABLE = "reliable"
    CAUTION = "caution"
    UNMEASURABLE = "unmeasurable"


@dataclass(frozen=True)
class Finding:
    """Something seen in the data. `severity` is the best verdict that it still allows."""

    code: str
    severity: Verdict
    reason: str
    advice: str = ""

    @property
    def sentence(self) -> str:
        return f"{self.reason} {self.advice}".rstrip()


def gravest_first(findings: Iterable[Finding]) -> list[Finding]:
    order = (Verdict.UNMEASURABLE, Verdict.CAUTION, Verdict.RELIABLE)
    return sorted(findings, key=lambda finding: order.index(finding.severity))


@dataclass(frozen=True)
class Quantity:
    """A figure of one cell. `key` names it in JSON; `meaning` explains it to a biologist."""

    key: str
    label: str
    value: float | None
    unit: str = ""
    interval: tuple[float, float] | None = None
    meaning: str = ""
    absence: str = ""
    """Why the cell has no such figure, in a few words that other cells may share. `value` then means nothing."""
    doubt: str = ""
    """Why the figure may mislead, in a few words that other cells may share. It still counts in its group."""

    @property
    def measured(self) -> float | None:
        """The value, if it is one that can be tabled and compared."""
        return self.value if self.value is not None and math.isfinite(self.value) and not self.absence else None

    @property
    def words(self) -> tuple[str, str]:
        """The figure as it is shown, and what is to be said beside it."""
        value, remark = number(self.value, self.unit), self.absence or self.doubt
        remark = remark[:1].lower() + remark[1:]
        if remark:
            return ("none", remark) if self.absence else ("doubtful", f"{value}, {remark}")
        return value, span(self.interval) if self.interval else ""

    @property
    def text(self) -> str:
        value, aside = self.words
        return f"{value} ({aside})" if aside else value


DEVIATIONS = tuple(step / 4 for step in range(-14, 15))
WIDEST_RELIABLE = 3.0
"""The largest ratio of an interval's two ends with which any method is still called reliable."""
RULED_OUT = 0.05
"""A mechanism with less of the evidence than this does not count. The interval holds the D of every other."""


@dataclass(frozen=True)
class MechanismFit:
    """What one mechanism makes of a recording."""

    key: str
    name: str
    weight: float
    """Its share of the evidence."""
    log_evidence: float
    """Below that of the best, and scaled down where the likelihood is known to overstate."""
    white_drive: bool
    diffusivity: float
    interval: tuple[float, float]
    profile: tuple[float, ...]
    """D at each of the `DEVIATIONS`, in standard errors from the estimate. It may run from 0 to infinity."""

    @property
    def drive(self) -> str:
        return "white" if self.white_drive else "free"


@dataclass(frozen=True, eq=False)
class Fit:
    """Only a method gives a diffusivity, and the verdict then decides whether it may be shown as a result."""

    diffusivity: float | None = None
    interval: tuple[float, float] | None = None
    findings: tuple[Finding, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    charts: tuple[Chart, ...] = ()
    lower_bound: float | None = None
    upper_bound: float | None = None
    mechanisms: tuple[MechanismFit, ...] = ()
