"""An initial profile from a file."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.charts import Array
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.jobs import JobRunner
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import ElidedLabel
from meinhardt_gui.simulation.parameters import Parameters

PROFILE_FILES = "Tables (*.csv *.tsv *.txt *.xlsx *.npy);;All files (*)"
PROFILE_TIP = (
    "Choose a table with the activator's value at evenly spaced places around the cell. "
    "A second column of values, if there is one, is the inhibitor."
)


def _read_profiles(path: Path) -> list[Array]:
    from meinhardt_gui.readers.profile import read_profiles

    return read_profiles(path)


class ProfilePicker(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name = ElidedLabel(muted=True)
        self.button = button("Choose file…", PROFILE_TIP, self._choose)
        self.notice = Notice()
        fill(self, row(self.name, self.button, stretch=self.name), self.notice)
        self._reader = JobRunner(self)
        self._reader.failed.connect(self.notice.show_error)

    def set_value(self, parameters: Parameters) -> None:
        self._reader.discard()
        self.profiles = parameters.activator_profile, parameters.inhibitor_profile
        count = len(parameters.activator_profile)
        self.name.setText(counted(count, "value") if count else "No file yet")

    def _choose(self) -> None:
        path = dialogs.open_file(self, "Choose an initial profile", PROFILE_FILES)
        if path is not None:
            self._reader.start(lambda _: _read_profiles(path), lambda profiles: self._use(path, profiles))

    def _use(self, path: Path, profiles: list[Array]) -> None:
        self.profiles = (tuple(profiles[0]), tuple(profiles[1]) if len(profiles) > 1 else ())
        self.name.setText(path.name)
        self.changed.emit()
        if len(profiles) > 1:
            self.notice.show_info("The first column of values is the activator, and the second the inhibitor.")
