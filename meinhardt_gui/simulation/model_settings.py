"""The settings of one model: its own parameters, and then those that every simulation has."""

from dataclasses import replace
from functools import lru_cache

from meinhardt_gui.fields import Field, fields_of
from meinhardt_gui.simulation.formula import ModelError
from meinhardt_gui.simulation.model import LARGEST_VALUE, Constant
from meinhardt_gui.simulation.models.catalogue import model_of
from meinhardt_gui.simulation.models.paper import PAPER
from meinhardt_gui.simulation.notation import symbol_of
from meinhardt_gui.simulation.settings import INITIAL_CONDITIONS, MODEL_GROUPS, SimulationSettings

OTHER = "values."
"""Begins the name of a parameter that no attribute holds, so that it cannot be taken for one."""
UNDESCRIBED = ("activator_profile", "inhibitor_profile", "changes")


@lru_cache(maxsize=64)
def settings_of(equations: str) -> dict[str, Field]:
    """By name. The first two fields' diffusivity and noise are held as the activator's and the inhibitor's."""
    shared = fields_of(SimulationSettings)
    if equations == PAPER.key:
        return shared
    model = model_of(equations)
    for key in model.constants.keys() & {*shared, *UNDESCRIBED}:
        raise ModelError(f"{key} is the name of a setting. Choose another.", model.constants[key].line, 1, len(key))
    held = {f"r_{model.fields[0].key}": "activator_decay"}
    for species, role in reversed(list(zip(model.fields, ("activator", "inhibitor"), strict=False))):
        held |= {species.diffusivity: f"{role}_diffusivity", species.noise: f"{role}_noise"}
    transport = [*filter(None, [each.diffusivity for each in model.fields] + [each.noise for each in model.fields])]
    own = [
        _described(model.constants[key], held.get(key), key in transport)
        for key in dict.fromkeys([*transport, *model.constants])
    ]
    starts = (("reconstruction", "The model's own start"), *INITIAL_CONDITIONS[1:])
    shared["initial"] = replace(shared["initial"], choices=starts, tooltip="The cell at time zero.")
    for name, field in shared.items():
        papers = field.group in MODEL_GROUPS and name not in ("signal_strength", "length", "noise")
        if not papers and (model.stimulated or not name.startswith(("signal", "stimulus"))):
            # A model may take a letter such as a or m for its own, and the setting then goes by its name.
            own.append(replace(field, key=name, symbol="") if field.key in model.constants else field)
    return {field.name: field for field in own}


def _described(constant: Constant, attribute: str | None, transport: bool) -> Field:
    key = constant.key
    signed = constant.default < 0 or not (transport or attribute or constant.unit)
    return Field(
        constant.label or "Parameter",
        constant.tooltip or f"The parameter {key} of the model's equations.",
        symbol=symbol_of(key),
        unit=constant.unit,
        key=key,
        minimum=-LARGEST_VALUE if signed else 0.0,
        maximum=LARGEST_VALUE,
        group="Cell" if transport else "Reaction",
        name=attribute if attribute and not signed else OTHER + key,
        default=constant.default,
    )
