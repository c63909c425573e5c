"""The activator and inhibitor at time zero."""

import numpy as np
from numpy.polynomial import Polynomial

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.parameters import Parameters


def initial_fields(parameters: Parameters) -> tuple[Array, Array]:
    around = np.arange(parameters.grid) / parameters.grid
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
