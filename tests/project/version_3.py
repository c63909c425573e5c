"""The project behind version_3.meinhardt, made with our own simulator. It uses every key of the format.

    python -m tests.project.version_3 OUT.meinhardt

The committed file stands for those that users hold, so it is never replaced: a new version of the format gets a
file of its own beside it.
"""

import sys
import zipfile
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Axis, Chart, Guide, Heatmap, Look, Series, Table
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import Correction, Tracing
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.project import archive
from meinhardt_gui.project.members import Writer
from meinhardt_gui.project.model import Cell, ChannelResult, Project
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Decision, Flaw, Map, Provenance, Recording, Source
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Change, Parameters
from meinhardt_gui.simulation.run import simulate
from meinhardt_gui.studies.registry import STUDIES
from meinhardt_gui.studies.runner import run_study
from tests import fits

MOVIE = "/lab/treated/movie.tif"
STACK = {"files": ("GFP/cell_{t}.tif", "RFP/cell_{t}.tif"), "stack_order": "z3"}
TYPED = "name: Growth\ndA/dt = D_A * laplace(A) + k * A * (S - A)\nA(0) = 1\nD_A = 0.1\nk = 0.5 [1/s]\n"


def filmed(seed, diffusivity, duration=120):
    parameters = Parameters(activator_diffusivity=diffusivity, duration=duration, grid=128, seed=seed)
    kymograph = film(parameters, Microscope(columns=64, photons=None, read_noise=0.005))
    # Whole camera counts keep the file small.
    return replace(kymograph, values=np.round(1000 * kymograph.values))


def estimated(**fields):
    cell = Cell(**fields)
    return cell.edited(estimate=estimate(cell.recording, cell.settings))


def cell_from_a_movie():
    """Every setting and every kind of remark differs from its default here."""
    kymograph = filmed(5, 0.06, duration=11)
    values = kymograph.values.copy()
    values[4] = np.nan
    places = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    kymograph = replace(
        kymograph,
        values=values,
        frame_times=np.arange(2, 14) + 0.01 * (np.arange(12) % 3),
        first_frame=3,
        outlines=np.tile(3 * np.column_stack([np.cos(places), np.sin(places)]), (12, 1, 1)),
        signal="Channel 2",
        channel=2,
        other_maps=(Map("Edge velocity", values - 1000, "µm/s"), Map("RFP", values[:, ::-1], channel=3, clipped=False)),
        decisions={source.value: Decision("1", source, "A reason.", ("1", "2")) for source in Source},
        warnings=("Frame 7 is missing.",),
        flaws=frozenset(Flaw),
        provenance=Provenance(MOVIE, "0" * 64, "TIFF"),
    )
    angles = np.linspace(0, 2 * np.pi, 8, endpoint=False)
    outline = (32 + 20 * np.column_stack([np.cos(angles), np.sin(angles)])).astype(np.float32)
    tracing = Tracing(
        points=np.tile(outline, (12, 1, 1)),
        doubts=np.array([1, 2, 3, *[0] * 9], np.uint8),
        corrections=(Correction(4, outline, outline + 1), Correction(6, None, outline)),
        status=np.array([0, 0, 0, 5, 1, 2, 3, 6, 7, 8, 9, 4], np.uint8),
        band=(-3.0, 1.5),
        first_frame=3,
        movie=MovieReference(
            path=MOVIE,
            series=2,
            channel=2,
            plane="max",
            n_frames=14,
            height=64,
            width=72,
            pixel_size=0.16,
            fingerprint="0123abcd",
            **STACK,
        ),
        settings=OutlineSettings(
            cells=(CellPoint(32.0, 31.5, 3),),
            outline_channel=1,
            outline_file="/lab/treated/masks.tif",
            sensitivity=0.6,
            smoothing=0.8,
            band_width=0.7,
            band_depth=0.1,
            subtract_background=True,
            divide_by_cytoplasm=True,
            n_positions=64,
        ),
    )
    options = ReadOptions(
        contour_length=20.0,
        frame_interval=1.0,
        pixel_size=0.16,
        time_axis="rows",
        channel=2,
        frames=(3, 14),
        series=2,
        plane=3,
        layout="long",
        first_row="labels",
        first_column="values",
        padding="keep",
        empty_rows="gaps",
        decimal="comma",
        time_column="t",
        position_column="x",
        intensity_column="GFP",
        **STACK,
    )
    settings = EstimateSettings(
        method="spectral",
        level=0.9,
        frames=(4, 14),
        delta=1.5,
        kernel="spot",
        points=32,
        modes=(2, 8),
        threshold=0.6,
        front=0.45,
        kernel_table=tuple((x, (1 - x**2) ** 3) for x in np.linspace(-1, 1, 9).tolist()),
    )
    cell = estimated(
        id="movie",
        recording=kymograph,
        group="=1+1",
        note="A note",
        exclusion="Too short",
        settings=settings,
        options=options,
        tracing=tracing,
        looks=(Look(2, "magma", (0.0, 3000.0)),),
    )
    other = ChannelResult("RFP", estimate(kymograph.showing("RFP"), settings))
    return cell.edited(estimate=replace(cell.estimate, lower_bound=0.001, upper_bound=np.inf), other_results=(other,))


