"""The choices of a channel, and of two maps, which several pages share."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.estimation.edge.maps import map_names, ratios
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.layout import fill, row
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.session import Session
from meinhardt_gui.recording import Recording


class ChannelChoice(Choice):
    """Among the channels of the cell on show, or of the whole project. It is hidden while there is only one."""

    def __init__(self, session: Session, of_project: bool = False) -> None:
        super().__init__("Channel", "The channel on show, in every cell that has it. Each has its own results.")
        self._session, self._of_project = session, of_project
        self._listed: tuple[str, ...] = ()
        self.setMinimumContentsLength(10)
        self.changed.connect(session.show_channel)
        session.changed.connect(self.follow)
        session.selection_changed.connect(self.follow)

    def follow(self) -> None:
        """Call it once the choice has a parent, or it would show as a window of its own."""
        cell = self._session.current
        names = self._session.project.probes if self._of_project else cell.recording.channels if cell else ()
        if names != self._listed:
            self._listed = names
            self.set_options((name or "Unnamed channel", name) for name in names)
        self.set_value(self._session.probe)
        self.setVisible(len(names) > 1)


class PairChoice(QWidget):
    """Two different maps. The user's choice is kept for as long as the recordings have it."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._listed: list[str] = []
        self._wanted: tuple[str, ...] = ()
        self.first = Choice("First map", "A channel, the edge's velocity or curvature, or the ratio of two channels.")
        self.second = Choice("Second map", "The map to set beside the first.")
        for choice in self.first, self.second:
            choice.setMinimumContentsLength(13)
            choice.changed.connect(lambda _, choice=choice: self._choose(choice))
        fill(self, row(self.first, PlainLabel("and"), self.second))

    @property
    def pair(self) -> tuple[str, str] | None:
        return (self.first.value(), self.second.value()) if len(self._listed) > 1 else None

    def offer(self, recordings: Iterable[Recording]) -> None:
        recordings = list(recordings)
        # Channels, then the edge, then ratios.
        kinds = [each.channels for each in recordings] + [*map(map_names, recordings), *map(ratios, recordings)]
        names = list(dict.fromkeys(name for kind in kinds for name in kind))
        if names == self._listed:
            return
        self._listed = names
        chosen = self._wanted if self._wanted and set(self._wanted) <= set(names) else (*names, None, None)
        for choice, name in zip((self.first, self.second), chosen, strict=False):
            choice.set_options((each, each) for each in names)
            choice.set_value(name)

    def _choose(self, choice: Choice) -> None:
        other = self.second if choice is self.first else self.first
        if other.value() == choice.value():
            other.set_value(
                next(name for name in (*self._wanted, *self._listed) if name != choice.value() and name in self._listed)
            )
        self._wanted = self.pair or ()
        self.changed.emit()
