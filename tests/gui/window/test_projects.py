"""Work is never lost unasked."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from meinhardt_gui.gui import project_files
from meinhardt_gui.project import archive, recovery


@pytest.fixture
def unsaved(window, recording, settle):
    window.session.add_kymographs([recording("Šoštar µ")], group="R&D")
    settle(window)
    return window


def test_a_saved_project_reopens_identical_from_the_recent_files(unsaved, open_window, settle, answers, tmp_path):
    assert project_files.SUFFIX == archive.SUFFIX
    assert unsaved.isWindowModified()
    answers.append(tmp_path / "work")
    unsaved.save_button.click()
    settle(unsaved)
    assert (unsaved.isWindowModified(), unsaved.windowTitle()) == (False, "work[*] – Meinhardt")
    other = open_window()
    other.menus.list_recent()
    other.menus.recent.actions()[0].trigger()
    settle(other)
    before, after = unsaved.session.current, other.session.current
    np.testing.assert_array_equal(after.recording.values, before.recording.values)
    assert (after.name, after.group, after.estimate.interval) == (before.name, before.group, before.estimate.interval)
    assert not other.session.unsaved


def test_closing_asks_and_waits_for_the_save(unsaved, settle, answers, tmp_path, qtbot):
    for replies in ["Cancel"], ["Save", None], ["Save", tmp_path / "missing" / "work", "OK"]:
        answers += replies
        unsaved.close()
        settle(unsaved)
        assert (unsaved.isVisible(), answers) == (True, [])
    answers += ["Save", tmp_path / "work"]
    unsaved.close()
    qtbot.waitUntil(lambda: not unsaved.isVisible(), timeout=60_000)
    assert len(archive.load(tmp_path / "work.meinhardt").cells) == 1


def test_a_damaged_project_leaves_the_open_one_alone(unsaved, drop, answers, tmp_path):
    (tmp_path / "bad.meinhardt").write_bytes(b"not a zip")
    answers += ["Don't save", "OK"]
    drop(unsaved, tmp_path / "bad.meinhardt")
    assert (answers, unsaved.session.current.name, unsaved.session.unsaved) == ([], "Šoštar µ", True)


def test_work_is_recovered_after_a_crash_but_not_after_a_clean_exit(unsaved, open_window, settle, answers, tmp_path):
    assert unsaved.autosaver.timer.isActive() or list((tmp_path / "recovery").iterdir())
    unsaved.autosaver.timer.timeout.emit()
    settle(unsaved)
    # A crash leaves the folder and no lock on it.
    [kept] = (path for path in (tmp_path / "recovery").iterdir() if path.is_dir())
    shutil.copytree(kept, kept.with_name("0" * 32))
    answers.append("Don't save")
    unsaved.close()
    assert len(recovery.abandoned()) == 1

    later = open_window()
    answers.append("Recover")
    later.autosaver.offer_recovery()
    settle(later)
    assert (later.session.current.name, later.session.unsaved) == ("Šoštar µ", True)
    answers.append("Don't save")
    later.menus.new.trigger()
    assert later.cells.welcome.isVisible()
    assert not [path for path in (tmp_path / "recovery").iterdir() if path.is_dir()]


def test_quitting_during_an_export_asks_first(filled, answers, tmp_path):
    answers += [tmp_path / "report.pdf", "Cancel"]
    filled.report_button.click()
    filled.close()
    assert filled.isVisible()
    answers += ["Quit anyway", "Don't save"]
    filled.close()
    assert (filled.isVisible(), filled.exports.runner.busy) == (False, False)


def test_results_of_an_earlier_version_are_shown_as_saved_with_an_offer(window, drop, settle):
    drop(window, Path(__file__).parents[2] / "project" / "version_1.meinhardt")
    saved = window.session.current.estimate
    assert window.cells.cell_page.content.card.value.text() == "0.0427 µm²/s"
    assert "5 cells were made by an earlier version" in window.cells.outdated.text()
    window.cells.outdated.action_button.click()
    settle(window)
    assert not window.session.current.estimate.outdated and not window.cells.outdated.isVisible()
    window.session.undo()
    assert window.session.current.estimate is saved
