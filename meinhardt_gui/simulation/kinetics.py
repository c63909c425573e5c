"""A model's reactions alone, without diffusion, noise or stimulus."""

from collections.abc import Iterator, Mapping

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.formula import Formula
from meinhardt_gui.simulation.model import STIMULUS, Model

NUDGE = 1e-6


def reactions(model: Model, values: Mapping[str, float], state: Array, for_means: Array) -> Array:
    """The rate of change of each field. The first axis of `state` and of the result is the field."""
    keys = [field.key for field in model.fields]
    local, held = ({**values, STIMULUS: 1.0, **dict(zip(keys, each, strict=True))} for each in (state, for_means))
    rates = np.empty(state.shape)
    with np.errstate(all="ignore"):
        for place, field in enumerate(model.fields):
            rates[place] = field.reaction.at(local, held)
    return rates


def jacobians(model: Model, values: Mapping[str, float], states: Array, means_follow: bool = True) -> Array:
    """States x rates x fields, by central differences, from `states` of fields x states."""
    nudges = NUDGE * (np.abs(states) + 1e-3)
    shifts = np.eye(len(states))[:, None, :, None] * np.array([1, -1])[:, None, None] * nudges
    nudged = states[:, None, None] + shifts
    rates = reactions(model, values, nudged, nudged if means_follow else states[:, None, None])
    with np.errstate(all="ignore"):
        return np.moveaxis((rates[:, 0] - rates[:, 1]) / (2 * nudges), -1, 0)


def fastest_reaction(model: Model, values: Mapping[str, float], states: Array) -> float:
    """The largest rate at which any of these states relaxes, grows or turns."""
    # Set a little aside, since a round start can lie on the very jump of a step().
    slopes = jacobians(model, values, 1.001 * states + 1e-4, means_follow=False)
    return float(np.abs(np.linalg.eigvals(np.nan_to_num(slopes, posinf=0, neginf=0))).max())


def turnover(model: Model, values: Mapping[str, float]) -> float:
    """The rate at which the first field is removed, by the terms that are a constant times that field alone."""
    field, total = model.fields[0], 0.0
    with np.errstate(all="ignore"):
        for factor, term in _multiplied_out(field.reaction, values):
            if term.kind == "name" and term.value == field.key and -np.inf < factor < 0:
                total -= float(factor)
    return total


def _multiplied_out(formula: Formula, values: Mapping[str, float]) -> Iterator[tuple[float, Formula]]:
    """Its terms, each with the constant factor of the brackets that it stands in."""
    for sign, term in formula.terms():
        constant = [part.names <= values.keys() for part in term.parts]
        if term.kind == "negative":
            factor, inner = -1.0, term.parts[0]
        elif term.kind == "*" and any(constant):
            factor, inner = term.parts[constant.index(True)].at(values), term.parts[1 - constant.index(True)]
        elif term.kind == "/" and constant[1]:
            factor, inner = np.divide(1, term.parts[1].at(values)), term.parts[0]
        else:
            yield sign, term
            continue
        yield from ((sign * factor * each, part) for each, part in _multiplied_out(inner, values))


def balanced(model: Model, values: Mapping[str, float], state: Array) -> Array:
    """The uniform steady state that ever longer implicit steps reach from `state`. They keep a conserved total."""
    step = 0.1 / max(fastest_reaction(model, values, state[:, None]), 1e-6)
    longest = 1e7 * step
    for _ in range(200):
        rates, slopes = reactions(model, values, state, state), jacobians(model, values, state[:, None])[0]
        if not (np.isfinite(rates).all() and np.isfinite(slopes).all()):
            break
        move = np.linalg.lstsq(np.eye(len(state)) / step - slopes, rates, rcond=None)[0]
        size = np.abs(state).max() + 1e-3
        if step == longest and np.abs(move).max() < 1e-8 * size:
            return state
        state, step = state + move / max(1, 2 * np.abs(move).max() / size), min(1.3 * step, longest)
    raise SettingsError("These rates have no homogeneous steady state. Choose another initial condition.")
