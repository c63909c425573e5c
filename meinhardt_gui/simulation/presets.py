"""Settings that show each of the paper's phenomena.

A single noisy path need not show what most do, so each preset's seed is one whose path does. The studies say how often.
"""

from dataclasses import dataclass

from meinhardt_gui.simulation.parameters import Parameters


@dataclass(frozen=True)
class Preset:
    title: str
    description: str
    parameters: Parameters


_PAPER = Parameters()

PRESETS = {
    "paper": Preset(
        "The paper's cell",
        "The fitted parameters with moderate noise. The old front fades and a new one forms opposite it.",
        _PAPER,
    ),
    "deterministic": Preset(
        "Repolarisation without noise",
        "With no noise the front moves to the side of the signal smoothly, and the same way each time.",
        Parameters(activator_noise=0),
    ),
    "noise-speeds-up": Preset(
        "Noise speeds up repolarisation",
        "With strong noise the new front typically appears a quarter sooner than with none.",
        Parameters(activator_noise=0.07, duration=100, seed=6),
    ),
    "front-splitting": Preset(
        "Front splitting",
        "Followed for longer, the new front splits into two and later into three.",
        Parameters(activator_noise=0.015, duration=1000, seed=6),
    ),
    "sudden-split": Preset(
        "Sudden split under strong noise",
        "The cell repolarises straight into several fronts, without ever holding a single one.",
        Parameters(activator_noise=0.05, seed=2),
    ),
    "stable-front": Preset(
        "Stable front with a slower inhibitor",
        "With an inhibitor that spreads 25% more slowly (lower Dɪ), the new front stays single.",
        Parameters(inhibitor_diffusivity=0.07326, activator_noise=0.015, duration=1000),
    ),
    "lower-diffusivity": Preset(
        "Slower activator",
        "With a lower Dᴀ the cell repolarises sooner, and moderate noise is enough to split its front.",
        Parameters(activator_diffusivity=0.03415, seed=2),
    ),
    "higher-diffusivity": Preset(
        "Faster activator",
        "With a higher Dᴀ the cell repolarises later, into one broad front.",
        Parameters(activator_diffusivity=0.07415, seed=2),
    ),
    "linear": Preset(
        "Diffusion and noise only",
        "The linear case fᴀ = 0 from zero, for which the estimators' theory is exact.",
        Parameters(linear=True, initial="zero"),
    ),
}
