"""The settings and quantities of the paper's two estimators."""

from dataclasses import dataclass
from typing import ClassVar

from meinhardt_gui.estimation.analysis import DIFFUSIVITY, Measurand, Settings
from meinhardt_gui.estimation.bands import band_setting, scale_setting
from meinhardt_gui.estimation.paper.kernel_file import read_kernel_table
from meinhardt_gui.estimation.paper.kernels import KERNELS, Kernel, KernelTable, kernel_named
from meinhardt_gui.fields import setting
from meinhardt_gui.recording import Recording


@dataclass(frozen=True, kw_only=True)
class PaperSettings(Settings):
    estimator: ClassVar[str] = "Augmented MLE"

    delta: float | None = scale_setting("each column")
    kernel: str = setting(
        "bump", "Kernel", "The shape of the window through which a measurement sees the cortex. Choosing one sets δ.",
        kind="name or file", choices=tuple((name, name.capitalize()) for name in KERNELS),
        read_table=read_kernel_table, depends_on="delta",
    )  # fmt: skip
    kernel_table: KernelTable | None = None
    """The (x, K) pairs of a tabulated kernel. `kernel` is then only its name."""
    points: int | None = setting(
        None, "Points", "How many local measurements are spread around the cell.",
        symbol="M", kind="integer", minimum=1, maximum=1e9, unset="automatic",
    )  # fmt: skip

    @property
    def kernel_shape(self) -> Kernel:
        return kernel_named(self.kernel, self.kernel_table)


@dataclass(frozen=True, kw_only=True)
class SpectralSettings(PaperSettings):
    estimator: ClassVar[str] = "Spectral"

    modes: tuple[int, int] | None = band_setting()


def resolved_delta(recording: Recording, settings: PaperSettings) -> float:
    """The smallest δ at which the detail that the kernel responds to is wider than the grid."""
    return 1.25 * recording.spacing / settings.kernel_shape.detail


def usual_delta(recording: Recording, settings: PaperSettings) -> float:
    """A δ to start from: small, since the reaction biases wide measurements, but safely resolved."""
    return float(f"{min(1.2 * resolved_delta(recording, settings), 0.45 * recording.length):.2g}")


DATA_DRIVEN = Measurand(
    "data_driven_interval",
    "Data-driven interval",
    DIFFUSIVITY.unit,
    "Of the paper's two intervals the second, from the data alone.",
    rank="interval",
)
PLUG_IN = Measurand(
    "plug_in_interval",
    "Plug-in interval",
    DIFFUSIVITY.unit,
    "Of the paper's two intervals the first, from the estimate and the kernel's shape.",
    rank="interval",
)
INFORMATION = Measurand(
    "fisher_information",
    "Observed Fisher information",
    "a.u.²·{time}/{length}⁴",
    "The squared curvature, added up over time. The more there is, the narrower the interval.",
    "log",
    "detail",
)
VARIATION = Measurand(
    "realised_variation",
    "Realised variation",
    "a.u.²",
    "The squared changes from frame to frame, added up over time and averaged over the measurements.",
    "log",
    "detail",
)
NOISE_LEVEL = Measurand(
    "noise_level",
    "Noise level σ",
    "a.u.·({length}/{time})^½",
    "The strength of the cell's own noise that the realised variation implies. Camera noise inflates it.",
    "log",
    "further",
)
GRID_LIMIT = Measurand(
    "grid_limit",
    "Result for pure noise",
    DIFFUSIVITY.unit,
    "What these settings give when there is only noise. A result near it says nothing about the cell.",
    "log",
    "detail",
)
KERNEL_CONSTANT = Measurand(
    "kernel_constant",
    "Kernel constant Σ",
    "",
    "2‖K‖²/‖K′‖². The estimate's variance is proportional to it.",
    rank="detail",
)
POINTS = Measurand("points", "Measurements M", "", "The number of places measured on the contour.", rank="detail")
QUANTITIES = DATA_DRIVEN, PLUG_IN, INFORMATION, VARIATION, NOISE_LEVEL, GRID_LIMIT, KERNEL_CONSTANT, POINTS
