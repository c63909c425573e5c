"""From what was dropped on the window to recordings that are read and sorted into groups. It runs in a worker."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.tracing import Extraction
from meinhardt_gui.errors import Cancelled, MeinhardtError
from meinhardt_gui.gui.importing.batch import Opened, Pasted, Source, read_batch
from meinhardt_gui.loading import is_movie
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.batch import Crew, in_order
from meinhardt_gui.readers.account import Account, Entry, LeftOut, file_entry
from meinhardt_gui.readers.folders import IS_HIDDEN, account_for, joined_among
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions
from meinhardt_gui.readers.twins import twins


@dataclass(frozen=True)
class Plan:
    """What was dropped, sorted into recordings of which none has been read."""

    account: Account
    folders: Sequence[Path] = ()
    """Those that were dropped, which name the groups."""
    pasted: Sequence[Pasted] = ()
    problems: Sequence[str] = ()

    @property
    def needs_review(self) -> bool:
        """Whether files were put together or left out, or a folder's movies might have been."""
        entries = self.account.entries
        movies = [each for each in entries if each.is_movie and any(map(each.path.is_relative_to, self.folders))]
        is_grouped = len(movies) > 1 or any(len(each.members) > 1 for each in entries)
        return is_grouped or (bool(entries) and any(each.reason != IS_HIDDEN for each in self.account.left_out))


@dataclass
class Haul:
    opened: list[Opened] = field(default_factory=list)
    movies: list[Entry] = field(default_factory=list)
    """Still to be outlined."""
    extractions: list[tuple[Path, Extraction]] = field(default_factory=list)
    groups: dict[Source, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    stopped: bool = False


def survey(sources: Sequence[Source], monitor: Monitor) -> Plan:
    paths = list(dict.fromkeys(source.absolute() for source in sources if isinstance(source, Path)))
    joined = joined_among(paths, monitor)
    taken = {path for entry in joined for member in entry.members for path in (member, member.parent)}
    loose = [path for path in paths if path not in taken and not path.is_dir()]
    entries, problems = [*joined, *map(file_entry, twins(loose))], []
    left_out: list[LeftOut] = []
    folders, used = [path for path in paths if path.is_dir()], {path for entry in joined for path in entry.members}
    for folder in folders:
        monitor.report(0, f"Looking through {folder.name}")
        account = account_for(folder, monitor)
        if not account.entries:
            problems.append(f"{folder.name}: This folder holds no movie, kymograph or table that can be read.")
        entries += [entry for entry in account.entries if used.isdisjoint(entry.members)]
        left_out += account.left_out
    places = [path if path in folders else path.parent for path in paths] or [Path()]
    shared = places[0]
    # Folders on different drives share none.
    with suppress(ValueError):
        shared = Path(os.path.commonpath(places))
    pasted = [source for source in sources if isinstance(source, Pasted)]
    return Plan(Account(shared, tuple(dict.fromkeys(entries)), tuple(left_out)), folders, pasted, problems)


def gather(plan: Plan, monitor: Monitor) -> Haul:
    """Read all that needs no outlining. After Stop, the haul holds what had been read by then."""
    haul, entries = Haul(problems=list(plan.problems)), plan.account.entries
    for folder in plan.folders:
        own = tuple(entry for entry in entries if entry.path.is_relative_to(folder))
        groups = Account(folder, own).groups(alone=len(plan.folders) == 1)
        haul.groups.update((entry.path, group) for entry, group in zip(own, groups, strict=True))
    try:
        for done, entry in enumerate(entries):
            monitor.report(done / len(entries), f"Reading {entry.path.name}")
            if entry.is_movie or is_movie(entry.path):
                haul.movies.append(entry)
            else:
                haul.opened += read_batch([entry.path], AUTOMATIC, monitor.quiet())
        haul.opened += read_batch(plan.pasted, AUTOMATIC, monitor.quiet())
    except Cancelled:
        haul.stopped, haul.movies = True, []
    return haul


def outline(haul: Haul, options: ReadOptions, settings: OutlineSettings, workers: int | None, monitor: Monitor) -> None:
    """Find the cells of all the movies with the same settings, and show a haul for each movie, in their order."""
    jobs = [(entry, options, settings) for entry in haul.movies]
    with Crew(workers) as crew:
        results = in_order(crew.run(_outline_one, jobs, replace(monitor, on_partial=None), "Outlining movie"))
        for entry, found in zip(haul.movies, results, strict=True):
            path, result = entry.path, Haul(groups=haul.groups)
            if isinstance(found, MeinhardtError):
                result.problems = [str(found) if path.name in str(found) else f"{path.name}: {found}"]
            else:
                result.extractions = [(path, each) for each in found]
            monitor.show(result)


def _outline_one(job: tuple[Entry, ReadOptions, OutlineSettings], monitor: Monitor) -> list[Extraction]:
    from meinhardt_gui.contours.extraction import extract
    from meinhardt_gui.readers.movies.opening import open_movie

    entry, options, settings = job
    # A series that was chosen in another movie means nothing in a set, where each file has its own.
    is_own = entry.files or entry.path.suffix.lower() in (".tif", ".tiff")
    own = entry.options(replace(options, files=(), series=None if is_own else options.series))
    with open_movie(entry.path, own, monitor.quiet()) as movie:
        return extract(movie, settings, own, monitor)
