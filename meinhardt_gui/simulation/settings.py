"""The settings that every simulation has, each with its name, unit and limits. The defaults are the paper's."""

from dataclasses import dataclass
from typing import Any

from meinhardt_gui.fields import setting
from meinhardt_gui.simulation.notation import spelled, symbol_of

INITIAL_CONDITIONS = (
    ("reconstruction", "Polarised (reconstruction of the paper's)"),
    ("zero", "Zero"),
    ("homogeneous", "Homogeneous steady state"),
    ("profile", "Profile from a file"),
)
NOISES = (("additive", "Additive: the same everywhere"), ("multiplicative", "Multiplicative: grows with the level"))
MODEL_GROUPS = ("Cell", "Reaction")
_STIMULUS: dict[str, Any] = {"group": "Stimulus", "expert": True}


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
    key = spelled(symbol)
    symbol = symbol_of(key)
    return setting(default, label, tooltip, symbol=symbol, key=key, unit=unit, **{"maximum": 1000.0, **details})


def _reaction(default: float, label: str, symbol: str, unit: str, tooltip: str, minimum: float = 0.0) -> Any:
    return _model(default, label, symbol, unit, tooltip, minimum=minimum, group="Reaction", expert=True)


@dataclass(frozen=True, kw_only=True)
class SimulationSettings:
    """Another model uses those of the paper's parameters that it has too, as `model_settings.py` lays down."""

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
        "How much the stimulus, an outside signal, favours one side of the cell. At 0 there is none.",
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
    noise: str = setting(
        "additive", "Kind of noise", "Additive noise is σ ξ. Multiplicative noise is σ A ξ, strongest in a front.",
        kind="choice", choices=NOISES, group="Cell",
    )  # fmt: skip
    linear: bool = setting(
        False, "Linear case (fᴀ = 0)", "Switch off the activator's reaction, leaving only its diffusion and noise.",
        kind="switch", group="Reaction", expert=True,
    )  # fmt: skip
    stimulus_place: float = setting(
        0.5, "Strongest at", "Where the stimulus is strongest at first, as a fraction of the contour.",
        maximum=1.0, **_STIMULUS,
    )  # fmt: skip
    stimulus_on: float = setting(0.0, "Switched on at", "There is no stimulus before this time.", unit="s", **_STIMULUS)
    stimulus_off: float | None = setting(
        None, "Switched off at", "There is no stimulus after this time.", unit="s", unset="never", **_STIMULUS
    )
    stimulus_reversal: float | None = setting(
        None, "Changes sides at", "The stimulus jumps to the opposite side of the cell at this time.",
        unit="s", unset="never", **_STIMULUS,
    )  # fmt: skip
    stimulus_speed: float = setting(
        0.0, "Moves at", "How fast the stimulus travels round the cell, towards higher positions if positive.",
        unit="µm/s", minimum=-1000.0, maximum=1000.0, **_STIMULUS,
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
