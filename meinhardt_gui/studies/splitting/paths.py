"""The runs of the front-splitting study."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.simulation.dispersion import is_unstable
from meinhardt_gui.simulation.initial import steady_activator
from meinhardt_gui.simulation.time_step import choose_time_step
from meinhardt_gui.studies.result import Layout
from meinhardt_gui.studies.splitting.settings import LOOKS, SplittingSettings
from meinhardt_gui.studies.statistics import stream_of

FIRST, SECOND, SINGLE, NEGATIVE, COUNTS = range(5)
"""A run's row: the times of both splits, how long the front was single, whether it went negative, and the counts."""


def layout(settings: SplittingSettings) -> Layout:
    model = settings.model
    if model.linear or (model.is_papers and not model.activator_decay):
        raise SettingsError("Without the activator's reaction there are no fronts. Switch the linear case off.")
    if not (steady_activator(model) > 0 or model.is_papers):
        raise SettingsError("Fronts are counted against the uniform steady level, which is not above zero here.")
    if not (model.is_papers or is_unstable(model)):
        raise SettingsError(
            "This study counts the peaks that grow from an unstable uniform state. This model's is stable, so its "
            "fronts are plateaus or pulses, which do not split. The Equations page of Simulate shows that state."
        )
    for noise in settings.noise_levels:
        choose_time_step(settings.parameters(noise))
    return Layout(cases=len(settings.noise_levels), width=COUNTS + LOOKS + 1, batch=5)


def compute(settings: SplittingSettings, case: int, runs: range, monitor: Monitor) -> Array:
    from meinhardt_gui.simulation.path import SamplePath
    from meinhardt_gui.studies.splitting.fronts import count_fronts

    parameters = settings.parameters(settings.noise_levels[case])
    path, frames = SamplePath(parameters), np.empty((LOOKS + 1, parameters.grid))
    rows = np.empty((len(runs), COUNTS + LOOKS + 1))
    for index, run in enumerate(runs if parameters.noisy else runs[:1]):
        path.restart(stream_of(run, parameters.activator_noise))
        frames[0] = path.activator
        path.record(path.steps_in(settings.interval), frames[1:], monitor)
        counts = count_fronts(frames, parameters, settings.dip / 100)
        negative = path.first_negative_time is not None
        rows[index:] = *split_times(counts, settings.interval, settings.hold), negative, *counts
    return rows


def split_times(counts: Array, interval: float, hold: float) -> tuple[float, float, float]:
    """When two, and three, fronts first last for `hold` seconds, and how long there was one before the first.

    Infinity stands for a split that does not happen.
    """
    lasting = sliding_window_view(counts, min(round(hold / interval) + 1, len(counts))).min(axis=1)
    first, second = (float(np.argmax(lasting >= n)) if lasting.max() >= n else math.inf for n in (2, 3))
    if math.isinf(first):
        return first, second, first
    frontless = np.flatnonzero(counts[: int(first)] == 0)
    appeared = int(frontless[-1]) + 1 if len(frontless) else 0
    return first * interval, second * interval, (first - appeared) * interval
