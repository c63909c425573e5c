"""What a file format says about itself: how it is recognised, and how it is read."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.movies.stack import Stack
from meinhardt_gui.readers.outlines.drawn import Drawn
from meinhardt_gui.readers.tables.grid import Grid
from meinhardt_gui.recording import Recording


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str
    """Goes into the provenance, unless the reader gives a more exact one."""
    families: tuple[str, ...] = ()
    """The file dialog's filters that list it. With none, it has a filter under its own name."""

    suffixes: tuple[str, ...] = ()
    """Spelled as a dialog should show them, and matched in any letter case."""
    starts: tuple[bytes, ...] = ()
    """A file that begins with one of these is of this format, whatever its name."""
    test: Callable[[Path], bool] | None = None
    """What must hold as well, where formats share a suffix or first bytes."""
    may_be_text: bool = False
    """Whether programs give its suffixes to text too, so that a file without its first bytes need not be damaged."""
    is_folder: bool = False
    """Whether one movie is a whole folder. With no suffixes, any folder is put to the test."""

    read: Callable[[Path, Draft], list[Recording]] | None = None
    """A recording for each cell."""
    open_movie: Callable[[Path, ExitStack, Monitor], list[Stack]] | None = None
    """A stack for each series. Whatever must stay open is left on the ExitStack."""
    unpacks: bool = False
    """Whether opening it means unpacking it all, so that a folder's account does not look inside."""
    read_grid: Callable[[Path, Draft], Grid] | None = None
    """The bare table, from which a simulation may take a profile."""
    read_outlines: Callable[[Path, int, Monitor], Drawn] | None = None
    """Outlines for a movie of so many frames."""
    holds_masks: bool = False
    """Whether the dialog for outlines offers it as a picture of masks."""

    def names(self, path: Path) -> bool:
        return path.suffix.lower() in map(str.lower, self.suffixes) or (self.is_folder and not self.suffixes)

    def passes(self, path: Path) -> bool:
        return self.test is None or self.test(path)
