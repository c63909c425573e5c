"""An excitable ring. The activator rests at A_0 and not at zero, so that it can be filmed. The values are our own."""

from meinhardt_gui.references import FITZHUGH, NAGUMO
from meinhardt_gui.simulation.models.built_in import BuiltIn, Scenario

_TEXT = f"""\
name: FitzHugh-Nagumo
about: A kick above a threshold fires a pulse, which travels round the cell and leaves a refractory stretch behind.
reference: {FITZHUGH}; {NAGUMO}

dA/dt = D_A * laplace(A) + k * (u * (1 - u) * (u - theta) - W + b_S * (S - 1))  # Activator
dW/dt = epsilon * (u - g * W)  # Recovery
u = A - A_0
signed: W

A(0) = A_0 + exp(30 * (cos(2 * pi * x / L) - 1))
W(0) = 0.15 * exp(20 * (cos(2 * pi * x / L + 0.45) - 1))

D_A = 0.05 [µm²/s]  # Activator diffusivity. How fast the activator spreads. A pulse's speed grows with its root.
sigma_A = 0.02  # Activator noise. Strong noise fires pulses by itself.
k = 2 [1/s]  # Excitation rate. How quickly the activator fires.
theta = 0.1  # Threshold. How far above rest a kick must reach to fire a pulse.
epsilon = 0.01 [1/s]  # Recovery rate. A higher one gives shorter pulses, and in the end none.
g = 3  # Decay of recovery. How soon a stretch can fire again.
b_S = 0.05  # Sensitivity. How strongly the stimulus pushes the activator towards its threshold.
A_0 = 0.5  # Resting level. The activator's concentration between pulses.
fit: D_A, sigma_A, k
"""

FITZHUGH_NAGUMO = BuiltIn(
    "fitzhugh-nagumo",
    _TEXT,
    {
        "fitzhugh-nagumo": Scenario("A circling pulse", "One pulse travels round the cell, and goes on doing so."),
        "noise-fires": Scenario(
            "Pulses fired by noise", "From rest, noise fires pairs of pulses, which vanish where they meet.",
            {"initial": "homogeneous", "sigma_A": 0.038, "duration": 400},
        ),
    },
)  # fmt: skip
