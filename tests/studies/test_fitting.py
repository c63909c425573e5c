import threading
from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui import Monitor, Parameters, simulate
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.reports.builder import study_report
from meinhardt_gui.studies.checkpoints import interrupted
from meinhardt_gui.studies.fitting.search import Cloud, Emulator
from meinhardt_gui.studies.fitting.settings import Candidate
from meinhardt_gui.studies.fitting.start import stretched
from meinhardt_gui.studies.fitting.summaries import summaries_of
from meinhardt_gui.studies.fitting.summary import fits_in, for_the_simulator, overall_verdict
from meinhardt_gui.studies.fitting.target import target_of
from meinhardt_gui.studies.runner import check_study, run_study
from tests.fits import TRUTH, circling, concluded, ending, repolarising, small


def test_a_filmed_cell_is_fitted_across_a_stop_and_kept_in_a_project(tmp_path):
    settings, stop = replace(small(repolarising()), rounds=4), threading.Event()
    watcher = Monitor(on_progress=lambda done, _: done and stop.set(), cancel=stop)
    stopped = run_study(settings, watcher, workers=1, checkpoints=tmp_path)
    assert 0 < stopped.done < stopped.total and overall_verdict(stopped) is None
    assert {row["estimate"] for row in stopped.records} == {None}
    assert interrupted(tmp_path) == []
    seen = []
    result = run_study(settings, Monitor(lambda done, _: seen.append(done)), workers=2, checkpoints=tmp_path)
    assert seen[0] == stopped.done / stopped.total
    for row in result.records:
        assert row["verdict"] == "reproduces"
        assert row["low"] < TRUTH.constants[row["parameter"]] < row["high"] < 2.5 * row["low"]
    fitted = for_the_simulator(fits_in(result)[0][0])
    assert fitted.activator_decay == pytest.approx(result.records[2]["estimate"], rel=1e-3)
    again = simulate(fitted).activator.values
    assert np.corrcoef(again[:, ::10].ravel(), repolarising().values.ravel())[0, 1] > 0.7
    archive.save(Project(studies=(result,)), tmp_path / "fit.meinhardt")
    (kept,) = archive.load(tmp_path / "fit.meinhardt").studies
    assert (kept.settings, kept.records) == (settings, result.records)
    assert "Wood SN" in str(study_report(kept).sheets[-1])


def test_every_summary_tells_two_recordings_apart_and_none_minds_a_turn_of_the_ring():
    target = target_of(repolarising())
    summaries, other = summaries_of(target), target_of(circling()).values[: len(target.values)]
    assert (np.abs(summaries.of(other) - summaries.observed) > 1e-4).all()
    turned = target_of(repolarising().rolled(11))
    assert summaries_of(turned).observed == pytest.approx(summaries.observed, abs=1e-6)


def test_the_emulator_gives_the_exact_posterior_of_a_linear_problem_and_no_grip_on_an_idle_unknown():
    random = np.random.default_rng(0)
    slopes = np.vstack([random.normal(0, 3, (2, 20)), np.zeros(20)])
    cloud, spreads = Cloud(np.zeros(3), 0.3**2 * np.eye(3)), np.ones(3)
    unknowns, observed = cloud.draw(20_000, random), np.array([0.3, -0.2, 0]) @ slopes + random.normal(size=20)
    emulator = Emulator(cloud, unknowns, unknowns @ slopes + random.normal(size=(20_000, 20)), observed, spreads)
    posterior = np.linalg.inv(slopes @ slopes.T + np.eye(3))
    assert emulator.estimate[:2] == pytest.approx((posterior @ slopes @ observed)[:2], abs=0.01)
    repeats, _ = emulator.fitted(emulator.estimate @ slopes + random.normal(size=(2000, 20)))
    assert emulator.errors(repeats) == pytest.approx(np.sqrt(np.diag(posterior)), rel=0.15)


