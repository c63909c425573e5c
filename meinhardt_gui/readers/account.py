"""The account of a folder: which files make up each recording, which are left out, and the user's corrections."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.readers.movies import names
from meinhardt_gui.readers.movies.frames import movie_name
from meinhardt_gui.readers.movies.opening import explained, file_name
from meinhardt_gui.readers.movies.sequence import FRAME_SUFFIXES, open_sequence
from meinhardt_gui.readers.movies.stack import Stack
from meinhardt_gui.readers.options import ReadOptions


@dataclass(frozen=True)
class Entry:
    """One thing to open: a file, one series of a file, or a movie that is made of a folder's files."""

    path: Path
    name: str
    members: tuple[Path, ...]
    """The files that it is read from."""
    files: tuple[str, ...] = ()
    """As in `ReadOptions`."""
    series: int | None = None
    """Its number, where its file or folder holds several."""
    summary: str = ""
    is_movie: bool = False
    companions: tuple[Path, ...] = ()
    masks: tuple[Path, ...] = ()

    def options(self, given: ReadOptions) -> ReadOptions:
        if self.files:
            return replace(given, files=self.files, series=None if self.series else given.series)
        return replace(given, series=self.series or given.series)


@dataclass(frozen=True)
class LeftOut:
    paths: tuple[Path, ...]
    reason: str

    @property
    def entries(self) -> list[Entry]:
        return [file_entry(path) for path in self.paths]


@dataclass(frozen=True)
class Account:
    folder: Path
    entries: tuple[Entry, ...] = ()
    left_out: tuple[LeftOut, ...] = ()

    def label(self, paths: Sequence[Path]) -> str:
        """The files by name, with numbered ones in short."""
        folders = defaultdict(list)
        for path in paths:
            folders[path.parent].append(path.name)
        labels = []
        for folder, files in folders.items():
            place = "" if folder in (self.folder, self.folder.parent) else f"{self._inner(folder)}/"
            for run in names.numbered_runs(files).values():
                labels += [f"{place}{run[0]} to {run[-1]}"] if len(run) > 3 else [place + name for name in run]
        return ", ".join(labels[:6]) + f" and {len(labels) - 6} more" * (len(labels) > 6)

    def groups(self, alone: bool) -> list[str]:
        """That of each entry. A folder is a group, but one that is opened `alone` may hold one for each condition."""
        sharing = Counter(entry.path for entry in self.entries)
        # A movie that has its folder to itself counts as a file.
        places = [
            each.path / each.name if each.files and sharing[each.path] > 1 else each.path for each in self.entries
        ]
        inner = [path.relative_to(self.folder).parts[0] if self.folder in path.parents[1:] else "" for path in places]
        # Folders with one recording each are one for each cell, as QuimP leaves them.
        by_condition = alone and len(set(inner) - {""}) < sum(map(bool, inner))
        own = "" if places == [self.folder] else self.folder.resolve().name
        return [(by_condition and name) or own for name in inner]

    def lines(self) -> list[str]:
        """The whole account as text."""
        left_out = sum(len(each.paths) for each in self.left_out)
        lines = [f"{self.folder}: {counted(len(self.entries), 'recording')}, {counted(left_out, 'file')} left out"]
        for entry in self.entries:
            lines.append(
                f"  {entry.name}: {entry.summary + ', from ' * bool(entry.summary)}{self.label(entry.members)}"
            )
            for role, paths in ("Masks", entry.masks), ("Companions", entry.companions):
                lines += [f"    {role}: {self.label(paths)}"] * bool(paths)
        return lines + [f"  Left out: {self.label(each.paths)}. {each.reason}" for each in self.left_out]

    def joined(self, chosen: Sequence[Entry], placeholder: str | None = None) -> "Account":
        """With the chosen entries as the channels of one movie, or as what the placeholder stands for."""
        if not all(map(can_join, chosen)):
            raise InputError("Only pictures and TIFF stacks can be joined into one movie.")
        folder = Path(os.path.commonpath([entry.path if entry.files else entry.path.parent for entry in chosen]))
        own = [[(entry.path / each).relative_to(folder).as_posix() for each in entry.files or [""]] for entry in chosen]
        if placeholder is None:
            patterns = [pattern for each in own for pattern in each]
        elif len(set(map(len, own))) > 1:
            raise InputError("They do not all have the same number of channels.")
        else:
            patterns = [names.merged(channel, placeholder) for channel in zip(*own, strict=True)]
        entry = replace(
            movie_entry(folder, patterns),
            masks=tuple(path for each in chosen for path in each.masks),
            companions=tuple(path for each in chosen for path in each.companions),
        )
        # A pattern may fit more files than were chosen.
        members = set(entry.members)
        swallowed = [each for each in self.entries if each in chosen or members.issuperset(each.members)]
        left_out = [replace(each, paths=tuple(p for p in each.paths if p not in members)) for each in self.left_out]
        return replace(self._with(swallowed, [entry]), left_out=tuple(each for each in left_out if each.paths))

    def separated(self, entry: Entry) -> "Account":
        """With a movie taken apart by one step: into its channels, or else its planes, or else its files."""
        if len(entry.files) > 1:
            patterns = list(entry.files)
        else:
            files = names.matching(entry.path, entry.files[0])
            place = Path(entry.files[0]).parent
            patterns = [(place / path.name).as_posix() for path in files]
            if names.PLANE in entry.files[0] and names.FRAME in entry.files[0]:
                patterns = list(dict.fromkeys(names.with_plane_of(entry.files[0], each) for each in patterns))
        parts = [
            movie_entry(entry.path, [each]) if names.PLACEHOLDER.search(each) else file_entry(entry.path / each)
            for each in patterns
        ]
        parts[0] = replace(parts[0], masks=entry.masks, companions=entry.companions)
        return self._with([entry], parts)

    def including(self, left_out: LeftOut) -> "Account":
        """With files that were left out as recordings after all."""
        rest = tuple(each for each in self.left_out if each != left_out)
        return Account(self.folder, (*self.entries, *left_out.entries), rest)

    def _with(self, old: Sequence[Entry], new: Sequence[Entry]) -> "Account":
        at = self.entries.index(old[0]) if old else len(self.entries)
        rest = [entry for entry in self.entries[at:] if entry not in old]
        return replace(self, entries=(*self.entries[:at], *new, *rest))

    def _inner(self, path: Path) -> str:
        return (path.relative_to(self.folder) if path.is_relative_to(self.folder) else path).as_posix()


def can_join(entry: Entry) -> bool:
    return bool(entry.files) or (entry.series is None and entry.path.suffix.lower() in FRAME_SUFFIXES)


def file_entry(path: Path) -> Entry:
    return Entry(path, file_name(path), (path,))


def movie_entry(folder: Path, patterns: Sequence[str]) -> Entry:
    """Raises InputError if the files do not fit each other."""
    with ExitStack() as resources, explained(folder.name):
        stack = open_sequence(folder, patterns, resources)
    return Entry(
        folder, movie_name(folder, patterns), stack.members, tuple(patterns), summary=summary(stack), is_movie=True
    )


def summary(stack: Stack) -> str:
    parts = [counted(stack.size("T"), "frame")]
    if stack.size("C") > 1:
        named = f" ({', '.join(stack.channel_names)})" if stack.channel_names and all(stack.channel_names) else ""
        parts.append(counted(stack.size("C"), "channel") + named)
    return ", ".join(parts + [counted(stack.size("Z"), "z plane")] * (stack.size("Z") > 1))
