"""The length of the explicit Euler-Maruyama step.

A wave that relaxes at the rate λ is stable while λ dt < 2, but its variance comes out too large by the factor
1 / (1 − λ dt / 2). So the automatic step is set by accuracy, well inside the stable range.
"""

import math

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.parameters import Parameters

NOISY_RELAXATION = 0.2
"""The largest λ dt of a field with noise: the grid's shortest wave then has 11% too much variance."""
QUIET_RELAXATION = 1.0
"""The largest λ dt of a field without noise: no wave then overshoots."""
REACTION_PER_STEP = 0.0025
ROUND_TIME = 0.01
"""Automatic steps divide this, so that all the usual frame intervals show one and the same path."""


def largest_stable_step(parameters: Parameters) -> float:
    fastest = max(_fastest_rates(parameters))
    return 2 / fastest if fastest else math.inf


def choose_time_step(parameters: Parameters) -> float:
    """The step of a run: the user's or the automatic one, shortened if need be to divide the frame interval."""
    step = parameters.time_step
    if step is None:
        step = _dividing(ROUND_TIME, _accurate_step(parameters))
    elif step > (limit := largest_stable_step(parameters)):
        raise SettingsError(
            f"A time step of {step:g} s is unstable with {parameters.grid} grid points. The largest allowed step is "
            f"{_rounded_down(limit):g} s. Leave the step automatic for an accurate one."
        )
    return _dividing(parameters.frame_interval, step)


def step_warnings(parameters: Parameters) -> tuple[str, ...]:
    """Sentences on a step or a grid that is stable but too coarse to trust."""
    warnings = []
    step, accurate = choose_time_step(parameters), _accurate_step(parameters)
    if step > 4 * accurate:
        warnings.append(
            f"The time step of {step:.3g} s is stable but coarse, which distorts fine detail and timing. "
            f"Use {_rounded_down(accurate):g} s or less, or leave it automatic."
        )
    if not parameters.linear and parameters.activator_decay and parameters.activator_diffusivity:
        front_width = math.sqrt(parameters.activator_diffusivity / parameters.activator_decay)
        if parameters.spacing > front_width / 2:
            warnings.append(
                f"The grid is too coarse for fronts about {front_width:.2g} µm wide. "
                f"Use at least {math.ceil(2 * parameters.length / front_width)} grid points."
            )
    return tuple(warnings)


def _fastest_rates(parameters: Parameters) -> tuple[float, float]:
    """The rates at which the grid's shortest wave of the activator and of the inhibitor relaxes."""
    curvature = 4 / parameters.spacing**2
    return (
        curvature * parameters.activator_diffusivity + (0 if parameters.linear else parameters.activator_decay),
        curvature * parameters.inhibitor_diffusivity + parameters.inhibitor_decay,
    )


def _accurate_step(parameters: Parameters) -> float:
    activator, inhibitor = _fastest_rates(parameters)
    reaction = max(parameters.activator_decay, parameters.inhibitor_decay, parameters.inhibitor_production)
    return 1 / max(
        activator / (NOISY_RELAXATION if parameters.activator_noise else QUIET_RELAXATION),
        inhibitor / (NOISY_RELAXATION if parameters.inhibitor_noise else QUIET_RELAXATION),
        reaction / REACTION_PER_STEP,
        1 / ROUND_TIME,
    )


def _dividing(interval: float, longest: float) -> float:
    """The longest step, up to `longest`, that goes into `interval` a whole number of times."""
    count = interval / longest
    return longest if math.isclose(count, round(count), rel_tol=1e-9) else interval / math.ceil(count)


def _rounded_down(value: float) -> float:
    """To three digits, so that the figure in a message is itself allowed."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return math.floor(value / unit) * unit
