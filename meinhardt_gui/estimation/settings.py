"""Everything besides the data that an estimate depends on."""

import math
from dataclasses import dataclass
from enum import StrEnum

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.recording import Recording


class Method(StrEnum):
    NOISE_AWARE = "noise-aware"
    AUGMENTED_MLE = "augmented-mle"
    SPECTRAL = "spectral"

    @property
    def label(self) -> str:
        return {"noise-aware": "Noise-aware", "augmented-mle": "Augmented MLE", "spectral": "Spectral"}[self.value]


@dataclass(frozen=True, kw_only=True)
class EstimateSettings:
    """None leaves a choice to the method. Lengths are in the kymograph's unit."""

    method: Method = Method.NOISE_AWARE
    level: float = 0.95
    frames: tuple[int, int] | None = None
    """First and last frame to use, counted from 1 in the original recording."""
    delta: float | None = None
    """δ: the kernel's half-width for the paper's methods, and the finest scale for the noise-aware one."""
    kernel: str = "bump"
    kernel_table: tuple[tuple[float, float], ...] | None = None
    """The (x, K) pairs of a tabulated kernel. `kernel` is then only its name."""
    points: int | None = None
    """M, the number of local measurements."""
    modes: tuple[int, int] | None = None
    """The band: fewest and most waves around the contour."""
    threshold: float = 0.5
    """γ of the time to repolarisation."""
    front: float | None = None
    """The middle of the new front, as a fraction of the contour."""

    def __post_init__(self) -> None:
        if self.method not in tuple(Method):
            raise SettingsError(f"There is no method '{self.method}'. Choose from {', '.join(Method)}.")
        object.__setattr__(self, "method", Method(self.method))
        if not 0 < self.level < 1:
            raise SettingsError(f"The confidence level must lie between 0 and 1, such as 0.95, not {self.level:g}.")
        if self.delta is not None and not (math.isfinite(self.delta) and self.delta > 0):
            raise SettingsError(f"δ must be a positive length, not {self.delta:g}.")
        if self.points is not None and self.points < 1:
            raise SettingsError(f"The number of measurements M must be at least 1, not {self.points}.")
        if self.modes is not None and not 1 <= self.modes[0] <= self.modes[1] - 2:
            raise SettingsError("The band must start at 1 wave or more and span at least three modes, such as 4-20.")
        if not (math.isfinite(self.threshold) and self.threshold > 0):
            raise SettingsError(f"The threshold γ must be positive, not {self.threshold:g}.")
        if self.front is not None and not 0 <= self.front <= 1:
            raise SettingsError(f"The front is a fraction of the contour from 0 to 1, not {self.front:g}.")


def chosen_frames(recording: Recording, settings: EstimateSettings) -> Recording:
    return recording.cropped(*settings.frames) if settings.frames else recording
