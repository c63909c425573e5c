"""The paper's activator and inhibitor.

Its parameters are the attributes of `Parameters`, and with additive noise `stepper.py` has its step written out.
"""

from meinhardt_gui.references import PAPER as SOURCE
from meinhardt_gui.simulation.models.built_in import BuiltIn, Scenario

_TEXT = f"""\
name: Meinhardt, two variables
about: The paper's model. An activator enhances itself and makes its own inhibitor, which spreads faster.
reference: {SOURCE}

dA/dt = D_A * laplace(A) + f_A  # Activator
dI/dt = D_I * laplace(I) + b_I * A - r_I * I  # Inhibitor
f_A = r_A * S * (b_A + A^2) / ((zeta_I + abs(I)) * (1 + zeta_A * A^2)) - r_A * A

A(0) = 1.40 + 4.10 * exp(3.90 * (cos(2 * pi * x / L) - 1))
I(0) = 0.54 + 7.00 * exp(1.06 * (cos(2 * pi * x / L) - 1))

D_A = 0.04415 [µm²/s]  # Activator diffusivity
D_I = 0.09768 [µm²/s]  # Inhibitor diffusivity
sigma_A = 0.02  # Activator noise
sigma_I = 0  # Inhibitor noise
r_A = 0.2393 [1/s]  # Activator turnover
r_I = 0.2378 [1/s]  # Inhibitor decay
b_A = 0.2776  # Basal production
b_I = 0.2076 [1/s]  # Inhibitor production
zeta_A = 0.005647  # Saturation
zeta_I = 0.3397  # Michaelis constant
fit: D_A, sigma_A, r_A
"""
LINEAR_TEXT = "\n".join(line.replace(" + f_A", "") for line in _TEXT.split("\n") if not line.startswith("f_A"))

_PRESETS = {
    "paper": Scenario(
        "The paper's cell",
        "The fitted parameters with moderate noise. The old front fades and a new one forms opposite it.",
    ),
    "deterministic": Scenario(
        "Repolarisation without noise",
        "With no noise the front moves to the side of the signal smoothly, and the same way each time.",
        {"sigma_A": 0},
    ),
    "noise-speeds-up": Scenario(
        "Noise speeds up repolarisation",
        "With strong noise the new front typically appears a quarter sooner than with none.",
        {"sigma_A": 0.07, "duration": 100, "seed": 6},
    ),
    "front-splitting": Scenario(
        "Front splitting",
        "Followed for longer, the new front splits into two and later into three.",
        {"sigma_A": 0.015, "duration": 1000, "seed": 6},
    ),
    "sudden-split": Scenario(
        "Sudden split under strong noise",
        "The cell repolarises straight into several fronts, without ever holding a single one.",
        {"sigma_A": 0.05, "seed": 2},
    ),
    "stable-front": Scenario(
        "Stable front with a slower inhibitor",
        "With an inhibitor that spreads 25% more slowly (lower Dɪ), the new front stays single.",
        {"D_I": 0.07326, "sigma_A": 0.015, "duration": 1000},
    ),
    "lower-diffusivity": Scenario(
        "Slower activator",
        "With a lower Dᴀ the cell repolarises sooner, and moderate noise is enough to split its front.",
        {"D_A": 0.03415, "seed": 2},
    ),
    "higher-diffusivity": Scenario(
        "Faster activator",
        "With a higher Dᴀ the cell repolarises later, into one broad front.",
        {"D_A": 0.07415, "seed": 2},
    ),
    "back-and-forth": Scenario(
        "A stimulus that changes sides",
        "The cell turns to a strong stimulus, and turns back when that jumps to the other side at 100 s.",
        {"a": 0.1, "stimulus_reversal": 100, "duration": 200},
    ),
    "linear": Scenario(
        "Diffusion and noise only",
        "The linear case fᴀ = 0 from zero, for which the estimators' theory is exact.",
        {"linear": True, "initial": "zero"},
    ),
}

PAPER = BuiltIn("paper", _TEXT, _PRESETS)
