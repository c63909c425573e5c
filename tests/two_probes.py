"""Crawling cells with two probes whose leads are known. Nothing here is shared with the product.

One random field drives the edge. It lives on the rays from the cell's centre, and a probe is that field at a later or
earlier time, mixed with a field of its own.
"""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.signal import lfilter

from meinhardt_gui.recording import Map, Recording

RADIUS, RAYS, SUBSTEPS, MARGIN = 5.0, 256, 8, 12
ANGLES = 2 * np.pi * np.arange(RAYS) / RAYS


def field(random, steps, lifetime, smooth=True):
    """Patches a few µm wide that last `lifetime` steps, with unit variance."""
    modes = np.arange(RAYS // 2 + 1)
    values = random.normal(size=(steps + int(6 * lifetime), len(modes), 2)) @ [1, 1j] * (modes > 0)
    for keep in [np.exp(-2 / lifetime)] * 2 if smooth else [np.exp(-1 / lifetime)]:
        values = lfilter([1], [1, -keep], values, axis=0)
    values = np.fft.irfft(values[-steps:] * np.exp(-0.5 * (modes / 4) ** 2))
    return values / values.std()


class Crawler:
    """`leads` are in frames, by which each probe precedes protrusion. None is unrelated, and "even" is uniform."""

    def __init__(self, seed, leads, frames=120, interval=2.0, lifetime=4.0, speed=0.1, smooth=True, drift=0.0):
        random = np.random.default_rng(seed)
        steps = (frames + 2 * MARGIN) * SUBSTEPS
        drive = field(random, steps, lifetime * SUBSTEPS, smooth)
        shown = (MARGIN + np.arange(frames)) * SUBSTEPS
        # The shape relaxes slowly, which shifts the velocity against the drive, so the probes follow the velocity.
        moved = lfilter([speed * interval / SUBSTEPS], [1, -np.exp(-1 / (8 * SUBSTEPS))], drive, axis=0)
        radii = RADIUS * np.exp(moved / RADIUS)
        velocity = np.gradient(radii, axis=0)
        velocity /= velocity.std()
        self.interval, self.radii = interval, radii[shown]
        self.centres = drift * interval * (np.arange(frames) - frames / 2)
        self.probes = []
        for lead in leads:
            own = field(random, steps, lifetime * SUBSTEPS, smooth)[shown]
            if lead not in (None, "even"):
                own = 0.6 * own + 0.8 * velocity[shown + round(lead * SUBSTEPS)]
            self.probes.append(np.exp(0.3 * own * (lead != "even")))
        self.random = random

    def recording(self, positions=96, noise=0.05, jitter=0.0, coupling=0.0):
        """As a contour table has it. The outline is off by `jitter` µm, which dims the probes by `coupling` a µm."""
        outlines, maps = [], []
        errors = jitter * gaussian_filter(self.random.normal(size=self.radii.shape), (0, 4), mode="wrap") / 0.266
        for row, radii in enumerate(self.radii + errors):
            ring = np.append(radii * np.exp(1j * ANGLES), radii[0]) + self.centres[row]
            arc = np.append(0, np.abs(np.diff(ring)).cumsum())
            places = np.arange(positions) / positions * arc[-1]
            outlines.append(np.interp(places, arc, ring))
            read = [probe[row] * (1 - coupling * errors[row]) for probe in self.probes]
            maps.append([np.interp(places, arc, np.append(each, each[0])) for each in read])
        outlines, maps = np.array(outlines), np.array(maps).swapaxes(0, 1)
        maps = maps + noise * self.random.normal(size=maps.shape)
        return Recording(
            maps[0],
            float(np.median(np.abs(outlines - np.roll(outlines, 1, axis=1)).sum(axis=1))),
            self.interval,
            name="cell",
            outlines=np.stack([outlines.real, outlines.imag], axis=-1),
            signal="GFP",
            other_maps=tuple(Map("RFP", each, channel=2) for each in maps[1:]),
        )

    def movie(self, pixel=0.2, photons=200, cytoplasm=0.3):
        """Frames x channels x height x width."""
        size = 2 * int((self.radii.max() + np.abs(self.centres).max() + 2) / pixel)
        y, x = (np.mgrid[: 2 * size, : 2 * size] - size + 0.5) * pixel / 2
        pictures = []
        for row, radii in enumerate(self.radii):
            place = x - self.centres[row] + 1j * y
            slope = (np.roll(radii, -1) - np.roll(radii, 1)) / (2 * ANGLES[1] * radii)
            ray = np.rint(np.angle(place) / ANGLES[1]).astype(int) % RAYS
            depth = (np.abs(place) - radii[ray]) / np.hypot(1, slope)[ray]
            cortex, inside = np.exp(-(depth**2) / 0.04), cytoplasm * (1 - np.tanh(8 * depth)) / 2
            fine = np.array([probe[row][ray] * cortex + inside for probe in self.probes])
            pictures.append(gaussian_filter(fine, (0, 1.2, 1.2)).reshape(-1, size, 2, size, 2).mean(axis=(2, 4)))
        return (100 + self.random.poisson(5 + photons * np.array(pictures))).astype(np.uint16)
