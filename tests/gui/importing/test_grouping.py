import numpy as np
import pytest
from PySide6.QtCore import Qt

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.gui.cells.gathering import gather, outline, survey
from meinhardt_gui.gui.importing.grouping import GroupingDialog
from meinhardt_gui.gui.importing.stack_order import StackOrderDialog
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.readers.movies.names import PLANE
from meinhardt_gui.readers.options import AUTOMATIC
from tests.movies import cell, filmed, save
from tests.readers.movies.imitations import series, stack, write


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "notes.docx").touch()
    return series(tmp_path, lambda t, c, *_: f"{('Arp', 'Rac', 'other')[c]}_{t:02}.tif", channels=3)


def test_the_grouping_is_corrected_before_anything_is_read(folder, qtbot):
    plan = survey([folder], UNWATCHED)
    assert plan.needs_review
    qtbot.addWidget(dialog := GroupingDialog(plan.account))
    rows = dialog.tree.topLevelItem
    assert [rows(row).text(0) for row in range(4)] == ["Arp", "other", "Rac", "Left out"]
    for row in 0, 2:
        rows(row).setSelected(True)
    dialog.joins[PLANE].trigger()
    qtbot.waitUntil(lambda: "differ only in a number" in dialog.problem.text())
    dialog.joins[None].trigger()
    qtbot.waitUntil(lambda: rows(0).text(1) == "6 frames, 2 channels (Arp, Rac)")
    dialog.separate_button.click()
    qtbot.waitUntil(lambda: rows(0).text(0) == "Arp" and rows(1).text(0) == "Rac")
    dialog.undo_button.click()
    rows(1).setCheckState(0, Qt.CheckState.Unchecked)
    assert dialog.open_button.text() == "&Open 1 recording"
    dialog.accept()
    assert [entry.files for entry in dialog.account.entries] == [("Arp_{t}.tif", "Rac_{t}.tif")]


def test_frames_and_folders_that_are_dropped_together_are_one_movie(tmp_path):
    series(tmp_path, lambda t, c, *_: f"ch{c}/{t}.tif", channels=2)
    for dropped, channels in (sorted(tmp_path.iterdir()), 2), (sorted((tmp_path / "ch0").iterdir()), 1):
        [movie] = gather(survey(dropped, UNWATCHED), UNWATCHED).movies
        assert (len(movie.files), len(movie.members)) == (channels, 6 * channels)


def test_each_picture_is_labelled_as_it_would_be_read(tmp_path, qtbot):
    qtbot.addWidget(dialog := StackOrderDialog(write(tmp_path / "flat.tif", stack(frames=20)), AUTOMATIC, period=2))
    qtbot.waitUntil(lambda: dialog.pictures.count() == 12)
    assert (dialog.order, dialog.pictures.item(3).text()) == ("c2", "Frame 2\nchannel 2")
    dialog.planes.selectAll()
    qtbot.keyClicks(dialog.planes, "3")
    dialog.planes.commit()
    assert (dialog.order, dialog.summary.text()) == ("c2z3", "20 pictures make 3 frames, and 2 left over.")
    dialog.turns.setCurrentIndex(dialog.turns.count() - 1)
    assert not dialog.ok.isEnabled()


def test_many_movies_come_in_their_order_whoever_outlines_them(tmp_path):
    for number in range(8):
        pictures = [cell(50, brightness=float(number != 2))] * 6
        save(tmp_path / f"{'abcdefgh'[number]}.tif", filmed(pictures, seed=number))
    haul, found = gather(survey([tmp_path], UNWATCHED), UNWATCHED), {1: [], 2: []}
    for workers, hauls in found.items():
        outline(haul, AUTOMATIC, OutlineSettings(), workers, Monitor(on_partial=hauls.append))
        assert [path.stem for each in hauls for path, _ in each.extractions] == list("abdefgh")
        assert "c.tif" in hauls[2].problems[0]
    alone, shared = (
        [each.recording.values for haul in hauls for _, each in haul.extractions] for hauls in found.values()
    )
    assert np.array_equal(alone, shared)
