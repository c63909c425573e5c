"""Maps that follow from a recording, on the grid of its channels: edge velocity, curvature, and channels' ratios."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.geometry import Ring, points_of, ring_of, side_lengths
from meinhardt_gui.recording import Map, Recording

VELOCITY, CURVATURE = "Edge velocity", "Curvature"
SIGNED = VELOCITY, CURVATURE
"""Positive outwards, and where the outline bulges."""
CURVATURE_SMOOTHING = 0.012
"""As a share of the contour, or half a micron on an amoeba. Finer bends are the outline's noise."""
LONGEST_STEP = 1.5
"""In frame intervals. Over a longer one a frame is missing, and the edge may have gone out and back."""


def map_names(recording: Recording) -> tuple[str, ...]:
    """The channels in their order, and then every other map that the recording has or that follows from it."""
    derived = SIGNED if recording.outlines is not None else ()
    return tuple(dict.fromkeys((*recording.channels, *recording.maps, *derived)))


def ratios(recording: Recording) -> dict[str, tuple[str, str]]:
    """The name of each ratio of two channels, with theirs."""
    return {ratio_name(*pair): pair for pair in permutations(recording.channels, 2)}


def ratio_name(above: str, below: str) -> str:
    return f"{above} / {below}"


def has_map(recording: Recording, name: str) -> bool:
    return name in map_names(recording) or name in ratios(recording)


def map_named(recording: Recording, name: str) -> Map:
    maps = recording.maps
    if name in maps:
        return maps[name]
    if pair := ratios(recording).get(name):
        above, below = (maps[each].values for each in pair)
        return Map(name, np.divide(above, below, out=np.full(above.shape, np.nan), where=below > 0), "")
    if name not in SIGNED:
        raise SettingsError(f"The recording has no map '{name}'. Choose from {', '.join(map_names(recording))}.")
    if recording.outlines is None:
        raise SettingsError(
            f"The {name.lower()} follows from the cell's outlines, and {recording.name or 'this recording'} has none. "
            "Open its movie, its QuimP outlines or a table with x and y."
        )
    rings, length = rings_of(recording), "µm" if recording.contour_length else "positions"
    if name == VELOCITY:
        return Map(name, _velocity(rings, recording.times, recording.time_step), f"{length}/{recording.time_unit}")
    return Map(name, _curvature(rings), f"1/{length.removesuffix('s')}")


def as_recording(recording: Recording, name: str) -> Recording:
    """The cell with that map alone, to be drawn or saved."""
    chosen = map_named(recording, name)
    if chosen.channel is not None:
        return recording.showing(name)
    caveat = f"This is the map “{name}” and not one probe's brightness, so a D from it is no probe's diffusivity."
    return replace(
        recording,
        values=chosen.values,
        signal=name,
        signal_unit=chosen.unit,
        other_maps=(),
        channel=None,
        true_diffusivity=None,
        warnings=(*recording.warnings, caveat),
    )


def rings_of(recording: Recording) -> Ring:
    """Frames x positions, with NaN throughout a frame whose outline is not whole."""
    assert recording.outlines is not None
    rings = ring_of(recording.outlines)
    rings[~(np.ptp(np.abs(rings - rings[:, :1]), axis=1) > 0)] = complex(np.nan, np.nan)
    return rings


def signed_areas(rings: Ring) -> Array:
    return (rings.conj() * np.roll(rings, -1, axis=1)).imag.sum(axis=1) / 2


def outward_normals(rings: Ring) -> Ring:
    """Each as long as the stretch of contour that its point stands for, so that a ring's add up to zero."""
    tangents = (np.roll(rings, -1, axis=1) - np.roll(rings, 1, axis=1)) / 2
    return -1j * tangents * np.sign(signed_areas(rings))[:, None]


def _velocity(rings: Ring, times: Array, time_step: float) -> Array:
    """Each point's distance from the outline of the frame before, over the time between them. Outside is positive."""
    from scipy.spatial import cKDTree

    velocity, steps, normals = np.full(rings.shape, np.nan), np.diff(times), outward_normals(rings)
    known = np.isfinite(rings[:, 0])
    for row in np.flatnonzero(known[:-1] & known[1:] & (steps < LONGEST_STEP * time_step)):
        before, after = rings[row], rings[row + 1]
        nearest = cKDTree(points_of(before)).query(points_of(after))[1]
        corner = before[nearest]
        sides = np.array([np.roll(before, turn)[nearest] - corner for turn in (1, -1)])
        along = ((after - corner) * sides.conj()).real / np.maximum(np.abs(sides) ** 2, 1e-300)
        moves = after - corner - along.clip(0, 1) * sides
        move = np.where(np.abs(moves[0]) < np.abs(moves[1]), *moves)
        velocity[row + 1] = np.abs(move) * np.sign((move * normals[row, nearest].conj()).real) / steps[row]
    return velocity


def _curvature(rings: Ring) -> Array:
    """The turn of the tangent over the length along which it turns, so that a circle has exactly 1 / radius."""
    from scipy.ndimage import gaussian_filter1d

    sides = np.roll(rings, -1, axis=1) - rings
    turns = np.angle(sides * np.roll(sides, 1, axis=1).conj()) * np.sign(signed_areas(rings))[:, None]
    lengths = (side_lengths(rings) + np.roll(side_lengths(rings), 1, axis=1)) / 2
    width = CURVATURE_SMOOTHING * rings.shape[1]
    turn, length = (gaussian_filter1d(each, width, axis=1, mode="wrap") for each in (turns, lengths))
    return np.divide(turn, length, out=np.full(rings.shape, np.nan), where=length > 0)
