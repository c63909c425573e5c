"""The virtual microscope: the simulated cell as a camera sees it, and what each method makes of that."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import NO_VALUE, number, percent, span
from meinhardt_gui.gui.common.badge import VerdictBadge
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.layout import MARGIN, Card, column, fill, row, scrolling
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel
from meinhardt_gui.gui.simulate.tasks import Filming

_MOST_METHODS = 3


def against_truth(value: float, interval: tuple[float, float] | None, truth: float | None) -> str:
    """Whether an estimate recovers or misses the true D, in words."""
    if truth is None:
        return ""
    outcome = "Recovers" if interval is not None and interval[0] <= truth <= interval[1] else "Misses"
    if truth == 0:
        return f"{outcome} the true D of 0."
    if value < 0:
        return f"{outcome} the true D (it is below zero)."
    error = value / truth - 1
    size = "within 1%" if abs(error) < 0.01 else f"{abs(error):.0%} too {'high' if error > 0 else 'low'}"
    return f"{outcome} the true D ({size})."


class MethodCard(Card):
    def __init__(self) -> None:
        super().__init__()
        self.badge = VerdictBadge()
        self.value = PlainLabel(bold=True, scale=1.5, selectable=True)
        self.interval = PlainLabel(wrap=True, selectable=True)
        self.outcome = PlainLabel(wrap=True, bold=True)
        self.reasons = PlainLabel(wrap=True, muted=True, selectable=True)
        self.reasons.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.title = ElidedLabel("", bold=True)
        words = column(self.value, self.interval, self.outcome, self.reasons, stretch=self.reasons)
        body = scrolling(words, "The estimate of one method")
        fill(self, row(self.title, self.badge, stretch=self.title), body, stretch=body, margin=MARGIN).setSpacing(2)

    def show_estimate(self, method: str, found: Estimate | None, truth: float | None) -> None:
        self.title.setText(method)
        self.badge.set_verdict(found.verdict if found else None)
        self.reasons.setText("\n\n".join(finding.reason for finding in found.findings) if found else "")
        value, interval, outcome = NO_VALUE, "", ""
        if found is not None and found.diffusivity is not None:
            value = found.figure
            interval = f"{percent(found.settings.level)} interval {span(found.interval)}"
            outcome = against_truth(found.diffusivity, found.interval, truth)
            if found.bounded and truth is not None:
                outcome = f"The true D lies {'below' if truth <= (found.upper_bound or 0) else 'above'} this bound."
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
        self.chart = ChartView("Estimating…")
        self.explanation = PlainLabel(wrap=True, selectable=True)
        self.warnings = Notice()
        self.cards = [MethodCard() for _ in range(_MOST_METHODS)]
        pictures, cards = row(self.heatmap, self.chart, equal=True), row(*self.cards, equal=True)
        rows = fill(self, pictures, self.warnings, self.explanation, cards)
        rows.setStretchFactor(pictures, 4)
        rows.setStretchFactor(cards, 3)

    def show_filming(self, filming: Filming) -> None:
        from meinhardt_gui.estimation.estimate import methods_for

        recording = filming.recording
        self.heatmap.set_kymograph(recording, label="Brightness")
        truth = number(recording.true_diffusivity, recording.diffusivity_unit, 4)
        self.chart.set_chart(filming.chart and replace(filming.chart, caption=""))
        truth = "changes during this run" if recording.true_diffusivity is None else f"is {truth}"
        self.explanation.setText(f"The true D {truth}. {filming.chart.caption if filming.chart else ''}")
        self.warnings.show_warning("\n".join(recording.warnings))
        methods = methods_for(recording)
        for index, card in enumerate(self.cards):
            card.setVisible(index < len(methods))
            if index < len(methods):
                found = filming.estimates[index] if index < len(filming.estimates) else None
                card.show_estimate(methods[index].name, found, recording.true_diffusivity)