def bleached_line():
    along, times = np.linspace(-5, 5, 40), np.arange(-5, 35)[:, None]
    variance = 0.5 + 2 * 0.1 * np.maximum(times, 0)
    light = 400 * (1 - (times >= 0) * 0.6 * np.exp(-(along**2) / (2 * variance)) / np.sqrt(2 * variance))
    recording = Recording(
        values=np.random.default_rng(0).poisson(light),
        contour_length=10.25,
        frame_interval=1.0,
        flaws=frozenset({Flaw.OPEN_LINE}),
    )
    ends = (2.0, 5.0), (53.25, 5.0)
    tracing = Tracing(
        points=np.tile(np.float32(ends), (40, 1, 1)),
        status=np.zeros(40, np.uint8),
        band=(-1.0, 1.0),
        settings=OutlineSettings(line=ends),
        is_open=True,
    )
    settings = EstimateSettings(others=(("camera_offset", 0.0), ("pulse_frame", 6)))
    return estimated(id="bleach", recording=recording, tracing=tracing, settings=settings)


def studies():
    small = {
        "repolarisation": {"row_values": (0.0, 0.05), "column_values": (0.04,), "grid": 64},
        "splitting": {"noise_levels": (0.02,), "duration": 60.0, "grid": 64},
        "accuracy": {"deltas": (1.0, 2.0), "duration": 5.0, "grid": 200, "time_points": 500, "time_step": 0.005},
        "plan": {
            "frame_intervals": (1.0,),
            "durations": (60.0,),
            "columns": 32,
            "ratio": 2.0,
            "spread": 20.0,
            "power": 90.0,
        },
    }
    first, *others = (run_study(replace(STUDIES[key].quick, runs=3, seed=1, **small[key]), workers=1) for key in small)
    row = np.array([1.0, np.nan])
    chart = Chart(
        "all-marks",
        "All marks",
        Axis("x", "s", True, ("a", "b"), (0.5, 2.0)),
        Axis("y"),
        (Series("s", row, row, "diamonds", (row, row), (row, row), None),),
        guides=(Guide("g", "y", 0.0, 1.0),),
        heatmap=Heatmap("h", np.eye(2), (0.0, 1.0), (0.0, 2.0), True, (-1.0, 1.0), "magma", 1 - np.eye(2)),
        to_scale=True,
    )
    table = Table("All entries", ("text", "integer", "number", "blank", "infinite"), (("NaN", 1, 1.0, None, np.inf),))
    fit = fits.small(fits.repolarising())
    others.append(fits.concluded(fit, *[fits.ending(fit.targets[0])] * 2))
    return replace(first, charts=(*first.charts, chart), tables=(*first.tables, table)), *others


def make():
    names = ("R&D <1>", "control"), ("Šoštar µ", "control"), ("third", "=1+1"), ("fourth", "=1+1")
    cells = [
        estimated(
            id=f"cell-{seed}", recording=filmed(seed, 0.04 if group == "control" else 0.07), name=name, group=group
        )
        for seed, (name, group) in enumerate(names)
    ]
    bare = replace(filmed(6, 0.04, duration=3), contour_length=None, frame_interval=None)
    settings = EstimateSettings(method="augmented-mle", delta=0.1)
    refused = Cell(id="refused", recording=bare, settings=settings, error="δ is too small.")
    profile = (0.1, 0.1, 2.0, 0.1)
    parameters = Parameters(
        linear=True,
        activator_noise=0.5,
        initial="profile",
        activator_profile=profile,
        inhibitor_profile=profile,
        duration=4,
        grid=32,
        time_step=0.01,
        seed=7,
    )
    stimulus = {
        "stimulus_place": 0.25,
        "stimulus_on": 1,
        "stimulus_reversal": 2,
        "stimulus_off": 3,
        "stimulus_speed": 1,
    }
    typed = Parameters.of(
        TYPED,
        k=0.4,
        sigma_A=0.01,
        noise="multiplicative",
        duration=4,
        grid=32,
        changes=(Change(2, "k", 1.0),),
        **stimulus,
    )
    return Project(
        cells=(*cells, cell_from_a_movie(), refused, bleached_line()),
        settings=EstimateSettings(level=0.9),
        control="control",
        simulations=(replace(simulate(parameters), threshold=0.7, front=0.4), simulate(typed)),
        studies=studies(),
        models=(TYPED,),
    )


if __name__ == "__main__":
    # This is `archive.save`, but for the folder that it records, which should not be one of this computer's.
    with zipfile.ZipFile(sys.argv[1], "w") as file:
        archive.write_project(make(), Writer(lambda name: file.open(name, "w"), UNWATCHED), folder="/lab")
