"""The virtual microscope as a camera: it films a cell that crawls and changes shape, lit by the activator.

The membrane neither stretches nor turns: its length stays L, the activator keeps its place by arc length, and on
average membrane points move straight outwards or inwards. The activator's D is then the answer that outlining and
estimation must give back.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.files import replacing
from meinhardt_gui.geometry import evenly_spaced, perimeter, points_of, registered, resample_ring, ring_of
from meinhardt_gui.movie import Movie, movie_of
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.movies.tiff import TRUTH_KEY
from meinhardt_gui.recording import Recording

MEMBRANE_POINTS = 512
LOBES = np.arange(2, 6)
# The light is laid out on a grid this much finer than the camera's.
FINENESS = 2


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Lengths are in µm, times in seconds, and brightness in photons a pixel."""

    size: int = 112
    """The picture's width and height in pixels."""
    pixel_size: float = 0.1
    blur: float = 0.12
    """The standard deviation of the optics' blur."""
    cortex: float = 1000.0
    """At the middle of the cortex, where the activator is 1."""
    cytoplasm: float = 300.0
    background: float = 20.0
    read_noise: float = 0.0
    bleaching: float = 0.05
    """Percent a frame."""
    speed: float = 0.03
    deformation: float = 0.1
    """The standard deviation of the radius, as a share of its mean."""
    persistence: float = 40.0
    """How long a bulge lasts."""

    def __post_init__(self) -> None:
        if min(self.size, self.pixel_size, self.blur, self.persistence) <= 0:
            raise SettingsError("A scene's size, pixel size, blur and persistence must be positive.")
        if min(self.cortex, self.cytoplasm, self.background, self.read_noise, self.bleaching, self.deformation) < 0:
            raise SettingsError("A scene's brightness, noise, bleaching and deformation cannot be negative.")


DEFAULT_SCENE = Scene()


@dataclass(frozen=True, eq=False)
class RenderedMovie:
    frames: NDArray[np.uint16]
    membranes: Array
    """Frames x points x (x, y) in pixels: the true outlines, starting at the activator's position zero."""
    activator: Recording
    scene: Scene

    def movie(self) -> Movie:
        movie = movie_of(self.frames, self.scene.pixel_size, self.activator.time_step)
        movie.true_diffusivity = self.activator.true_diffusivity
        return movie


def render_movie(
    activator: Recording, scene: Scene = DEFAULT_SCENE, seed: int = 0, monitor: Monitor = UNWATCHED
) -> RenderedMovie:
    """Film a simulated activator, one picture for each of its frames."""
    motion, camera = np.random.default_rng(seed).spawn(2)
    radius = activator.length / (2 * math.pi) / scene.pixel_size
    room = scene.size / 2 - radius * (1 + 3 * scene.deformation) - 4 * scene.blur / scene.pixel_size
    if room < 0:
        raise SettingsError(f"The cell does not fit. Make the picture {math.ceil(scene.size - 2 * room)} pixels wide.")
    # A circular path keeps the cell in view however long the movie is.
    turn = motion.uniform(0, 2 * math.pi) + scene.speed / scene.pixel_size * activator.times / max(room, 1.0)
    centres = (scene.size - 1) / 2 + room * np.column_stack([np.cos(turn), np.sin(turn)])
    frames = np.empty((activator.n_frames, scene.size, scene.size), dtype=np.uint16)
    membranes = np.empty((activator.n_frames, MEMBRANE_POINTS, 2))
    for index, shape in enumerate(_shapes(activator, scene, motion)):
        monitor.report(index / activator.n_frames, "Rendering the movie")
        membranes[index] = shape + centres[index]
        light = _light(membranes[index], activator.values[index], scene) * (1 - scene.bleaching / 100) ** index
        counts = camera.poisson(light + scene.background).astype(np.float64)
        if scene.read_noise:
            # The offset keeps the noise clear of zero, as a camera's does.
            counts += scene.read_noise * (5 + camera.standard_normal(counts.shape))
        frames[index] = np.clip(np.rint(counts), 0, 2**16 - 1)
    return RenderedMovie(frames, membranes, activator, scene)


