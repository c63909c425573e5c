"""A model carried over to one cell: its size, its side, and its fields at the recording's first frame."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.simulation.model import POSITION, STIMULUS, Model
from meinhardt_gui.simulation.parameters import Parameters

RELAXATIONS, NUDGE = 2, 1e-6


def stretched(model: Parameters, length: float) -> Parameters:
    """The same pattern on a ring of another length: diffusivities grow with its square, and noises with its root."""
    factor = length / model.length
    if factor == 1:
        return model
    powers = {
        key: power for each in model.model.fields for key, power in ((each.diffusivity, 2), (each.noise, 0.5)) if key
    }
    changed = {key: float(f"{model.constants[key] * factor**power:.4g}") for key, power in powers.items()}
    changed |= {"stimulus_speed": model.stimulus_speed * factor} if model.stimulus_speed else {}
    later = tuple(replace(each, value=each.value * factor ** powers.get(each.key, 0)) for each in model.changes)
    return model.changed({**changed, "length": length, "changes": later})


def declared_start(
    model: Model, values: Mapping[str, float], positions: Array, seen: Array | None = None
) -> dict[str, Array]:
    """The model's own start at these positions, with `seen` as its first field if that is given."""
    known: dict = {**values, POSITION: positions}
    with np.errstate(all="ignore"):
        for place, field in enumerate(model.fields):
            known[field.key] = seen if seen is not None and not place else field.start.at(known) + 0 * positions
    return {field.key: known[field.key] for field in model.fields}


def best_turn(own: Array, seen: Array) -> float:
    """By what fraction of the contour the profile `own` must turn to lie best on `seen`."""
    fine = 16 * len(seen)
    return float(np.fft.irfft(np.fft.rfft(seen) * np.fft.rfft(own).conj(), fine).argmax() / fine)


def balanced_start(model: Model, values: Mapping[str, float], fields: dict[str, Array], length: float) -> Array:
    """Where the unseen fields would come to rest if the seen one were held. A conserved pool is left as it is."""
    known: dict = {**values, STIMULUS: 1.0, **fields}
    grid = len(next(iter(fields.values())))
    squares = (2 * np.pi * np.arange(grid // 2 + 1) / length) ** 2
    unseen = [field for place, field in enumerate(model.fields) if place and place not in model.conserved]
    with np.errstate(all="ignore"):
        for field in unseen * RELAXATIONS:
            now, rate = known[field.key], field.reaction.at(known)
            decay = np.max(rate - field.reaction.at({**known, field.key: now + NUDGE})) / NUDGE
            if decay > NUDGE:
                spreading = values.get(field.diffusivity, 0.0) * squares
                known[field.key] = np.fft.irfft(np.fft.rfft(decay * now + rate) / (decay + spreading), grid)
    return np.array([known[key] for key in fields])


def first_frame(values: Array) -> tuple[float, Array]:
    """The noise in one pixel, at most, and the share of each of the first frame's modes that is not noise."""
    modes = np.fft.rfft(values, norm="ortho")
    flicker = np.mean(np.abs(np.diff(modes, 2, axis=0)) ** 2, axis=0) / 6
    power = np.mean(np.abs(modes[: max(len(modes) // 10, 5)]) ** 2, axis=0)
    trusted = np.clip(1 - flicker / (power + 1e-30), 0, 1)
    # The highest mode of an even number of columns has no phase, and cannot be carried to a finer grid.
    trusted[0], trusted[-1] = 1, 0
    return float(np.sqrt(flicker[len(flicker) // 2 :].mean())), trusted
