"""Wave pinning, with the published form of the reaction. The values are our own, for a 20 µm cell and seconds."""

from meinhardt_gui.references import WAVE_PINNING as SOURCE
from meinhardt_gui.simulation.models.built_in import BuiltIn, Scenario

_TEXT = f"""\
name: Wave pinning
about: An active form recruits itself from a limited pool. Its front spreads until the pool runs low, and stops.
reference: {SOURCE}

dA/dt = D_A * laplace(A) + f  # Active form
dB/dt = D_B * laplace(B) - f  # Inactive form
f = B * (k_0 * S + gamma * A^2 / (K^2 + A^2)) - r_A * A
conserved: A + B

A(0) = 0.2 + 1.5 * exp(8 * (cos(2 * pi * x / L) - 1))
B(0) = T_0 - mean(A)

D_A = 0.05 [µm²/s]  # Active diffusivity. How fast the active form spreads along the membrane.
D_B = 2 [µm²/s]  # Inactive diffusivity. It must be far higher than that of the active form.
sigma_A = 0.02  # Noise of activation. Random switching between the two forms, which keeps their total.
k_0 = 0.0335 [1/s]  # Basal activation. Activation that needs no active form to be present.
gamma = 0.5 [1/s]  # Self-activation. The highest rate at which the active form recruits more.
K = 1  # Half saturation. The concentration at which self-activation is half its highest.
r_A = 0.5 [1/s]  # Inactivation. The rate at which the active form returns to the pool.
T_0 = 2.3  # Total amount. The mean of both forms together at the start. More gives a wider front.
fit: D_A, sigma_A, T_0
"""

WAVE_PINNING = BuiltIn(
    "wave-pinning",
    _TEXT,
    {
        "wave-pinning": Scenario("A front that is pinned", "A small patch spreads, slows down and stops for good."),
        "front-follows": Scenario(
            "Following a moving stimulus", "A strong stimulus that circles the cell slowly drags the front along.",
            {"a": 0.5, "sigma_A": 0.01, "stimulus_place": 0.0, "stimulus_speed": 0.02, "duration": 600},
        ),
    },
)  # fmt: skip
