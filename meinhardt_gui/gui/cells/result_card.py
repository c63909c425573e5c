"""The estimate of the cell on show: the number, how far to trust it, and why."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFormLayout, QScrollArea, QWidget

from meinhardt_gui.estimation.result import Estimate, Finding, Quantity, Verdict
from meinhardt_gui.formatting import number, percent, span
from meinhardt_gui.gui.cells.estimator import Estimator
from meinhardt_gui.gui.common.badge import VerdictBadge
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.layout import MARGIN, Card, column, fill, row, side_panel
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import PlainLabel, describe, heading
from meinhardt_gui.gui.deferred import Redraw
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell

MEANING = (
    "How fast the fluorescence pattern spreads along the cortex. It is an effective diffusivity, "
    "and need not be that of one molecule."
)
REPOLARISATION = "repolarisation_time"
SEVERITY_ORDER = (Verdict.UNMEASURABLE, Verdict.CAUTION, Verdict.RELIABLE)


def _text(text: str = "", *, muted: bool = False) -> PlainLabel:
    label = PlainLabel(text, wrap=True, muted=muted, selectable=True)
    label.setMinimumWidth(40)
    return label


def _interval_text(estimate: Estimate) -> str:
    if estimate.interval is not None:
        return f"{percent(estimate.settings.level)} interval: {span(estimate.interval, estimate.unit)}"
    bounds = {"at least": estimate.lower_bound, "at most": estimate.upper_bound}
    known = [f"{side} {number(bound, estimate.unit)}" for side, bound in bounds.items() if bound is not None]
    return f"The data only show that D is {' and '.join(known)}." if known else ""


def _truth_text(cell: Cell, estimate: Estimate) -> str:
    truth = cell.kymograph.true_diffusivity
    if truth is None:
        return ""
    text = f"True D of this simulated cell: {number(truth, 'µm²/s')}"
    if estimate.interval is None or estimate.unit != "µm²/s":
        return text
    return f"{text}, {'inside' if estimate.interval[0] <= truth <= estimate.interval[1] else 'outside'} the interval"


def _raw_text(estimate: Estimate) -> str:
    if estimate.diffusivity is not None or estimate.raw_diffusivity is None:
        return ""
    return (
        f"Raw figure, not a measurement: {number(estimate.raw_diffusivity, estimate.unit)}\n"
        f"{percent(estimate.settings.level)} interval (data-driven): {span(estimate.raw_interval)}\n"
        "Use it only to repeat published work."
    )


def _quantities(cell: Cell, estimate: Estimate) -> list[Quantity]:
    unit = cell.kymograph.time_unit.replace("frame", "frames")
    meaning = "When the new front first outshines the old one by the threshold γ."
    time = Quantity(REPOLARISATION, "Time to repolarisation", estimate.repolarisation_time, unit, meaning=meaning)
    return [*estimate.quantities, time]


def _quantity_text(quantity: Quantity) -> str:
    if quantity.key == REPOLARISATION and not quantity.value:
        return "not seen" if quantity.value is None else "from the start"
    if quantity.value is None or quantity.key.endswith("_interval"):
        return span(quantity.interval, quantity.unit)
    return number(quantity.value, quantity.unit) + (f"\n({span(quantity.interval)})" if quantity.interval else "")


def _finding(finding: Finding) -> QWidget:
    notice = Notice()
    show = {Verdict.UNMEASURABLE: notice.show_error, Verdict.CAUTION: notice.show_warning}
    # A notice shows itself, so it needs its parent first.
    holder = column(notice)
    show.get(finding.severity, notice.show_info)("\n".join(filter(None, [finding.reason, finding.advice])))
    return holder


def _figures(quantities: list[Quantity]) -> QWidget:
    figures = QWidget()
    rows = QFormLayout(figures)
    rows.setContentsMargins(0, 0, 0, 0)
    rows.setVerticalSpacing(4)
    rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    for quantity in quantities:
        label, value = PlainLabel(quantity.label, muted=True), PlainLabel(_quantity_text(quantity), selectable=True)
        value.setAlignment(Qt.AlignmentFlag.AlignRight)
        for widget in label, value:
            describe(widget, f"{quantity.label}: {value.text()}", quantity.meaning)
        rows.addRow(row(label, None, value))
    return figures


class ResultCard(Card):
    def __init__(self, session: Session, estimator: Estimator) -> None:
        super().__init__()
        self._session, self._estimator = session, estimator
        self._shown: object = None
        self.badge = VerdictBadge()
        self.value = describe(PlainLabel(bold=True, scale=1.9, selectable=True), "Diffusivity", MEANING)
        self.interval, self.truth, self.method = _text(), _text(), _text(muted=True)
        self.raw, self.notice = Notice(), Notice()
        self.details = column()
        title = describe(heading("Diffusivity D"), "Diffusivity D", MEANING)
        self.copy_button = button("Copy", "Copy this result with its verdict and reasons, as text.", self._copy)
        self.simulate_button = button(
            "Simulate this cell",
            "Run the model with this cell's diffusivity, and see the simulated cells beside the real one.",
            lambda: session.simulate_requested.emit(session.selection[:1]),
        )
        headline = column(row(title, None, self.badge), self.value, self.interval, self.truth, self.method)
        self._area = side_panel(headline, self.notice, self.raw, self.details, width=270)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._area.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._area.setAccessibleName("Result")
        _see_through(self._area)
        buttons = row(self.simulate_button, self.copy_button, stretch=self.simulate_button)
        buttons.setContentsMargins(MARGIN, 0, MARGIN, MARGIN)
        fill(self, self._area, buttons, stretch=self._area, margin=1)
        redraw = Redraw(self, self._follow)
        for signal in session.changed, session.selection_changed, estimator.state_changed:
            signal.connect(redraw.request)

    def _follow(self) -> None:
        cell = self._session.current
        shown = cell and (cell.id, cell.estimate, cell.error, self._estimator.is_held(cell))
        if cell is None or shown == self._shown:
            return
        self._shown, estimate = shown, cell.estimate
        self.badge.set_verdict(estimate.verdict if estimate else None)
        self.copy_button.setEnabled(estimate is not None)
        self.simulate_button.setEnabled(bool(estimate and estimate.diffusivity))
        self.notice.clear()
        texts = {self.interval: "", self.truth: "", self.method: ""}
        if estimate is not None:
            measured = estimate.diffusivity is not None
            self.value.setText(number(estimate.diffusivity, estimate.unit) if measured else "No number")
            first, last = cell.settings.frames or (cell.kymograph.first_frame, cell.kymograph.last_frame)
            texts[self.interval], texts[self.truth] = _interval_text(estimate), _truth_text(cell, estimate)
            texts[self.method] = f"{estimate.method.label} method, frames {first} to {last}"
        elif cell.error:
            self.value.setText("No result")
            self.notice.show_error(cell.error)
        elif self._estimator.is_held(cell):
            self.value.setText("Stopped")
            self.notice.show_info("This cell has no estimate yet.", ("Resume", self._estimator.resume))
        else:
            self.value.setText("Estimating…")
        self.value.setAccessibleName(f"Diffusivity: {self.value.text()}")
        for label, text in texts.items():
            label.setText(text)
            label.setVisible(bool(text))
        self.raw.show_info(_raw_text(estimate) if estimate else "")
        self._show_details(cell)

    def _show_details(self, cell: Cell) -> None:
        parts: list[QWidget] = []
        if estimate := cell.estimate:
            findings = sorted(estimate.findings, key=lambda finding: SEVERITY_ORDER.index(finding.severity))
            parts = [*map(_finding, findings), heading("Also measured"), _figures(_quantities(cell, estimate))]
        if cell.kymograph.notes:
            parts += [heading("How the file was read"), *(_text(note, muted=True) for note in cell.kymograph.notes)]
        old, self.details = self.details, column(*parts)
        content = self._area.widget()
        layout = content and content.layout()
        assert layout is not None
        layout.replaceWidget(old, self.details)
        old.hide()
        old.deleteLater()

    def _copy(self) -> None:
        cell = self._session.current
        if cell is None or cell.estimate is None:
            return
        estimate = cell.estimate
        lines = [cell.name, f"D: {self.value.text()}", self.interval.text(), self.truth.text(), self.method.text()]
        lines += [f"Verdict: {estimate.verdict}", *estimate.warnings, self.raw.text()]
        lines += [f"{q.label}: {_quantity_text(q)}".replace("\n", " ") for q in _quantities(cell, estimate)]
        QApplication.clipboard().setText("Cell: " + "\n".join(filter(None, lines)))
        self._session.announced.emit("The result is on the clipboard.")


def _see_through(area: QScrollArea) -> None:
    for widget in area.viewport(), area.widget():
        if widget is not None:
            widget.setAutoFillBackground(False)
