"""The settings of the accuracy study."""

import math
from dataclasses import dataclass, field, replace

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.paper.kernels import KERNELS
from meinhardt_gui.fields import check_fields, setting
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.settings import duration_setting, grid_setting, seed_setting
from meinhardt_gui.simulation.time_step import largest_stable_step
from meinhardt_gui.studies import paper_figures
from meinhardt_gui.studies.result import runs_setting

CASES = ("linear", "nonlinear")
SHARE_OF_STABLE_STEP = 0.6
"""The kernels see only waves far longer than the grid's shortest, so a long step does them no harm."""
LEAST_NOISE = 1e-3
"""Below it, a step's noise is lost in the single precision of the measurements."""


@dataclass(frozen=True)
class Design:
    """One way to measure a path: M kernels of half-width δ."""

    delta: float
    points: int
    tiled: bool
    """M = L / (2δ), as opposed to a fixed M."""


@dataclass(frozen=True, kw_only=True)
class AccuracySettings:
    deltas: tuple[float, ...] = setting(
        (0.34, 0.5, 0.67, 1.0, 1.43, 2.0), "Resolutions",
        "The half-widths of the kernel to compare. Every run is measured at all of them.",
        symbol="δ", unit="µm", kind="numbers", minimum=1e-4,
    )  # fmt: skip
    points: int = setting(
        5, "Fixed measurements", "The fixed number of measurements, which is compared with as many as fit the contour.",
        symbol="M", kind="integer", minimum=1, maximum=1000,
    )  # fmt: skip
    duration: float = duration_setting(30.0, "How long each run is observed.")
    runs: int = runs_setting(500, "Runs simulated for the linear case, and again for the nonlinear one.")
    seed: int = seed_setting()
    kernel: str = setting(
        "bump", "Kernel", "The shape of the window through which each measurement sees the membrane.",
        kind="choice", choices=tuple((name, name) for name in KERNELS), expert=True,
    )  # fmt: skip
    grid: int = grid_setting(2000)
    time_points: int = setting(
        50_000, "Time points",
        "How often a run is measured. Too few bias the estimate low. The paper's 10,000 are evaluated as well.",
        symbol="N", kind="integer", minimum=10, maximum=1e8, expert=True,
    )  # fmt: skip
    time_step: float | None = setting(
        None, "Time step", "The solver's step. The paper's is 0.00003 s, which takes far longer.",
        unit="s", minimum=1e-12, unset="automatic", expert=True,
    )  # fmt: skip
    model: Parameters = field(default_factory=Parameters)
    varied = ("linear",)

    def __post_init__(self) -> None:
        check_fields(self)
        finest, widest = 4 * self.model.length / self.grid, self.model.length / 2
        if self.deltas[0] < finest or self.deltas[-1] > widest:
            raise SettingsError(
                f"Every δ must lie between four grid spacings, {finest:.3g} µm, and half the contour, {widest:g} µm. "
                "Change δ, or use a finer grid."
            )
        if self.points > self.grid:
            raise SettingsError(f"M = {self.points} is more than the {self.grid} grid points. Choose fewer.")
        if self.model.activator_noise < LEAST_NOISE or not self.model.activator_diffusivity:
            raise SettingsError(
                f"The estimator reads Dᴀ from the noise, so Dᴀ must be positive and σᴀ at least {LEAST_NOISE:g}."
            )
        if any(stage.activator_diffusivity != self.model.activator_diffusivity for stage in self.model.stages):
            raise SettingsError("The error of an estimate needs one true D, so D cannot change during these runs.")

    def for_model(self, model: Parameters) -> "AccuracySettings":
        return replace(self, model=model)

    @property
    def designs(self) -> list[Design]:
        """M is rounded up, as in the paper, which has 30 kernels of δ = 0.34 on a contour of 20."""
        tiled = [Design(delta, math.ceil(self.model.length / (2 * delta) - 1e-9), True) for delta in self.deltas]
        return [Design(delta, self.points, False) for delta in self.deltas] + tiled

    @property
    def thinning(self) -> int:
        """One in so many time points gives about as many as the paper uses."""
        return max(round(self.time_points / paper_figures.TIME_POINTS), 1)

    def parameters(self, case: int) -> Parameters:
        """The linear case is the same for every model: its D and its noise, taken as additive, and nothing else."""
        cell = self.model
        if CASES[case] == "linear" and not (cell.is_papers and cell.noise == "additive"):
            diffusivity, noise = cell.activator_diffusivity, cell.activator_noise
            cell = Parameters(activator_diffusivity=diffusivity, activator_noise=noise, length=cell.length)
        model = replace(
            cell,
            grid=self.grid,
            duration=self.duration,
            frame_interval=self.duration / self.time_points,
            seed=self.seed,
            linear=False,
        )
        step = self.time_step or min(SHARE_OF_STABLE_STEP * largest_stable_step(model), 0.01)
        model = replace(model, time_step=step)
        return replace(model, linear=True, initial="zero") if CASES[case] == "linear" else model
