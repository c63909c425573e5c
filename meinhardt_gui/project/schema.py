"""Version 1 of the project format, key by key. docs/project-file.md describes it.

Files written with these keys must open for good. A renamed attribute keeps its key through `record`'s second argument;
a new key or a new choice needs a higher `archive.VERSION`, and a default that means what older files meant.
"""

import numpy as np

from meinhardt_gui.charts import Axis, Boxes, Chart, Guide, Heatmap, Series, Table
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import Tracing
from meinhardt_gui.estimation.result import Estimate, Finding, Quantity, Verdict
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.project.codecs import (
    ENTRY,
    INTEGER,
    NUMBER,
    SWITCH,
    TEXT,
    array,
    choice,
    many,
    named,
    one_of,
    optional,
    pair,
    part,
    record,
    set_of,
)
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Decision, Flaw, Provenance, Recording, Source
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Simulation
from meinhardt_gui.studies.accuracy.settings import AccuracySettings
from meinhardt_gui.studies.planning.settings import PlanSettings
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings
from meinhardt_gui.studies.result import StudyResult
from meinhardt_gui.studies.splitting.settings import SplittingSettings

MAYBE_NUMBER, MAYBE_INTEGER, MAYBE_TEXT = optional(NUMBER), optional(INTEGER), optional(TEXT)
INTERVAL, RANGE = optional(pair(NUMBER)), optional(pair(INTEGER))
TEXTS, NUMBERS, ROW = many(TEXT), many(NUMBER), array(1)

KYMOGRAPH = record(
    Recording,
    values=array(2),
    contour_length=MAYBE_NUMBER,
    frame_interval=MAYBE_NUMBER,
    frame_times=optional(ROW),
    name=TEXT,
    first_frame=INTEGER,
    decisions=named(record(Decision, value=TEXT, source=choice(Source), reason=TEXT, choices=TEXTS)),
    notes=TEXTS,
    warnings=TEXTS,
    flaws=set_of(choice(Flaw)),
    provenance=record(Provenance, path=TEXT, sha256=TEXT, format=TEXT),
    true_diffusivity=MAYBE_NUMBER,
)
READ_OPTIONS = record(
    ReadOptions,
    contour_length=MAYBE_NUMBER,
    frame_interval=MAYBE_NUMBER,
    pixel_size=MAYBE_NUMBER,
    time_axis=MAYBE_TEXT,
    channel=MAYBE_INTEGER,
    frames=RANGE,
    series=MAYBE_INTEGER,
    plane=ENTRY,
    layout=MAYBE_TEXT,
    first_row=MAYBE_TEXT,
    first_column=MAYBE_TEXT,
    padding=MAYBE_TEXT,
    empty_rows=MAYBE_TEXT,
    decimal=MAYBE_TEXT,
    time_column=MAYBE_TEXT,
    position_column=MAYBE_TEXT,
    intensity_column=MAYBE_TEXT,
)

MOVIE = record(
    MovieReference,
    path=TEXT,
    series=INTEGER,
    channel=INTEGER,
    plane=ENTRY,
    n_frames=INTEGER,
    height=INTEGER,
    width=INTEGER,
    pixel_size=MAYBE_NUMBER,
    fingerprint=TEXT,
)
OUTLINE_SETTINGS = record(
    OutlineSettings,
    cells=many(record(CellPoint, x=NUMBER, y=NUMBER, frame=MAYBE_INTEGER)),
    outline_channel=MAYBE_INTEGER,
    outline_file=MAYBE_TEXT,
    sensitivity=NUMBER,
    smoothing=MAYBE_NUMBER,
    band_width=MAYBE_NUMBER,
    band_depth=MAYBE_NUMBER,
    across_band=TEXT,
    subtract_background=SWITCH,
    divide_by_cytoplasm=SWITCH,
    n_positions=MAYBE_INTEGER,
)
OUTLINES = record(
    Tracing,
    points=array(3, np.float32),
    status=array(1, np.uint8),
    band=pair(NUMBER),
    first_frame=INTEGER,
    movie=MOVIE,
    settings=OUTLINE_SETTINGS,
)

AXIS = record(Axis, label=TEXT, unit=TEXT, log=SWITCH, categories=TEXTS, limits=INTERVAL)
SERIES = record(
    Series,
    label=TEXT,
    x=ROW,
    y=ROW,
    style=TEXT,
    y_interval=optional(pair(ROW)),
    x_interval=optional(pair(ROW)),
    colour=MAYBE_INTEGER,
)
CHART = record(
    Chart,
    key=TEXT,
    title=TEXT,
    x=AXIS,
    y=AXIS,
    series=many(SERIES),
    boxes=many(record(Boxes, label=TEXT, x=ROW, summary=array(None), width=NUMBER, colour=MAYBE_INTEGER)),
    guides=many(record(Guide, label=TEXT, axis=TEXT, start=NUMBER, end=MAYBE_NUMBER)),
    heatmap=optional(record(Heatmap, label=TEXT, values=array(2), x_range=pair(NUMBER), y_range=pair(NUMBER))),
    caption=TEXT,
)
TABLE = record(Table, title=TEXT, columns=TEXTS, rows=many(many(ENTRY)), caption=TEXT)

