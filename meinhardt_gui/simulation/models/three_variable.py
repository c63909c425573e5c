"""Meinhardt's activator with two inhibitors. The values are our own, chosen for a 20 µm cell and seconds."""

from meinhardt_gui.references import MEINHARDT
from meinhardt_gui.simulation.models.built_in import BuiltIn, Scenario

_TEXT = f"""\
name: Meinhardt, three variables
about: A global inhibitor lets few patches win, and a slow local one puts each out again, so the cell stays responsive.
reference: {MEINHARDT}

dA/dt = D_A * laplace(A) + r_A * S * (A^2 / B + b_A) / ((s_C + abs(C)) * (1 + s_A * A^2)) - r_A * A  # Activator
dC/dt = D_C * laplace(C) + b_C * A - r_C * C  # Local inhibitor
dB/dt = r_B * (mean(A) - B)  # Global inhibitor

A(0) = 0.5 + 7 * exp(4 * (cos(2 * pi * x / L) - 1))
C(0) = 0.7
B(0) = mean(A)

D_A = 0.02 [µm²/s]  # Activator diffusivity. How fast the activator spreads along the membrane.
D_C = 0.01 [µm²/s]  # Inhibitor diffusivity. A local inhibitor that spreads slowly makes patches travel.
sigma_A = 0.02  # Activator noise. The strength of random fluctuations of the activator.
r_A = 0.2 [1/s]  # Activator turnover. The rate at which the activator is made and removed.
r_B = 0.6 [1/s]  # Global rate. How quickly the global inhibitor follows the mean of the activator.
r_C = 0.05 [1/s]  # Inhibitor decay. The rate at which the local inhibitor is removed.
b_C = 0.018 [1/s]  # Inhibitor production. The rate at which the activator makes the local inhibitor.
b_A = 0.2  # Basal production. Production of the activator that needs no activator to be present.
s_A = 0.02  # Saturation. Limits the activator's self-enhancement at high concentrations.
s_C = 0.2  # Michaelis constant. Keeps production finite where there is no local inhibitor.
fit: D_A, sigma_A, r_A
"""

THREE_VARIABLE = BuiltIn(
    "three-variable",
    _TEXT,
    {
        "three-variable": Scenario(
            "Patches that split and travel", "The local inhibitor drives each patch away from where it has been.",
            {"duration": 400},
        ),
        "pole-to-pole": Scenario(
            "From pole to pole", "With more saturation and less inhibitor, the front swaps sides again and again.",
            {"s_A": 0.03, "D_C": 0.06, "b_C": 0.011, "duration": 500},
        ),
        "standing-patches": Scenario(
            "Standing patches", "A local inhibitor that is quick and spreads far holds the patches in place.",
            {"s_A": 0.01, "D_C": 0.2, "r_C": 0.3, "b_C": 0.12, "duration": 300},
        ),
    },
)  # fmt: skip
