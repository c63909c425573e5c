"""A recording as a fit sees it. The fit keeps this copy, so it outlives edits of the cell and can go to a cluster."""

import hashlib
import math
from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Real

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.estimation.frames import Frames, usable_frames
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.estimation.recovery.pulse import find_pulse
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.estimation.screening import screen
from meinhardt_gui.estimation.settings import EstimateSettings, chosen_frames
from meinhardt_gui.estimation.stimulus import REPOLARISATION, after_stimulus
from meinhardt_gui.recording import Flaw, Recording
from meinhardt_gui.simulation.microscope import Microscope, through_optics

FEWEST_COLUMNS, MOST_COLUMNS, BINNED_COLUMNS = 24, 128, 100
FEWEST_BEFORE_PULSE, MOST_FRAMES = 20, 3000
BEFORE_PULSE = "Frames from a bleach or a photoactivation on were left out."


@dataclass(frozen=True, eq=False)
class Target:
    name: str
    values: Array
    """The usable frames, less `brightness` and over `contrast`."""
    frames: Array
    """When each was taken, in frame intervals from the first."""
    length: float
    frame_interval: float
    brightness: float
    contrast: float
    start: float = 0.0
    """The first frame's time in the recording."""
    front: float | None = None
    """The side of a stimulus that the user marked, as a fraction of the contour."""
    threshold: float = 0.5
    repolarisation_time: float | None = None
    """None unless a stimulus is marked and the cell was seen to repolarise after it."""
    sliding: float | None = None
    """The diffusivity that the moving outline would mimic, if outlines are known."""
    doubts: tuple[str, ...] = ()
    before_pulse: bool = False
    """Whether the frames were ended at a bleach or a photoactivation."""

    @cached_property
    def _digest(self) -> bytes:
        parts = (getattr(self, each.name) for each in fields(self))
        arrays = (np.asarray(part, float if isinstance(part, Real | np.ndarray) else str) for part in parts)
        return hashlib.sha256(b"|".join(array.tobytes() for array in arrays)).digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Target) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    @property
    def duration(self) -> float:
        return float(self.frames[-1] * self.frame_interval)

    def recording(self, values: Array | None = None, name: str = "") -> Recording:
        """These frames, or simulated ones that stand for them, in the recording's own brightness."""
        shown = self.brightness + self.contrast * (self.values if values is None else values)
        times = self.start + self.frames * self.frame_interval
        return Recording(shown, self.length, self.frame_interval, times, name or self.name)

    def time_to_repolarise(self, film: Array) -> float:
        """Measured as in the recording. It is infinite if the film is not seen to repolarise."""
        return repolarisation(self.recording(film), self.threshold, self.front).lasting_time or math.inf


def target_of(recording: Recording, settings: EstimateSettings | None = None, name: str = "") -> Target:
    """The frames that `settings` choose, from the stimulus on if one is marked. The error says why they will not do."""
    settings, name = settings or EstimateSettings(), name or recording.name or "The cell"
    if recording.contour_length is None or recording.frame_interval is None:
        raise SettingsError(f"Models are in µm and seconds. Give {name} its contour length and frame interval first.")
    if Flaw.OPEN_LINE in recording.flaws or recording.n_positions < FEWEST_COLUMNS:
        raise SettingsError(f"Models need a closed contour of {FEWEST_COLUMNS} positions or more, which {name} is not.")
    try:
        (recording, front, before_pulse), marked = fitted_frames(recording, settings), settings.of(REPOLARISATION)
    except SettingsError as error:
        raise SettingsError(f"{name}: {str(error).rstrip('.')}.") from None
    frames = usable_frames(recording)
    findings = screen(recording, frames)
    if grave := next((each for each in findings if each.severity is Verdict.UNMEASURABLE), None):
        raise SettingsError(f"{name} cannot be set beside a model. {grave.sentence}")
    if len(frames) > MOST_FRAMES:
        raise SettingsError(f"{name} has {len(frames):,} frames. Choose at most {MOST_FRAMES:,} to set beside a model.")
    values = binned(frames.values)
    brightness, contrast = float(values.mean()), float(np.sqrt(values.var(axis=1).mean()))
    return Target(
        name,
        (values - brightness) / contrast,
        frames.times,
        float(recording.length),
        float(recording.time_step),
        brightness,
        contrast,
        float(recording.times[np.nan_to_num(recording.values - frames.values[0]).any(axis=1).argmin()]),
        front,
        marked.threshold,
        None if front is None else repolarisation(recording, marked.threshold, front).lasting_time,
        _sliding(frames, recording),
        tuple(each.reason for each in findings if each.severity is Verdict.CAUTION),
        before_pulse,
    )


def fitted_frames(recording: Recording, settings: EstimateSettings) -> tuple[Recording, float | None, bool]:
    """With the side of the stimulus, if one is marked, and whether they end at a pulse, which the films do not have."""
    recording, marked = chosen_frames(recording, settings), settings.of(REPOLARISATION)
    recording, front = after_stimulus(recording, marked) if marked.stimulated else (recording, None)
    pulse = find_pulse(recording) if settings.automatic or settings.analysis is RECOVERY else None
    if pulse is None or not pulse.certain:
        return recording, front, False
    if pulse.start < FEWEST_BEFORE_PULSE:
        raise SettingsError(
            f"A model is set beside the frames before a {'bleach' if pulse.bleach else 'photoactivation'}, and needs "
            f"{FEWEST_BEFORE_PULSE} of them. If there was none, choose the noise-aware method."
        )
    return recording.cropped(recording.first_frame, recording.first_frame + pulse.start - 1), front, True


def binned(values: Array) -> Array:
    if values.shape[1] <= MOST_COLUMNS:
        return values
    return through_optics(values, np.zeros(0), Microscope(columns=BINNED_COLUMNS))


def _sliding(frames: Frames, recording: Recording) -> float | None:
    """L² var(u) / (2 dt), where u is the change in a material point's fraction of the contour."""
    if frames.outlines is None:
        return None
    from meinhardt_gui.estimation.motion.normals import Part, sliding_parts  # Loads numba.

    slides = sliding_parts(frames.outlines)[: Part.ROTATION].sum(axis=0)
    return float(recording.length**2 * np.mean(slides**2) / (2 * recording.time_step))
