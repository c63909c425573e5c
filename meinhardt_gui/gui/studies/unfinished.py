"""The offer to resume a study that was cut short by a crash, or stopped in a project that was never saved."""

from collections.abc import Collection
from typing import Any

from PySide6.QtCore import QSettings, Signal

from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.studies.checkpoints import MOST_KEPT, Checkpoint, default_folder, interrupted
from meinhardt_gui.studies.registry import study_of

DECLINED_KEY = "studies/declined"


def _name(settings: Any) -> str:
    return Checkpoint(default_folder(), settings).path.stem


def _declined() -> list[str]:
    return str(QSettings().value(DECLINED_KEY, "")).split()


class UnfinishedNotice(Notice):
    """An offer that was dismissed is not made again, but Run still resumes a study with the same settings."""

    resume_requested = Signal(object)

    def __init__(self) -> None:
        super().__init__(closable=True)
        self._settings: Any = None
        self.dismissed.connect(self._decline)

    def look(self, known: Collection[Any]) -> None:
        """Offer the latest unfinished study whose settings are not among those `known`."""
        lost = (each for each in interrupted(default_folder()) if each not in known and _name(each) not in _declined())
        self._settings = next(lost, None)
        self.clear()
        if self._settings is not None:
            text = f"A study was left unfinished on this computer: {study_of(self._settings).title}."
            self.show_info(text, ("Resume it", lambda: self.resume_requested.emit(self._settings)))

    def _decline(self) -> None:
        QSettings().setValue(DECLINED_KEY, " ".join([*_declined()[-MOST_KEPT:], _name(self._settings)]))
