"""D in the front, the rear and the sides of a cell, and a test of whether they differ.

Every frame and its history are multiplied by a smooth window, after the modes have been made equally strong, and the
leading mechanism is fitted again. A window lowers every sector by about a tenth, so they are scaled to have the whole
cell's D as their harmonic mean, which is how diffusivities in a row add up.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.special import fdtrc

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Series, truth_guide
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import MechanismFit
from meinhardt_gui.estimation.groups.pooling import normal_quantile
from meinhardt_gui.estimation.mechanisms.catalogue import MECHANISMS
from meinhardt_gui.estimation.motion.carrying import Coefficients
from meinhardt_gui.estimation.noise_aware import findings
from meinhardt_gui.estimation.noise_aware.band import MOST_MODES
from meinhardt_gui.estimation.noise_aware.declared import NoiseAwareSettings
from meinhardt_gui.estimation.noise_aware.inference import infer, leading_mechanism
from meinhardt_gui.estimation.noise_aware.method import band_limits, widest_blur
from meinhardt_gui.estimation.noise_aware.preparation import first_fit, refitted
from meinhardt_gui.estimation.noise_aware.quantities import diffusivity_scale
from meinhardt_gui.estimation.noise_aware.selection import fit_mechanisms
from meinhardt_gui.estimation.scene import scene_of
from meinhardt_gui.formatting import number, percent
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

SECTORS = ("Front", "Side", "Rear", "Other side")


def sector_chart(
    recording: Recording, settings: NoiseAwareSettings, monitor: Monitor, fitted: Sequence[MechanismFit] = ()
) -> Chart:
    """`fitted` are the mechanisms as the cell's estimate weighed them, which spares doing that again."""
    scene = scene_of(recording, monitor)
    if scene is None or findings.before_fit(scene.survey):
        raise SettingsError("D cannot be measured in the whole cell, and so not in its sectors.")
    first, last = band_limits(scene.survey, recording, settings)
    plain = first_fit(scene, first, min(last, first + MOST_MODES - 1), settings.modes is None, monitor)
    evidence = {each.key: each.log_evidence for each in fitted}
    if evidence.keys() == {each.key for each in MECHANISMS}:
        mechanism = leading_mechanism(evidence)
        variants = (each for each in fit_mechanisms(plain, monitor, [mechanism]) if each.model.mechanism is mechanism)
        whole = max(variants, key=lambda each: each.log_evidence)
    else:
        whole = infer(plain, 0.0, widest_blur(recording), settings.level, monitor.part(0, 0.6)).candidate
    front = -float(np.angle(scene.survey.coefficients[1].mean())) / (2 * np.pi) % 1
    places = (front + np.arange(len(SECTORS)) / len(SECTORS)) % 1
    fits = [refitted(whole, whole.model.band.weighted(partial(_window, place)), monitor) for place in places]

    spreading = np.array([each.spreading for each in fits])
    influence = np.array([each.influence for each in fits])
    p_value = _differ(spreading, influence)
    # What the model expects of a whole cell is the least that a part of it can have.
    errors = np.maximum(influence.std(axis=1, ddof=1) * np.sqrt(influence.shape[1]), [each.error for each in fits])
    spreading += whole.spreading + np.log(np.mean(np.exp(-spreading)))
    scale, unit = diffusivity_scale(recording), recording.diffusivity_unit
    value, low, high = (
        whole.model.diffusivity(spreading + side * normal_quantile(settings.level) * errors) * scale
        for side in (0, -1, 1)
    )
    shown = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"
    outcome = "They differ" if p_value < 1 - settings.level else "They do not differ significantly"
    return Chart(
        "sectors",
        "Noise-aware D by sector",
        Axis("", categories=SECTORS),
        Axis("D", unit),
        (
            Series(
                f"{percent(settings.level)} interval",
                np.arange(len(SECTORS), dtype=np.float64),
                value,
                "points",
                (low, high),
            ),
        ),
        guides=(Guide("Whole cell", "y", whole.diffusivity * scale), *truth_guide(recording.true_diffusivity)),
        caption=f"{outcome} ({shown}). The front is the side that is "
        f"brightest on average, at {number(front * recording.length, recording.length_unit)}. Sectors overlap, which "
        f"softens a difference. All assume one mechanism: {whole.model.mechanism.name.lower()}.",
    )


def _window(centre: float, frames: Coefficients) -> Array:
    """cos⁴, whose square has nine tenths of its weight in a third of the contour."""
    return np.cos(np.pi * (np.arange(len(frames))[:, None] / len(frames) - centre)) ** 4


def _differ(spreading: Array, influence: Array) -> float:
    """The p-value of Hotelling's test that all sectors share one D, with the covariance from blocks of time."""
    contrasts, pulls = np.diff(spreading), np.diff(influence, axis=0)
    freedom, blocks = pulls.shape
    statistic = contrasts @ np.linalg.pinv(np.cov(pulls) * blocks) @ contrasts
    return float(fdtrc(freedom, blocks - freedom, statistic * (blocks - freedom) / (freedom * (blocks - 1))))
