"""Movies that are hard to outline, with their true membranes. Each scene takes (frames, crawls, seed)."""

from functools import partial

import numpy as np
from scipy import ndimage

from meinhardt_gui.geometry import evenly_spaced, ring_of

SIZE, RADIUS, PULSE = 128, 26, 4
PLACES = np.add.outer(1j * np.arange(SIZE), np.arange(SIZE))
ANGLES = np.linspace(-np.pi, np.pi, 720, endpoint=False)


def shape(frame, crawls, seed, centre=56 + 62j, radius=RADIUS):
    """Each pixel's depth outside the membrane and its angle, and the membrane. A crawling cell moves and deforms."""
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, 3)
    time = frame * crawls
    centre += 14 * np.sin(time / 28)

    def reach(angle):
        waves = [np.cos(k * angle + phases[k - 2] + 0.12 * (-1) ** k * time) / k for k in (2, 3, 4)]
        return radius * (1 + (0.05 + 0.13 * crawls) * sum(waves))

    angle = np.angle(PLACES - centre)
    return np.abs(PLACES - centre) - reach(angle), angle, centre + reach(ANGLES) * np.exp(1j * ANGLES)


def light(depth, cortex, cytoplasm):
    return cortex * np.exp(-0.5 * (depth / 1.1) ** 2) + cytoplasm / (1 + np.exp(np.clip(depth / 0.6, -50, 50)))


def stretch(angle, share, at=0.7):
    """1 along a share of the contour, with soft ends."""
    return np.exp(-((np.abs(np.angle(np.exp(1j * (angle - at)))) / (np.pi * share)) ** 6))


def camera(pictures, seed, background=10):
    return 100 + np.random.default_rng(seed).poisson(np.array(pictures) + background).astype(np.uint16)


def single(lighting, count, crawls, seed):
    shapes = [shape(frame, crawls, seed) for frame in range(count)]
    pictures = [lighting(frame, *each) for frame, each in enumerate(shapes)]
    return camera(pictures, seed), np.array([[each[2] for each in shapes]])


def plain(frame, depth, angle, membrane):
    return light(depth, 200, 50)


def bleach(frame, depth, angle, membrane, cytoplasm=50, share=0.2, start=PULSE, spot=False):
    left = (frame >= start) * np.exp(-max(frame - start, 0) / 60)
    if spot:
        distance = np.abs(PLACES - membrane[np.abs(ANGLES - 0.7).argmin()])
        return light(depth, 200, cytoplasm) * (1 - left * np.exp(-((distance / 13) ** 4)))
    return light(depth, 200 * (1 - left * stretch(angle, share)), cytoplasm)


def activation(frame, depth, angle, membrane, start=PULSE, share=0.12, cytoplasm=8):
    lit = (frame >= start) * 1500 * stretch(angle, share)
    picture = light(depth, 20 + lit, cytoplasm)
    return 0.85 * picture + 0.15 * ndimage.gaussian_filter(picture, 4)


def glint(frame, depth, angle, membrane):
    return light(depth, 4000 * stretch(angle, 0.2), 12)


def leading_edge(frame, depth, angle, membrane, cytoplasm=6, slope=0.0):
    return light(depth, 600 * stretch(angle, 0.35, 0), cytoplasm) + slope * PLACES.real / SIZE


def pulse(count, crawls, seed):
    frames, membranes = single(partial(bleach, start=PULSE + 3, cytoplasm=5), count, crawls, seed)
    frames[PULSE] = 4095
    frames[PULSE + 1] = camera(np.zeros((SIZE, SIZE)), seed, 1)
    frames[PULSE + 2][np.abs(PLACES - membranes[0, PULSE + 2, 440]) < 14] = 4095
    return frames, membranes


def registered(count, crawls, seed, turn=0.0):
    """A bright background, and the zeros that drift correction leaves: wider on each frame, and interpolated."""
    frames, membranes = single(lambda *each: plain(*each) + 400, count, crawls, seed)
    for index, frame in enumerate(frames):
        field = ndimage.rotate(np.ones(frame.shape), turn * (1 + index / count), reshape=False, order=1)
        frames[index] = frame * ndimage.shift(field, np.array([-9.3, 12.6]) * (0.3 + index / count), order=1)
    return frames, membranes


def pair(count, crawls, seed, cortex=200, other=1.0, overlap=1.0, cytoplasm=50):
    """Two cells pressed together. If they crawl, they start apart."""
    pictures, membranes = [], []
    for frame in range(count):
        apart = crawls * max(8 - 2 * frame, 0)
        one = shape(frame, crawls * 0.3, seed, 36 + 62j, 22)
        two = shape(frame, crawls * 0.3, seed + 1, 36 + 62j + (41 - overlap + apart) * np.exp(0.4j), 19)
        depths = np.maximum(one[0], (one[0] - two[0]) / 2), np.maximum(two[0], (two[0] - one[0]) / 2)
        pictures.append(light(depths[0], cortex, cytoplasm) + other * light(depths[1], cortex, cytoplasm))
        rings = []
        for ring, centre, depth in zip((one[2], two[2]), (one[2].mean(), two[2].mean()), depths, strict=True):
            outside = ndimage.map_coordinates(depth, [ring.imag, ring.real], order=1)
            rings.append(ring - outside * (ring - centre) / np.abs(ring - centre))
        membranes.append(rings)
    return camera(pictures, seed), np.swapaxes(membranes, 0, 1)


SCENES = {
    "plain": partial(single, plain),
    "zero border": registered,
    "zero border, turned": partial(registered, turn=4.0),
    "touching": pair,
    "touching, pressed flat": partial(pair, overlap=5),
    "touching a dim cell": partial(pair, other=0.3),
    "touching, no cortex": partial(pair, cortex=0),
    "touching, no cytoplasm": partial(pair, cytoplasm=2),
    "leading edge": partial(single, leading_edge),
    "leading edge, uneven light": partial(single, partial(leading_edge, cytoplasm=12, slope=25)),
    "bleach": partial(single, bleach),
    "bleach, no cytoplasm": partial(single, partial(bleach, cytoplasm=0)),
    "bleach of half, faint cytoplasm": partial(single, partial(bleach, cytoplasm=5, share=0.5)),
    "bleach of cytoplasm too": partial(single, partial(bleach, spot=True)),
    "bleach before the movie": partial(single, partial(bleach, cytoplasm=0, start=0)),
    "bleach with spoilt frames": pulse,
    "activation": partial(single, activation),
    "activation, no cytoplasm": partial(single, partial(activation, cytoplasm=0)),
    "activation before the movie": partial(single, partial(activation, start=0)),
    "activation of a cell all but unseen": partial(single, glint),
}


def misses(tracing, membranes):
    """How far the outline is from the membrane of whichever cell was followed, and that from it, on measured frames."""

    def apart(points, membrane):
        gaps = np.abs(evenly_spaced(ring_of(points), len(membrane))[:, None] - membrane)
        return np.concatenate([gaps.min(axis=0), gaps.min(axis=1)])

    rows = np.flatnonzero(tracing.status == 0)
    return min((np.array([apart(tracing.points[row], cell[row]) for row in rows]) for cell in membranes), key=np.mean)
