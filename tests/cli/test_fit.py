import json

import pytest

from meinhardt_gui.cli.main import main
from meinhardt_gui.studies import checkpoints
from meinhardt_gui.writers import write_kymograph
from tests.fits import circling


@pytest.fixture(autouse=True)
def wave(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(checkpoints, "default_folder", lambda: tmp_path / "state")
    write_kymograph(circling(), tmp_path / "wave.csv")


def test_a_typed_model_that_cannot_make_the_wave_is_said_not_to(capsys, tmp_path):
    model = "name: Heat\ndA/dt = D_A * laplace(A) + k * (1 - A)\nA(0) = 1\nD_A = 0.1\nk = 0.1\nsigma_A = 0.1"
    (tmp_path / "heat.txt").write_text(model)
    words = "fit wave.csv --model heat.txt --fit D_A,k --frames 1-50 --films 200 --rounds 3 --json --report fit.csv"
    assert main(words.split()) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(row["model"], row["parameter"], row["verdict"], row["estimate"]) for row in rows] == [
        ("Heat", key, "does not reproduce", None) for key in ("D_A", "k")
    ]
    assert "not a measurement" in (tmp_path / "fit.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fit D_A,speed", "no setting 'speed'"),
        ("--model all --set D_A=1", "take one model"),
        ("--set L=30", "takes it from the recording"),
        ("--group treated", "no group 'treated'"),
        ("--stimulus 500", "outside the frames"),
        ("--table wave.csv", "one of the recordings"),
    ],
)
def test_a_fit_that_cannot_run_says_why(capsys, options, message):
    assert main(["fit", "wave.csv", *options.split()]) == 1
    assert message in capsys.readouterr().err
