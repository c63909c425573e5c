"""The length of the explicit Euler-Maruyama step.

A wave that relaxes at the rate λ is stable while λ dt < 2, but its variance comes out too large by the factor
1 / (1 − λ dt / 2). So the automatic step is set by accuracy, well inside the stable range.
"""

import math
from functools import lru_cache

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.initial import initial_fields
from meinhardt_gui.simulation.kinetics import fastest_reaction, turnover
from meinhardt_gui.simulation.model import STIMULUS
from meinhardt_gui.simulation.parameters import Parameters

NOISY_RELAXATION = 0.2
"""The largest λ dt of a field with noise: the grid's shortest wave then has 11% too much variance."""
QUIET_RELAXATION = 1.0
"""The largest λ dt of a field without noise: no wave then overshoots."""
REACTION_PER_STEP = 0.0025
EIGENVALUE_PER_STEP = 0.01
"""The same for any other model, whose rate is the fastest of its linearised reactions and not one of its constants."""
STATES_PROBED, FRAMES_PROBED = 16, 30
FASTEST_REACTION = 1e4
ROUND_TIME = 0.01
"""Automatic steps divide this, so that all the usual frame intervals show one and the same path."""


def largest_stable_step(parameters: Parameters) -> float:
    fastest = max(max(_fastest_rates(stage)) for stage in parameters.stages)
    return 2 / fastest if fastest else math.inf


def choose_time_step(parameters: Parameters) -> float:
    """The step of a run: the user's or the automatic one, shortened if need be to divide the frame interval."""
    step = parameters.time_step
    if step is None:
        # A later change shortens the step only if it must, since another step gives another path from the start.
        step = _dividing(ROUND_TIME, min(_accurate_step(parameters), largest_stable_step(parameters) / 2))
    elif step > (limit := largest_stable_step(parameters)):
        raise SettingsError(
            f"A time step of {step:g} s is unstable with {parameters.grid} grid points. The largest allowed step is "
            f"{_rounded_down(limit):g} s. Leave the step automatic for an accurate one."
        )
    return _dividing(parameters.frame_interval, step)


def step_warnings(parameters: Parameters) -> tuple[str, ...]:
    """Sentences on a step or a grid that is stable but too coarse to trust."""
    warnings = []
    step, accurate = choose_time_step(parameters), min(map(_accurate_step, parameters.stages))
    if step > 4 * accurate:
        warnings.append(
            f"The time step of {step:.3g} s is stable but coarse, which distorts fine detail and timing. "
            f"Use {_rounded_down(accurate):g} s or less, or leave it automatic."
        )
    if 0 < (width := front_width(parameters)) < 2 * parameters.spacing:
        warnings.append(
            f"The grid is too coarse for fronts about {width:.2g} µm wide. "
            f"Use at least {math.ceil(2 * parameters.length / width)} grid points."
        )
    return tuple(warnings)


def front_width(parameters: Parameters) -> float:
    """How far the activator spreads before it reacts, or 0 if it does not react."""
    if parameters.is_papers:
        rate = 0 if parameters.linear else parameters.activator_decay
    else:
        rate = turnover(parameters.model, parameters.constants) or reaction_rate(parameters)
    return math.sqrt(parameters.activator_diffusivity / rate) if rate else 0.0


@lru_cache(maxsize=16)
def reaction_rate(parameters: Parameters) -> float:
    """The fastest of the reactions, at levels that span those of the start."""
    if parameters.is_papers:
        return max(parameters.activator_decay, parameters.inhibitor_decay, parameters.inhibitor_production)
    model, fields = parameters.model, np.array(initial_fields(parameters))
    start = {**parameters.constants, STIMULUS: 1.0, **{field.key: fields[i] for i, field in enumerate(model.fields)}}
    for field in model.fields:
        with np.errstate(all="ignore"):
            rates = field.reaction.at(start)
        if not np.isfinite(rates).all():
            raise SettingsError(
                f"d{field.key}/dt is not a number at the start. Look for a division by zero in it, "
                "or choose another initial condition."
            )
    if not (rate := fastest_reaction(model, parameters.constants, _spanning(fields))) <= FASTEST_REACTION:
        raise SettingsError(
            f"At the start, a reaction has a rate of {rate:.2g} per second, which is too fast to follow. "
            f"Keep rates below {FASTEST_REACTION:g} per second."
        )
    return rate


def outrun_warnings(parameters: Parameters, frames: Array, step: float) -> tuple[str, ...]:
    """The step was chosen at the start, and a model may reach levels at which it reacts far faster.

    `frames` is fields x frames x positions.
    """
    if parameters.is_papers:
        return ()
    model, every = parameters.model, max(frames.shape[1] // FRAMES_PROBED, 1)
    rate = max(
        fastest_reaction(model, parameters.at(frame * parameters.frame_interval).constants, _spanning(frames[:, frame]))
        for frame in range(0, frames.shape[1], every)
    )
    if rate * step <= 10 * EIGENVALUE_PER_STEP:
        return ()
    shorter = _rounded_down(EIGENVALUE_PER_STEP / rate)
    return (f"The reactions became too fast for the time step of {step:.3g} s. Use {shorter:g} s or less.",)


def _spanning(fields: Array) -> Array:
    """A few places of the ring, from the dimmest to the brightest."""
    return fields[:, np.argsort(fields[0])[np.linspace(0, fields.shape[1] - 1, STATES_PROBED).astype(int)]]


def _fastest_rates(parameters: Parameters) -> list[float]:
    """The rate at which the grid's shortest wave of each field relaxes."""
    fields = parameters.model.fields
    if parameters.is_papers:
        decays = [0 if parameters.linear else parameters.activator_decay, parameters.inhibitor_decay]
    else:
        decays = [reaction_rate(parameters)] * len(fields)
    curvature, values = 4 / parameters.spacing**2, parameters.constants
    return [curvature * values.get(field.diffusivity, 0) + decay for field, decay in zip(fields, decays, strict=True)]


def _accurate_step(parameters: Parameters) -> float:
    noisy = (parameters.constants.get(field.noise) for field in parameters.model.fields)
    rates = zip(_fastest_rates(parameters), noisy, strict=True)
    return 1 / max(
        *(rate / (NOISY_RELAXATION if noise else QUIET_RELAXATION) for rate, noise in rates),
        reaction_rate(parameters) / (REACTION_PER_STEP if parameters.is_papers else EIGENVALUE_PER_STEP),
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
