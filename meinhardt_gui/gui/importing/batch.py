"""A batch of files being opened, and how a correction spreads over it. Nothing here touches Qt."""

import hashlib
import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from meinhardt_gui import recording as model
from meinhardt_gui.errors import Cancelled, MeinhardtError
from meinhardt_gui.loading import load
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.readers.formats import read_pasted
from meinhardt_gui.readers.options import AUTOMATIC, ReadOptions
from meinhardt_gui.recording import Decision, Provenance, Recording

CALIBRATION = ("contour_length", "pixel_size", "frame_interval")
_NUMBERED = ("channel", "series")


@dataclass(frozen=True)
class Pasted:
    """A table from the clipboard."""

    text: str
    name: str = "Pasted table"


Source = Path | Pasted


@dataclass(frozen=True)
class Opened:
    """One source as last read: its kymographs, or else the error."""

    source: Source
    options: ReadOptions = AUTOMATIC
    recordings: tuple[Recording, ...] = ()
    error: str = ""
    decisions: Mapping[str, Decision] = field(default_factory=dict)
    """What the user may change, which a file that failed can have too."""

    @property
    def guessed(self) -> bool:
        return any(recording.guesses for recording in self.recordings)


def read_batch(
    sources: Iterable[Source | os.PathLike[str]], options: ReadOptions = AUTOMATIC, monitor: Monitor = UNWATCHED
) -> list[Opened]:
    """One bad file does not stop the rest."""
    unread = [Opened(source if isinstance(source, Pasted) else Path(source), options) for source in sources]
    return [
        _read(opened, options, monitor.part(index / len(unread), (index + 1) / len(unread)))
        for index, opened in enumerate(unread)
    ]


def read_again(batch: Sequence[Opened], wanted: Sequence[ReadOptions], monitor: Monitor = UNWATCHED) -> list[Opened]:
    """The batch with the `wanted` options. Only sources whose options differ are read."""
    return [
        opened
        if options == opened.options
        else _read(opened, options, monitor.part(index / len(batch), (index + 1) / len(batch)))
        for index, (opened, options) in enumerate(zip(batch, wanted, strict=True))
    ]


def needs_review(batch: Iterable[Opened] | Opened) -> bool:
    """Whether anything was guessed, or a file failed for want of a choice."""
    batch = [batch] if isinstance(batch, Opened) else batch
    return any(opened.guessed or (opened.error and opened.decisions) for opened in batch)


def follows(opened: Opened, option: str, value: Any) -> bool:
    """Whether a correction made to another file suits this one. What a file states itself is never overruled so."""
    decision = opened.decisions.get(option)
    # A pixel size matters only through the length that it gives.
    standing = opened.decisions.get("contour_length", decision) if option == "pixel_size" else decision
    if decision is None or standing is None or standing.source is model.Source.FILE:
        return False
    # Setting the time axis of real kymographs must not turn a refused photograph into one.
    if opened.error and decision.source is model.Source.MISSING and option in ("time_axis", "channel"):
        return False
    return value is None or option in CALIBRATION or value in [option_value(option, each) for each in decision.choices]


def corrected(options: ReadOptions, option: str, value: Any) -> ReadOptions:
    # A length that was typed would hide the effect of a new pixel size.
    superseded: dict[str, Any] = {"contour_length": None} if option == "pixel_size" and value is not None else {}
    return replace(options, **superseded, **{option: value})


def option_value(option: str, choice: str) -> int | str | None:
    """A decision's choice as the reading option takes it."""
    if not choice:
        return None
    return int(choice.partition(":")[0]) if option in _NUMBERED else choice


def confirmed(recording: Recording) -> Recording:
    """With its guesses marked as accepted by the user, and the record of why they were made."""
    accepted = {
        option: replace(decision, source=model.Source.ACCEPTED) for option, decision in recording.guesses.items()
    }
    return replace(recording, decisions={**recording.decisions, **accepted}) if accepted else recording


def _read(before: Opened, options: ReadOptions, monitor: Monitor) -> Opened:
    source = before.source
    monitor.report(0, f"Reading {source.name}")
    # After a failed correction the choices stay on show, so that it can be taken back.
    decisions = before.decisions
    try:
        recordings = (
            _paste(source, options, monitor) if isinstance(source, Pasted) else load(source, options, None, monitor)
        )
        return Opened(source, options, tuple(recordings), decisions=_merged(recordings))
    except Cancelled:
        raise
    except MeinhardtError as error:
        message = str(error) if str(error).startswith(source.name) else f"{source.name}: {error}"
        decisions = {**decisions, **error.decisions} if isinstance(error, Unsettled) else decisions
    except MemoryError:
        message = f"{source.name}: There is not enough memory to read it."
    except Exception:
        logging.getLogger(__name__).exception("Reading %s failed", source.name)
        message = (
            f"{source.name}: It could not be read because of a fault in the program. The log file has the details."
        )
    return Opened(source, options, error=message, decisions=decisions)


def _paste(source: Pasted, options: ReadOptions, monitor: Monitor) -> list[Recording]:
    digest = hashlib.sha256(source.text.encode("utf-8", errors="replace")).hexdigest()
    recordings = read_pasted(source.text, Draft(source.name, options, monitor))
    return [replace(each, provenance=Provenance("", digest, each.provenance.format)) for each in recordings]


def _merged(recordings: Sequence[Recording]) -> dict[str, Decision]:
    """The first cell's decisions, except that a guess about any cell is shown."""
    decisions = dict(recordings[0].decisions)
    for recording in reversed(recordings):
        decisions |= recording.guesses
    return decisions
