"""Small recordings to fit, and fits whose last round is given in place of simulated."""

from dataclasses import replace
from functools import cache

import numpy as np

from meinhardt_gui import Microscope, Parameters, Recording, film
from meinhardt_gui.studies.fitting.filming import NUISANCES
from meinhardt_gui.studies.fitting.rounds import Round
from meinhardt_gui.studies.fitting.search import Cloud
from meinhardt_gui.studies.fitting.settings import Candidate, FitSettings
from meinhardt_gui.studies.fitting.summaries import summaries_of
from meinhardt_gui.studies.fitting.target import target_of
from meinhardt_gui.studies.registry import FIT
from meinhardt_gui.studies.runner import check_study

TRUTH = Parameters(activator_diffusivity=0.035, activator_noise=0.03, activator_decay=0.27, duration=70, grid=200)


@cache
def repolarising(name="Cell"):
    recording = film(TRUTH, Microscope(columns=40, blur=0.1, exposure=0.3, photons=5000))
    return replace(recording, values=100 * np.roll(recording.values, 7, axis=1), name=name)


@cache
def circling():
    """A wave that goes round the cell every 40 s."""
    phase = np.arange(40) / 40 - np.arange(80)[:, None] / 40
    noise = np.random.default_rng(0).normal(0, 0.1, phase.shape)
    return Recording(np.exp(np.cos(2 * np.pi * phase)) + noise, 20, 1, name="Wave")


def small(*recordings, models=("paper",)):
    targets = tuple(map(target_of, recordings))
    candidates = tuple(Candidate.for_cells(Parameters.of(key), targets) for key in models)
    return FitSettings(targets=targets, candidates=candidates, films=200, rounds=3)


def ending(target, logs=(0, 0, 0), errors=(0.05, 0.05, 0.05), p_value=0.5, evidence=100.0, off=None):
    """A last round whose films are centred on the recording, but for the family `off`."""
    summaries, rest = summaries_of(target), np.zeros(len(NUISANCES))
    bands = summaries.observed + np.array([[-0.02], [0], [0.02], [0]])
    bands[3] = 3
    for family, part in summaries.slices.items():
        bands[:3, part] -= family.key == off
    cloud = Cloud(np.r_[logs, rest], np.eye(3 + len(rest)))
    return Round(cloud, 1.0, 1.0, evidence, p_value, np.r_[errors, rest], bands)


def concluded(settings, *endings):
    """With one of `endings` for each search."""
    outcomes = np.ones(check_study(settings))
    for case, last in zip(outcomes, endings, strict=True):
        case[:, 1:] = last.packed(outcomes.shape[2] - 1)
    return FIT.result(settings, outcomes)
