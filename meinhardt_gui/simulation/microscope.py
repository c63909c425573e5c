"""A virtual microscope: what a camera would record of a simulated cell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import check_fields, fields_of, setting, settings_rows
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.bleach import spot
from meinhardt_gui.simulation.crawling import CrawlingPath, crawling_time_step, crawling_warnings
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.pulse import Pulse
from meinhardt_gui.simulation.run import check_size, path_warnings, simulated_kymograph
from meinhardt_gui.simulation.time_step import choose_time_step

CAMERA_STREAM = 2**32 - 1
"""Keeps the camera's noise apart from the cell's, so that another microscope films the same path."""
_PULSE: dict[str, Any] = {"group": "Bleach a spot (FRAP)", "expert": True}


@dataclass(frozen=True, kw_only=True)
class Microscope:
    """The defaults are a perfect camera and a cell at rest.

    Brightness is in the model's units, in which a front is about 5.
    """

    frame_interval: float = setting(
        1.0, "Frame interval", "The time from one picture to the next.", unit="s", minimum=1e-6
    )
    exposure: float = setting(
        0.0, "Exposure", "How long the shutter stays open. Each frame is the average over this time.", unit="s"
    )
    columns: int = setting(
        100, "Pixels", "The kymograph's columns: pixels around the contour, each averaging its stretch of membrane.",
        kind="integer", minimum=4, maximum=100_000,
    )  # fmt: skip
    blur: float = setting(
        0.0, "Blur", "The standard deviation of the optics' Gaussian blur: about 0.1 µm for a good objective.",
        unit="µm", maximum=1e5,
    )  # fmt: skip
    photons: float | None = setting(
        None, "Photons", "Photons per pixel and frame from a concentration of 1. Fewer give a grainier picture.",
        minimum=1e-3, maximum=1e9, unset="unlimited",
    )  # fmt: skip
    read_noise: float = setting(
        0.0, "Read noise", "The standard deviation of the camera's own noise. A front has a brightness of about 5."
    )
    bleaching: float = setting(
        0.0, "Bleaching", "The share of the brightness that each picture destroys.", unit="% a frame", maximum=100.0
    )
    edge_speed: float = setting(
        0.0, "Edge speed",
        "How vigorously the cell crawls: the root mean square speed at which its edge protrudes and retracts. "
        "A lively amoeba with a 40 µm contour has 0.3 µm/s, which scales to 0.15 at 20 µm. At 0 the cell is at rest.",
        unit="µm/s", maximum=1e4,
    )  # fmt: skip
    pulse_time: float | None = setting(
        None, "Pulse time",
        "When a laser bleaches a spot. It fills by diffusion and by the activator's turnover, so a slow turnover shows "
        "D best. Leave it empty for no pulse.",
        unit="s", unset="no pulse", **_PULSE,
    )  # fmt: skip
    pulse_width: float = setting(
        3.0, "Spot width", "The spot's full width at half its depth.", unit="µm", minimum=1e-3, maximum=1e5, **_PULSE
    )
    pulse_depth: float = setting(
        80.0, "Spot depth", "The share of the molecules in the middle of the spot that go dark.",
        unit="%", minimum=1.0, maximum=100.0, **_PULSE,
    )  # fmt: skip
    pulse_place: float | None = setting(
        None, "Spot place", "The middle of the spot, as a fraction of the contour from 0 to 1.",
        maximum=1.0, unset="brightest", **_PULSE,
    )  # fmt: skip

    def __post_init__(self) -> None:
        check_fields(self)
        if self.exposure > self.frame_interval * (1 + 1e-9):
            raise SettingsError(
                f"An exposure of {self.exposure:g} s does not fit in a frame interval of {self.frame_interval:g} s. "
                "Shorten the exposure or lengthen the interval."
            )


def check_microscope(parameters: Parameters, microscope: Microscope) -> None:
    """Raise `SettingsError` if this microscope cannot film this run. This is quick, and compiles nothing."""
    if microscope.columns > parameters.grid:
        raise SettingsError(
            f"{microscope.columns} pixels are more than the simulation's {parameters.grid} grid points. "
            "Use fewer pixels or a finer grid."
        )
    if microscope.pulse_time is not None:
        if microscope.pulse_time > parameters.duration - microscope.frame_interval:
            raise SettingsError(
                f"A pulse at {microscope.pulse_time:g} s leaves no frames in a run of {parameters.duration:g} s. "
                "Make it earlier, or the run longer."
            )
        if not 2 * parameters.spacing <= microscope.pulse_width < parameters.length:
            raise SettingsError(
                f"A spot of {microscope.pulse_width:g} µm must be narrower than the contour of {parameters.length:g} "
                f"µm, and no narrower than two grid points, {2 * parameters.spacing:.3g} µm."
            )
    speed = microscope.edge_speed
    step = crawling_time_step(parameters, speed) if speed else choose_time_step(parameters)
    if microscope.frame_interval < step * (1 - 1e-9):
        raise SettingsError(
            f"A frame interval of {microscope.frame_interval:g} s is shorter than the time step of {step:.3g} s. "
            "Lengthen the interval or set a shorter time step."
        )
    check_size(parameters.duration, microscope.frame_interval, microscope.columns)


def film(
    parameters: Parameters, microscope: Microscope, monitor: Monitor = UNWATCHED, stream: Sequence[int] = ()
) -> Recording:
    """Film the activator of the very path that `simulate(parameters)` gives, or that of a crawling cell.

    The path is stepped again, since an exposure needs the steps between the kept frames. Each exposure starts at
    its frame's time, and the frame interval is rounded to whole steps.

    A crawling cell's columns are equal fractions of each frame's perimeter, counted from one material point. Its
    recording has `outlines`, and its contour length is the median perimeter.

    A pulse takes no time, and one that would fall within an exposure waits for its end.
    """
    from meinhardt_gui.simulation.path import VALUES_AT_ONCE, SamplePath

    check_microscope(parameters, microscope)
    cell = CrawlingPath(parameters, microscope.edge_speed, stream) if microscope.edge_speed else None
    path = cell.solver if cell else SamplePath(parameters, stream, activator_only=True)
    stride = path.steps_in(microscope.frame_interval)
    interval = float(f"{stride * path.time_step:.12g}")
    exposed = min(round(microscope.exposure / path.time_step), stride)
    values = np.empty((math.floor(parameters.duration / interval + 1e-9) + 1, microscope.columns))
    outlines = np.empty((*values.shape, 2), np.float32) if cell else None
    perimeters = np.full(len(values), parameters.length)
    camera = np.random.default_rng(np.random.SeedSequence(parameters.seed, spawn_key=(*stream, CAMERA_STREAM)))
    at_once = max(VALUES_AT_ONCE // parameters.grid, 1)
    pulse = math.inf if microscope.pulse_time is None else round(microscope.pulse_time / path.time_step)
    darkened = None
    for start in range(0, len(values), at_once):
        fields = np.empty((min(at_once, len(values) - start), parameters.grid))
        for frame, field in enumerate(fields, start):
            if darkened is None and frame * stride >= pulse:
                (cell or path).advance(max(int(pulse) - path.steps, 0), monitor)
                darkened = _bleach(parameters, microscope, path.activator, path.time, cell)
            (cell or path).advance(frame * stride - path.steps, monitor)
            if cell is None or outlines is None:
                field[:] = path.mean_activator(exposed, monitor)
                if darkened:
                    field[:] = darkened.seen(field, path.time - exposed * path.time_step / 2, parameters.length)
            else:
                field[:], outlines[frame], perimeters[frame] = cell.expose(exposed, microscope.columns, monitor)
            monitor.report(frame / len(values), "Filming")
        light = through_optics(fields, perimeters[start : start + len(fields)], microscope)
        light *= (1 - microscope.bleaching / 100) ** np.arange(start, start + len(light))[:, None]
        values[start : start + len(light)] = _detected(light, microscope, camera)
    used = settings_rows(replace(microscope, frame_interval=interval, exposure=exposed * path.time_step))
    if darkened is None:
        pulse_labels = {each.title for each in fields_of(Microscope).values() if each.group == _PULSE["group"]}
        used = tuple(row for row in used if row[0] not in pulse_labels)
    note = "Virtual microscope: " + ", ".join(" ".join(row).lower().rstrip() for row in used) + "."
    if cell:
        note += " The cell crawls, so its path is not that of the run at rest with the same seed."
    warnings = path_warnings(parameters, path.first_negative_time)
    warnings += crawling_warnings(parameters, microscope.edge_speed)
    if microscope.photons and parameters.linear and parameters.initial == "zero":
        warnings += ("Negative values give no photons. Start the linear case from the homogeneous state instead.",)
    name = f"Filmed simulation, seed {parameters.seed}"
    filmed = replace(parameters, length=float(np.median(perimeters)))
    return replace(simulated_kymograph(filmed, values, interval, name, note), warnings=warnings, outlines=outlines)


def _bleach(
    parameters: Parameters, microscope: Microscope, activator: Array, time: float, cell: CrawlingPath | None
) -> Pulse:
    shape = spot(
        activator, cell.perimeter if cell else parameters.length, microscope.pulse_width, microscope.pulse_place
    )
    darkened = Pulse(parameters, microscope.pulse_depth / 100 * shape, activator, time)
    if cell:
        cell.darkened = darkened
    return darkened


def through_optics(fields: Array, perimeters: Array, microscope: Microscope) -> Array:
    """Blur, then average over pixels centred on the columns' positions."""
    grid = fields.shape[1]
    if microscope.blur:
        wavenumbers = 2 * np.pi * np.arange(grid // 2 + 1) / perimeters[:, None]
        fields = np.fft.irfft(np.fft.rfft(fields) * np.exp(-0.5 * (wavenumbers * microscope.blur) ** 2), grid)
    width = grid / microscope.columns
    # Grid point i stands for the stretch from i to i + 1, so the first pixel reaches back past the ring's seam.
    edges = (np.arange(microscope.columns + 1) - 0.5) * width + 0.5
    whole = np.floor(edges).astype(int)
    turns, point = np.divmod(whole, grid)
    running = np.cumsum(fields, axis=1)
    integral = turns * running[:, -1:] + running[:, point] + (edges - whole - 1) * fields[:, point]
    return np.diff(integral, axis=1) / width


def _detected(light: Array, microscope: Microscope, camera: np.random.Generator) -> Array:
    if microscope.photons:
        light = camera.poisson(np.clip(microscope.photons * light, 0, 1e18)) / microscope.photons
    return light + microscope.read_noise * camera.standard_normal(light.shape) if microscope.read_noise else light