@pytest.mark.parametrize(
    ("last", "verdict"),
    [
        ({"off": "travel"}, "does not reproduce"),
        ({"off": "flicker-1"}, "differs in detail"),
        ({"p_value": 0.004}, "differs in detail"),
    ],
)
def test_a_model_that_does_not_reproduce_the_cell_measures_nothing(last, verdict):
    settings = small(repolarising())
    result = concluded(settings, *[ending(settings.targets[0], **last)] * 2)
    assert {(row["verdict"], row["estimate"], row["low"], row["status"]) for row in result.records} == {
        (verdict, None, None, "not a measurement")
    }
    assert "does not reproduce" in result.notes[0] and overall_verdict(result) is Verdict.UNMEASURABLE


def test_a_wide_interval_or_a_second_optimum_leaves_a_parameter_undetermined():
    settings = small(repolarising())
    (target,) = settings.targets
    result = concluded(
        settings, ending(target, errors=(0.05, 0.6, 0.05)), ending(target, logs=(0, 0, 1.2), evidence=98)
    )
    assert [row["status"] for row in result.records] == ["determined", "not determined", "not determined"]
    assert "do not determine σᴀ or rᴀ" in " ".join(result.notes) and overall_verdict(result) is Verdict.CAUTION


def test_models_are_ranked_by_whether_they_reproduce_and_then_by_evidence():
    settings = small(repolarising(), models=("paper", "three-variable", "fitzhugh-nagumo"))
    (target,) = settings.targets
    lasts = ending(target, evidence=200, off="standing"), ending(target, evidence=100), ending(target, evidence=103)
    result = concluded(settings, *(last for last in lasts for _ in range(2)))
    assert [row["model"][:12] for row in result.records[::3]] == ["FitzHugh-Nag", "Meinhardt, t", "Meinhardt, t"]
    assert [row["log_evidence"] for row in result.records[::3]] == [103, 100, 200]
    assert "cannot choose between them" in result.notes[0]


def test_a_group_has_a_mean_only_if_the_model_reproduces_most_of_its_cells():
    settings = small(*map(repolarising, "abc"))
    target = settings.targets[0]
    lasts = [ending(target, logs=(log, 0, 0)) for log in (0.1, 0.2, 0.3) for _ in range(2)]
    diffusivity, noise, _ = concluded(settings, *lasts).records[-3:]
    assert diffusivity["estimate"] == pytest.approx(0.04415 * np.exp(0.2))
    assert np.log(diffusivity["high"] / diffusivity["estimate"]) == pytest.approx(4.303 * 0.1 / 3**0.5, rel=0.02)
    assert noise["high"] / noise["estimate"] > 1.05
    result = concluded(settings, *lasts[:4], *[ending(target, off="standing")] * 2)
    assert "reproduces 2 of the 3 cells" in result.notes[0] and result.records[-3]["estimate"] is None
    assert study_report(result).sections[0].blocks[0].verdict is Verdict.CAUTION


@pytest.mark.parametrize("key", ["paper", "fitzhugh-nagumo"])
def test_a_stretched_model_makes_the_same_pattern(key):
    model = Parameters.of(key, duration=10, grid=100, time_step=0.005)
    assert simulate(stretched(model, 80)).activator.values == pytest.approx(simulate(model).activator.values, rel=1e-3)


@pytest.mark.parametrize(
    ("fitted", "message"),
    [((), "from 1 to 8"), (("L",), "cannot be fitted"), (("sigma_I",), "other than 0"), (("D_A", "D_A"), "twice")],
)
def test_parameters_that_cannot_be_fitted_are_refused(fitted, message):
    with pytest.raises(SettingsError, match=message):
        check_study(replace(small(circling()), candidates=(Candidate(Parameters(), fitted),)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"contour_length": None}, "contour length and frame interval"),
        ({"values": circling().values[:8]}, "Only 8 frames"),
        ({"values": circling().values[:, ::4]}, "24 positions or more"),
    ],
)
def test_a_recording_that_cannot_be_fitted_is_refused(changes, message):
    with pytest.raises(SettingsError, match=message):
        target_of(replace(circling(), **changes))
