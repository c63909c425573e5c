"""An estimate with its uncertainty, its verdict and the evidence for both."""

from dataclasses import dataclass

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.estimation.fit import RULED_OUT, Finding, MechanismFit, Quantity, Verdict
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.formatting import number, percent, span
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
    """What the recording still supports if it is unmeasurable, or if the interval reaches zero."""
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
    mechanisms: tuple[MechanismFit, ...] = ()
    """The strongest first."""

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

    @property
    def bounded(self) -> bool:
        """Whether the interval reaches zero, so that its upper end is the result."""
        return self.diffusivity is not None and self.upper_bound is not None

    @property
    def figure(self) -> str:
        """D with its unit as it is shown, such as "0.0412 µm²/s" or "≤ 0.0051 µm²/s"."""
        return f"≤ {number(self.upper_bound, self.unit, 2)}" if self.bounded else number(self.diffusivity, self.unit)

    @property
    def statement(self) -> str:
        return f"D {'' if self.bounded else '= '}{self.figure}"

    @property
    def mechanism_table(self) -> Table | None:
        if not self.mechanisms:
            return None
        rows = (
            (
                each.name,
                f"{each.weight:.0%}" if each.weight >= RULED_OUT else "ruled out",
                each.diffusivity,
                span(each.interval, digits=2),
                each.drive,
            )
            for each in self.mechanisms
        )
        columns = (
            "Mechanism",
            "Evidence",
            f"D ({self.unit})",
            f"{percent(self.settings.level)} interval",
            "Drive",
        )
        caption = (
            "The headline spans the mechanisms that are not ruled out. A white drive is equally strong at every size, "
            "which the fit tests. Under a free one, D rests on an assumption."
        )
        return Table("D under each mechanism", columns, tuple(rows), caption)

    def measured(self, key: str) -> float | None:
        quantity = self.quantity(key)
        return None if quantity is None else quantity.measured

    def quantity(self, key: str) -> Quantity | None:
        return next((quantity for quantity in self.quantities if quantity.key == key), None)
