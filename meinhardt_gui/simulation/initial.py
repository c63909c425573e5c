"""The fields at time zero."""

import numpy as np
from numpy.polynomial import Polynomial

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.kinetics import balanced
from meinhardt_gui.simulation.model import POSITION
from meinhardt_gui.simulation.parameters import Parameters


def initial_fields(parameters: Parameters) -> tuple[Array, ...]:
    around = np.arange(parameters.grid) / parameters.grid
    if parameters.is_papers:
        return _papers_fields(parameters, around)
    if parameters.initial == "zero":
        return tuple(np.zeros((len(parameters.model.fields), parameters.grid)))
    if parameters.initial == "homogeneous":
        return tuple(np.full(parameters.grid, level) for level in steady_state(parameters))
    profiles = (parameters.activator_profile, parameters.inhibitor_profile) if parameters.initial == "profile" else ()
    return _declared_fields(parameters, [_on_grid(profile, around) for profile in profiles if profile])


def steady_state(parameters: Parameters) -> Array:
    """The level of each field in a uniform cell with no signal. Of several, it is the one nearest the model's start."""
    if parameters.is_papers:
        return steady_activator(parameters) * np.array([1, _balance(parameters)])
    return balanced(parameters.model, parameters.constants, np.mean(_declared_fields(parameters, []), axis=1))


def _declared_fields(parameters: Parameters, given: list[Array]) -> tuple[Array, ...]:
    """The model's own start, but for the first fields if they are `given`."""
    values: dict = {**parameters.constants, POSITION: np.arange(parameters.grid) * parameters.spacing}
    for place, field in enumerate(parameters.model.fields):
        with np.errstate(all="ignore"):
            values[field.key] = (
                given[place] if place < len(given) else field.start.at(values) + np.zeros(parameters.grid)
            )
        if not np.isfinite(values[field.key]).all():
            raise SettingsError(f"{field.key}(0) is not a number everywhere. Look for a division by zero in it.")
    return tuple(values[field.key] for field in parameters.model.fields)


def _papers_fields(parameters: Parameters, around: Array) -> tuple[Array, Array]:
    if parameters.initial == "reconstruction":
        # The paper's profile is not published. This one was fitted to eight of its times to repolarisation.
        bend = np.cos(2 * np.pi * around) - 1
        return 1.40 + 4.10 * np.exp(3.90 * bend), 0.54 + 7.00 * np.exp(1.06 * bend)
    if parameters.initial == "zero":
        return np.zeros(parameters.grid), np.zeros(parameters.grid)
    if parameters.initial == "homogeneous":
        activator = np.full(parameters.grid, steady_activator(parameters))
    else:
        activator = _on_grid(parameters.activator_profile, around)
        if parameters.inhibitor_profile:
            return activator, _on_grid(parameters.inhibitor_profile, around)
    return activator, _balance(parameters) * activator


def steady_activator(parameters: Parameters) -> float:
    """The highest uniform level at which production and decay cancel, with no signal."""
    if not parameters.is_papers:
        return float(steady_state(parameters)[0])
    level = Polynomial([0.0, 1.0])
    removal = level * (parameters.michaelis_constant + _balance(parameters) * level)
    roots = (removal * (1 + parameters.saturation * level**2) - parameters.activator_production - level**2).roots()
    levels = [root.real for root in map(complex, roots) if abs(root.imag) < 1e-9 and root.real >= 0]
    if not levels:
        raise SettingsError("These rates have no homogeneous steady state. Choose another initial condition.")
    return max(levels)


def _balance(parameters: Parameters) -> float:
    """Inhibitor per activator where the inhibitor's production and decay cancel."""
    if parameters.inhibitor_decay == 0:
        raise SettingsError(
            "An inhibitor that never decays (rɪ = 0) has no steady level to start from. "
            "Raise rɪ, or choose an initial condition that gives the inhibitor too."
        )
    return parameters.inhibitor_production / parameters.inhibitor_decay


def _on_grid(profile: tuple[float, ...], around: Array) -> Array:
    return np.interp(around, np.arange(len(profile)) / len(profile), profile, period=1.0)
