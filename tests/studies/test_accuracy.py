from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.paper import augmented, spectral
from meinhardt_gui.estimation.paper.declared import PaperSettings, SpectralSettings
from meinhardt_gui.estimation.paper.kernels import KERNELS
from meinhardt_gui.estimation.paper.measurements import local_weights
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.path import SamplePath
from meinhardt_gui.simulation.run import simulate
from meinhardt_gui.studies.accuracy.measuring import measured_sums
from meinhardt_gui.studies.accuracy.settings import AccuracySettings, Design
from meinhardt_gui.studies.runner import run_study


@pytest.mark.parametrize("kernel", ["bump", "triweight"])
def test_measuring_while_stepping_gives_what_the_stored_frames_give(kernel):
    settings = AccuracySettings(deltas=(1.3, 10), points=3, grid=150, time_points=20_001, kernel=kernel)
    sums = measured_sums(settings, SamplePath(settings.parameters(1)), UNWATCHED)
    frames = simulate(settings.parameters(1)).activator
    for design, ours in zip(settings.designs, sums, strict=True):
        measure = local_weights(KERNELS[kernel], design.delta, design.points, 150, 20)[0].toarray().T
        second = (np.roll(measure, 1, 0) - 2 * measure + np.roll(measure, -1, 0)) / frames.spacing**2
        for every, found in zip((1, 2), ours, strict=False):
            steps, curvature = np.diff(frames.values[::every] @ measure, axis=0), frames.values[::every][:-1] @ second
            expected = (curvature * steps).sum(), (curvature**2).sum() * every * frames.time_step, (steps**2).sum()
            assert found == pytest.approx(expected, rel=2e-4)

    chosen = PaperSettings(delta=1.3, points=8, kernel=kernel)
    assert settings.designs[2] == Design(1.3, 8, True)
    assert sums[2, 0, 0] / sums[2, 0, 1] == pytest.approx(augmented.fit(frames, chosen).diffusivity, rel=0.05)
    assert sums[2, 2, 0] / sums[2, 2, 1] == pytest.approx(
        spectral.fit(frames, SpectralSettings(**vars(chosen))).diffusivity, rel=0.005
    )


def test_the_linear_case_follows_the_theory_and_the_nonlinear_one_is_biased():
    settings = AccuracySettings(deltas=(0.5, 1.0), grid=250, time_points=5000, runs=120)
    rows = run_study(settings).records
    for row in rows[:4]:
        assert row["case"] == "linear"
        assert row["rmse"] == pytest.approx(row["theory"], rel=0.2)
        assert row["slope"] == pytest.approx(1 if row["rule"] == "M = 5" else 1.5, abs=0.35)
        assert (row["plug_in_coverage_90"], row["data_driven_coverage_90"]) == pytest.approx((0.9, 0.9), abs=0.09)
        assert row["spectral_rmse"] > 3 * row["rmse"]
    fine, coarse = rows[-2:]
    assert 0.04415 < fine["mean"] < 0.06 < coarse["mean"]


def test_the_papers_designs():
    settings = AccuracySettings()
    assert [design.points for design in settings.designs] == [5] * 6 + [30, 20, 15, 10, 7, 5]
    assert settings.time_points // settings.thinning == 10_000


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"grid": 100}, "finer grid"),
        ({"model": Parameters(activator_noise=0)}, "from the noise"),
        ({"time_step": 0.001}, "largest allowed"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(change, message):
    with pytest.raises(SettingsError, match=message):
        run_study(replace(AccuracySettings(), **change))
