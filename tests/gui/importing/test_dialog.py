import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PySide6.QtCore import QMimeData, Qt, QUrl
from PySide6.QtWidgets import QApplication, QDialog

from meinhardt_gui.gui.importing.batch import follows, needs_review, read_batch
from meinhardt_gui.gui.importing.clipboard import clipboard_sources
from meinhardt_gui.gui.importing.dialog import ImportDialog
from meinhardt_gui.recording import Source
from tests.readers.samples import as_text, long_rows, wave, with_labels, written

VALUES = wave()


@pytest.fixture
def preview(qtbot, tmp_path):
    def show(**tables):
        dialog = ImportDialog(read_batch(written(tmp_path, rows, f"{name}.csv") for name, rows in tables.items()))
        qtbot.addWidget(dialog)
        dialog.show()
        return dialog

    return show


def cells(dialog):
    return [kymograph for opened in dialog.opened for kymograph in opened.recordings]


def choose(qtbot, dialog, option, label):
    with qtbot.waitSignal(dialog.runner.succeeded):
        dialog.panel.rows[option].control.setCurrentText(label)


def test_only_guesses_need_a_review(tmp_path):
    certain, broken = written(tmp_path, with_labels(VALUES)), written(tmp_path, "", "empty.csv")
    assert not needs_review(read_batch([certain, broken]))
    assert needs_review(read_batch([certain, written(tmp_path, VALUES, "bare.csv")]))


def test_a_correction_spreads_but_never_overrules_a_file(qtbot, preview):
    dialog = preview(stated=with_labels(VALUES), first=VALUES, second=2 * VALUES, broken="")
    row = dialog.panel.rows["time_axis"]
    assert (dialog.heatmap.recording.name, row.origin.text()) == ("first", "a guess")
    choose(qtbot, dialog, "time_axis", "Along the columns")
    assert row.origin.text() == "set by you" and dialog.heatmap.recording.n_frames == 16
    field = dialog.panel.rows["frame_interval"].control
    qtbot.keyClicks(field, "2,5")
    qtbot.keyClick(field, Qt.Key.Key_Return)
    with qtbot.waitSignal(dialog.accepted):
        dialog.open_button.click()
    assert [(cell.n_frames, cell.frame_interval) for cell in cells(dialog)] == [(24, 1.5), (16, 2.5), (16, 2.5)]
    assert [each.error.partition(":")[0] for each in dialog.opened if each.error] == ["broken.csv"]
    assert dialog.opened[2].options.time_axis == "columns"


def test_a_correction_can_stay_with_one_file(qtbot, preview):
    dialog = preview(first=VALUES, second=VALUES)
    dialog.for_all.setChecked(False)
    choose(qtbot, dialog, "time_axis", "Along the columns")
    dialog.accept()
    assert [cell.n_frames for cell in cells(dialog)] == [16, 24]
    assert cells(dialog)[1].decisions["time_axis"].source is Source.ACCEPTED


def test_each_cell_keeps_the_length_typed_for_it(qtbot, preview):
    dialog = preview(first=VALUES, second=VALUES)
    for row, length in enumerate([20.0, 30.0]):
        dialog.list.setCurrentRow(row)
        with qtbot.waitSignal(dialog.runner.succeeded):
            dialog.panel.corrected.emit("contour_length", length)
    assert [opened.recordings[0].contour_length for opened in dialog.opened] == [20, 30]


def test_a_correction_does_not_force_a_photograph_open(tmp_path):
    tifffile.imwrite(tmp_path / "still.tif", (np.hypot(*np.mgrid[-40:40, -40:40]) < 25).astype(np.uint8))
    (still,) = read_batch([tmp_path / "still.tif"])
    assert "time_axis" in still.decisions and not follows(still, "time_axis", "rows")


def test_guesses_that_disagree_are_pointed_out(qtbot, preview):
    dialog = preview(first=VALUES, second=VALUES, third=VALUES.T)
    assert "along the columns in 1" in dialog.disagreement.text()
    with qtbot.waitSignal(dialog.runner.succeeded):
        dialog.disagreement.action_button.click()
    assert not dialog.disagreement.text()


def test_a_correction_that_fails_can_be_taken_back(qtbot, preview):
    dialog = preview(table=[["a", "b", "q"], *long_rows(VALUES)])
    choose(qtbot, dialog, "intensity_column", "a")
    assert "two purposes" in dialog.problem.text() and not dialog.open_button.isEnabled()
    choose(qtbot, dialog, "intensity_column", "q")
    assert_array_equal(dialog.heatmap.recording.values, VALUES)


def test_a_file_that_needs_a_choice_can_be_given_one(qtbot, preview):
    dialog = preview(table=[[f"side {letter}" for letter in "abcdefghijklmnop"], *VALUES])
    assert needs_review(dialog.opened) and dialog.heatmap.recording is None
    choose(qtbot, dialog, "layout", "Matrix")
    assert_array_equal(dialog.heatmap.recording.values, VALUES)


def test_cancel_adds_nothing(qtbot, preview):
    dialog = preview(first=VALUES)
    dialog.panel.rows["time_axis"].control.setCurrentIndex(1)
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert (dialog.result(), dialog.runner.busy) == (QDialog.DialogCode.Rejected, False)


def test_paste_takes_cells_or_files(qapp, tmp_path):
    clipboard = QApplication.clipboard()
    clipboard.setText(as_text(with_labels(VALUES), "\t", "\r\n"))
    (pasted,) = read_batch(clipboard_sources())
    assert_array_equal(pasted.recordings[0].values, VALUES)
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(tmp_path / "cell.csv")])
    clipboard.setMimeData(files)
    assert clipboard_sources() == [tmp_path / "cell.csv"]
    clipboard.clear()
    assert clipboard_sources() == []
