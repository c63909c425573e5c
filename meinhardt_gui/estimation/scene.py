"""A recording as the analyses of its fluctuations see it: usable frames, their modes, and how the cortex is carried."""

import weakref
from collections.abc import Sequence
from dataclasses import dataclass

from meinhardt_gui.estimation.frames import Frames, usable_frames
from meinhardt_gui.estimation.history import History, history_of
from meinhardt_gui.estimation.motion.carriage import Carriage, find_carriage
from meinhardt_gui.estimation.screening import FEWEST_FRAMES
from meinhardt_gui.estimation.survey import Survey, take_survey
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

FEWEST_MODES = 6
_SURVEYED_MODES = 64
"""No outline is known well enough to follow finer detail than this."""


@dataclass(frozen=True, eq=False)
class Scene:
    frames: Frames
    survey: Survey
    carriage: Carriage | None
    """None without outlines, and for a cell that keeps still."""

    def history(self, offsets: Sequence[int], last: int) -> History:
        return history_of(self.survey.coefficients, self.frames.times, offsets, self.carriage, last)


_latest: tuple[weakref.ref[Recording], Scene] | None = None
"""Several analyses run on one recording in turn, and following its motion is half of their work."""


def scene_of(recording: Recording, monitor: Monitor) -> Scene | None:
    """None if the recording has too few usable frames, or resolves too few modes."""
    global _latest
    if (latest := _latest) and latest[0]() is recording:
        return latest[1]
    frames = usable_frames(recording)
    if len(frames) < FEWEST_FRAMES or recording.n_positions <= 2 * FEWEST_MODES:
        return None
    survey = take_survey(frames)
    if survey.finest < FEWEST_MODES:
        return None
    carriage = None if frames.outlines is None else find_carriage(survey.coefficients, frames.outlines, monitor)
    if carriage is not None:
        last = min(survey.finest, _SURVEYED_MODES)
        survey = survey.along_the_cortex(history_of(survey.coefficients, frames.times, [1], carriage, last))
    scene = Scene(frames, survey, carriage)
    _latest = weakref.ref(recording), scene
    return scene
