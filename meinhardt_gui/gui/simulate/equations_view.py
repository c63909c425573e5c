"""A model as it would stand in a paper: its name, its equations and its source."""

import html

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QFrame, QTextBrowser

from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.simulate.typesetting import typeset
from meinhardt_gui.references import references_for
from meinhardt_gui.simulation.parameters import Parameters

LEGEND = "ξ is white noise in space and time."


class EquationsView(QTextBrowser):
    _parameters: Parameters | None = None

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("The model's equations")

    def show_model(self, parameters: Parameters) -> None:
        self._parameters, model = parameters, parameters.model
        muted, size = theme.muted_colour().name(), self.font().pointSizeF()
        legend = LEGEND + " ⟨ ⟩ is the mean round the cell." * any("mean" in line for line in model.equations)
        legend += " The stimulus is strongest at x₀." * model.stimulated
        notes = (legend, *(references_for(model.reference) or [model.reference]))
        place = self.verticalScrollBar().value()
        self.document().setDefaultStyleSheet(f"td {{ font-size:{1.2 * size:.1f}pt }}")
        self.setHtml(
            f"<p><b>{html.escape(model.name)}.</b> {html.escape(model.about)}</p>"
            + typeset(parameters, theme.colour(theme.Role.Text).name(), muted)
            + f'<p style="color:{muted}">{"<br>".join(html.escape(note) for note in notes if note)}</p>'
        )
        self.verticalScrollBar().setValue(place)

    @qt_override
    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if theme.is_palette_change(event) and self._parameters is not None:
            self.show_model(self._parameters)
