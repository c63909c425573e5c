import json

import numpy as np
import pytest

from meinhardt_gui import EstimateSettings, Recording, estimate, load
from meinhardt_gui.cli.main import main
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.writers import write_kymograph
from tests.estimation.recordings import INTERVAL, LENGTH, field, front, noisy, recording
from tests.movies import save
from tests.readers.samples import long_rows, wave, written
from tests.two_probes import Crawler

CELL = recording(noisy(field(0, frames=120), 0))


@pytest.fixture
def saved(tmp_path):
    write_kymograph(CELL, tmp_path / "cell.csv")
    return tmp_path / "cell.csv"


@pytest.fixture
def records(capsys):
    def run(*arguments, status=0):
        assert main(["estimate", *map(str, arguments), "--json"]) == status
        return json.loads(capsys.readouterr().out)

    return run


def test_json_holds_the_estimate_of_the_python_function(saved, records):
    (record,) = records(saved, "--frames", "11-110", "--level", "0.9")
    expected = estimate(load(saved)[0], EstimateSettings(frames=(11, 110), level=0.9))
    wanted = {
        "file": str(saved),
        "n_frames": 100,
        "n_positions": 96,
        "contour_length": LENGTH,
        "frame_interval": INTERVAL,
        "unit": "µm²/s",
        "method": "noise-aware",
        "diffusivity": pytest.approx(expected.diffusivity),
        "interval": pytest.approx(list(expected.interval)),
        "verdict": "reliable",
        "warnings": [],
        "error": None,
    }
    assert {key: record[key] for key in wanted} == wanted


def test_every_channel_gets_its_own_object_and_row_only_when_asked_for(tmp_path, records):
    movie = save(tmp_path / "two.tif", Crawler(0, (2, 0), frames=60).movie(pixel=0.3), "TCYX", pixel_size=0.3)
    first, second = records(movie, "--channel", "all", "--report", tmp_path / "all.csv")
    assert [(each["name"], each["channel"]) for each in (first, second)] == [("two", 1), ("two", 2)]
    lags = [{each["with"]: each["lag"] for each in record["cross_correlations"]} for record in (first, second)]
    assert lags[0] == pytest.approx({"Edge velocity": 4, "Channel 2": 4}, abs=1)
    assert lags[1] == pytest.approx({"Edge velocity": 0, "Channel 1": -4}, abs=1)
    (alone,) = records(movie, "--channel", "2", "--report", tmp_path / "one.csv")
    assert all(alone[key] == second[key] for key in ("channel_name", "interval", "cross_correlations"))
    assert [len((tmp_path / name).read_text("utf-8").splitlines()) for name in ("all.csv", "one.csv")] == [3, 2]


def test_the_edges_velocity_is_converted_with_its_sign_and_unit(tmp_path, saved, capsys):
    rings = (5 + 0.2 * np.arange(9)[:, None]) * np.exp(2j * np.pi * np.arange(80) / 80)
    outlines = np.stack([rings.real, rings.imag], axis=-1)
    write_kymograph(Recording(np.ones((9, 80)), 36, 2, outlines=outlines), tmp_path / "growing.csv")
    assert main(["convert", str(tmp_path / "growing.csv"), str(tmp_path / "v.csv"), "--map", "velocity"]) == 0
    assert np.loadtxt(tmp_path / "v.csv", delimiter=",")[1:] == pytest.approx(0.1, rel=0.01)
    assert main(["convert", str(saved), str(tmp_path / "none.csv"), "--map", "curvature"]) == 1
    assert "follows from the cell's outlines" in capsys.readouterr().err


def test_a_pattern_that_the_shell_left_alone_is_expanded(tmp_path, records):
    for name in "b [1].csv", "a [1].csv", "a 1.csv":
        write_kymograph(CELL.cropped(1, 5), tmp_path / name)
    assert [record["name"] for record in records(tmp_path / "* [1].csv")] == ["a [1]", "b [1]"]
    assert "no such file" in records(tmp_path / "*.tif", status=1)[0]["error"]


def test_a_bad_file_does_not_stop_the_others(saved, tmp_path, records):
    (tmp_path / "empty.csv").touch()
    bad, good = records(tmp_path / "empty.csv", saved, status=1)
    assert "empty" in bad["error"]
    assert (bad["diffusivity"], bad["interval"], bad.keys()) == (None, None, good.keys())
    assert good["diffusivity"] > 0


