"""The settings of one study."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.fields import fields_of
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.layout import Form, fill, row, tab_in_order, tab_through
from meinhardt_gui.gui.common.settings_form import SettingsForm, align_labels
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.session import Session
from meinhardt_gui.gui.simulate.model_choice import ModelChoice
from meinhardt_gui.gui.studies.recording_picker import RecordingPicker
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.repolarisation.settings import suggested_values
from meinhardt_gui.studies.result import Study
from meinhardt_gui.studies.runner import check_study

SET_BY_EVERY_STUDY = ("initial", "duration", "frame_interval", "seed", "grid", "time_step", "linear")


class StudyPanel(QWidget):
    changed = Signal()

    def __init__(self, study: Study, session: Session) -> None:
        super().__init__()
        self.study = study
        # Choosing a size must leave alone whatever else the user has entered.
        self._sizing = [
            name for name in fields_of(study.full) if getattr(study.quick, name) != getattr(study.full, name)
        ]
        sizes = [
            ("Quick look", study.quick, "Fewer runs: a rough answer soon."),
            ("Full", study.full, "As many runs as the paper used, where it has this study. This takes longer."),
        ]
        self.size_choice = Choice("Size", "A quick look, or the full study.", sizes)
        self.size_choice.setPlaceholderText("Your own")
        self.size_choice.changed.connect(self._resize)
        self.form = SettingsForm(study.quick)
        self.form.changed.connect(self._edited)
        sizing = Form()
        self.form.labels.append(PlainLabel("Size"))
        sizing.add(self.form.labels[-1], self.size_choice)
        self.model: SettingsForm | None = None
        self._settings = study.quick
        if hasattr(study.quick, "model"):
            self.model_choice = ModelChoice(session)
            self.model_choice.changed.connect(self._choose_model)
            sizing.add_wide(row(PlainLabel("Model"), self.model_choice, stretch=self.model_choice))
        align_labels(self.form)
        self.rows = fill(self, PlainLabel(study.description, wrap=True, muted=True), sizing, self.form)
        if hasattr(study.quick, "model"):
            self._show_model(study.quick.model)
        self._refresh()

    def value(self) -> Any:
        """Raises `SettingsError` for a study that cannot run."""
        settings = self.form.value(**({"model": self.model.value()} if self.model else {}))
        check_study(settings)
        return settings

    def set_value(self, settings: Any) -> None:
        if self.model is not None:
            if settings.model.equations != self._settings.model.equations:
                self._show_model(settings.model)
                tab_in_order(self)
            self.model.set_value(settings.model)
        self._settings = settings
        self.form.set_value(settings)
        self._refresh()

    def varied(self) -> list[str]:
        """The model's parameters that this study sets itself."""
        return list(self.study.quick.varied)

    def _show_model(self, model: Parameters) -> None:
        if self.model is not None:
            self.model.hide()
            self.model.deleteLater()
        self.model_choice.show_model(model.equations)
        self.model = SettingsForm(model, leave_out=SET_BY_EVERY_STUDY)
        self.model.changed.connect(self._edited)
        for title, section in self.model.sections.items():
            section.header.setText(f"The model: {title.lower()}")
            section.header.setAccessibleName(section.header.text())
            section.set_expanded(False)
        self.rows.addWidget(self.model)

    def _choose_model(self, equations: str) -> None:
        entered = self.form.entered()
        self.set_value(self.study.quick.for_model(Parameters.of(equations)))
        for name in entered.keys() - {name for axis in GridPanel.AXES for name in axis}:
            self.form.set_field(name, entered[name])
        self._edited()

    def _resize(self, settings: Any) -> None:
        for name in self._sizing:
            self.form.set_field(name, getattr(settings, name))
        self._edited()

    def _edited(self) -> None:
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        entered = self.form.entered()
        sizes = self.study.quick, self.study.full
        matching = (size for size in sizes if all(entered[name] == getattr(size, name) for name in self._sizing))
        self.size_choice.set_value(next(matching, None))
        if self.model is not None:
            self.model.lock(self.varied())


class GridPanel(StudyPanel):
    """A study over any two parameters. Another parameter brings its own unit and sensible values."""

    AXES = (("rows", "row_values"), ("columns", "column_values"))

    def __init__(self, study: Study, session: Session) -> None:
        self._chosen: dict[str, str] = {}
        super().__init__(study, session)

    def varied(self) -> list[str]:
        return [self._settings.model.field(key).name for key in self._chosen.values()]

    def _edited(self) -> None:
        for axis, values in self.AXES:
            if (key := self.form.entered()[axis]) != self._chosen[axis]:
                self.form.set_field(values, suggested_values(key, self._settings.model))
        super()._edited()

    def _refresh(self) -> None:
        for axis, values in self.AXES:
            self._chosen[axis] = self.form.entered()[axis]
            self.form.set_unit(values, self._settings.model.field(self._chosen[axis]).unit)
        super()._refresh()


class PlanPanel(StudyPanel):
    def __init__(self, study: Study, session: Session) -> None:
        super().__init__(study, session)
        self.picker = RecordingPicker(session, self.form.value)
        self.picker.found.connect(self._adopt)
        self.form.changed.connect(self.picker.forget)
        self.rows.insertWidget(2, self.picker)
        tab_through(self.size_choice, self.picker.choice)

    def set_value(self, settings: Any) -> None:
        self.picker.forget()
        super().set_value(settings)

    def _adopt(self, settings: Any) -> None:
        super().set_value(settings)
        self.changed.emit()


def panel_for(study: Study, session: Session) -> StudyPanel:
    if study.key == "plan":
        return PlanPanel(study, session)
    return GridPanel(study, session) if study.key == "repolarisation" else StudyPanel(study, session)
