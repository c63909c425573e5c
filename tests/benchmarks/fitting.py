"""How well a fit recovers parameters and ranks models, on cells that the simulator and the virtual microscope made.

    python tests/benchmarks/fitting.py recovery|ranking|wrong [--cells N] [--first-seed N] [--skip S]

The cells are filmed at the simulator's own grid and step. The fit knows neither their camera nor their brightness.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from meinhardt_gui import Microscope, Parameters, film
from meinhardt_gui.estimation.repolarisation import repolarisation

DURATION = 150


def cell(key, seed, skip=0, **changes):
    """Each fitted parameter lies 15 to 50% from where the fit starts, and the noise 25 to 100%."""
    random, model = np.random.default_rng([seed, 17]), Parameters.of(key)
    while True:
        values = {}
        for name in model.model.fitted:
            least, most = {"sigma_A": (1.25, 2.0), "T_0": (1.03, 1.1)}.get(name, (1.15, 1.5))
            values[name] = model.constants[name] * random.uniform(least, most) ** random.choice([-1, 1])
        truth = model.changed({**values, "seed": seed, "duration": DURATION + skip, **changes})
        camera = Microscope(
            exposure=random.uniform(0.1, 0.8),
            blur=random.uniform(0.08, 0.2),
            photons=1000 * 5 ** random.random(),
            read_noise=random.uniform(0.005, 0.02),
            bleaching=random.uniform(0, 0.1),
        )
        recording = film(truth, camera)
        if key != "paper" or changes or repolarisation(recording).lasting:
            break
    values = random.uniform(50, 500) * np.roll(recording.values[skip:], random.integers(100), axis=1)
    return truth, replace(recording, values=values + random.uniform(0, 200), frame_times=None, true_diffusivity=None)