def test_a_bare_matrix_says_what_is_guessed_and_what_is_missing(tmp_path, records):
    np.savetxt(tmp_path / "bare.csv", CELL.values, delimiter=",")
    (record,) = records(tmp_path / "bare.csv")
    assert (record["unit"], record["contour_length"]) == ("positions²/frame", None)
    assert any("--time-axis" in warning for warning in record["warnings"])
    assert any("positions²/frame" in warning for warning in record["warnings"])


def test_a_project_keeps_its_settings_unless_a_flag_changes_them(tmp_path, records):
    project = Project().added([CELL, CELL]).with_settings(None, method="spectral").grouped(None, "control")
    archive.save(project, tmp_path / "cells.meinhardt")
    assert [(r["method"], r["group"]) for r in records(tmp_path / "cells.meinhardt")] == [("spectral", "control")] * 2
    assert records(tmp_path / "cells.meinhardt", "--method", "noise-aware")[0]["diffusivity"] == pytest.approx(
        estimate(CELL).diffusivity
    )


def test_a_folder_is_printed_and_reported(saved, tmp_path_factory, capsys):
    report = tmp_path_factory.mktemp("out") / "report.csv"
    assert main(["estimate", str(saved.parent), "--report", str(report)]) == 0
    assert f"D = {estimate(CELL).diffusivity:.4f} µm²/s, 95% interval" in capsys.readouterr().out
    assert "reliable" in report.read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("flags", "message"), [(["--level", "95"], "such as 0.95"), (["--kernel", "box"], "neither a file nor one of")]
)
def test_a_bad_setting_is_explained(saved, capsys, flags, message):
    assert main(["estimate", str(saved), *flags]) == 1
    assert message in capsys.readouterr().err


def test_convert_keeps_values_and_calibration(saved, tmp_path):
    assert main(["convert", str(saved), str(tmp_path / "out.tif"), "--frames", "3-7"]) == 0
    (back,) = load(tmp_path / "out.tif")
    assert back.values == pytest.approx(CELL.values[2:7], abs=1e-5)
    assert (back.contour_length, back.frame_interval) == pytest.approx((LENGTH, INTERVAL))


@pytest.mark.parametrize("command", [["convert", "{}", "{}"], ["estimate", "{}", "--report", "{}"]])
def test_a_recording_is_never_overwritten_by_its_own_output(saved, command):
    before = saved.read_bytes()
    assert main([word.format(saved) for word in command]) == 1
    assert saved.read_bytes() == before


def test_converting_several_cells_spares_their_file(tmp_path):
    rows = [[name, *row] for name in "ab" for row in long_rows(wave())]
    path = written(tmp_path, [["cell", "time", "position", "intensity"], *rows], "out-2.csv")
    before = path.read_bytes()
    assert main(["convert", str(path), str(tmp_path / "out.csv")]) == 1
    assert path.read_bytes() == before


def test_a_folder_for_each_condition_gives_groups(tmp_path, records):
    for name in "control/a.csv", "control/b.csv", "treated/a.csv":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        write_kymograph(CELL, tmp_path / name)
    assert [record["group"] for record in records(tmp_path)] == ["control", "control", "treated"]


def test_json_tells_a_lasting_repolarisation_from_a_passing_patch(tmp_path, records):
    turning = np.outer(np.linspace(0, 1, 120) ** 0.2, np.roll(front(), 48) - front()) + front()
    passing = np.tile(front(), (120, 1))
    passing[30:35] += np.roll(front(), 48)
    for name, values in ("turning", turning), ("passing", passing):
        write_kymograph(recording(values + 0.1 * CELL.values), tmp_path / f"{name}.csv")
    passed, turned = records(tmp_path, "--stimulus", "1")
    assert (passed["repolarisation_lasts"], turned["repolarisation_lasts"]) == (False, True)
    assert passed["repolarisation_time"] is None and passed["quantities"]["followed_for"]["value"] > 0
    # Programs that gave no stimulus still get the time of a cell that did repolarise.
    assert [record["repolarisation_time"] for record in records(tmp_path)] == [None, turned["repolarisation_time"]]


def test_a_report_does_not_overwrite_a_recording_found_in_a_folder(saved, capsys):
    before = saved.read_bytes()
    assert main(["estimate", str(saved.parent), "--report", str(saved)]) == 1
    assert saved.read_bytes() == before
    assert "is one of the recordings" in capsys.readouterr().err
