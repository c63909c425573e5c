"""Everything that a simulated path depends on.

On a ring of length L, the activator A and the inhibitor I follow

    ∂A/∂t = D_A ∂²A/∂x² + r_A ζ(x) (b_A + A²) / ((ζ_I + |I|) (1 + ζ_A A²)) − r_A A + σ_A ξ_A
    ∂I/∂t = D_I ∂²I/∂x² + b_I A − r_I I + σ_I ξ_I

with the signal ζ(x) = 1 − a cos(2πx/L) and independent space-time white noises ξ. The defaults are the paper's.
"""

import math
from dataclasses import dataclass
from typing import Any

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import SUBSCRIPTS, Field, check_fields, fields_of, setting

INITIAL_CONDITIONS = (
    ("reconstruction", "Polarised (reconstruction of the paper's)"),
    ("zero", "Zero"),
    ("homogeneous", "Homogeneous steady state"),
    ("profile", "Profile from a file"),
)


def seed_setting(group: str = "") -> Any:
    tooltip = "The same seed gives the same random numbers. Change it to see another outcome."
    return setting(0, "Seed", tooltip, kind="integer", maximum=2**32 - 1, group=group)


def duration_setting(default: float, tooltip: str, **details: Any) -> Any:
    return setting(default, "Duration", tooltip, symbol="T", key="T", unit="s", minimum=1e-6, **details)


def grid_setting(default: int, group: str = "") -> Any:
    return setting(
        default, "Grid points", "Points around the contour. Twice as many take up to eight times as long.",
        symbol="m", key="m", kind="integer", minimum=8, maximum=100_000, group=group, expert=True,
    )  # fmt: skip


def _model(default: float, label: str, symbol: str, unit: str, tooltip: str, **details: Any) -> Any:
    key = symbol.replace("σ", "sigma").replace("ζ", "zeta")
    letter, _, subscript = symbol.partition("_")
    symbol = letter + SUBSCRIPTS.get(subscript, "")
    return setting(default, label, tooltip, symbol=symbol, key=key, unit=unit, **{"maximum": 1000.0, **details})


def _reaction(default: float, label: str, symbol: str, unit: str, tooltip: str, minimum: float = 0.0) -> Any:
    return _model(default, label, symbol, unit, tooltip, minimum=minimum, group="Reaction", expert=True)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The model's lengths and times count as µm and seconds."""

    activator_diffusivity: float = _model(
        0.04415, "Activator diffusivity", "D_A", "µm²/s",
        "How fast the activator spreads along the membrane. This is the D that the estimators measure.", group="Cell",
    )  # fmt: skip
    inhibitor_diffusivity: float = _model(
        0.09768, "Inhibitor diffusivity", "D_I", "µm²/s",
        "How fast the inhibitor spreads. A lower value keeps the front from splitting.", group="Cell",
    )  # fmt: skip
    activator_noise: float = _model(
        0.02, "Activator noise", "σ_A", "",
        "The strength of random fluctuations of the activator in the cell itself, not in the camera.", group="Cell",
    )  # fmt: skip
    inhibitor_noise: float = _model(
        0.0, "Inhibitor noise", "σ_I", "", "The strength of random fluctuations of the inhibitor.", group="Cell"
    )
    signal_strength: float = _model(
        0.0128, "Signal strength", "a", "",
        "How much the outside signal favours the middle of the contour, where the new front forms.",
        maximum=1.0, group="Cell",
    )  # fmt: skip
    length: float = _model(
        20.0, "Contour length", "L", "µm", "The distance once around the cell.", minimum=0.01, maximum=1e5, group="Cell"
    )
    activator_decay: float = _reaction(
        0.2393, "Activator turnover", "r_A", "1/s", "The rate at which the activator is made and removed."
    )
    inhibitor_decay: float = _reaction(
        0.2378, "Inhibitor decay", "r_I", "1/s", "The rate at which the inhibitor is removed."
    )
    activator_production: float = _reaction(
        0.2776, "Basal production", "b_A", "", "Production of the activator that needs no activator to be present."
    )
    inhibitor_production: float = _reaction(
        0.2076, "Inhibitor production", "b_I", "1/s", "The rate at which the activator makes the inhibitor."
    )
    saturation: float = _reaction(
        0.005647, "Saturation", "ζ_A", "", "Limits the activator's self-enhancement at high concentrations."
    )
    michaelis_constant: float = _reaction(
        0.3397, "Michaelis constant", "ζ_I", "", "Keeps production finite where there is no inhibitor.", minimum=1e-6
    )
    linear: bool = setting(
        False, "Linear case (fᴀ = 0)", "Switch off the activator's reaction, leaving only its diffusion and noise.",
        kind="switch", group="Reaction", expert=True,
    )  # fmt: skip
    initial: str = setting(
        "reconstruction", "Initial condition",
        "The cell at time zero. The paper's own profile is not published, so a reconstruction stands in for it.",
        kind="choice", choices=INITIAL_CONDITIONS, group="Run",
    )  # fmt: skip
    duration: float = duration_setting(150.0, "How long the cell is followed.", group="Run")
    frame_interval: float = setting(
        1.0, "Frame interval", "The time between the frames that are kept.", unit="s", minimum=1e-6, group="Run"
    )
    seed: int = seed_setting("Run")
    grid: int = grid_setting(400, "Numerics")
    time_step: float | None = setting(
        None, "Time step", "The solver's step. The automatic one is stable and accurate.",
        symbol="dt", key="dt", unit="s", minimum=1e-12, unset="automatic", group="Numerics", expert=True,
    )  # fmt: skip
    activator_profile: tuple[float, ...] = ()
    """Equally spaced values around the ring, used when `initial` is "profile"."""
    inhibitor_profile: tuple[float, ...] = ()
    """When empty, the inhibitor starts in balance with the activator."""

    def __post_init__(self) -> None:
        check_fields(self)
        for name in "activator_profile", "inhibitor_profile":
            profile = tuple(float(value) for value in getattr(self, name))
            if not all(math.isfinite(value) for value in profile):
                raise SettingsError("The initial profile has missing values. Give a number for every position.")
            object.__setattr__(self, name, profile)
        if self.initial == "profile" and not self.activator_profile:
            raise SettingsError("No initial profile has been loaded. Choose a file, or another initial condition.")

    @property
    def noisy(self) -> bool:
        return bool(self.activator_noise or self.inhibitor_noise)

    @property
    def spacing(self) -> float:
        return self.length / self.grid

    @property
    def n_frames(self) -> int:
        """The first frame is the initial condition, and the last is no later than `duration`."""
        return math.floor(self.duration / self.frame_interval + 1e-9) + 1


def model_fields() -> list[Field]:
    """The numbers in the equations, as opposed to those that say how they are solved."""
    return [field for field in fields_of(Parameters).values() if field.group in ("Cell", "Reaction") and field.key]
