"""Going through a folder, until every file is a part of some recording or is left out for a reason."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from meinhardt_gui.errors import Cancelled, InputError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.account import Account, Entry, LeftOut, file_entry, movie_entry, summary
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.formats import movie_format, open_stacks, outline_format, read_kymographs, recording_suffixes
from meinhardt_gui.readers.images.picture import Still
from meinhardt_gui.readers.lookalikes import lookalike
from meinhardt_gui.readers.movies import frames, olympus, video
from meinhardt_gui.readers.movies.choosing import objection_to
from meinhardt_gui.readers.movies.names import natural_order, numbered_runs, plain_name
from meinhardt_gui.readers.movies.sequence import FRAME_SUFFIXES
from meinhardt_gui.readers.options import AUTOMATIC
from meinhardt_gui.readers.signatures import unread_format
from meinhardt_gui.readers.twins import cell_stem, twins

_PAPERWORK = re.compile(
    r"(read_?me|licen[cs]e|notes?|log|(.*_)?metadata|(.*_)?comments|display_?settings|.*_cp_outlines)\.txt", re.I
)
_HIDDEN = (".", "~$", "__")
IS_HIDDEN = "It is hidden or temporary."
_COPY = "There is a TIFF of the same name, which holds the values more exactly."
_MASKS = "Masks hold no fluorescence. They can be chosen as a movie's outlines."


def account_for(folder: Path, monitor: Monitor = UNWATCHED) -> Account:
    """The recordings in a folder and the folders within it, each once, in natural order.

    If there are only look-alikes and stills they are listed as recordings, so that opening them says what they are.
    """
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}.")
    survey = _Survey(monitor)
    survey.walk(folder)
    entries = survey.entries or [file_entry(path) for path in survey.doubtful]
    listed = set() if survey.entries else set(survey.doubtful)
    left_out = ((tuple(p for p in paths if p not in listed), reason) for reason, paths in survey.left_out.items())
    return Account(folder, tuple(entries), tuple(LeftOut(paths, reason) for paths, reason in left_out if paths))


def joined_among(paths: Sequence[Path], monitor: Monitor = UNWATCHED) -> list[Entry]:
    """The movies that files and folders which were picked together make up between them."""
    found = []
    for folder in dict.fromkeys(path.parent for path in paths):
        picked = {path for path in paths if path.parent == folder}
        if len(picked) > 1:
            survey = _Survey(monitor)
            with suppress(OSError):
                survey.taken = set(folder.iterdir()) - picked
                survey.find_movies(folder, sorted(filter(Path.is_file, picked), key=natural_order))
            found += [each for each in survey.entries if len(picked & {*each.members, *_folders_of(each)}) > 1]
    return found


def recording_name(path: Path) -> str:
    """ADAPT and membrane-kymograph give every cell's file the same name, so there the folder tells them apart."""
    if path.stem.lower() in ("signalmap", "signals") or path.stem.lower().startswith("kymo_channel_"):
        folders = [folder.name for folder in path.absolute().parents if folder.name != "Kymo_Processed_Data"]
        return f"{folders[0]} {path.stem}".strip()
    return path.stem.removesuffix(".ome")


def _folders_of(entry: Entry) -> set[Path]:
    return {path.parent for path in entry.members}


