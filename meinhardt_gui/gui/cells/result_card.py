"""The estimate of the cell on show: the number, how far to trust it and what to do next, with the rest folded away."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget

from meinhardt_gui.estimation.fit import Finding, Verdict
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.gui.cells import result_text
from meinhardt_gui.gui.cells.estimator import Estimator
from meinhardt_gui.gui.common.badge import VerdictBadge
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, FoldingSection, column, fill, row, scrolling
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel, describe, heading
from meinhardt_gui.gui.deferred import Redraw
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell
from meinhardt_gui.project.remarks import notes

MEANING = (
    "From fluctuations, how fast the fluorescence pattern spreads along the cortex: an effective diffusivity, which "
    "need not be that of one molecule. From a recovery, how fast the labelled molecules themselves spread."
)


def _text(text: str = "", *, muted: bool = False) -> PlainLabel:
    label = PlainLabel(text, wrap=True, muted=muted, selectable=True)
    label.setMinimumWidth(40)
    return label


def _section(title: str) -> QWidget:
    label = heading(title)
    label.setContentsMargins(0, GAP, 0, 0)
    return label


def _say(notice: Notice, finding: Finding | None) -> None:
    show = {Verdict.UNMEASURABLE: notice.show_error, Verdict.CAUTION: notice.show_warning}
    if finding is None:
        notice.clear()
    else:
        show.get(finding.severity, notice.show_info)("\n".join(filter(None, [finding.reason, finding.advice])))


def _finding(finding: Finding) -> QWidget:
    notice = Notice()
    # A notice shows itself, so it needs its parent first.
    holder = column(notice)
    _say(notice, finding)
    return holder


def _figure(figure: result_text.Figure) -> QWidget:
    label, value = _text(figure.label, muted=True), PlainLabel(figure.value, selectable=True)
    value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop)
    lines = [row(label, value, stretch=label)]
    if figure.aside:
        # On a line of its own, so that it does not squeeze the label.
        aside = _text(figure.aside, muted=True)
        aside.setAlignment(Qt.AlignmentFlag.AlignRight)
        lines.append(aside)
    holder = QWidget()
    fill(holder, *lines).setSpacing(0)
    return describe(holder, figure.line, figure.meaning)


class ResultCard(Card):
    def __init__(self, session: Session, estimator: Estimator) -> None:
        super().__init__()
        self._session, self._estimator = session, estimator
        self._shown: object = None
        self.badge = VerdictBadge()
        self.value = describe(PlainLabel(wrap=True, bold=True, scale=1.9, selectable=True), "Diffusivity", MEANING)
        self.interval, self.truth, self.method = _text(), _text(), _text(muted=True)
        self.raw, self.notice = Notice(), Notice()
        self.next_step, self.time = Notice(), _text()
        self.figures = column()
        self.remarks = FoldingSection(
            "Further remarks", column(), "Everything else that was noticed in this recording."
        )
        self.details = FoldingSection(
            "Details", column(), "The mechanisms, further figures, and how the file was read."
        )
        self.title = describe(ElidedLabel("Diffusivity D", bold=True), "Diffusivity D", MEANING)
        self.copy_button = button("Copy", "Copy this result with its verdict and reasons, as text.", self._copy)
        self.simulate_button = button(
            "Simulate this cell",
            "See this cell beside simulations from its own first frame, and fit a model to it.",
            lambda: session.simulate_requested.emit(session.selection[:1]),
        )
        headline = column(
            row(self.title, self.badge, stretch=self.title), self.value, self.interval, self.truth, self.method
        )
        sheet = QWidget()
        self._rows = fill(
            sheet,
            *(headline, self.notice, self.next_step, self.raw, self.time, self.figures, self.remarks, self.details),
            margin=MARGIN,
        )
        self._rows.addStretch(1)
        area = scrolling(sheet, "Result")
        area.setMinimumWidth(270)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        buttons = row(self.simulate_button, self.copy_button, stretch=self.simulate_button)
        buttons.setContentsMargins(MARGIN, 0, MARGIN, MARGIN)
        fill(self, area, buttons, stretch=area, margin=1)
        redraw = Redraw(self, self._follow)
        for signal in session.changed, session.selection_changed, estimator.state_changed:
            signal.connect(redraw.request)

    def _follow(self) -> None:
        cell = self._session.current
        first = self._estimator.first_look(cell)
        shown = cell and (cell.id, cell.recording, cell.estimate, cell.error, self._estimator.is_held(cell), first)
        if cell is None or shown == self._shown:
            return
        self._shown, estimate = shown, cell.estimate
        self.title.setText(f"D of {cell.recording.probe}" if cell.recording.probe else "Diffusivity D")
        self.badge.set_verdict(estimate.verdict if estimate else None)
        self.copy_button.setEnabled(estimate is not None)
        self.simulate_button.setEnabled(estimate is not None)
        self.notice.clear()
        texts = {self.interval: "", self.truth: "", self.method: "", self.time: ""}
        if estimate is not None:
            # Left to itself, a long unit would break at its slash.
            self.value.setText(result_text.headline(estimate).replace(" positions", "\npositions"))
            texts = {
                self.interval: result_text.uncertainty(estimate),
                self.truth: result_text.truth(cell, estimate),
                self.method: result_text.basis(cell, estimate),
                self.time: result_text.repolarisation(estimate),
            }
        elif cell.error:
            self.value.setText("No result")
            self.notice.show_error(cell.error)
        elif first is not None:
            self.value.setText(
                f"≈ {number(first, cell.recording.diffusivity_unit, 1)}".replace(" positions", "\npositions")
            )
            texts[self.interval] = "A first look, and not the result. Weighing the mechanisms…"
        else:
            self.value.setText("Stopped" if self._estimator.is_held(cell) else "Estimating…")
        self.value.setAccessibleName(f"Diffusivity: {self.value.text()}")
        for label, text in texts.items():
            label.setText(text)
            label.setVisible(bool(text))
        self.raw.show_info(result_text.raw_figure(estimate) if estimate else "")
        self._show_details(cell)

    def _show_details(self, cell: Cell) -> None:
        step = result_text.next_step(cell)
        _say(self.next_step, step)
        beside = result_text.figures_beside(cell.estimate) if cell.estimate else []
        compared = result_text.comparison(cell)
        figures = column(*map(_figure, beside), *[_text(compared.reason)] if compared else [])
        self._rows.replaceWidget(self.figures, figures)
        self.figures.hide()
        self.figures.deleteLater()
        self.figures = figures
        figures.setVisible(bool(beside))
        others = [each for each in result_text.reasons(cell) if each not in (step, compared)]
        grave = sum(each.severity is not Verdict.RELIABLE for each in others)
        counts = {"more warning": grave, "note": len(others) - grave}
        title = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
        self.remarks.set_content(title or "Further remarks", column(*map(_finding, others)))
        self.remarks.setVisible(bool(others))
        parts: list[QWidget] = []
        if cell.estimate is not None:
            if standing := result_text.mechanisms(cell.estimate):
                parts += [_section("Mechanisms that fit"), *map(_figure, standing)]
            further = (each for each in result_text.further_figures(cell.estimate) if each not in beside)
            parts += [_section("Further figures"), *map(_figure, further)]
        if about := notes(cell):
            parts += [_section("About the recording"), *(_text(note, muted=True) for note in about)]
        self.details.set_content("Details", column(*parts))
        self.details.setVisible(bool(parts))

    def _copy(self) -> None:
        cell = self._session.current
        if cell is not None and cell.estimate is not None:
            QApplication.clipboard().setText(result_text.whole_result(cell, cell.estimate))
            self._session.announced.emit("The result is on the clipboard.")
