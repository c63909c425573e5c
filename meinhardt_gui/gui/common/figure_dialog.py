"""A figure for a paper: its title, size and font, beside the very picture that will be saved."""

from dataclasses import asdict, replace
from functools import partial

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QDialog, QLabel, QLineEdit, QWidget

from meinhardt_gui.charts import Chart
from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.fields import NumberField, commit_typing
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import MARGIN, Form, column, fill, row
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe
from meinhardt_gui.gui.prompt import confirmation_buttons
from meinhardt_gui.progress import Monitor
from meinhardt_gui.reports.figures import USUAL_STYLE, Style, render_chart

PREVIEW = 560, 380
LIMITS = {"width": (30, 500), "height": (20, 500), "font_size": (4, 24)}
HINT = (
    "Journals' columns are about 85 mm wide, and their pages 175 mm. The part that you zoomed in on is what is saved. "
    "PDF and SVG keep the text editable, and PNG and TIFF have 600 dots an inch."
)


def remembered_style() -> Style:
    """That of the last figure, so that all figures of a paper come out alike."""
    stored, style = QSettings(), USUAL_STYLE
    for name, (low, high) in LIMITS.items():
        text = str(stored.value(f"figure/{name}", ""))
        if text.replace(".", "", 1).isdecimal() and low <= float(text) <= high:
            style = replace(style, **{name: float(text)})  # type: ignore[arg-type]
    return replace(style, font=str(stored.value("figure/font", style.font)))


def _preview(chart: Chart, style: Style, scale: float, monitor: Monitor) -> tuple[bytes, tuple[str, ...]]:
    from meinhardt_gui.reports.fonts import installed_families

    resolution = scale * min(pixels / inches for pixels, inches in zip(PREVIEW, style.inches(chart), strict=True))
    return render_chart(chart, resolution=int(resolution), style=style), installed_families()


class FigureDialog(QDialog):
    def __init__(self, chart: Chart, parent: QWidget) -> None:
        super().__init__(parent)
        self._chart, style = chart, remembered_style()
        self.setWindowTitle("Save a figure")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.runner, form = JobRunner(self), Form()

        def number(name: str, label: str, tip: str, unit: str, empty: str | None = None) -> NumberField:
            low, high = LIMITS[name]
            field = NumberField(
                label, tip, unit=unit, minimum=low, maximum=high, empty=empty, value=getattr(style, name)
            )
            field.changed.connect(self._draw)
            return form.add(label, field)

        self.title = form.add("Title", describe(QLineEdit(chart.title), "Title", "Leave it empty for no title."))
        self.title.setPlaceholderText("none")
        self.width_field = number("width", "Width", "The width of the whole figure as it will be printed.", "mm")
        self.height_field = number("height", "Height", "Its height, or empty to suit the plot.", "mm", "automatic")
        self.font_choice = form.add("Font", Choice("Font", "Most journals ask for Arial or Helvetica."))
        self.font_choice.set_options([(style.font, style.font)])
        self.font_size = number("font_size", "Font size", "Most journals ask for 6 to 9 points.", "pt")
        self.picture = describe(QLabel(), "Preview", "The figure as it will be saved.")
        self.picture.setFixedSize(*PREVIEW)
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setTextFormat(Qt.TextFormat.PlainText)
        side = column(form, PlainLabel(HINT, wrap=True, muted=True), None)
        side.setFixedWidth(270)
        save = button("Save…", "Choose the file and its format.", primary=True)
        fill(self, row(side, self.picture), confirmation_buttons(self, save), margin=MARGIN)
        self.title.textChanged.connect(self._draw)
        self.font_choice.changed.connect(self._draw)
        self.runner.failed.connect(self.picture.setText)
        self.finished.connect(self.runner.discard)
        self._draw()

    @property
    def chart(self) -> Chart:
        return replace(self._chart, title=self.title.text().strip())

    @property
    def chosen(self) -> Style:
        width, height = self.width_field.value(), self.height_field.value()
        return Style(width, height, self.font_choice.value(), self.font_size.value())

    @qt_override
    def accept(self) -> None:
        commit_typing()
        stored = QSettings()
        for name, value in asdict(self.chosen).items():
            stored.setValue(f"figure/{name}", str(value))
        super().accept()

    def _draw(self) -> None:
        self.runner.start(partial(_preview, self.chart, self.chosen, self.devicePixelRatioF()), self._show)

    def _show(self, drawn: tuple[bytes, tuple[str, ...]]) -> None:
        picture, families = drawn
        pixmap = QPixmap.fromImage(QImage.fromData(picture))
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        self.picture.setPixmap(pixmap)
        if self.font_choice.count() != len(families):
            self.font_choice.set_options((name, name) for name in families)
