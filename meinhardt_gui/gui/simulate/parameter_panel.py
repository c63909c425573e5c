"""The model and its parameters, with presets and changes during the run."""

import re
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.layout import GAP, Form, fill, row, tab_in_order
from meinhardt_gui.gui.common.settings_form import SettingsForm
from meinhardt_gui.gui.common.text import PlainLabel, heading
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.simulate.change_list import ChangeList
from meinhardt_gui.gui.simulate.model_choice import NEW_MODEL, ModelChoice
from meinhardt_gui.gui.simulate.model_editor import TEMPLATE, ModelEditor
from meinhardt_gui.gui.simulate.profile_picker import ProfilePicker
from meinhardt_gui.simulation.model_text import with_values
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.parameters import Change, Parameters
from meinhardt_gui.simulation.presets import PRESETS
from meinhardt_gui.simulation.run import check_parameters


class ParameterPanel(QWidget):
    """While a run plays, an edited field shows the value in force. Afterwards it shows the one at the start again."""

    changed = Signal()
    changed_while_playing = Signal(object)
    """Carries the `Change`, which `value` already holds."""
    preset_chosen = Signal()

    def __init__(self, session: Session, clock: Callable[[], float | None]) -> None:
        """`clock` gives the time that a playing run has reached."""
        super().__init__()
        self._clock, self._base = clock, Parameters()
        self._at_start: dict[str, Any] = {}
        self.model = ModelChoice(session, offer_new=True)
        self.edit_button = button("Edit…", "Change the equations, as a model of your own.", self._edit_model)
        self.edit_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Edit…") + 2 * GAP)
        self.preset = Choice("Preset", "Ready-made settings that show what the model can do.")
        self.description = PlainLabel(wrap=True, muted=True)
        self.profile, self.changes = ProfilePicker(), ChangeList()
        self._choices = Form()
        self._choices.add(heading("Model"), row(self.model, self.edit_button, stretch=self.model))
        self._choices.add(heading("Preset"), self.preset)
        self.form = self._new_form()
        self._rows = fill(self, self._choices, self.description, self.form, self.changes)
        self.model.changed.connect(self._choose_model)
        self.preset.changed.connect(lambda key: self._start_from(PRESETS[key].parameters))
        self.profile.changed.connect(self._edited)
        self.changes.changed.connect(self._edited)
        self.set_value(self._base)

    def value(self) -> Parameters:
        """Raises `SettingsError` for a run that cannot start."""
        activator, inhibitor = self.profile.profiles if self._entered["initial"] == "profile" else ((), ())
        others = {"activator_profile": activator, "inhibitor_profile": inhibitor, "changes": self.changes.changes}
        parameters = self._base.changed(self._entered | others)
        check_parameters(parameters)
        return parameters

    def set_value(self, parameters: Parameters) -> None:
        other_model, self._base, self._at_start = parameters.equations != self._base.equations, parameters, {}
        if other_model:
            old, self.form = self.form, self._new_form()
            for title in old.sections.keys() & self.form.sections.keys() - {"Reaction"}:
                self.form.sections[title].set_expanded(old.sections[title].expanded)
            self._rows.replaceWidget(old, self.form)
            old.hide()
            old.deleteLater()
            tab_in_order(self)
        self.model.show_model(parameters.equations)
        presets = {key: each for key, each in PRESETS.items() if each.parameters.equations == parameters.equations}
        self.preset.set_options((each.title, key, each.description) for key, each in presets.items())
        self._presets = presets
        self._choices.set_shown(self.preset, bool(presets))
        self.form.set_value(parameters)
        self.profile.set_value(parameters)
        self.changes.set_value(parameters)
        self._refresh()

    def show_latest_model(self) -> None:
        """That which was last typed into the project, if any was."""
        for text in self.model.typed[-1:]:
            self.set_value(Parameters.of(text))

    def title(self) -> str:
        """A name for a run with these settings."""
        entered, model = self._entered, "Simulation" if self._base.is_papers else self._base.model.name
        own = f"{model} with D = {entered['activator_diffusivity']:g} and noise {entered['activator_noise']:g}"
        return f"{self.preset.currentText() or own}, seed {entered['seed']}"

    def show_start(self) -> None:
        """The run no longer plays."""
        for name, value in self._at_start.items():
            self.form.set_field(name, value)
        self._at_start, self._shown = {}, self.form.entered()

    @property
    def _entered(self) -> dict[str, Any]:
        return self.form.entered() | self._at_start

    def _new_form(self) -> SettingsForm:
        form = SettingsForm(self._base)
        form.forms["Run"].add_below(form.editors["initial"], self.profile)
        form.changed.connect(self._field_edited)
        if "Reaction" in form.sections:
            form.sections["Reaction"].set_expanded(self._base.equations not in MODELS)
        return form

    def _start_from(self, parameters: Parameters) -> None:
        self.set_value(parameters)
        self.preset_chosen.emit()

    def _choose_model(self, equations: str) -> None:
        if equations == NEW_MODEL:
            self.model.show_model(self._base.equations)
            self._open_editor(TEMPLATE, {}, "")
        else:
            self._start_from(PRESETS[equations].parameters if equations in MODELS else Parameters.of(equations))

    def _edit_model(self) -> None:
        model, fields, entered = self._base.model, self._base.fields, self._entered
        text = with_values(model, {fields[name].key: value for name, value in entered.items()})
        if self._base.equations in MODELS:
            text = re.sub("^name: .*", r"\g<0>, edited", text)
        shared = {name: value for name, value in entered.items() if fields[name].key not in model.constants}
        self._open_editor(
            text, {name: value for name, value in shared.items() if value != "profile"}, self._base.equations
        )

    def _open_editor(self, text: str, carried: dict[str, Any], edited: str) -> None:
        def use(text: str) -> None:
            self.model.keep(text, edited)
            parameters = Parameters.of(text)
            self.set_value(parameters)
            for name in carried.keys() & parameters.fields.keys():
                self.form.set_field(name, carried[name])
            self._refresh()
            self.preset_chosen.emit()

        editor = ModelEditor(text, self)
        editor.chosen.connect(use)
        editor.open()

    def _field_edited(self) -> None:
        entered, now = self.form.entered(), self._clock()
        for name in [name for name, value in entered.items() if value != self._shown[name]]:
            field = self._base.fields[name]
            if now and self._base.can_change(field):
                self._at_start.setdefault(name, self._shown[name])
                self.changes.put(change := Change(now, field.key or name, entered[name]))
                self._refresh()
                self.changed_while_playing.emit(change)
                return
            self._at_start.pop(name, None)
        self._edited()

    def _edited(self) -> None:
        self.show_start()
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        self._shown, entered = self.form.entered(), self._entered

        def matches(preset: Parameters) -> bool:
            # Another seed is another cell of the same kind, so it is still the same preset.
            fields = (field for name, field in preset.fields.items() if name != "seed")
            return not self.changes.changes and all(entered[field.name] == preset.get(field) for field in fields)

        self.preset.set_value(next((key for key, each in self._presets.items() if matches(each.parameters)), None))
        self._describe()
        self.profile.setVisible(entered["initial"] == "profile")
        self.profile.notice.clear()

    def _describe(self) -> None:
        self.preset.setPlaceholderText("Your own settings")
        if (key := self.preset.value()) is not None:
            self.description.setText(PRESETS[key].description)
        else:
            # The fields must not jump from under the pointer as the text goes.
            self.description.setMinimumHeight(self.description.height() if self.isVisible() else 0)
            own = "These settings differ from every preset." if self._presets else self._base.model.about
            self.description.setText(own)
