"""A cell's answer to a stimulus: its time to repolarisation, or for how long it was seen not to repolarise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meinhardt_gui.charts import Chart
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.analysis import Analysis, Measurand, Plot, Run
from meinhardt_gui.estimation.edge.maps import rings_of
from meinhardt_gui.estimation.fit import Fit
from meinhardt_gui.estimation.repolarisation import TIME, FrontSettings, new_front, repolarisation, time_guide
from meinhardt_gui.fields import setting
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.references import PAPER

NO_STIMULUS, OUTSIDE = "No stimulus given", "The stimulus is outside the frames analysed"
NO_OUTLINE, FROM_START = "An angle needs the cell's outlines", "Above the threshold from the start"
NEVER, NOT_LASTING = "Does not repolarise", "Not seen to stay repolarised"

FOLLOWED = Measurand(
    "followed_for", "Not repolarised within", "{time}",
    "How long after the stimulus a repolarisation would still have been seen. In its group the cell is censored there.",
    rank="detail",
)  # fmt: skip
FRONT = Measurand(
    "new_front", "Stimulus side", "", "Where the new front was looked for, as a fraction of the contour.", rank="detail"
)


@dataclass(frozen=True, kw_only=True)
class StimulusSettings(FrontSettings):
    stimulus: int | None = setting(
        None, "Stimulus frame",
        "The frame on which the cue was given or reversed. The time to repolarisation counts from there. If only "
        "the cue's side or angle is given, it is the first frame analysed.",
        kind="frame", minimum=1, maximum=1e7, unset="none", per_recording=True,
    )  # fmt: skip
    stimulus_angle: float | None = setting(
        None, "Stimulus angle",
        "The direction in the movie in which the cell should turn: 0° is to the right and 90° up. It needs "
        "outlines, and gives way to a stimulus side.",
        unit="°", minimum=-360, maximum=360, unset="none", per_recording=True,
    )  # fmt: skip

    @property
    def directed(self) -> bool:
        return self.front is not None or self.stimulus_angle is not None

    @property
    def stimulated(self) -> bool:
        return self.directed or self.stimulus is not None


def after_stimulus(recording: Recording, settings: StimulusSettings) -> tuple[Recording, float]:
    """The frames from the stimulus on, and where the new front should form. The error says why there are none."""
    if not settings.stimulated:
        raise SettingsError(NO_STIMULUS)
    frame = settings.stimulus or recording.first_frame
    if not recording.first_frame <= frame < recording.last_frame:
        raise SettingsError(OUTSIDE)
    after = recording.cropped(frame, recording.last_frame)
    if settings.front is not None or settings.stimulus_angle is None:
        return after, new_front(after, settings.front)
    rings = np.empty((0, 1)) if after.outlines is None else rings_of(after)
    if not len(rings := rings[np.isfinite(rings[:, 0])]):
        raise SettingsError(NO_OUTLINE)
    # The picture's y runs downwards.
    rays = (rings[0] - rings[0].mean()) * np.exp(1j * np.radians(settings.stimulus_angle))
    return after, int(np.abs(np.angle(rays)).argmin()) / after.n_positions


def _run(recording: Recording, settings: StimulusSettings, monitor: Monitor) -> Fit:
    try:
        after, front = after_stimulus(recording, settings)
    except SettingsError as reason:
        # It is never shown, but programs read `Estimate.repolarisation_time` of recordings that start at the stimulus.
        unprompted = None if settings.stimulated else repolarisation(recording, settings.threshold).lasting_time
        return Fit(quantities=(TIME.of(recording, unprompted, absence=str(reason)),))
    found = repolarisation(after, settings.threshold, front)
    # Frames without data at the stimulus are passed over in the measurement, but their time counts.
    late = float(found.chart.series[0].x[0] - after.times[0])
    side = [FRONT.of(recording, front)] * bool(settings.directed or found.lasting_time)
    if found.lasting_time:
        return Fit(quantities=(TIME.of(recording, late + found.lasting_time), *side))
    absence = FROM_START if found.time == 0 else NEVER if found.time is None else NOT_LASTING
    at_risk = found.time != 0 and found.followed > 0
    followed = [FOLLOWED.of(recording, late + found.followed)] * at_risk
    time = TIME.of(recording, None, meaning=f"{TIME.meaning} {found.chart.caption}", absence=absence)
    return Fit(quantities=(time, *followed, *side))


def _chart(recording: Recording, settings: StimulusSettings, monitor: Monitor) -> Chart:
    after, front = after_stimulus(recording, settings)
    found = repolarisation(after, settings.threshold, front)
    chart = replace(found.chart, guides=tuple(guide for guide in found.chart.guides if guide.axis == "y"))
    if found.lasting_time:
        guide = time_guide(after, found.lasting_time)
        time = number(guide.start - float(after.times[0]), recording.time_unit)
        caption = f"The new front reaches the threshold {time} after the stimulus, and stays ahead of the old one."
        return replace(chart, guides=(*chart.guides, replace(guide, label=f"τ = {time}")), caption=caption)
    if found.time:
        return replace(chart, caption="The new front touches the threshold, but is not seen to stay ahead of the old.")
    return chart


def _methods(runs: Sequence[Run[StimulusSettings]]) -> str:
    runs = [run for run in runs if run.settings.stimulated]
    if not runs:
        return ""
    given = sum(run.settings.directed for run in runs)
    front = "given by the user" if given == len(runs) else "taken to lie opposite the maximum at the stimulus"
    front += f", or given by the user in {counted(given, 'cell')}" if 0 < given < len(runs) else ""
    return (
        f"Following {PAPER}, the time to repolarisation runs from the stimulus until the mean intensity over a fifth "
        f"of the contour at the new front ({front}) reached γ = {runs[0].settings.threshold:g} times that over the "
        "opposite fifth at the stimulus. It counted only if the new front was the brighter in two thirds of the "
        "remaining frames."
    )


REPOLARISATION = Analysis(
    key="repolarisation",
    name="Repolarisation",
    tooltip="How soon after a stimulus a cell with one front forms a new one opposite.",
    settings=StimulusSettings,
    run=_run,
    quantities=(TIME, FOLLOWED, FRONT),
    plots=(
        Plot(
            "repolarisation",
            "Repolarisation",
            "How the new front grows against the old one after the stimulus, and when it passes the threshold γ.",
            _chart,
            reported=True,
            applies=lambda settings: settings.stimulated,
        ),
    ),
    methods=_methods,
)
