"""How well a fit recovers parameters and ranks models, on cells that the simulator and the virtual microscope made.

    python tests/benchmarks/fitting.py recovery|ranking|held [--cells N] [--first-seed N] [--skip FRAMES]

The cells are filmed at the simulator's own grid and step. The fit knows neither their camera nor their brightness.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from meinhardt_gui import Microscope, Parameters, film
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.studies.fitting.conclusion import ranked
from meinhardt_gui.studies.fitting.settings import Candidate, FitSettings
from meinhardt_gui.studies.fitting.summary import fits_in
from meinhardt_gui.studies.fitting.target import target_of
from meinhardt_gui.studies.runner import run_study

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


def fitted(recording, keys, args):
    targets = (target_of(recording),)
    candidates = tuple(Candidate.for_cells(Parameters.of(key), targets) for key in keys)
    settings = FitSettings(targets=targets, candidates=candidates, films=args.films, rounds=args.rounds)
    return fits_in(run_study(settings, workers=args.workers))[0]


def recovery(args, changes=lambda seed: {}):
    errors, covered, reproduced = [], [], 0
    for seed in args.seeds:
        truth, recording = cell("paper", seed, args.skip, **changes(seed))
        began = time.process_time(), time.perf_counter()
        (fit,) = fitted(recording, ["paper"], args)
        spent = (
            f"{time.process_time() - began[0]:.0f} s of processor time, {time.perf_counter() - began[1]:.0f} s in all"
        )
        pairs = [(each, truth.get(each.field)) for each in fit.parameters]
        errors.append([100 * (each.closest / true - 1) for each, true in pairs])
        # A cell that the model is said not to reproduce has no intervals, which counts as a miss.
        covered.append([bool(each.interval) and each.interval[0] <= true <= each.interval[1] for each, true in pairs])
        reproduced += fit.reproduces
        figures = (
            f"{each.field.key} {error:+.1f}% ({each.status}) {'covers' if covers else 'MISSES'}"
            + (f" ±{50 * np.log(each.interval[1] / each.interval[0]):.0f}%" if each.interval else "")
            for each, error, covers in zip(fit.parameters, errors[-1], covered[-1], strict=True)
        )
        print(seed, fit.agreement, f"p = {fit.best.p_value:.3f}", *figures, spent, sep="; ", flush=True)
    print(f"Reproduced: {reproduced} of {len(errors)}. All three intervals cover in {np.all(covered, axis=1).sum()}.")
    for key, own, covers in zip(fit.candidate.fitted, np.transpose(errors), np.transpose(covered), strict=True):
        print(f"{key}: median error {np.median(np.abs(own)):.1f}%, bias {np.median(own):+.1f}%, {covers.sum()} cover")


def held(args):
    """The cell's inhibitor spreads 25% faster or slower than the fit assumes."""
    recovery(args, lambda seed: {"D_I": Parameters().inhibitor_diffusivity * 1.25 ** (-1) ** seed})


def ranking(args):
    keys, first = list(MODELS), 0
    for seed in args.seeds:
        key = keys[seed % len(keys)]
        order = ranked(fitted(cell(key, seed, args.skip)[1], keys, args))
        first += order[0].candidate.model.equations == key
        found = (f"{fit.candidate.model.equations} {fit.log_evidence:.0f} ({fit.agreement})" for fit in order)
        print(f"{seed}, made by {key}:", ", ".join(found), flush=True)
    print(f"The model that made the recording came first in {first} of {len(args.seeds)}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("recovery", "ranking", "held"))
    parser.add_argument("--cells", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=3000)
    parser.add_argument("--skip", type=int, default=0, help="Frames that pass before the recording starts.")
    parser.add_argument("--films", type=int, default=FitSettings.films)
    parser.add_argument("--rounds", type=int, default=FitSettings.rounds)
    parser.add_argument("--workers", type=int)
    args = parser.parse_args()
    args.seeds = range(args.first_seed, args.first_seed + args.cells)
    globals()[args.what](args)
