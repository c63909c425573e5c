"""The runs of the study that plans an experiment: film a cell, and estimate its D as the user would."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.progress import Monitor
from meinhardt_gui.simulation.microscope import check_microscope
from meinhardt_gui.studies.planning.cell import film_stand_in, stand_in
from meinhardt_gui.studies.planning.settings import PlanSettings
from meinhardt_gui.studies.result import Layout
from meinhardt_gui.studies.statistics import stream_of


def layout(settings: PlanSettings) -> Layout:
    for pair in settings.pairs:
        check_microscope(*stand_in(settings, *pair))
    return Layout(cases=len(settings.pairs), width=3, batch=1)


def compute(settings: PlanSettings, case: int, runs: range, monitor: Monitor) -> Array:
    """The estimate and both ends of its interval, or NaN for an unmeasurable recording."""
    from meinhardt_gui.estimation.estimate import estimate

    pair = settings.pairs[case]
    rows = np.full((len(runs), 3), np.nan)
    for row, run in zip(rows, runs, strict=True):
        found = estimate(film_stand_in(settings, *pair, stream_of(run, *pair), monitor), monitor=monitor.quiet())
        if found.diffusivity is not None and found.interval is not None:
            row[:] = found.diffusivity, *found.interval
    return rows
