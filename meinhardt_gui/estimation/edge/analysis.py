"""The cell's movement, shape and polarity, as an analysis that runs beside the method wherever there are outlines."""

from collections.abc import Callable, Sequence

import numpy as np

from meinhardt_gui.charts import Array, Chart
from meinhardt_gui.estimation.analysis import OUTLINES, Analysis, Measurand, Plot, Run, Settings, measured
from meinhardt_gui.estimation.edge import plots
from meinhardt_gui.estimation.edge.track import Track, track_of
from meinhardt_gui.estimation.fit import Fit, Quantity
from meinhardt_gui.formatting import percent
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

LEAST_TRAVEL = 0.1
"""In radii. A centre that never gets further than this from its mean place only jitters."""
FEWEST_FRAMES = 3
AT_REST, TOO_FEW = "The cell stays in place", "Too few outlines"

SPEED = Measurand(
    "cell_speed", "Cell speed", "{length}/{time}",
    "The mean speed of the cell's centre from frame to frame. It includes the outline's jitter, so compare cells that "
    "were filmed at one frame interval.",
    "log", "further", of_probe=False,
)  # fmt: skip
PERSISTENCE = Measurand(
    "persistence", "Persistence", "",
    "The distance from the start of the track to its end, over the track's length: 1 for a straight run. It falls "
    "as a recording gets longer, so compare cells over a common duration.",
    rank="further", of_probe=False,
)  # fmt: skip
AREA = Measurand("area", "Area", "{length}²", "The mean area inside the outline.", "log", "further", of_probe=False)
CIRCULARITY = Measurand(
    "circularity", "Circularity", "", "The mean of 4π area / perimeter²: 1 for a circle, and less for a lobed cell.",
    rank="further", of_probe=False,
)  # fmt: skip
POLARITY = Measurand(
    "polarity", "Polarity", "",
    "How one-sided the signal is: 0 when it is even, and 1 when all of it is at one spot. Background lowers it.",
    rank="further",
)  # fmt: skip
ALIGNMENT = Measurand(
    "polarity_alignment", "Polarity along travel", "",
    "The mean cosine of the angle between the signal's side and the direction of travel, in which faster and more "
    "polarised frames weigh more: 1 for a signal at the front, −1 at the rear, and 0 for neither.",
    rank="further",
)  # fmt: skip


def _run(recording: Recording, settings: Settings, monitor: Monitor) -> Fit:
    if recording.outlines is None:
        return Fit()
    track = track_of(recording)

    def mean(measurand: Measurand, values: Array, weights: Array | None = None) -> Quantity:
        return _mean(measurand, recording, values, np.ones(len(values)) if weights is None else weights, settings.level)

    travels, along = _travels(track), _polarity_on_travel(track)
    return Fit(
        quantities=(
            mean(SPEED, np.abs(track.velocities)),
            PERSISTENCE.of(recording, _persistence(track))
            if travels
            else PERSISTENCE.of(recording, None, absence=AT_REST),
            mean(AREA, track.areas),
            mean(CIRCULARITY, track.circularities),
            mean(POLARITY, np.abs(track.polarities)),
            mean(ALIGNMENT, np.cos(np.angle(along)), np.abs(along))
            if travels
            else ALIGNMENT.of(recording, None, absence=AT_REST),
        )
    )


def _polarity_on_travel(track: Track) -> np.ndarray:
    """Travel is taken across the frame, so that its outline's error is not in both."""
    across = (track.velocities + np.append(track.velocities[1:], np.nan)) / 2
    return np.asarray(track.polarities * across.conj())


def _travels(track: Track) -> bool:
    known = np.isfinite(track.centres)
    if known.sum() < FEWEST_FRAMES:
        return False
    centres, radius = track.centres[known], np.sqrt(track.areas[known].mean() / np.pi)
    return bool(np.abs(centres - centres.mean()).max() > LEAST_TRAVEL * radius)


def _persistence(track: Track) -> float:
    centres = track.centres[np.isfinite(track.centres)]
    return float(abs(centres[-1] - centres[0]) / np.abs(np.diff(centres)).sum())


def _mean(measurand: Measurand, recording: Recording, values: Array, weights: Array, level: float) -> Quantity:
    from meinhardt_gui.estimation.patches import jackknife  # Loads SciPy.

    known = np.isfinite(values) & (weights > 0)
    if known.sum() < FEWEST_FRAMES:
        return measurand.of(recording, None, absence=TOO_FEW)
    terms = np.column_stack([values * weights, weights])[known]
    sums = jackknife.replicates(np.array([block.sum(axis=0) for block in np.array_split(terms, jackknife.BLOCKS)]))
    means, log = sums[:, 0] / sums[:, 1], measurand.scale == "log"
    enough = known.sum() >= 2 * jackknife.BLOCKS and not (log and means.min() <= 0)
    return measurand.of(recording, float(means[0]), jackknife.interval(means, level, log) if enough else None)


def _methods(runs: Sequence[Run[Settings]]) -> str:
    if not measured(runs, AREA):
        return ""
    return (
        "Cell speed and persistence (net displacement over path length) are those of the outline's centroid, and "
        "circularity is 4π area / perimeter². Polarity is the intensity-weighted mean of the outline's unit normals. "
        f"Their {percent(runs[0].settings.level)} intervals are from a jackknife over blocks of consecutive frames. "
        "Edge velocity is each point's signed distance from the previous outline, over the frame interval."
    )


def _plot(
    key: str, title: str, tooltip: str, draw: Callable[[Recording, Track], Chart], about: Measurand | None
) -> Plot[Settings]:
    return Plot(
        key,
        title,
        tooltip,
        lambda recording, settings, monitor: draw(recording, track_of(recording)),
        reported=about is not None,
        needs=(OUTLINES,),
        about=about,
    )


MOVEMENT = Analysis(
    key="movement",
    name="Movement",
    tooltip="The cell's track, speed and shape, and whether its signal points the way it goes.",
    settings=Settings,
    run=_run,
    quantities=(SPEED, PERSISTENCE, AREA, CIRCULARITY, POLARITY, ALIGNMENT),
    plots=(
        _plot("track", "Track", "Where the cell went, with some of its outlines.", plots.track_chart, PERSISTENCE),
        _plot("speed", "Cell speed", "The speed of the cell's centre over time.", plots.speed_chart, None),
        _plot(
            "shape", "Shape", "Area, circularity and the strength of the polarity over time.", plots.shape_chart, None
        ),
        _plot(
            "polarity", "Polarity", "Which way the signal points, and the cell goes.", plots.polarity_chart, ALIGNMENT
        ),
    ),
    methods=_methods,
)
