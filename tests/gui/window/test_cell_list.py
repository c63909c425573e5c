import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit

from meinhardt_gui.gui import prompt

CONTROL = Qt.KeyboardModifier.ControlModifier


def fields(window, name):
    return [getattr(cell, name) for cell in window.session.project.cells]


def choose_group(window, text):
    menu = window.cells.cell_menu
    menu.list_groups()
    next(action for action in menu.groups.actions() if action.text() == text).trigger()


def test_the_mouse_selects_groups_annotates_and_excludes(filled, qtbot, typed):
    view, menu = filled.cells.cell_list, filled.cells.cell_menu
    third = view.visualRect(view.model().index(2)).center()
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, CONTROL, third)
    assert [cell.name for cell in filled.session.selected] == ["c", "a"]
    typed += ["R&D <1>", "=1+1", "Too dim"]
    choose_group(filled, "&New group…")
    filled.cells.step(-1)
    choose_group(filled, "R&&D <1>")
    menu.note.trigger()
    menu.exclude.trigger()
    assert fields(filled, "group") == ["R&D <1>"] * 3
    assert (fields(filled, "note"), fields(filled, "exclusion")) == (["", "=1+1", ""], [None, "Too dim", None])
    filled.cells.cell_page.content.exclusion.action_button.click()
    assert fields(filled, "exclusion") == [None] * 3


def test_the_keyboard_renames_removes_and_undoes(filled, qtbot):
    view = filled.cells.cell_list
    view.setFocus()
    qtbot.keyClick(view, Qt.Key.Key_F2)
    editor = view.findChild(QLineEdit)
    qtbot.keyClicks(editor, "first")
    qtbot.keyClick(editor, Qt.Key.Key_Return)
    qtbot.waitUntil(lambda: fields(filled, "name") == ["first", "b", "c"])
    qtbot.keyClick(view, Qt.Key.Key_Down, Qt.KeyboardModifier.ShiftModifier)
    qtbot.keyClick(view, Qt.Key.Key_Delete)
    assert fields(filled, "name") == ["c"]
    assert filled.menus.undo.text() == "&Undo remove cells"
    qtbot.keyClick(view, Qt.Key.Key_Z, CONTROL)
    assert fields(filled, "name") == ["first", "b", "c"]
    assert sorted(index.row() for index in view.selectedIndexes()) == [0, 1]


def test_undo_reaches_the_project_from_a_field_that_was_just_used(filled, qtbot, enter):
    field = filled.cells.calibration.fields["frame_interval"]
    field.setFocus()
    enter(field, "2")
    qtbot.keyClick(field, Qt.Key.Key_Z, CONTROL)
    assert (field.text(), filled.session.current.recording.frame_interval) == ("1", 1.0)
    assert filled.session.current.estimate is not None


def test_the_table_and_the_list_share_their_selection(filled):
    filled.cells.tabs.setCurrentWidget(filled.cells.results_page)
    table = filled.cells.results_page.content.table
    table.view.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    table.view.selectRow(0)
    assert filled.session.current.name == "c"
    filled.cells.step(-1)
    assert table.selected_rows() == [1]
    filled.menus.copy.trigger()
    assert QApplication.clipboard().text().splitlines()[1].startswith("b\t")


@pytest.mark.parametrize("usual", [(), ("Control", "Treated")])
def test_a_prompt_takes_typing_at_once_and_returns_it_as_typed(window, qtbot, monkeypatch, usual):
    def answer(dialog):
        dialog.show()
        qtbot.keyClicks(dialog.focusWidget(), "control 2 ")
        return dialog.isVisible()

    monkeypatch.setattr(QDialog, "exec", answer)
    assert prompt.ask_text(window, "Group", "Name it.", "Control", usual) == "control 2"


def test_the_cell_on_show_stays_in_view_when_the_list_shrinks(filled):
    view = filled.cells.cell_list
    filled.session.select([filled.session.project.cells[-1].id])
    view.setFixedHeight(2 * view.sizeHintForRow(0) + 10)
    assert view.viewport().rect().contains(view.visualRect(view.currentIndex()))
