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
RESPONSE_TIME = Measurand(
    "response_time",
    "Response time",
    "{time}",
    "The signal changes more smoothly than diffusion alone allows, as when a probe takes this long to bind.",
    scale="log",
    rank="further",
)
