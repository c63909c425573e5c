"""The studies that there are."""

from typing import Any

from meinhardt_gui.studies.accuracy import paths as accuracy_paths
from meinhardt_gui.studies.accuracy import summary as accuracy_summary
from meinhardt_gui.studies.accuracy.settings import AccuracySettings
from meinhardt_gui.studies.fitting import rounds as fitting_rounds
from meinhardt_gui.studies.fitting import summary as fitting_summary
from meinhardt_gui.studies.fitting.settings import FitSettings
from meinhardt_gui.studies.planning import paths as planning_paths
from meinhardt_gui.studies.planning import summary as planning_summary
from meinhardt_gui.studies.planning.settings import PlanSettings
from meinhardt_gui.studies.repolarisation import paths as repolarisation_paths
from meinhardt_gui.studies.repolarisation import summary as repolarisation_summary
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings
from meinhardt_gui.studies.result import Study
from meinhardt_gui.studies.splitting import paths as splitting_paths
from meinhardt_gui.studies.splitting import summary as splitting_summary
from meinhardt_gui.studies.splitting.settings import SplittingSettings

STUDIES = {
    study.key: study
    for study in (
        Study(
            key="repolarisation",
            title="Time to repolarisation",
            description="How long the cell takes to form a new front, over a grid of two parameters.",
            quick=RepolarisationSettings(runs=50),
            full=RepolarisationSettings(),
            layout=repolarisation_paths.layout,
            compute=repolarisation_paths.compute,
            summarise=repolarisation_summary.summarise,
        ),
        Study(
            key="splitting",
            title="Front splitting",
            description="How many fronts the cell has over time, and how noise brings the splits forward.",
            quick=SplittingSettings(runs=25),
            full=SplittingSettings(),
            layout=splitting_paths.layout,
            compute=splitting_paths.compute,
            summarise=splitting_summary.summarise,
        ),
        Study(
            key="accuracy",
            title="Estimator accuracy",
            description="The error and coverage of the paper's estimators against the resolution δ, with no camera.",
            quick=AccuracySettings(runs=50, grid=500, time_points=20_000),
            full=AccuracySettings(),
            layout=accuracy_paths.layout,
            compute=accuracy_paths.compute,
            summarise=accuracy_summary.summarise,
        ),
        Study(
            key="plan",
            title="Plan an experiment",
            description="Which frame interval and duration will measure an expected D precisely enough.",
            quick=PlanSettings(runs=10, frame_intervals=(0.5, 1.0, 2.0, 4.0), durations=(60.0, 150.0, 400.0)),
            full=PlanSettings(),
            layout=planning_paths.layout,
            compute=planning_paths.compute,
            summarise=planning_summary.summarise,
        ),
    )
}
FIT = Study(
    key="fit",
    title="Fit of a model",
    description="Whether a model reproduces your cells, and with which parameters.",
    quick=FitSettings(),
    full=FitSettings(),
    layout=fitting_rounds.layout,
    compute=fitting_rounds.compute,
    summarise=fitting_summary.summarise,
)
"""It runs and is kept like any study, but needs recordings, and so has a workspace and a command of its own."""
EVERY_STUDY = {**STUDIES, FIT.key: FIT}


def study_of(settings: Any) -> Study:
    for study in EVERY_STUDY.values():
        if isinstance(settings, type(study.full)):
            return study
    raise TypeError(f"{type(settings).__name__} is not the settings of a study.")
