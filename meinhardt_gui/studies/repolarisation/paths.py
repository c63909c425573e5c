"""Times to repolarisation of simulated paths, each of which stops as soon as its answer is known."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.repolarisation import Repolarisation, window_weights
from meinhardt_gui.progress import Monitor
from meinhardt_gui.simulation.initial import initial_fields
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.time_step import choose_time_step
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings
from meinhardt_gui.studies.result import Layout
from meinhardt_gui.studies.statistics import stream_of


def layout(settings: RepolarisationSettings) -> Layout:
    if not settings.model.is_papers and not settings.model.model.stimulated:
        raise SettingsError("No equation of this model holds the stimulus S, so it has nothing to repolarise towards.")
    for pair in settings.pairs:
        parameters = settings.parameters(*pair)
        choose_time_step(parameters)
        front, level = _front_and_level(parameters, settings.threshold)
        if front @ initial_fields(parameters)[0] >= level:
            raise SettingsError(
                "The new front is above the threshold from the start, so there is no repolarisation to time. "
                "Start from a polarised cell, or raise γ."
            )
    return Layout(cases=len(settings.pairs), width=1, batch=25)


def compute(settings: RepolarisationSettings, case: int, runs: range, monitor: Monitor) -> Array:
    """τ for each run: NaN if the path went negative first, and infinity if it never repolarised."""
    from meinhardt_gui.simulation.path import SamplePath

    pair = settings.pairs[case]
    parameters = settings.parameters(*pair)
    path, (front, level) = SamplePath(parameters), _front_and_level(parameters, settings.threshold)
    times = np.empty((len(runs), 1))
    for index, run in enumerate(runs if parameters.noisy else runs[:1]):
        path.restart(stream_of(run, *pair))
        times[index:] = path.time_to_reach(front, level, settings.check_every, monitor)
    return times


def time_of_run(parameters: Parameters, found: Repolarisation) -> float | None:
    """The τ to quote for one run. In another model than the paper's a patch may merely pass by, so it must stay."""
    return found.time if parameters.is_papers or found.time == found.lasting_time else None


def _front_and_level(parameters: Parameters, threshold: float) -> tuple[Array, float]:
    old_front = float(
        window_weights(parameters.grid, (parameters.stimulus_place + 0.5) % 1) @ initial_fields(parameters)[0]
    )
    return window_weights(parameters.grid, parameters.stimulus_place), threshold * old_front
