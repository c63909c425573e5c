"""Single molecules on the outline of a crawling cell. Nothing here is the product's, or follows its formulas.

A molecule moves along the normal by going, in many small steps, to the nearest point of the next outline.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from meinhardt_gui.recording import Recording

CORNERS, COLUMNS, COUNT, TURNOVER, INTERVAL, STEPS = 384, 96, 500, 0.05, 1.5, 4
RAYS = np.exp(2j * np.pi * np.arange(CORNERS) / CORNERS)


def shapes(rng, frames, restless):
    """Outlines of about 40 µm, `STEPS` to a frame, whose lobes wax and wane."""
    lobes = np.arange(2, 7)[:, None]
    kept = np.exp(-lobes[:, 0] / 25 / STEPS)
    kicks = rng.standard_normal((len(lobes), STEPS * (frames + 100), 2)) @ [1, 1j]
    sizes = np.array([lfilter([np.sqrt(1 - k**2)], [1, -k], row) for k, row in zip(kept, kicks, strict=True)])
    sizes = gaussian_filter1d(sizes, STEPS / 2, axis=1)[:, -STEPS * frames :]
    sizes = sizes if restless else np.repeat(sizes[:, :1], sizes.shape[1], axis=1)
    return 5.8 * np.exp(((0.45 * sizes / lobes**1.5).T @ RAYS**lobes).real) * RAYS


def arcs(ring):
    return np.append(0, np.abs(np.roll(ring, -1) - ring).cumsum())


def nearest_corner(points, near, ring):
    """The place on `ring`, counted in corners, that is nearest to each point. It is looked for round `near`."""
    corners = np.floor(near).astype(int)[:, None] + np.arange(-8, 9)
    start, side = ring[corners % CORNERS], (np.roll(ring, -1) - ring)[corners % CORNERS]
    along = (((points[:, None] - start) * side.conj()).real / np.abs(side) ** 2).clip(0, 1)
    best = np.abs(start + along * side - points[:, None]).argmin(axis=1)
    return (corners + along)[np.arange(len(points)), best] % CORNERS


def cell(seed, diffusivity, frames=250, restless=True, shaken=0.0, spin=0.0):
    """`shaken` (µm) and `spin` (radians) are random steps of the whole cell, in which its molecules go with it."""
    rng = np.random.default_rng(seed)
    rings, corners = shapes(rng, frames, restless), np.arange(CORNERS + 1)
    places, values, outlines, lengths, centre, angle = CORNERS * rng.random(COUNT), [], [], [], 0j, 0.0
    for frame in range(frames):
        for step in range(max(STEPS * (frame - 1), 0), STEPS * frame) if restless else ():
            points = np.interp(places, corners[:-1], rings[step], period=CORNERS)
            places = nearest_corner(points, places, rings[step + 1])
        ring = rings[STEPS * frame]
        arc = arcs(ring)
        along = np.interp(places, corners, arc) + np.sqrt(2 * diffusivity * INTERVAL) * rng.standard_normal(COUNT)
        along = np.where(rng.random(COUNT) < np.exp(-TURNOVER * INTERVAL), along, arc[-1] * rng.random(COUNT)) % arc[-1]
        places = np.interp(along, arc, corners)
        centre, angle = centre + shaken * rng.standard_normal(2) @ [1, 1j], angle + spin * rng.standard_normal()
        # Column 0 is where the ray to the right meets the outline.
        zero = np.interp(-angle / (2 * np.pi) % 1 * CORNERS, corners, arc)
        counts = np.bincount(np.rint((along - zero) / arc[-1] * CORNERS).astype(int) % CORNERS, minlength=CORNERS)
        light = gaussian_filter1d(counts * 150.0, 0.25 * CORNERS / arc[-1], mode="wrap")[:: CORNERS // COLUMNS]
        points = np.interp(zero + arc[-1] * np.arange(COLUMNS) / COLUMNS, arc[:-1], ring, period=arc[-1])
        values.append(100 + rng.poisson(light))
        outlines.append(centre + points * np.exp(1j * angle))
        lengths.append(arc[-1])
    outlines = np.array(outlines)
    return Recording(np.array(values), np.median(lengths), INTERVAL, outlines=np.dstack([outlines.real, outlines.imag]))
