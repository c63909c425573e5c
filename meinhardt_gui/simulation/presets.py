"""Settings that show each model's phenomena."""

from dataclasses import dataclass

from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.parameters import Parameters


@dataclass(frozen=True)
class Preset:
    title: str
    description: str
    parameters: Parameters


PRESETS = {
    key: Preset(scenario.title, scenario.description, Parameters.of(model.key, **scenario.changes))
    for model in MODELS.values()
    for key, scenario in model.presets.items()
}
