"""An estimate with its uncertainty, its verdict and the evidence for both."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.settings import EstimateSettings, Method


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
    """A further figure that a method reports. `key` names it in JSON; `meaning` explains it to a biologist."""

    key: str
    label: str
    value: float | None
    unit: str = ""
    interval: tuple[float, float] | None = None
    meaning: str = ""


@dataclass(frozen=True, eq=False)
class Fit:
    """What a method makes of a recording, before the verdict decides whether it may be shown as a result."""

    diffusivity: float | None
    interval: tuple[float, float] | None
    findings: tuple[Finding, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    charts: tuple[Chart, ...] = ()
    lower_bound: float | None = None
    upper_bound: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """`diffusivity` and `interval` are None exactly when the verdict is unmeasurable."""

    settings: EstimateSettings
    unit: str
    verdict: Verdict
    diffusivity: float | None
    interval: tuple[float, float] | None
    findings: tuple[Finding, ...] = ()
    lower_bound: float | None = None
    upper_bound: float | None = None
    """Bounds that an unmeasurable recording still supports."""
    raw_diffusivity: float | None = None
    raw_interval: tuple[float, float] | None = None
    """What one of the paper's methods gives whatever the verdict, for repeating published work."""
    repolarisation_time: float | None = None
    """In the kymograph's time unit; None when the cell does not repolarise."""
    front: float | None = None
    """The front position that `repolarisation_time` used, as a fraction of the contour."""
    quantities: tuple[Quantity, ...] = ()
    charts: tuple[Chart, ...] = ()

    @property
    def method(self) -> Method:
        return self.settings.method

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(finding.sentence for finding in self.findings)

    def quantity(self, key: str) -> Quantity | None:
        return next((quantity for quantity in self.quantities if quantity.key == key), None)
