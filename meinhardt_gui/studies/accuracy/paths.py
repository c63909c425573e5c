"""The runs of the accuracy study."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.progress import Monitor
from meinhardt_gui.simulation.time_step import choose_time_step
from meinhardt_gui.studies.accuracy.settings import CASES, AccuracySettings
from meinhardt_gui.studies.result import Layout

ESTIMATORS = SUMS = 3


def layout(settings: AccuracySettings) -> Layout:
    for case in range(len(CASES)):
        choose_time_step(settings.parameters(case))
    return Layout(cases=len(CASES), width=len(settings.designs) * ESTIMATORS * SUMS, batch=2)


def compute(settings: AccuracySettings, case: int, runs: range, monitor: Monitor) -> Array:
    from meinhardt_gui.simulation.path import SamplePath
    from meinhardt_gui.studies.accuracy.measuring import measured_sums

    paths = (SamplePath(settings.parameters(case), (case, run), activator_only=True) for run in runs)
    return np.array([measured_sums(settings, path, monitor).ravel() for path in paths])
