"""The analyses that there are. A new one is a module and a line here."""

from collections.abc import Iterable
from typing import Any

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation import stimulus
from meinhardt_gui.estimation.analysis import Analysis
from meinhardt_gui.estimation.edge.analysis import MOVEMENT
from meinhardt_gui.estimation.noise_aware.analysis import NOISE_AWARE
from meinhardt_gui.estimation.paper.analyses import AUGMENTED_MLE, SPECTRAL
from meinhardt_gui.estimation.patches.analysis import PATCHES
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.fields import Field

ANALYSES: list[Analysis[Any]] = [
    NOISE_AWARE,
    RECOVERY,
    AUGMENTED_MLE,
    SPECTRAL,
    stimulus.REPOLARISATION,
    PATCHES,
    MOVEMENT,
]


def methods() -> list[Analysis[Any]]:
    """The ways of estimating D, the default first."""
    return [analysis for analysis in ANALYSES if analysis.is_method]


def method_named(key: str) -> Analysis[Any]:
    for method in methods():
        if method.key == key:
            return method
    raise SettingsError(f"There is no method '{key}'. Choose from {', '.join(each.key for each in methods())}.")


def analyses_with(method: str) -> list[Analysis[Any]]:
    """That method, and then all that run beside it. They describe an undisturbed cell, so none goes with a pulse."""
    return [method_named(method), *(each for each in ANALYSES if not each.is_method and method != RECOVERY.key)]


def fields_in(analyses: Iterable[Analysis[Any]] = ANALYSES) -> dict[str, Field]:
    """Their settings by name. One that several share is described by the first."""
    fields: dict[str, Field] = {}
    for analysis in analyses:
        fields |= {name: field for name, field in analysis.fields.items() if name not in fields}
    return fields
