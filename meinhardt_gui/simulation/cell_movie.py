"""The virtual microscope as a camera: pictures of a cell whose cortex is lit by the activator.

The activator's D is the answer that outlining and estimation must give back.
"""

import math
import os
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.files import replacing
from meinhardt_gui.movie import TRUTH_KEY, Movie, movie_of
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters

# The light is laid out on a grid this much finer than the camera's.
FINENESS = 2
MARGIN = 4
"""Blurs between the membrane and the picture's edge, so that no light is cut off."""
BACKGROUND_PIXELS = 4
"""Beyond that margin, so that an outliner sees background on every side."""
MOST_PIXELS, BRIGHTEST = 500_000_000, 50_000


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Lengths are in µm, and brightness in photons a pixel."""

    size: int | None = None
    """The picture's width and height in pixels. None leaves a few pixels of background beyond the cell's travels."""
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

    def __post_init__(self) -> None:
        if min(self.pixel_size, self.blur) <= 0 or (self.size is not None and self.size <= 0):
            raise SettingsError("A scene's size, pixel size and blur must be positive.")
        if min(self.cortex, self.cytoplasm, self.background, self.read_noise, self.bleaching) < 0:
            raise SettingsError("A scene's brightness, noise and bleaching cannot be negative.")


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


def film_movie(parameters: Parameters, microscope: Microscope, monitor: Monitor = UNWATCHED) -> RenderedMovie:
    """The cell that `film` shows, as pictures. The microscope's light, noise and blur are then those of the pixels."""
    light = microscope.photons or DEFAULT_SCENE.cortex
    scene = Scene(
        blur=microscope.blur or DEFAULT_SCENE.blur,
        cortex=light,
        cytoplasm=light * DEFAULT_SCENE.cytoplasm / DEFAULT_SCENE.cortex,
        read_noise=light * microscope.read_noise,
        bleaching=microscope.bleaching,
    )
    width = (parameters.length / 2 + 2 * MARGIN * scene.blur) / scene.pixel_size
    if parameters.duration / microscope.frame_interval * width**2 > MOST_PIXELS:
        raise SettingsError("This movie would take too much memory. Use fewer frames, or a shorter contour.")
    perfect = replace(microscope, columns=parameters.grid, blur=0, photons=None, read_noise=0, bleaching=0)
    activator = film(parameters, perfect, monitor.part(0, 0.3))
    if (brightest := light * activator.values.max()) > BRIGHTEST:
        if microscope.photons:
            raise SettingsError(
                f"A 16-bit movie holds this cell with at most {light * BRIGHTEST / brightest:.0f} photons."
            )
        dimmer = BRIGHTEST / brightest
        scene = replace(
            scene, **{name: getattr(scene, name) * dimmer for name in ("cortex", "cytoplasm", "read_noise")}
        )
    return render_movie(activator, scene, parameters.seed, monitor.part(0.3, 1))


def render_movie(
    activator: Recording, scene: Scene = DEFAULT_SCENE, seed: int = 0, monitor: Monitor = UNWATCHED
) -> RenderedMovie:
    """One picture for each frame that `film` gives with a perfect camera and many columns. A cell at rest is round."""
    outlines = _circles(activator) if activator.outlines is None else activator.outlines.astype(np.float64)
    if np.isnan(outlines).any():
        raise SettingsError("A movie needs the cell's outline in every frame.")
    membranes = outlines / scene.pixel_size
    low, high = membranes.min(axis=(0, 1)), membranes.max(axis=(0, 1))
    needed = math.ceil((high - low).max() + 2 * MARGIN * scene.blur / scene.pixel_size)
    size = scene.size or needed + 2 * BACKGROUND_PIXELS
    if size < needed:
        raise SettingsError(f"The cell does not fit. Make the picture {needed} pixels wide.")
    membranes += (size - 1 - low - high) / 2
    camera = np.random.default_rng(seed)
    frames = np.empty((activator.n_frames, size, size), dtype=np.uint16)
    for index, membrane in enumerate(membranes):
        monitor.report(index / activator.n_frames, "Rendering the movie")
        light = _light(membrane, activator.values[index], scene, size) * (1 - scene.bleaching / 100) ** index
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


def _circles(activator: Recording) -> Array:
    angles = 2 * np.pi * activator.positions / activator.length
    circle = activator.length / (2 * np.pi) * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.tile(circle, (activator.n_frames, 1, 1))


def _light(membrane: Array, activator: Array, scene: Scene, pixels: int) -> Array:
    """A thin bright membrane around an even cytoplasm, blurred by the optics and averaged over each pixel."""
    from scipy.ndimage import gaussian_filter

    size, blur = pixels * FINENESS, scene.blur / scene.pixel_size * FINENESS
    length = FINENESS * np.linalg.norm(membrane - np.roll(membrane, 1, axis=0), axis=1).sum()
    count = math.ceil(3 * length)
    x, y, strength = (
        np.interp(np.arange(count) / count, np.arange(len(known)) / len(known), known, period=1)
        for known in (*membrane.T, np.maximum(activator, 0))
    )
    points = (np.column_stack([x, y]) + 0.5) * FINENESS - 0.5
    line = scene.cortex * math.sqrt(2 * math.pi) * blur * length / count * strength
    # Along a row, the cytoplasm steps up where the outline runs upwards, and down where it runs downwards.
    rise = (np.roll(points[:, 1], 1) - np.roll(points[:, 1], -1)) / 2
    cytoplasm = _spread(points + np.array([0.5, 0.0]), rise, size).cumsum(axis=1)
    fine = gaussian_filter(_spread(points, line, size) + scene.cytoplasm * cytoplasm, blur)
    return np.maximum(fine.reshape(pixels, FINENESS, pixels, FINENESS).mean(axis=(1, 3)), 0)


def _spread(points: Array, weights: Array, size: int) -> Array:
    """Share each weight among the four pixels around its point."""
    corner, fraction = np.divmod(np.clip(points, 0, size - 1.001), 1)
    first = (corner @ [1, size]).astype(int)
    total = np.zeros(size * size)
    for step_x, share_x in enumerate((1 - fraction[:, 0], fraction[:, 0])):
        for step_y, share_y in enumerate((1 - fraction[:, 1], fraction[:, 1])):
            total += np.bincount(first + step_x + size * step_y, weights * share_x * share_y, size * size)
    return total.reshape(size, size)
