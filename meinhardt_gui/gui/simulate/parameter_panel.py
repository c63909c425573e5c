"""The model's parameters, with presets and an initial profile from a file."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.charts import Array
from meinhardt_gui.fields import fields_of
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.settings_form import SettingsForm
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel, heading
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.presets import PRESETS
from meinhardt_gui.simulation.run import check_parameters

PROFILE_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.npy);;All files (*)"
PROFILE_TIP = (
    "Choose a table with the activator's value at evenly spaced places around the cell. "
    "A second column of values, if there is one, is the inhibitor."
)
BESIDE_CELLS = "The grey settings follow from your recording. Change the others to try for a better match."


def _read_profiles(path: Path) -> list[Array]:
    from meinhardt_gui.readers.profile import read_profiles

    return read_profiles(path)


class ParameterPanel(QWidget):
    changed = Signal()
    preset_chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        options = [(preset.title, key, preset.description) for key, preset in PRESETS.items()]
        self.preset = Choice("Preset", "Ready-made settings that show each of the paper's phenomena.", options)
        self.description = PlainLabel(wrap=True, muted=True)
        self.form = SettingsForm(Parameters())
        self.profile_name = ElidedLabel(muted=True)
        self.profile_button = button("Choose file…", PROFILE_TIP, self._choose_profile)
        self.profile_notice = Notice()
        self._profile_row = row(self.profile_name, self.profile_button, stretch=self.profile_name)
        run_form = self.form.forms[fields_of(Parameters)["initial"].group]
        run_form.add_below(self.form.editors["initial"], self._profile_row, self.profile_notice)
        fill(self, row(heading("Preset"), self.preset, stretch=self.preset), self.description, self.form)
        self._reader = JobRunner(self)
        self._reader.failed.connect(self.profile_notice.show_error)
        self.preset.changed.connect(self._apply_preset)
        self.form.changed.connect(self._edited)
        self.set_value(Parameters())

    def value(self) -> Parameters:
        """Raises `SettingsError` for a run that cannot start."""
        activator, inhibitor = self._profiles if self._wants_profile else ((), ())
        parameters = self.form.value(activator_profile=activator, inhibitor_profile=inhibitor)
        check_parameters(parameters)
        return parameters

    def set_value(self, parameters: Parameters) -> None:
        self._reader.discard()
        self._profiles = (parameters.activator_profile, parameters.inhibitor_profile)
        count = len(parameters.activator_profile)
        self.profile_name.setText(counted(count, "value") if count else "No file yet")
        self.form.set_value(parameters)
        self._refresh()

    def title(self) -> str:
        """A name for a run with these settings."""
        entered = self.form.entered()
        own = f"Simulation with D = {entered['activator_diffusivity']:g} and noise {entered['activator_noise']:g}"
        return f"{self.preset.currentText() or own}, seed {entered['seed']}"

    def set_beside_cells(self, beside: bool) -> None:
        """While recordings decide some of the settings, no preset applies."""
        self.preset.setEnabled(not beside)
        self._describe()

    @property
    def _wants_profile(self) -> bool:
        return self.form.entered()["initial"] == "profile"

    def _apply_preset(self, key: str) -> None:
        self.set_value(PRESETS[key].parameters)
        self.preset_chosen.emit()

    def _edited(self) -> None:
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        # Another seed is another cell of the same kind, so it is still the same preset.
        entered = {name: value for name, value in self.form.entered().items() if name != "seed"}
        matching = (key for key, preset in PRESETS.items() if entered.items() <= vars(preset.parameters).items())
        self.preset.set_value(next(matching, None))
        self._describe()
        self._profile_row.setVisible(self._wants_profile)
        self.profile_notice.clear()

    def _describe(self) -> None:
        key, beside = self.preset.value(), not self.preset.isEnabled()
        self.preset.setPlaceholderText("From your recording" if beside else "Your own settings")
        if key is not None and not beside:
            self.description.setText(PRESETS[key].description)
        else:
            # The fields must not jump from under the pointer as the text goes.
            self.description.setMinimumHeight(self.description.height() if self.isVisible() else 0)
            self.description.setText(BESIDE_CELLS if beside else "These settings differ from every preset.")

    def _choose_profile(self) -> None:
        path = dialogs.open_file(self, "Choose an initial profile", PROFILE_FILES)
        if path is not None:
            self._reader.start(lambda _: _read_profiles(path), lambda profiles: self._use_profiles(path, profiles))

    def _use_profiles(self, path: Path, profiles: list[Array]) -> None:
        self._profiles = (tuple(profiles[0]), tuple(profiles[1]) if len(profiles) > 1 else ())
        self.profile_name.setText(path.name)
        self._edited()
        if len(profiles) > 1:
            self.profile_notice.show_info("The first column of values is the activator, and the second the inhibitor.")
