"""An estimate with its uncertainty, its verdict and the evidence for both."""

from dataclasses import dataclass

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.fit import Finding, Quantity, Verdict
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.version import REVISION, __version__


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
    made_by: str = __version__
    revision: int = REVISION

    @property
    def method(self) -> Method:
        return Method(self.settings.method)

    @property
    def outdated(self) -> bool:
        """Whether this version might give other numbers than the one that made it."""
        return self.revision < REVISION

    @property
    def age(self) -> str:
        """A sentence that marks an outdated estimate, or nothing."""
        return f"This result was made by an earlier version, {self.made_by}, and is shown as saved." * self.outdated

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(finding.sentence for finding in self.findings)

    def measured(self, key: str) -> float | None:
        quantity = self.quantity(key)
        return None if quantity is None else quantity.measured

    def quantity(self, key: str) -> Quantity | None:
        return next((quantity for quantity in self.quantities if quantity.key == key), None)
