"""The studies run on the models that they suit, and say why not on the others."""

import json
from dataclasses import replace

import pytest

from meinhardt_gui import Parameters, simulate
from meinhardt_gui.cli.main import main
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.studies.accuracy.settings import AccuracySettings
from meinhardt_gui.studies.registry import STUDIES
from meinhardt_gui.studies.runner import check_study, run_study

LABEL = "du/dt = D * laplace(u) + k * (1 - u)\nD = 0.1\nk = 0.05\nsigma_u = 0.02\nu(0) = 1"


@pytest.mark.parametrize(
    ("study", "model", "reason"),
    [
        ("repolarisation", LABEL, "nothing to repolarise towards"),
        ("splitting", "wave-pinning", "do not split"),
        ("splitting", "fitzhugh-nagumo", "do not split"),
    ],
)
def test_a_study_says_why_it_does_not_suit_a_model(study, model, reason):
    with pytest.raises(SettingsError, match=reason):
        check_study(STUDIES[study].quick.for_model(Parameters.of(model)))


def test_repolarisation_is_timed_over_a_models_own_parameters(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr("meinhardt_gui.studies.checkpoints.default_folder", lambda: tmp_path)
    flags = "--model three-variable --rows sigma_A --columns r_C --set sigma_A=0 r_C=0.06 --runs 1 --json"
    assert main(["study", "repolarisation", *flags.split()]) == 0
    (found,) = json.loads(capsys.readouterr().out)
    run = simulate(Parameters.of("three-variable", sigma_A=0, r_C=0.06, grid=200))
    assert found["median"] == pytest.approx(repolarisation(run.activator, front=0.5).time, abs=0.1)


def test_patches_of_the_three_variable_model_split(tmp_path):
    settings = STUDIES["splitting"].quick.for_model(Parameters.of("three-variable"))
    result = run_study(replace(settings, noise_levels=(0.01,), runs=2, duration=100))
    assert result.records[0]["split_once"] == 2 and "three variables" in result.methods
    archive.save(Project(studies=(result,)), tmp_path / "study.meinhardt")
    assert archive.load(tmp_path / "study.meinhardt").studies[0].settings == result.settings


def test_the_papers_estimator_is_tried_on_a_typed_model_with_multiplicative_noise():
    model = Parameters.of(LABEL, noise="multiplicative")
    result = run_study(AccuracySettings(model=model, deltas=(0.5,), runs=2, grid=400, time_points=20_000))
    assert [each["mean"] for each in result.records] == pytest.approx([0.1] * 4, rel=0.15)
