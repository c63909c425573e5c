import shutil
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from meinhardt_gui.examples import EXAMPLES
from meinhardt_gui.gui.cells.importer import SAME
from meinhardt_gui.gui.cells.rereading import with_reading_redone
from meinhardt_gui.gui.importing.batch import Opened
from meinhardt_gui.project.model import Project
from meinhardt_gui.recording import Provenance


@pytest.fixture(autouse=True)
def no_estimates(monkeypatch):
    monkeypatch.setattr("meinhardt_gui.gui.cells.estimator.Estimator._schedule", lambda _: None)


@pytest.fixture(scope="module")
def short_movie(tmp_path_factory):
    import tifffile

    path = tmp_path_factory.mktemp("movie") / "movie.tif"
    frames = tifffile.imread(next(example for example in EXAMPLES if example.key == "movie").paths[0])[:12]
    tifffile.imwrite(path, frames, imagej=True, metadata={"axes": "TYX", "finterval": 0.5})
    return path


def test_two_folders_become_two_groups_and_a_bad_file_is_named(window, drop, recording_file, tmp_path):
    for seed, name in enumerate(("control/a.csv", "control/b.tif", "treated/c.csv")):
        recording_file(name, seed)
    (tmp_path / "treated" / "broken.csv").write_bytes(b"")
    (tmp_path / "nothing").mkdir()
    drop(window, tmp_path / "control", tmp_path / "treated", tmp_path / "nothing")
    cells = window.session.project.cells
    assert [(cell.name, cell.group) for cell in cells] == [("a", "control"), ("b", "control"), ("c", "treated")]
    assert sorted(problem.split(":")[0] for problem in window.cells.importer.problems) == ["broken.csv", "nothing"]
    assert window.cells.problems.isVisible()
    assert window.session.preferences.recent[0] == tmp_path / "control"


def test_a_file_that_could_not_be_read_is_not_offered_again(window, drop, recording_file, tmp_path):
    recording_file("good.csv", 0)
    (tmp_path / "broken.csv").write_bytes(b"")
    drop(window, tmp_path / "broken.csv", tmp_path / "good.csv")
    assert window.session.preferences.recent == [tmp_path / "good.csv"]


def test_a_guess_is_previewed_and_can_be_corrected_later(window, drop, settle, recording, enter, tmp_path):
    values = recording().values
    np.savetxt(tmp_path / "bare.csv", values, delimiter=",")
    drop(window, tmp_path / "bare.csv")
    assert window.session.project.empty
    window.cells.importer.dialog.accept()
    assert window.cells.calibration.notice.isVisible()
    enter(window.cells.calibration.fields["frame_interval"], "2,5")
    window.session.edit(window.session.project.with_settings(None, frames=(5, 30)).edited(None, name="mine"), "Edit")
    before = window.session.current.recording
    window.cells.calibration.reread_button.click()
    settle(window)
    dialog = window.cells.importer.dialog
    dialog.panel.corrected.emit("time_axis", "columns" if before.n_frames == len(values) else "rows")
    settle(window)
    dialog.accept()
    [cell] = window.session.project.cells
    np.testing.assert_array_equal(cell.recording.values, before.values.T)
    assert (cell.name, cell.recording.frame_interval, cell.settings.frames) == ("mine", 2.5, None)


def test_a_table_is_pasted(window, settle, recording):
    QApplication.clipboard().setText("\n".join("\t".join(map(str, row)) for row in recording().values))
    window.menus.paste.trigger()
    settle(window)
    window.cells.importer.dialog.accept()
    assert window.session.current.recording.values.size == recording().values.size
    assert not window.cells.calibration.reread_button.isEnabled()


def test_the_example_experiment_opens_in_groups_with_no_question(window, settle):
    window.cells.welcome.examples["experiment"].click()
    settle(window)
    assert len(window.session.project.groups) == 2


def test_movies_are_outlined_linked_to_the_cursor_and_found_again(
    window, drop, settle, short_movie, answers, tmp_path, qtbot
):
    paths = [Path(shutil.copy(short_movie, tmp_path / name)) for name in ("one.tif", "two.tif")]
    drop(window, *paths)
    dialog = window.cells.importer.dialog
    qtbot.waitUntil(lambda: bool(dialog.extractions), timeout=60_000)
    answers.append(SAME)
    dialog.accept()
    settle(window)
    session, view = window.session, window.cells.cell_page.content.recording
    assert [Path(cell.tracing.movie.path) for cell in session.project.cells] == paths
    view.heatmap.clicked.emit(2.0, 1.0)
    assert view.movie.isVisible()
    assert view.movie.content.player.slider.value() == 5

    window.cells.step(1)
    settle(window)
    answers.append(paths[0].rename(tmp_path / "moved.tif"))
    window.cells.step(-1)
    settle(window)
    view.movie.content.notice.action_button.click()
    settle(window)
    assert Path(session.current.tracing.movie.path).name == "moved.tif"


def test_cells_of_one_file_keep_their_own_data_when_it_is_read_again(recording):
    path = Path("table.csv").absolute()

    def reading(*names):
        return tuple(recording(name, provenance=Provenance(str(path))) for name in names)

    project = Project().added(reading("a", "b", "c"))
    ids = [cell.id for cell in project.cells[1:]]
    redone = with_reading_redone(project, ids, [Opened(path, recordings=reading("c", "x", "y"))])
    assert [cell.recording.name for cell in redone.cells] == ["a", "y", "c"]
    assert [cell.name for cell in redone.cells] == ["a", "b", "c"]
