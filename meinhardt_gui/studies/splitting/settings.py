"""The settings of the front-splitting study."""

from dataclasses import dataclass, field, replace

from meinhardt_gui.fields import check_fields, setting
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.settings import duration_setting, grid_setting, seed_setting
from meinhardt_gui.studies.result import runs_setting

LOOKS = 200
"""The fronts are counted this many times in a path."""


@dataclass(frozen=True, kw_only=True)
class SplittingSettings:
    noise_levels: tuple[float, ...] = setting(
        (0.0, 0.005, 0.01, 0.015, 0.02, 0.03, 0.05), "Noise levels", "The strengths of activator noise to compare.",
        symbol="σᴀ", kind="numbers", maximum=1000.0,
    )  # fmt: skip
    duration: float = duration_setting(1000.0, "How long each run is followed.")
    runs: int = runs_setting(500, "Runs simulated at each noise level.")
    seed: int = seed_setting()
    dip: float = setting(
        20.0, "Dip between fronts",
        "Two peaks are two fronts if the activator between them falls by this share of its uniform steady level.",
        unit="%", minimum=1.0, maximum=100.0, expert=True,
    )  # fmt: skip
    hold: float = setting(
        20.0, "Time a split must last", "A shorter one counts as a flicker, not as a split.", unit="s", expert=True
    )
    sudden: float = setting(
        60.0, "Sudden split within", "A split is sudden if the new front was single for less than this time.",
        unit="s", expert=True,
    )  # fmt: skip
    grid: int = grid_setting(200)
    model: Parameters = field(default_factory=Parameters)
    varied = ("activator_noise",)

    def __post_init__(self) -> None:
        check_fields(self)

    def for_model(self, model: Parameters) -> "SplittingSettings":
        return replace(self, model=model)

    @property
    def interval(self) -> float:
        return self.duration / LOOKS

    def parameters(self, noise: float) -> Parameters:
        return replace(
            self.model,
            activator_noise=noise,
            grid=self.grid,
            duration=self.duration,
            frame_interval=self.interval,
            seed=self.seed,
        )
