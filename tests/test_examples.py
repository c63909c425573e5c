import pytest
import tifffile

from meinhardt_gui.cli.main import main
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.examples import EXAMPLES, FOLDER
from meinhardt_gui.loading import load
from meinhardt_gui.project.model import Project
from meinhardt_gui.project.summary import analyse_groups

BY_KEY = {example.key: example for example in EXAMPLES}


def opened(path):
    (kymograph,) = load(path)
    assert kymograph.diffusivity_unit == "µm²/s"
    assert not kymograph.guesses and not kymograph.warnings
    return kymograph


@pytest.mark.parametrize(("key", "truth"), [("kymograph", 0.044), ("contours", 0.07), ("movie", 0.1), ("bleach", 0.1)])
def test_a_cell_gives_the_true_diffusivity_that_its_description_states(key, truth):
    (path,) = BY_KEY[key].paths
    result = estimate(opened(path))
    assert f"D = {truth} µm²/s" in BY_KEY[key].description
    assert result.verdict is Verdict.RELIABLE
    assert result.interval[0] < truth < result.interval[1]
    assert result.diffusivity == pytest.approx(truth, rel=0.25)


def test_the_experiment_finds_that_the_treatment_doubles_the_diffusivity():
    project = Project().added(map(opened, BY_KEY["experiment"].paths)).grouped_by_folder().with_control("control")
    for cell in project.cells:
        project = project.with_result(cell, estimate(cell.recording))
    (comparison,) = analyse_groups(project).diffusivity.comparisons
    assert (comparison.group.label, comparison.group.pooled.count, comparison.reference.pooled.count) == (
        "treated",
        6,
        6,
    )
    assert comparison.effect == pytest.approx(2, rel=0.2)
    assert comparison.adjusted_p_value < 0.001


def test_the_dim_cell_is_refused_for_lack_of_signal():
    result = estimate(opened(*BY_KEY["unmeasurable"].paths))
    assert (result.verdict, result.diffusivity) == (Verdict.UNMEASURABLE, None)
    assert "noise" in result.warnings[0]


def test_the_examples_are_small_and_say_that_they_are_simulated():
    paths = [path for example in EXAMPLES for path in example.paths]
    assert sum(path.stat().st_size for path in paths) < 2_500_000
    assert all("simulat" in example.description for example in EXAMPLES)
    for path in paths:
        if path.suffix == ".csv":
            assert "simulator" in path.read_text("utf-8").splitlines()[0]
        else:
            with tifffile.TiffFile(path) as tiff:
                assert "simulated" in tiff.imagej_metadata["Info"].lower()
    with tifffile.TiffFile(*BY_KEY["kymograph"].paths) as tiff:
        assert tiff.pages.first.compression.name == "LZW"


def test_the_command_copies_every_example_and_may_be_repeated(tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    assert main(["examples", str(folder)]) == main(["examples", str(folder)]) == 0
    assert {path.relative_to(folder) for path in folder.rglob("*")} == {
        path.relative_to(FOLDER) for path in FOLDER.rglob("*")
    }
    assert "simulated-movie.tif" in capsys.readouterr().out


def test_the_command_never_overwrites_another_file(tmp_path, capsys):
    mine = tmp_path / "simulated-movie.tif"
    mine.write_bytes(b"mine")
    assert main(["examples", str(tmp_path)]) != 0
    assert "already exists" in capsys.readouterr().err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]
    assert main(["examples", str(mine)]) != 0
    assert "could not be copied" in capsys.readouterr().err
