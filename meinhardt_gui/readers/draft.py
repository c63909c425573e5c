"""The account that a reader keeps of its decisions while it builds a kymograph."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.geometry import Ring, points_of
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.readers.units import CONTOUR_LENGTHS, scale_objection
from meinhardt_gui.recording import Decision, Flaw, Map, Provenance, Recording, Source


@dataclass
class Draft:
    """The reason for a guess is a whole sentence that says what was assumed, since it is shown on its own."""

    name: str
    options: ReadOptions
    monitor: Monitor = UNWATCHED
    format: str = ""
    contour_length: float | None = None
    frame_interval: float | None = None
    frame_times: Array | None = None
    first_frame: int = 1
    true_diffusivity: float | None = None
    outlines: Ring | None = None
    """Frames x positions, with the contour's length as the unit, since that may be settled only later."""
    signal: str = "Intensity"
    signal_unit: str = "a.u."
    channel: int = 1
    other_maps: tuple[Map, ...] = ()
    decisions: dict[str, Decision] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    flaws: set[Flaw] = field(default_factory=set)
    mentioned: dict[str, tuple[float | None, str]] = field(default_factory=dict)
    """Calibration that a title or comment gives, by option: its value if that is plain, and the line itself."""
    row_labels: dict[str, Array] = field(default_factory=dict)
    """The time that a table gives each frame, by the cell's name. The accounts of a file's cells share it."""

    def for_cell(self, label: str) -> "Draft":
        """A separate account for one of several cells in a file."""
        return replace(
            self,
            name=f"{self.name} {label}".strip(),
            decisions=dict(self.decisions),
            notes=list(self.notes),
            warnings=list(self.warnings),
            flaws=set(self.flaws),
        )

    def settle(self, option: str, found: str, certain: bool, reason: str, choices: Sequence[str]) -> str:
        """What the user chose for `option`, or else what the reader found."""
        chosen = getattr(self.options, option)
        if chosen is not None:
            self.decisions[option] = Decision(chosen, Source.USER, choices=tuple(choices))
        else:
            self.decisions[option] = Decision(found, Source.FILE if certain else Source.GUESS, reason, tuple(choices))
        return self.decisions[option].value

    def pick(self, option: str, noun: str, names: Mapping[int, str], default: int | None = None) -> int:
        """The number of the channel or series to read. Each choice is recorded as "2" or "2: its name"."""
        choices = {number: f"{number}: {name}" if name else str(number) for number, name in names.items()}
        listed = ", ".join(choices.values())
        named = f" ({listed})" if any(names.values()) else ""
        asked = getattr(self.options, option)
        if asked is not None and asked not in names:
            raise InputError(f"It has nothing in {noun} {asked}. Choose from: {listed}.")
        number = asked or default or next(iter(names))
        if asked is not None:
            source, reason = Source.USER, ""
        elif len(names) == 1:
            source, reason = Source.FILE, f"It is the only {noun} with values."
        else:
            source, reason = Source.GUESS, f"Of the file's {len(names)} {noun}s{named}, {noun} {number} was read."
        self.decisions[option] = Decision(choices[number], source, reason, tuple(choices.values()))
        if option == "channel":
            self.channel = number
        return number

    def found_length(self, microns: float | None, reason: str, source: Source = Source.FILE) -> None:
        """Record the contour length, or with None why the file does not give it."""
        self.contour_length = microns
        self.decisions["contour_length"] = _calibration(microns, "µm", source, reason)

    def found_interval(self, seconds: float | None, reason: str, source: Source = Source.FILE) -> None:
        """Record the frame interval, or with None why the file does not give it."""
        self.frame_interval = seconds
        found, before = _calibration(seconds, "s", source, reason), self.decisions.get("frame_interval")
        # Saying the same number again does not lift a doubt about it.
        if not (before and before.source is Source.GUESS and before.value == found.value):
            self.decisions["frame_interval"] = found

    def found_pixels(self, pixels: float, pixel_size: float | None, reason: str, source: Source = Source.FILE) -> None:
        """Record a contour that is `pixels` long. The user's pixel size comes before the file's."""
        if self.options.pixel_size is not None:
            pixel_size, source = self.options.pixel_size, Source.USER
            reason = f"It is {pixels:.4g} pixels of {pixel_size:g} µm."
        elif objection := scale_objection(pixel_size):
            pixel_size, reason = None, objection
            self.warnings += [objection] * (self.options.contour_length is None)
        elif pixel_size is None and (mention := self.mentioned.get("pixel_size")) and mention[0]:
            pixel_size, source = mention[0], Source.GUESS
            reason = f'The contour was taken to be {pixels:.4g} pixels of {pixel_size:g} µm, from "{mention[1]}".'
        self.found_length(pixel_size and pixels * pixel_size, reason, source)
        # A doubt about the scale is raised once, under the contour length.
        self.decisions["pixel_size"] = _calibration(pixel_size, "µm", Source.FILE if source is Source.GUESS else source)

    def found_outlines(self, outlines: Ring, perimeter: float) -> None:
        """Record where each value was measured. `perimeter` is the contour's length in the outlines' own unit."""
        self.outlines = outlines / perimeter

    def found_channels(
        self, channels: Mapping[int, Array], chosen: int, names: Mapping[int, str] | None = None
    ) -> Array:
        """Keep every channel as a map, and return the chosen one. All are keyed by their numbers.

        A first channel on its own goes unnamed, so that it can be compared with that of any other file. In a format
        that has no `names` it is Channel 1, which `Recording.probe` takes for the same.
        """
        given = {key: (names or {}).get(key, "").strip() or f"Channel {key}" for key in channels}
        repeated = [name for name, count in Counter(given.values()).items() if count > 1]
        given = {key: f"{name} ({key})" if name in repeated else name for key, name in given.items()}
        self.channel = chosen
        if len(channels) > 1 or chosen > 1 or names is None:
            self.signal = given[chosen]
        self.other_maps = tuple(Map(given[key], each, channel=key) for key, each in channels.items() if key != chosen)
        if len(channels) > 1 and (decision := self.decisions.get("channel")) and decision.source is Source.GUESS:
            self.decisions["channel"] = replace(decision, source=Source.FILE, reason="Every channel is kept.")
        return channels[chosen]

    def harmed(self, flaw: Flaw, warning: str) -> None:
        self.flaws.add(flaw)
        self.warnings.append(warning)

    def finish(self, values: Array, any_scale: bool = False) -> Recording:
        """The kymograph of frames x positions, with the user's calibration in place of the file's.

        `any_scale` is for what this program saved, which may be a simulation of any size.
        """
        present = np.isfinite(values)
        if not present.any():
            raise InputError("Every value in it is missing.")
        filled = present.any(axis=1)
        if not filled.all():
            self.notes.append(f"No values in {counted(int((~filled).sum()), 'frame')}: left as gaps.")
        if holes := int((~present[filled]).sum()):
            self.notes.append(f"{counted(holes, 'missing value')} left empty.")
        if "channel" not in self.decisions and self.options.channel not in (None, 1):
            raise InputError(f"It has one channel, so channel {self.options.channel} cannot be read.")
        self._weigh_mentions()
        length = self.options.contour_length or self.contour_length
        if length and not any_scale and not CONTOUR_LENGTHS[0] <= length <= CONTOUR_LENGTHS[1]:
            self.warnings.append(f"A contour of {length:.4g} µm is no cell's. Check the scale and its unit.")
        self.decisions.setdefault("contour_length", _calibration(None, "", Source.MISSING, "The file does not say."))
        self.decisions.setdefault("frame_interval", _calibration(None, "", Source.MISSING, "The file does not say."))
        outlines = None if self.outlines is None else self.outlines * (self.contour_length or values.shape[1])
        recording = Recording(
            values,
            self.contour_length,
            self.frame_interval,
            self.frame_times,
            name=self.name,
            first_frame=self.first_frame,
            decisions=self.decisions,
            notes=tuple(dict.fromkeys(self.notes)),
            warnings=tuple(dict.fromkeys(self.warnings)),
            flaws=frozenset(self.flaws),
            provenance=Provenance(format=self.format),
            true_diffusivity=self.true_diffusivity,
            outlines=None if outlines is None else points_of(outlines).astype(np.float32),
            signal=self.signal,
            signal_unit=self.signal_unit,
            other_maps=self.other_maps,
            channel=self.channel,
        )
        return recording.calibrated(self.options.contour_length, self.options.frame_interval)

    def _weigh_mentions(self) -> None:
        """Free text is only ever a guess, and gives way to the table's own labels, but never without a word."""
        for option, (value, line) in self.mentioned.items():
            measure = "frame_interval" if option == "frame_interval" else "contour_length"
            known, noun = getattr(self, measure), option.replace("_", " ")
            if getattr(self.options, measure) or getattr(self.options, option):
                continue
            if value is None or option == "pixel_size":
                if known is None:
                    self.warnings.append(f'The line "{line}" was not enough to calibrate it. Set that yourself.')
            elif known is None:
                record = self.found_interval if option == "frame_interval" else self.found_length
                record(value, f'The {noun} was taken from the line "{line}".', Source.GUESS)
                if option == "frame_interval" and self.frame_times is not None:
                    self.frame_times = self.frame_times * value
            elif abs(value / known - 1) > 0.05:
                used = self.decisions[option].value
                self.warnings.append(f'The line "{line}" disagrees with the {noun} that was used, {used}.')


def variation_note(perimeters: Array) -> str:
    return f"The perimeter varies by {perimeters.std() / perimeters.mean():.1%} (SD) over time."


class Unsettled(InputError):
    """The file cannot be read until the user makes a choice. `decisions` holds the choices, and what is settled."""

    def __init__(self, message: str, draft: Draft, option: str, choices: Sequence[str]) -> None:
        super().__init__(message)
        self.option = option
        self.decisions = draft.decisions | {option: Decision("", Source.MISSING, choices=tuple(choices))}


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before whatever goes wrong in reading it."""
    try:
        yield
    except FileNotFoundError as error:
        raise InputError(f"{path.name}: There is no such file in {path.absolute().parent}.") from error
    except OSError as error:
        raise InputError(f"{path.name}: It cannot be opened ({error.strerror or error}).") from error
    except InputError as error:
        error.args = (f"{path.name}: {error}",)
        raise


def _calibration(value: float | None, unit: str, source: Source, reason: str = "") -> Decision:
    if value is None:
        return Decision("not set", Source.MISSING, reason)
    return Decision(f"{value:.6g} {unit}", source, reason)
