"""A study as JSON and one array. Tables and plots are made afresh from those."""

from dataclasses import asdict
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.registry import STUDIES, study_of
from meinhardt_gui.studies.result import StudyResult


def describe(settings: Any) -> dict[str, Any]:
    return {"study": study_of(settings).key, "settings": asdict(settings)}


def described_settings(description: dict[str, Any]) -> Any:
    try:
        values = dict(description["settings"])
        if "model" in values:
            values["model"] = Parameters(**values["model"])
        return type(STUDIES[description["study"]].full)(**values)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"The settings of a saved study are damaged, or from a newer version: {error}") from error


def to_record(result: StudyResult) -> tuple[dict[str, Any], Array]:
    return describe(result.settings), result.outcomes


def from_record(description: dict[str, Any], outcomes: Array) -> StudyResult:
    settings = described_settings(description)
    study = study_of(settings)
    layout = study.layout(settings)
    if outcomes.shape != (layout.cases, settings.runs, 1 + layout.width) or outcomes.dtype != np.float64:
        raise InputError("The results of a saved study do not match its settings, so the file is damaged.")
    return study.result(settings, outcomes)
