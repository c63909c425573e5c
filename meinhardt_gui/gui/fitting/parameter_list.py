"""A model's parameters, each with its value and a tick for whether it is fitted."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from meinhardt_gui.gui.common.controls import check_box
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import Form, fill, tab_through
from meinhardt_gui.gui.common.settings_form import editor_for
from meinhardt_gui.gui.common.text import PlainLabel, literal
from meinhardt_gui.studies.fitting.settings import Candidate, fittable


class ParameterList(QWidget):
    changed = Signal()

    def __init__(self, before: QWidget) -> None:
        """Its fields follow `before` in the order of the Tab key."""
        super().__init__()
        self.ticks: dict[str, QCheckBox] = {}
        self.editors: dict[str, NumberField] = {}
        self._before, self._form = before, Form()
        self._candidate: Candidate | None = None
        hint = "Ticked parameters are fitted, starting from these values. The others are held."
        self._rows = fill(self, PlainLabel(hint, wrap=True, muted=True), self._form)

    def value(self) -> Candidate:
        assert self._candidate is not None
        model = self._candidate.model.changed({key: editor.value() for key, editor in self.editors.items()})
        ticked = [key for key, tick in self.ticks.items() if tick.isChecked()]
        # A kept fit is found again by its settings, which include the order.
        order = [key for key in self._candidate.fitted if key in ticked]
        return Candidate(model, tuple(dict.fromkeys([*order, *ticked])))

    def set_value(self, candidate: Candidate) -> None:
        if self._candidate is None or fittable(self._candidate.model) != fittable(candidate.model):
            self._rebuild(candidate)
        self._candidate = candidate
        for key, editor in self.editors.items():
            editor.set_value(candidate.model.constants[key])
            self.ticks[key].setChecked(key in candidate.fitted)

    def _rebuild(self, candidate: Candidate) -> None:
        self._form.hide()
        self._form.deleteLater()
        self._form, self.ticks, self.editors = Form(), {}, {}
        for field in fittable(candidate.model):
            editor, tick = editor_for(field), check_box(literal(field.title), "")
            assert isinstance(editor, NumberField)
            # A long name is cut short before it pushes the value out of the panel.
            tick.setMinimumWidth(min(tick.sizeHint().width(), 190))
            tick.setMaximumWidth(190)
            self._form.add(tick, editor)
            tick.clicked.connect(self.changed)
            editor.changed.connect(self.changed)
            self.ticks[field.key], self.editors[field.key] = tick, editor
        self._rows.addWidget(self._form)
        tab_through(self._before, *(part for key in self.ticks for part in (self.ticks[key], self.editors[key])))