class _Survey:
    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self.entries: list[Entry] = []
        self.left_out: dict[str, list[Path]] = defaultdict(list)
        self.doubtful: list[Path] = []
        self.taken: set[Path] = set()
        self._seen: set[Path] = set()

    def walk(self, folder: Path) -> None:
        if folder.resolve() in self._seen:
            self._leave([folder], "It is a link to a folder that is listed already.")
            return
        self._seen.add(folder.resolve())
        try:
            listed = sorted(folder.iterdir(), key=natural_order)
        except OSError:
            # Listed, so that the user hears of it when it fails to open.
            self._add(file_entry(folder))
            return
        if found := movie_format(folder, but=frames.FOLDER):
            self._add_movie(folder, found)
            return
        self._leave([path for path in listed if path.name.startswith(_HIDDEN)], IS_HIDDEN)
        start, files = len(self.entries), [path for path in listed if not path.is_dir()]
        self.find_movies(folder, files)
        self._sort_rest(files, among_frames=any(len(entry.members) > 1 for entry in self.entries[start:]))
        self.entries[start:] = sorted(self.entries[start:], key=lambda entry: natural_order(entry.members[0]))
        for path in self._free(listed):
            self.walk(path)

    def find_movies(self, folder: Path, files: list[Path]) -> None:
        """An index comes first, since it knows its pictures better than their names do."""
        self._add_movies(path for path in files if path.suffix.lower() not in FRAME_SUFFIXES)
        found = frames.movies_in(folder, self.taken, self.monitor)
        for number, patterns in enumerate(found, 1):
            # Files that do not fit together are then listed one by one.
            with suppress(InputError):
                self._add(replace(movie_entry(folder, patterns), series=number if len(found) > 1 else None))
        for pattern, names in numbered_runs(path.name for path in self._free(files)).items():
            self._set_aside(pattern, [folder / name for name in names])
        self._add_movies(path for path in files if path.suffix.lower() in FRAME_SUFFIXES)

    def _free(self, paths: Iterable[Path]) -> Iterable[Path]:
        """Lazily, since each file that is dealt with may take others along."""
        for path in paths:
            self.monitor.check()
            if path not in self.taken:
                yield path

    def _add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.taken.update(entry.members)

    def _leave(self, paths: Collection[Path], reason: str) -> None:
        self.left_out[reason] += paths
        self.taken.update(paths)

    def _attach(self, paths: Sequence[Path], index: int, role: str) -> None:
        longer: dict[str, Any] = {role: (*getattr(self.entries[index], role), *paths)}
        self.entries[index] = replace(self.entries[index], **longer)
        self.taken.update(paths)

    def _add_movies(self, files: Iterable[Path]) -> None:
        for path in self._free(files):
            found = movie_format(path)
            if found is video.VIDEO and frames.is_copy(path):
                self._leave([path], _COPY)
            elif found:
                self._add_movie(path, found)

    def _add_movie(self, path: Path, found: Format) -> None:
        """An entry for each time-lapse in it. Whatever is wrong with it is told when it is opened."""
        parts = olympus.oir_parts(path) if found is olympus.OIR else []
        whole = replace(file_entry(path), members=(path, *parts), is_movie=True)
        try:
            with ExitStack() as resources:
                opened = [] if found.unpacks else open_stacks(path, resources, self.monitor.quiet())
        except Cancelled:
            raise
        except Exception:  # The format libraries raise all kinds of exception on a damaged file.
            opened = []
        stacks = [position for stack in opened for position in stack.positions()]
        own = {number: stack for number, stack in enumerate(stacks, 1) if not stack.elsewhere}
        usable = {number: stack for number, stack in own.items() if not objection_to(stack)}
        if not usable:
            members = [*whole.members, *(each for stack in own.values() for each in stack.members)]
            self._add(replace(whole, members=tuple(dict.fromkeys(members))))
            return
        for number, stack in own.items():
            if number not in usable:
                reason = f"Its series {number} is no time-lapse of a cell. {objection_to(stack)}"
                self._leave([each for each in stack.members if each != path] or [path], reason)
                continue
            entry = replace(whole, members=stack.members or (path,), summary=summary(stack))
            self._add(entry if len(own) == 1 else replace(entry, name=f"{whole.name} series {number}", series=number))

    def _set_aside(self, pattern: str, paths: list[Path]) -> None:
        """Masks, and what else programs make of a movie's pictures."""
        is_picture, is_named = paths[0].suffix.lower() in FRAME_SUFFIXES, bool(frames.MASK_NAME.search(pattern))
        if is_picture and frames.BY_PRODUCT.search(paths[0].name):
            self._leave(paths, "It is a thumbnail, or a picture that another program has made of a movie.")
        elif is_picture and len(paths) >= frames.FEWEST_FRAMES and frames.is_copy(paths[0]) and self.entries:
            self._leave(paths, _COPY)
        elif (is_named and pattern.lower().endswith(".npy")) or (
            is_picture and (is_named or len(paths) >= frames.FEWEST_FRAMES) and frames.holds_masks(paths[0])
        ):
            stem = plain_name(frames.MASK_NAME.sub("", paths[0].name))
            near = paths[0].parents[:2]
            owners = [
                index
                for index, entry in enumerate(self.entries)
                if any(each.parent in near and plain_name(each.name) == stem for each in entry.members)
            ]
            if owners:
                self._attach(paths, owners[-1], "masks")
            else:
                self._leave(paths, _MASKS)

    def _sort_rest(self, files: list[Path], among_frames: bool) -> None:
        suffixes = {*map(str.lower, recording_suffixes()), *FRAME_SUFFIXES}
        readable = [
            path
            for path in self._free(files)
            if path.suffix.lower() in suffixes and not _PAPERWORK.fullmatch(path.name) and not lookalike(path)
        ]
        for path, others in twins(readable).items():
            if reason := self._refusal(path, among_frames):
                self.doubtful.append(path)
                self._leave([path, *others], reason)
            else:
                self._add(replace(file_entry(path), name=recording_name(path)))
                self._attach(others, -1, "companions")
        owners = {(each.parent, cell_stem(each)): at for at, entry in enumerate(self.entries) for each in entry.members}
        for path in self._free(files):
            stem = re.sub(r"(_metadata\.txt|\.stqp\.csv|_[xy]map\.maqp)$", "", path.name.lower())
            if (path.parent, stem) in owners:
                self._attach([path], owners[path.parent, stem], "companions")
            elif explanation := lookalike(path) or unread_format(path):
                self.doubtful.append(path)
                self._leave([path], explanation)
            elif path.is_file() and path.suffix.lower() in (".roi", ".zip") and outline_format(path):
                self._leave([path], "It holds ImageJ ROIs, which can be chosen as a movie's outlines.")
            else:
                self._leave([path], "It is no kind of recording that Meinhardt reads.")

    def _refusal(self, path: Path, among_frames: bool) -> str:
        """Why a file is no recording. A damaged one is listed all the same, unless it only lies beside a movie."""
        if not among_frames and path.suffix.lower() not in FRAME_SUFFIXES:
            return ""
        try:
            read_kymographs(path, Draft(path.stem, AUTOMATIC, self.monitor.quiet()))
        except Still:
            return "It is a single picture, with no time axis."
        except (InputError, OSError) as error:
            return str(error) * among_frames
        return ""
