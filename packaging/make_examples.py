"""Remake the examples in resources/examples from the simulator: python packaging/make_examples.py"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import tifffile

from meinhardt_gui.examples import FOLDER
from meinhardt_gui.simulation.amoeba import AMOEBA_SPEED
from meinhardt_gui.simulation.bleach import passive_label
from meinhardt_gui.simulation.cell_movie import Scene, render_movie, write_movie
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.writers import write_kymograph

CELL = Parameters(activator_diffusivity=0.044, activator_noise=0.05, duration=149.5, frame_interval=0.5)
CAMERA = Microscope(frame_interval=0.5, exposure=0.1, columns=100, blur=0.1, photons=1000, bleaching=0.02)
# An amoeba's size. Steady production keeps its activator near a uniform state, so that patches come and go.
AMOEBA = Parameters(
    length=40,
    inhibitor_diffusivity=0.2,
    activator_noise=0.3,
    activator_production=3,
    saturation=0.05,
    initial="homogeneous",
    duration=199,
)
EDGE_SPEED = AMOEBA_SPEED * AMOEBA.length
SCENE = Scene(pixel_size=0.2, blur=0.15, cortex=50, cytoplasm=12, background=0.2)
LABEL = replace(passive_label(diffusivity=0.1, exchange=0.02, length=40), duration=279, seed=4)
BLEACH = Microscope(
    exposure=0.1, columns=160, blur=0.15, photons=3000, bleaching=0.05, pulse_time=159.7, pulse_width=4, pulse_place=0.4
)
CAMERA_OFFSET = 100
CELLS_A_GROUP = 6
SPREAD_OF_LOG_D = 0.1


def write_image(path: Path, parameters: Parameters, microscope: Microscope) -> None:
    """Photon counts in a 16-bit LZW TIFF, as a microscope's software would save them."""
    recording = film(parameters, microscope)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_kymograph(replace(recording, warnings=()), path)
    with tifffile.TiffFile(path) as tiff:
        metadata = {key: tiff.imagej_metadata[key] for key in ("Info", "unit", "yunit")}
        resolution = tiff.pages.first.resolution
    metadata["Info"] += "".join(f"\nnote: {note}" for note in recording.notes)
    counts = np.rint(recording.values * microscope.photons + CAMERA_OFFSET).astype(np.uint16)
    tifffile.imwrite(
        path, counts, imagej=True, resolution=resolution, metadata=metadata, compression="lzw", predictor=True
    )


def write_contours(path: Path, parameters: Parameters) -> None:
    microscope = Microscope(exposure=0.1, columns=80, blur=0.15, photons=200, edge_speed=EDGE_SPEED)
    signal = film(parameters, microscope)
    # As in a picture, no coordinate is negative.
    outlines = signal.outlines - np.floor(signal.outlines.min(axis=(0, 1)))
    lines = [
        f"# Made by Meinhardt's simulator with seed {parameters.seed}. It is not a real cell.",
        "Time (s),x (µm),y (µm),Intensity",
    ]
    for time, points, values in zip(signal.times, outlines, signal.values * microscope.photons, strict=True):
        lines += [f"{time:g},{x:.3f},{y:.3f},{value:.0f}" for (x, y), value in zip(points, values, strict=True)]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def write_crawling_movie(path: Path, parameters: Parameters) -> None:
    perfect = Microscope(frame_interval=parameters.frame_interval, columns=parameters.grid, edge_speed=EDGE_SPEED)
    write_movie(render_movie(film(parameters, perfect), SCENE, parameters.seed), path)


def write_experiment(folder: Path) -> None:
    scatter = np.random.default_rng(0).normal(0, SPREAD_OF_LOG_D, (2, CELLS_A_GROUP))
    scatter -= scatter.mean(axis=1, keepdims=True)
    for index, (group, typical) in enumerate({"control": 0.04, "treated": 0.08}.items()):
        for number, offset in enumerate(scatter[index], start=1):
            diffusivity = round(typical * float(np.exp(offset)), 4)
            parameters = replace(CELL, activator_diffusivity=diffusivity, seed=10 * (index + 1) + number)
            write_image(folder / group / f"{group}-{number}.tif", parameters, CAMERA)


def main() -> None:
    write_image(FOLDER / "simulated-kymograph.tif", replace(CELL, seed=1), CAMERA)
    write_image(FOLDER / "simulated-too-dim.tif", replace(CELL, seed=1), replace(CAMERA, photons=1, read_noise=3))
    write_contours(FOLDER / "simulated-contours.csv", replace(AMOEBA, activator_diffusivity=0.07, seed=2))
    write_crawling_movie(FOLDER / "simulated-movie.tif", replace(AMOEBA, activator_diffusivity=0.1, seed=3))
    write_image(FOLDER / "simulated-bleach.tif", LABEL, BLEACH)
    write_experiment(FOLDER / "simulated-experiment")


if __name__ == "__main__":
    main()
