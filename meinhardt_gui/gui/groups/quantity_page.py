"""The groups compared by any one of the quantities that their cells have."""

from PySide6.QtWidgets import QWidget

from meinhardt_gui.estimation.groups.plots import dot_charts
from meinhardt_gui.estimation.groups.tables import MANY_QUANTITIES, comparison_sentences, summary_sentences, tables_of
from meinhardt_gui.estimation.repolarisation import TIME
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.layout import GAP, fill, row
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.groups.sheet import Sheet
from meinhardt_gui.project.summary import GroupAnalysis


class QuantityPage(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._analysis: GroupAnalysis | None = None
        self._listed: object = None
        self.quantity = Choice("Quantity", "The figure of each cell by which the groups are compared.")
        self.quantity.setMinimumContentsLength(24)
        self.quantity.changed.connect(self._show)
        self.sheet = Sheet("The chosen quantity")
        chooser = row(PlainLabel("Quantity"), self.quantity, None)
        fill(self, chooser, self.sheet, stretch=self.sheet).setContentsMargins(0, GAP, 0, 0)

    def show_groups(self, analysis: GroupAnalysis) -> None:
        self._analysis = analysis
        # While every cell waits for its estimate the list stays, and with it the choice.
        if analysis.measurands and analysis.measurands != self._listed:
            self._listed = analysis.measurands
            self.quantity.set_options((each.label, each, each.meaning) for each in analysis.measurands)
        self._show()

    def _show(self) -> None:
        measurand = self.quantity.value()
        if self._analysis is None or measurand is None:
            self.sheet.set_words([], ["No cell has an estimate yet."])
            return
        if measurand == TIME:
            self.sheet.set_account(self._analysis.repolarisation)
            return
        measure = self._analysis.measure(measurand)
        details = list(summary_sentences(measure)) or [f"No cell has this quantity. {measurand.meaning}"]
        self.sheet.set_words(comparison_sentences(measure), details, measure.caveats)
        self.sheet.set_charts(list(dot_charts(measure)))
        self.sheet.set_tables(tables_of(measure, MANY_QUANTITIES * bool(measure.comparisons)))
