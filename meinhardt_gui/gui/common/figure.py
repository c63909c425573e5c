"""The frame that charts and heatmaps share: title, read-out, plot, and a menu that saves it."""

from functools import partial
from typing import cast

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage, QKeySequence
from PySide6.QtWidgets import QApplication, QBoxLayout, QMenu, QSizePolicy, QToolButton, QWidget

from meinhardt_gui.charts import Chart
from meinhardt_gui.gui.common.controls import add_action
from meinhardt_gui.gui.common.figure_dialog import FigureDialog, remembered_style
from meinhardt_gui.gui.common.layout import Card, fill, row
from meinhardt_gui.gui.common.plot import NAVIGATION, Plot
from meinhardt_gui.gui.common.saving import Saver
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel, describe
from meinhardt_gui.reports.figures import CHART_FORMATS, render_chart, save_chart

CLIPBOARD_RESOLUTION = 200


def save_button(name: str, tip: str) -> QToolButton:
    """The quiet button in the corner of a plot or a table. Fill its `menu()`."""
    result = describe(QToolButton(), name, tip)
    result.setText("Save ")
    result.setAutoRaise(True)
    result.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    result.setMenu(QMenu(result))
    result.menu().setToolTipsVisible(True)
    return result


class Figure(Card):
    """Subclasses draw on `plot`, and keep `chart` as that which is saved."""

    def __init__(self, placeholder: str) -> None:
        super().__init__()
        self.chart: Chart | None = None
        self.plot = Plot()
        self.view_box = self.plot.view_box
        self.title = ElidedLabel(bold=True)
        self.readout = ElidedLabel(muted=True)
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.placeholder = PlainLabel(placeholder, wrap=True, muted=True)
        self.placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.saver = Saver()
        self.save_button = save_button("Save the plot", f"Save or copy this plot, or its numbers.\n\n{NAVIGATION}")
        self._fill_menu(self.save_button.menu())
        self.header = row(self.title, self.readout, self.save_button, stretch=self.readout)
        self.rows = fill(self, self.header, self.saver, self.placeholder, self.plot, stretch=self.plot)
        self.rows.setStretchFactor(self.placeholder, 1)
        self.rows.setContentsMargins(10, 4, 6, 6)
        self.rows.setSpacing(2)
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.plot.customContextMenuRequested.connect(self._pop_up)
        self._hold(None)

    def add_control(self, control: QWidget, beside_title: bool = True) -> None:
        """Put it beside the title, or else beside Save."""
        header = cast(QBoxLayout, self.header.layout())
        header.insertWidget(1 if beside_title else header.count() - 1, control)

    def set_placeholder(self, text: str) -> None:
        """Set the words that stand in for the plot while there is none."""
        self.placeholder.setText(text)

    def shown_chart(self) -> Chart | None:
        """What is saved or copied: the plot as it is on the screen."""
        return self.chart and self.plot.as_shown(self.chart)

    def prepare(self) -> FigureDialog | None:
        if (chart := self.shown_chart()) is None:
            return None
        dialog = FigureDialog(chart, self.window())
        dialog.accepted.connect(lambda: self.save(chart=dialog.chart))
        dialog.open()
        return dialog

    def save(self, suffix: str = ".pdf", chart: Chart | None = None) -> None:
        if (chart := chart or self.shown_chart()) is not None:
            formats, style = {suffix: CHART_FORMATS[suffix], **CHART_FORMATS}, remembered_style()
            name = chart.title or self.title.text() or "Figure"
            self.saver.save("Save the plot", name, formats, lambda path, _: save_chart(chart, path, style))

    def copy(self) -> None:
        if (chart := self.shown_chart()) is not None:
            draw = partial(render_chart, chart, resolution=CLIPBOARD_RESOLUTION, style=remembered_style())
            self.saver.run(lambda _: draw(), "Copying…", self._copied)

    def _hold(self, chart: Chart | None) -> None:
        self.chart = chart
        self.placeholder.setVisible(chart is None)
        self.plot.setVisible(chart is not None)
        self.save_button.setVisible(chart is not None)
        if chart is None:
            self.readout.clear()
        else:
            self.plot.setAccessibleName(f"{chart.title}: {chart.y.title} against {chart.x.title}")

    def _fill_menu(self, menu: QMenu) -> None:
        add_action(menu, "Figure…", "Choose a title, size and font, and save as PDF, SVG, PNG or TIFF.", self.prepare)
        add_action(menu, "Numbers as CSV…", "Save the numbers behind the plot.", partial(self.save, ".csv"))
        menu.addSeparator()
        tip = "Copy the plot, to paste it into a slide or a notebook."
        menu.addAction(add_action(self.plot, "Copy picture", tip, self.copy, QKeySequence.StandardKey.Copy))
        add_action(menu, "Reset zoom\t0", NAVIGATION, self.plot.reset_zoom)

    def _pop_up(self, point: QPoint) -> None:
        self.save_button.menu().popup(self.plot.mapToGlobal(point))

    def _copied(self, picture: bytes) -> None:
        QApplication.clipboard().setImage(QImage.fromData(picture))
        self.saver.confirm("Copied the picture.")
