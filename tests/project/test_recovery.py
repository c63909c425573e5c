import subprocess
import sys
import threading
from pathlib import Path

import pytest

from meinhardt_gui.errors import Cancelled, InputError, OutputError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.project.recovery import Autosave, Recovery, abandoned
from tests.project.cells import assert_identical, cell, recording


@pytest.fixture
def project():
    return Project().added([cell("a", "control"), cell("b", "treated")])


@pytest.fixture
def autosave(tmp_path):
    autosave = Autosave(tmp_path)
    yield autosave
    autosave.clear()


def kept(folder):
    return Recovery(next(folder.glob("*/project.json")).parent, None, None, 0).load()


def members(folder):
    return set(folder.glob("*/*/*"))


def test_work_is_offered_once_its_window_has_been_killed_and_not_before(project, tmp_path):
    file, folder = tmp_path / "Šoštar.meinhardt", tmp_path / "recovery"
    archive.save(project, file)
    script = """
import sys, time
from pathlib import Path
from meinhardt_gui.project import archive, recovery

autosave = recovery.Autosave(Path(sys.argv[2]))
autosave.write(archive.load(sys.argv[1]).edited(None, note="unsaved"), Path(sys.argv[1]))
print("written", flush=True)
time.sleep(60)
"""
    assert abandoned(folder) == []
    with subprocess.Popen([sys.executable, "-c", script, file, folder], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline().strip() == "written"
        while_running = abandoned(folder)
        child.kill()
    assert while_running == []

    (found,) = abandoned(folder)
    assert (found.origin, found.n_cells) == (file, 2)
    assert_identical(project.edited(None, note="unsaved"), found.load())
    assert abandoned(folder) == [found]
    found.discard()
    assert list(folder.iterdir()) == []


def test_only_what_changed_is_written_and_what_is_gone_is_removed(project, autosave, tmp_path):
    autosave.write(project)
    first = members(tmp_path)
    autosave.write(project := project.edited(None, note="new"))
    assert members(tmp_path) == first
    autosave.write(project := project.removed([project.cells[0].id]).added([recording("c")]))
    assert (len(first - members(tmp_path)), len(members(tmp_path) - first)) == (3, 2)
    assert_identical(project, kept(tmp_path))
    assert abandoned(tmp_path) == []


def test_an_interrupted_autosave_leaves_the_one_before_and_the_next_completes(project, autosave, tmp_path):
    autosave.write(project)
    stop, changed = threading.Event(), project.calibrated(None, 33).added([recording("c")])
    with pytest.raises(Cancelled):
        autosave.write(changed, monitor=Monitor(lambda done, _: done and stop.set(), stop))
    assert_identical(project, kept(tmp_path))
    autosave.write(changed)
    assert_identical(changed, kept(tmp_path))


def test_clearing_leaves_nothing_and_writing_may_go_on(project, autosave, tmp_path):
    autosave.write(project)
    autosave.clear()
    assert list(tmp_path.iterdir()) == []
    autosave.write(project)
    assert_identical(project, kept(tmp_path))


def test_a_damaged_autosave_is_reported_and_an_unfinished_first_one_swept_away(tmp_path):
    for name in "a" * 32, "b" * 32, "notes":
        (tmp_path / name).mkdir()
    (tmp_path / ("a" * 32) / "project.json").write_bytes(b"{")
    (found,) = abandoned(tmp_path)
    with pytest.raises(InputError, match="autosaved project is damaged"):
        found.load()
    assert {path.name for path in tmp_path.iterdir() if path.is_dir()} == {"a" * 32, "notes"}


def test_a_folder_that_cannot_be_written_is_reported(project, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match="could not be autosaved"):
        Autosave(tmp_path / "file" / "recovery").write(project, Path("a.meinhardt"))