def write_movie(rendered: RenderedMovie, path: str | os.PathLike[str]) -> None:
    """Save a compressed ImageJ stack with its calibration and its true D, in 8 bits if the counts allow."""
    import tifffile

    # Readers take exactly 1 s to mean that nobody set the interval.
    interval = rendered.activator.time_step * (1 + 1e-7 * (rendered.activator.time_step == 1))
    metadata = {"axes": "TYX", "unit": "micron", "finterval": interval, "Info": "A simulated cell."}
    if rendered.activator.true_diffusivity is not None:
        metadata[TRUTH_KEY] = rendered.activator.true_diffusivity
    frames = rendered.frames.astype(np.uint8) if rendered.frames.max() < 255 else rendered.frames
    resolution = (1 / rendered.scene.pixel_size,) * 2
    with replacing(path) as scratch:
        tifffile.imwrite(scratch, frames, imagej=True, resolution=resolution, metadata=metadata, compression="zlib")


def _shapes(activator: Recording, scene: Scene, motion: np.random.Generator) -> Iterator[Array]:
    """Outlines about the origin, in pixels. Each lobe of the radius waxes and wanes at random."""
    angles = np.linspace(0, 2 * np.pi, MEMBRANE_POINTS, endpoint=False)
    waves = np.concatenate([np.cos(LOBES[:, None] * angles), np.sin(LOBES[:, None] * angles)])
    sizes = np.tile(scene.deformation * LOBES**-1.5 / np.linalg.norm(LOBES**-1.5), 2)
    memory = math.exp(-activator.time_step / scene.persistence)
    lobes = motion.standard_normal(len(sizes))
    for _ in range(activator.n_frames):
        lobes = memory * lobes + math.sqrt(1 - memory**2) * motion.standard_normal(len(sizes))
        ring = np.exp((sizes * lobes) @ waves + 1j * angles)
        yield points_of(registered(ring * activator.length / scene.pixel_size / perimeter(ring), MEMBRANE_POINTS))


def _light(membrane: Array, activator: Array, scene: Scene) -> Array:
    """A thin bright membrane around an even cytoplasm, blurred by the optics and averaged over each pixel."""
    from scipy.ndimage import gaussian_filter

    size, blur = scene.size * FINENESS, scene.blur / scene.pixel_size * FINENESS
    count = math.ceil(3 * FINENESS * perimeter(ring_of(membrane)))
    points = (points_of(evenly_spaced(ring_of(membrane), count)) + 0.5) * FINENESS - 0.5
    strength = resample_ring(np.arange(len(activator)) / len(activator), np.maximum(activator, 0), count)
    line = scene.cortex * math.sqrt(2 * math.pi) * blur * perimeter(ring_of(points)) / count * strength
    # Along a row, the cytoplasm steps up where the outline runs upwards, and down where it runs downwards.
    rise = (np.roll(points[:, 1], 1) - np.roll(points[:, 1], -1)) / 2
    cytoplasm = _spread(points + np.array([0.5, 0.0]), rise, size).cumsum(axis=1)
    fine = gaussian_filter(_spread(points, line, size) + scene.cytoplasm * cytoplasm, blur)
    return np.maximum(fine.reshape(scene.size, FINENESS, scene.size, FINENESS).mean(axis=(1, 3)), 0)


def _spread(points: Array, weights: Array, size: int) -> Array:
    """Share each weight among the four pixels around its point."""
    corner, fraction = np.divmod(np.clip(points, 0, size - 1.001), 1)
    first = (corner @ [1, size]).astype(int)
    total = np.zeros(size * size)
    for step_x, share_x in enumerate((1 - fraction[:, 0], fraction[:, 0])):
        for step_y, share_y in enumerate((1 - fraction[:, 1], fraction[:, 1])):
            total += np.bincount(first + step_x + size * step_y, weights * share_x * share_y, size * size)
    return total.reshape(size, size)
