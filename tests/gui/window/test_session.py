import pytest

from meinhardt_gui.gui.preferences import Preferences
from meinhardt_gui.gui.session import HISTORY_LIMIT, Session
from meinhardt_gui.project.model import Project


@pytest.fixture
def session(tmp_path, recording):
    session = Session(Preferences(tmp_path / "preferences.ini"))
    session.add_kymographs([recording(name) for name in "abc"])
    return session


def names(session):
    return [cell.name for cell in session.project.cells]


def rename(session, name, **options):
    session.edit(session.project.edited(session.selection, name=name), "Rename", **options)


def test_undo_and_redo_walk_the_history_and_an_edit_cuts_it(session):
    rename(session, "x")
    session.undo()
    assert (names(session), session.undo_label, session.redo_label) == (["a", "b", "c"], "Add cells", "Rename")
    session.redo()
    assert names(session)[0] == "x"
    session.undo()
    rename(session, "y")
    assert session.redo_label is None


def test_repeats_merge_and_the_history_is_bounded(session):
    for name in "xyz":
        rename(session, name, merge=True)
    session.undo()
    assert names(session)[0] == "a"
    for turn in range(2 * HISTORY_LIMIT):
        rename(session, str(turn))
    while session.undo_label is not None:
        session.undo()
    assert names(session)[0] == str(HISTORY_LIMIT - 1)


def test_a_result_survives_undo_but_never_reaches_other_settings(session):
    session.edit(session.project.with_settings(None, level=0.9), "Level")
    asked = session.current
    rename(session, "x")
    session.record(lambda project: project.with_result(asked, "answer"))
    session.undo()
    assert (session.current.name, session.current.error) == ("a", "answer")
    session.undo()
    assert session.current.pending


def test_unsaved_follows_the_version_that_was_written(session, tmp_path):
    written = session.version
    rename(session, "typed during the save")
    session.mark_saved(tmp_path / "p.meinhardt", written)
    assert session.unsaved
    session.undo()
    assert not session.unsaved
    session.record(lambda project: project.with_result(session.current, "answer"), worth_saving=False)
    assert not session.unsaved
    session.begin(Project())
    assert (session.unsaved, session.undo_label, session.selection) == (False, None, ())


def test_removing_the_selected_cell_selects_its_neighbour_and_undo_selects_it_again(session):
    middle = session.project.cells[1].id
    session.select([middle])
    seen = []
    session.changed.connect(lambda: seen.append(session.current.name))
    session.edit(session.project.removed([middle]), "Remove")
    session.undo()
    assert seen == ["c", "b"]


def test_damaged_preferences_read_as_defaults(tmp_path):
    path = tmp_path / "preferences.ini"
    path.write_text("[General]\nworkers=many\nappearance=pink\nrecent=a, b\n[layout]\nwindow=3\n", encoding="utf-8")
    preferences = Preferences(path)
    assert preferences.workers >= 1
    assert (preferences.appearance, preferences.recent, preferences.layout("window").size()) == ("system", [], 0)
