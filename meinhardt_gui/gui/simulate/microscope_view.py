"""The virtual microscope: the simulated cell as a camera sees it, and what each method makes of that."""

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from meinhardt_gui.charts import Axis, Chart, Guide, Series
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import Method
from meinhardt_gui.formatting import NO_VALUE, number, percent, span
from meinhardt_gui.gui.common.badge import VerdictBadge
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, fill, row, scrolling
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import PlainLabel, heading
from meinhardt_gui.gui.simulate.tasks import Filming


def against_truth(value: float, interval: tuple[float, float] | None, truth: float) -> str:
    """Whether an estimate recovers or misses the true D, in words."""
    outcome = "Recovers" if interval is not None and interval[0] <= truth <= interval[1] else "Misses"
    if truth == 0:
        return f"{outcome} the true D of 0."
    error = value / truth - 1
    size = "within 1%" if abs(error) < 0.01 else f"{abs(error):.0%} too {'high' if error > 0 else 'low'}"
    return f"{outcome} the true D ({size})."


def truth_chart(filming: Filming) -> Chart:
    """Each method's estimate on a line of its own. A raw figure, which is no result, is an open point."""
    series = []
    for place, found in enumerate(filming.estimates):
        raw = found.diffusivity is None
        value, interval = (found.raw_diffusivity, found.raw_interval) if raw else (found.diffusivity, found.interval)
        if value is not None:
            low, high = interval or (value, value)
            series.append(
                Series(
                    "Raw figure, not a result" if raw else f"Estimate, {percent(found.settings.level)} interval",
                    np.array([value]),
                    np.array([float(place)]),
                    "open points" if raw else "points",
                    x_interval=(np.array([low]), np.array([high])),
                    colour=None if raw else 0,
                )
            )
    truth = filming.kymograph.true_diffusivity or 0.0
    return Chart(
        "methods-against-truth",
        "Each method beside the true D",
        Axis("Diffusivity", filming.kymograph.diffusivity_unit),
        Axis("", categories=tuple(method.label for method in Method)),
        tuple(series),
        guides=(Guide(f"True D = {truth:g} {filming.kymograph.diffusivity_unit}", "x", truth),),
    )


class MethodCard(Card):
    def __init__(self, method: Method) -> None:
        super().__init__()
        self.badge = VerdictBadge()
        self.value = PlainLabel(bold=True, scale=1.5, selectable=True)
        self.interval = PlainLabel(wrap=True, selectable=True)
        self.outcome = PlainLabel(wrap=True, bold=True)
        self.reasons = PlainLabel(wrap=True, muted=True, selectable=True)
        header = row(heading(method.label), None, self.badge)
        rows = fill(self, header, self.value, self.interval, self.outcome, self.reasons, margin=MARGIN)
        rows.setSpacing(4)
        rows.addStretch(1)

    def show_estimate(self, found: Estimate | None, truth: float) -> None:
        self.badge.set_verdict(found.verdict if found else None)
        self.reasons.setText("\n".join(found.warnings) if found else "")
        value, interval, outcome = NO_VALUE, "", ""
        if found is not None and found.diffusivity is not None:
            value = number(found.diffusivity, found.unit)
            interval = f"{percent(found.settings.level)} interval {span(found.interval)}"
            outcome = against_truth(found.diffusivity, found.interval, truth)
        elif found is not None:
            value = "No number"
            if found.raw_diffusivity is not None:
                interval = f"Raw figure, not a result: {number(found.raw_diffusivity, found.unit)}"
                outcome = against_truth(found.raw_diffusivity, found.raw_interval, truth)
        for label, text in (self.value, value), (self.interval, interval), (self.outcome, outcome):
            label.setText(text)
            label.setVisible(bool(text))


class MicroscopeView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heatmap = HeatmapView("What the camera records")
        self.chart = ChartView()
        self.warnings = Notice()
        self.cards = [MethodCard(method) for method in Method]
        pictures = row(self.heatmap, self.chart)
        for index, share in enumerate((4, 3)):
            pictures.layout().setStretch(index, share)  # type: ignore[union-attr]
        cards = QWidget()
        grid = QGridLayout(cards)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(GAP)
        for index, card in enumerate(self.cards):
            grid.addWidget(card, 0, index)
            grid.setColumnStretch(index, 1)
        rows = fill(self, pictures, self.warnings, scrolling(cards, "Estimates"))
        rows.setStretch(0, 5)
        rows.setStretch(2, 4)

    def show_filming(self, filming: Filming) -> None:
        kymograph = filming.kymograph
        self.heatmap.set_kymograph(kymograph, label="Brightness")
        self.chart.set_chart(truth_chart(filming))
        self.warnings.show_warning("\n".join(kymograph.warnings))
        for index, card in enumerate(self.cards):
            found = filming.estimates[index] if index < len(filming.estimates) else None
            card.show_estimate(found, kymograph.true_diffusivity or 0.0)
