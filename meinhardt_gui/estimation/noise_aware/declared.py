"""The noise-aware method's settings and quantities."""

from dataclasses import dataclass

from meinhardt_gui.estimation.analysis import Measurand, Settings
from meinhardt_gui.estimation.bands import band_setting, scale_setting


@dataclass(frozen=True, kw_only=True)
class NoiseAwareSettings(Settings):
    delta: float | None = scale_setting("automatic")
    modes: tuple[int, int] | None = band_setting()


TURNOVER = Measurand(
    "turnover_rate",
    "Turnover rate",
    "1/{time}",
    "How fast the signal is replaced where it stands. It is negative where the signal amplifies itself.",
    rank="further",
)
DRIFT_SPEED = Measurand(
    "drift_speed",
    "Drift speed",
    "{length}/{time}",
    "How fast the whole pattern travels round the cell, positive towards higher positions. "
    "It has no interval, because a single wandering front can set it.",
    rank="further",
)
SIGNAL_TO_NOISE = Measurand(
    "signal_to_noise",
    "Signal-to-noise ratio",
    meaning="The size of the cell's fluctuations over that of the noise at one position. "
    "Above 2 it is only a rough guide.",
    scale="log",
    rank="further",
)
MOTION_SHARE = Measurand(
    "motion_share",
    "Spreading due to shape change",
    "%",
    "The share of the spreading in the kymograph that was only the cortex sliding as the cell moved. D is without it.",
    rank="further",
)
FOLLOWS_SHAPE = Measurand(
    "carried_by_shape",
    "Carried by changes of shape",
    "%",
    "At 100% the pattern moves along the outline's normal as the cell changes shape. At 0% it keeps its place by "
    "fraction of the perimeter. A smoothed outline gives over 100%.",
    rank="further",
)
LEFT_BEHIND = Measurand(
    "left_behind",
    "Left behind as the cell travels",
    "%",
    "At 100% the pattern moves only along the outline's normal as the cell travels. At 0% it goes with the whole cell.",
    rank="further",
)
MOTION_GAIN = Measurand(
    "motion_gain",
    "Evidence for the motion",
    "",
    "The gain in log-likelihood from carrying the pattern with the outline. Above 10 it is beyond chance.",
    rank="detail",
)
