"""What the window remembers between starts, apart from projects."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QByteArray, QSettings

APPEARANCES = {"system": "Same as the system", "light": "Light", "dark": "Dark"}
RECENT_LIMIT = 10


class Preferences:
    """A typed view of the settings file. A value that has been damaged reads as its default."""

    def __init__(self, path: Path | None = None) -> None:
        path = path or platformdirs.user_config_path("meinhardt") / "preferences.ini"
        self._store = QSettings(str(path), QSettings.Format.IniFormat)

    @property
    def workers(self) -> int:
        """How many processor cores estimates and studies may use."""
        stored = self._text("workers")
        return int(stored) if stored.isdecimal() and int(stored) > 0 else os.cpu_count() or 1

    @workers.setter
    def workers(self, count: int) -> None:
        self._store.setValue("workers", str(count))

    @property
    def scheduler(self) -> str:
        """The address of a Dask scheduler, or empty to run studies on this computer."""
        return self._text("scheduler")

    @scheduler.setter
    def scheduler(self, address: str) -> None:
        self._store.setValue("scheduler", address.strip())

    @property
    def appearance(self) -> str:
        stored = self._text("appearance")
        return stored if stored in APPEARANCES else "system"

    @appearance.setter
    def appearance(self, name: str) -> None:
        self._store.setValue("appearance", name)

    @property
    def recent(self) -> list[Path]:
        """Files and folders opened lately, the latest first."""
        return [Path(line) for line in self._text("recent").split("\n") if line]

    @recent.setter
    def recent(self, paths: list[Path]) -> None:
        self._store.setValue("recent", "\n".join(map(str, list(dict.fromkeys(paths))[:RECENT_LIMIT])))

    def layout(self, name: str) -> QByteArray:
        stored = self._store.value(f"layout/{name}")
        return stored if isinstance(stored, QByteArray) else QByteArray()

    def set_layout(self, name: str, state: QByteArray) -> None:
        self._store.setValue(f"layout/{name}", state)

    def forget_layout(self) -> None:
        self._store.remove("layout")

    def sync(self) -> None:
        self._store.sync()

    def _text(self, key: str) -> str:
        stored = self._store.value(key)
        return stored if isinstance(stored, str) else ""