SETTINGS = record(
    EstimateSettings,
    method=choice(Method),
    level=NUMBER,
    frames=RANGE,
    delta=MAYBE_NUMBER,
    kernel=TEXT,
    kernel_table=optional(part("kernels", many(pair(NUMBER)))),
    points=MAYBE_INTEGER,
    modes=RANGE,
    threshold=NUMBER,
    front=MAYBE_NUMBER,
)
ESTIMATE = record(
    Estimate,
    settings=SETTINGS,
    unit=TEXT,
    verdict=choice(Verdict),
    diffusivity=MAYBE_NUMBER,
    interval=INTERVAL,
    findings=many(record(Finding, code=TEXT, severity=choice(Verdict), reason=TEXT, advice=TEXT)),
    lower_bound=MAYBE_NUMBER,
    upper_bound=MAYBE_NUMBER,
    raw_diffusivity=MAYBE_NUMBER,
    raw_interval=INTERVAL,
    repolarisation_time=MAYBE_NUMBER,
    front=MAYBE_NUMBER,
    quantities=many(
        record(Quantity, key=TEXT, label=TEXT, value=MAYBE_NUMBER, unit=TEXT, interval=INTERVAL, meaning=TEXT)
    ),
    charts=many(CHART),
)
CELL = record(
    Cell,
    {"kymograph": "recording", "outlines": "tracing"},
    id=TEXT,
    name=TEXT,
    group=TEXT,
    note=TEXT,
    exclusion=MAYBE_TEXT,
    settings=SETTINGS,
    options=READ_OPTIONS,
    error=TEXT,
    kymograph=part("kymographs", KYMOGRAPH),
    estimate=optional(part("estimates", ESTIMATE)),
    outlines=optional(part("outlines", OUTLINES)),
)

PARAMETERS = record(
    Parameters,
    activator_diffusivity=NUMBER,
    inhibitor_diffusivity=NUMBER,
    activator_noise=NUMBER,
    inhibitor_noise=NUMBER,
    signal_strength=NUMBER,
    length=NUMBER,
    activator_decay=NUMBER,
    inhibitor_decay=NUMBER,
    activator_production=NUMBER,
    inhibitor_production=NUMBER,
    saturation=NUMBER,
    michaelis_constant=NUMBER,
    linear=SWITCH,
    initial=TEXT,
    duration=NUMBER,
    frame_interval=NUMBER,
    seed=INTEGER,
    grid=INTEGER,
    time_step=MAYBE_NUMBER,
    activator_profile=NUMBERS,
    inhibitor_profile=NUMBERS,
)
SIMULATION = record(
    Simulation,
    parameters=PARAMETERS,
    activator=KYMOGRAPH,
    inhibitor=KYMOGRAPH,
    time_step=NUMBER,
    first_negative_time=MAYBE_NUMBER,
    warnings=TEXTS,
    threshold=NUMBER,
    front=NUMBER,
)

STUDY_SETTINGS = one_of(
    repolarisation=record(
        RepolarisationSettings,
        rows=TEXT,
        row_values=NUMBERS,
        columns=TEXT,
        column_values=NUMBERS,
        runs=INTEGER,
        seed=INTEGER,
        threshold=NUMBER,
        check_every=NUMBER,
        duration=NUMBER,
        grid=INTEGER,
        model=PARAMETERS,
    ),
    splitting=record(
        SplittingSettings,
        noise_levels=NUMBERS,
        duration=NUMBER,
        runs=INTEGER,
        seed=INTEGER,
        dip=NUMBER,
        hold=NUMBER,
        sudden=NUMBER,
        grid=INTEGER,
        model=PARAMETERS,
    ),
    accuracy=record(
        AccuracySettings,
        deltas=NUMBERS,
        points=INTEGER,
        duration=NUMBER,
        runs=INTEGER,
        seed=INTEGER,
        kernel=TEXT,
        grid=INTEGER,
        time_points=INTEGER,
        time_step=MAYBE_NUMBER,
        model=PARAMETERS,
    ),
    plan=record(
        PlanSettings,
        diffusivity=NUMBER,
        length=NUMBER,
        noise=NUMBER,
        allowance=NUMBER,
        frame_intervals=NUMBERS,
        durations=NUMBERS,
        target=NUMBER,
        runs=INTEGER,
        seed=INTEGER,
        turnover=NUMBER,
        columns=INTEGER,
        exposure=NUMBER,
        blur=NUMBER,
        bleaching=NUMBER,
    ),
)
STUDY = record(
    StudyResult,
    study=TEXT,
    title=TEXT,
    settings=STUDY_SETTINGS,
    outcomes=array(3),
    tables=many(TABLE),
    charts=many(CHART),
    notes=TEXTS,
    methods=TEXT,
    records=many(named(ENTRY)),
)

PROJECT = record(
    Project,
    settings=SETTINGS,
    control=MAYBE_TEXT,
    cells=many(CELL),
    simulations=many(part("simulations", SIMULATION)),
    studies=many(part("studies", STUDY)),
)
