"""The preferences: appearance, and where the work is done."""

import os

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import MARGIN, Form, fill
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe
from meinhardt_gui.gui.preferences import APPEARANCES, Preferences
from meinhardt_gui.gui.prompt import confirmation_buttons

EXPLANATION = (
    "Studies, and batches of 20 cells or more, run on this computer unless you give the address of your "
    "institute's Dask scheduler. The results are the same either way."
)


class PreferencesDialog(QDialog):
    def __init__(self, preferences: Preferences, parent: QWidget) -> None:
        super().__init__(parent)
        self._preferences = preferences
        self.setWindowTitle("Preferences")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        form = Form()
        looks = [(label, name) for name, label in APPEARANCES.items()]
        self.appearance = form.add("Appearance", Choice("Appearance", "Light or dark colours for the window.", looks))
        self.appearance.set_value(preferences.appearance)
        tip = f"How many processor cores estimates and studies may use. This computer has {os.cpu_count() or 1}."
        self.workers = form.add(
            "Workers", NumberField("Workers", tip, integer=True, minimum=1, maximum=1024, value=preferences.workers)
        )
        self.scheduler = QLineEdit(preferences.scheduler, placeholderText="none: use this computer")
        tip = "The address of a cluster that runs studies, in the form tcp://computer:8786. Leave it empty if unsure."
        form.add("Dask scheduler", describe(self.scheduler, "Dask scheduler", tip))
        fill(self, form, PlainLabel(EXPLANATION, wrap=True, muted=True), confirmation_buttons(self), margin=MARGIN)
        self.appearance.setFocus()

    @qt_override
    def accept(self) -> None:
        self.workers.commit()
        self._preferences.appearance = self.appearance.value()
        self._preferences.workers = self.workers.value()
        self._preferences.scheduler = self.scheduler.text()
        super().accept()
