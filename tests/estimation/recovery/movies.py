"""Movies of single molecules on a bleached cell, made with neither the simulator nor its renderer."""

import numpy as np
from scipy.ndimage import gaussian_filter
from skimage.draw import polygon

from meinhardt_gui.movie import movie_of
from tests.estimation.molecules import CORNERS, INTERVAL, STEPS, arcs, nearest_corner, shapes

PIXEL, BLUR, BEFORE, WIDTH = 0.18, 0.2, 10, 4.0


def film(seed, diffusivity, exchange, crawling, frames=100, count=40_000):
    """The movie, and the points in pixels of a line along 16 µm of the first outline, with the spot in its middle."""
    random = np.random.default_rng(seed)
    rings, corners = shapes(random, frames, crawling) / PIXEL, np.arange(CORNERS + 1.0)
    size = int(2 * np.abs(rings).max()) + 24
    rings += (1 + 1j) * (size - 1) / 2
    arc = arcs(rings[0])
    places, lit = np.interp(arc[-1] * random.random(count), arc, corners), np.full(count, True)
    middle, pictures = random.random(), []
    line = np.interp(middle * arc[-1] + np.linspace(-8, 8, 17) / PIXEL, arc[:-1], rings[0], period=arc[-1])
    for frame in range(frames):
        for step in range(max(STEPS * (frame - 1), 0), STEPS * frame) if crawling else ():
            moved = nearest_corner(rings[step], corners[:-1], rings[step + 1]) - corners[:-1]
            moved = (moved + CORNERS / 2) % CORNERS - CORNERS / 2
            places = (places + np.interp(places, corners, np.append(moved, moved[0]))) % CORNERS
        ring = rings[STEPS * frame]
        arc = arcs(ring)
        along = np.interp(places, corners, arc) + np.sqrt(2 * diffusivity * INTERVAL) / PIXEL * random.normal(
            size=count
        )
        new = random.random(count) > np.exp(-exchange * INTERVAL)
        along, lit = np.where(new, arc[-1] * random.random(count), along) % arc[-1], lit | new
        if frame == BEFORE:
            away = ((along / arc[-1] - middle + 0.5) % 1 - 0.5) * arc[-1] * PIXEL
            lit &= random.random(count) > 0.8 * 0.5 ** ((2 * away / WIDTH) ** 4)
        places = np.interp(along, arc, corners)
        light = _light(ring, np.interp(along[lit], arc, np.append(ring, ring[0])), 200_000 / count, size)
        pictures.append(100 + random.poisson(2 + light * 0.999**frame))
    return movie_of(np.array(pictures, np.uint16), PIXEL, INTERVAL), tuple(zip(line.real, line.imag, strict=True))


def _light(ring, points, photons, size):
    """On a grid twice as fine as the camera's."""
    ring, points = 2 * ring + 0.5 + 0.5j, np.rint(2 * points + 0.5 + 0.5j)
    fine = photons * np.bincount((2 * size * points.imag + points.real).astype(int), minlength=4 * size**2)
    fine = fine.reshape(2 * size, 2 * size)
    fine[polygon(ring.imag, ring.real, fine.shape)] += 15
    return gaussian_filter(fine, 2 * BLUR / PIXEL).reshape(size, 2, size, 2).sum(axis=(1, 3))
