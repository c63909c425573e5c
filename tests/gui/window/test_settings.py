"""A changed setting estimates again, and no result is shown against settings that did not produce it."""

import threading

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from meinhardt_gui.estimation import estimate as estimation
from meinhardt_gui.estimation.noise_aware import method
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.gui.common.jobs import UNEXPECTED


@pytest.fixture
def gate(monkeypatch):
    """Estimates wait, stoppably, until this is set."""
    gate, estimate = threading.Event(), estimation.estimate

    def held(kymograph, settings, monitor):
        while not gate.wait(0.005):
            monitor.check()
        return estimate(kymograph, settings, monitor)

    monkeypatch.setattr(estimation, "estimate", held)
    return gate


def test_a_change_takes_the_old_result_away_at_once(filled, enter, settle, gate):
    page, before = filled.cells.cell_page.content, filled.session.current.estimate
    enter(filled.cells.calibration.fields["contour_length"], "30")
    enter(filled.cells.calibration.fields["contour_length"], "40")
    assert (page.card.value.text(), page.card.interval.text(), page.card.badge.verdict) == ("Estimating…", "", None)
    assert page.diagnostics.chart_view.chart is None
    gate.set()
    settle(filled)
    assert filled.session.current.estimate.diffusivity == pytest.approx(4 * before.diffusivity, rel=0.01)
    assert filled.cells.calibration.sources["contour_length"].text() == "entered by you"


def test_a_first_look_is_shown_as_such_and_then_refined(window, recording, settle, monkeypatch, qtbot):
    gate, infer = threading.Event(), method.infer
    monkeypatch.setattr(method, "infer", lambda *given: gate.wait(60) and infer(*given))
    window.session.add_kymographs([recording()])
    qtbot.waitUntil(lambda: window.cells.cell_page.content.card.value.text().startswith("≈ 0.0"), timeout=60_000)
    card = window.cells.cell_page.content.card
    assert "not the result" in card.interval.text() and card.badge.verdict is None and not card.copy_button.isEnabled()
    gate.set()
    settle(window)
    assert card.value.text() == window.session.current.estimate.figure


def test_stop_holds_the_waiting_cells_until_resume(window, recording, settle, gate):
    window.session.add_kymographs([recording("a"), recording("b", 1)])
    window.menus.stop.trigger()
    settle(window)
    card = window.cells.cell_page.content.card
    window.cells.step(1)
    assert (card.value.text(), window.cells.estimator.runner.busy) == ("Stopped", False)
    gate.set()
    window.cells.stopped.action_button.click()
    settle(window)
    assert not window.session.project.pending
    assert not window.cells.stopped.isVisible()


def test_an_estimate_that_lands_does_not_wipe_typing(window, recording, settle, gate, qtbot):
    window.session.add_kymographs([recording()])
    fields = window.cells.calibration.fields["frame_interval"], window.cells.cell_page.content.recording.last
    for field in fields:
        field.setText("12")
    gate.set()
    settle(window)
    assert [field.text() for field in fields] == ["12", "12"]


def test_a_fault_in_one_estimate_is_reported_and_the_others_go_on(window, recording, settle, monkeypatch, qtbot):
    estimate = estimation.estimate
    monkeypatch.setattr(
        estimation, "estimate", lambda data, *rest: 1 / 0 if data.name == "a" else estimate(data, *rest)
    )
    with qtbot.captureExceptions() as faults:
        window.session.add_kymographs([recording("a"), recording("b")])
        settle(window)
    assert [kind for kind, *_ in faults] == [ZeroDivisionError]
    assert window.cells.cell_page.content.card.notice.text() == UNEXPECTED
    assert window.session.project.cells[1].estimate is not None


def test_settings_go_to_the_selection_and_then_to_all(filled, enter, gate):
    form, session = filled.cells.settings, filled.session
    session.select([cell.id for cell in session.project.cells[:2]])
    assert not form.all_button.isVisible()
    enter(form.level, "90")
    enter(form.editors["modes"].widgets[1], "12")
    assert [cell.settings.level for cell in session.project.cells] == [0.9, 0.9, 0.95]
    assert session.current.settings.modes[1] == 12
    form.all_button.click()
    assert {cell.settings for cell in session.project.cells} == {session.project.settings}
    form.reset_button.click()
    assert session.current.settings == EstimateSettings()


def test_a_kernel_comes_from_a_file_and_a_bad_delta_is_explained(filled, enter, settle, answers, tmp_path):
    form, x = filled.cells.settings, np.linspace(-1, 1, 81)
    (kernel,) = form.editors["kernel"].widgets
    np.savetxt(tmp_path / "mine.csv", np.column_stack([x, (1 - x**2) ** 4]), delimiter=",")
    (tmp_path / "bad.csv").write_text("no numbers", encoding="utf-8")
    form.method.setCurrentIndex(1)
    enter(form.editors["delta"].widgets[0], "500")
    settle(filled)
    assert "δ" in filled.cells.cell_page.content.card.notice.text()
    enter(form.editors["delta"].widgets[0], "2")
    answers += [tmp_path / "bad.csv", tmp_path / "mine.csv"]
    kernel.setCurrentIndex(kernel.count() - 1)
    assert (kernel.currentText(), "bad.csv" in form.notice.text()) == ("Bump", True)
    kernel.setCurrentIndex(kernel.count() - 1)
    settle(filled)
    assert (kernel.currentText(), filled.session.current.estimate.settings.kernel) == ("mine.csv", "mine.csv")


def test_dragging_on_the_kymograph_sets_the_frames_and_the_front(filled, qtbot, gate):
    view = filled.cells.cell_page.content.recording
    plot = view.heatmap.plot

    def drag(start, end):
        start, end = (plot.mapFromScene(plot.view_box.mapViewToScene(QPointF(*point))) for point in (start, end))
        qtbot.mouseMove(plot.viewport(), start)
        qtbot.mousePress(plot.viewport(), Qt.MouseButton.LeftButton, pos=start)
        for point in (start + end) / 2, end:
            # The scene ignores moves that come faster than a real mouse makes them.
            qtbot.wait(20)
            qtbot.mouseMove(plot.viewport(), point)
        qtbot.mouseRelease(plot.viewport(), Qt.MouseButton.LeftButton, pos=end)

    side = view.markers.settings["front"]
    assert not side.isVisible()
    view.slider.setValue(20)
    view.stimulus_button.click()
    drag((20, side.value() + 3), (30, side.value() + 3))
    assert filled.session.current.settings.values["stimulus"] == pytest.approx(31, abs=1)
    drag((60, side.value()), (60, 15))
    assert filled.session.current.settings.front == pytest.approx(0.75, abs=0.02)
    drag((0, 4), (50, 4))
    first, last = filled.session.current.settings.frames
    assert (first, last) == (pytest.approx(51, abs=1), 150)
    assert view.first.value() == first
    view.whole_button.click()
    assert filled.session.current.settings.frames is None
    view.stimulus_button.click()
    assert filled.session.current.settings == EstimateSettings()
    assert not side.isVisible()


@pytest.mark.parametrize(("method", "further"), [("noise-aware", 4), ("spectral", 6)])
def test_every_diagnostic_is_drawn(filled, settle, qtbot, method, further):
    filled.session.edit(filled.session.project.with_settings(filled.session.selection, method=method), "Change")
    settle(filled)
    view = filled.cells.cell_page.content.diagnostics
    qtbot.waitUntil(lambda: view.choices.count() == len(filled.session.current.estimate.charts) + further)
    keys = set()
    for place in range(view.choices.count()):
        view.choices.setCurrentRow(place)
        settle(filled)
        if view.choices.currentItem().text() == "Mechanisms":
            assert view.table_view.isVisible() and not view.chart_view.isVisible()
            keys.add(view.table_view.table.title)
            continue
        assert view.chart_view.chart is not None, view.chart_view.placeholder.text()
        keys.add(view.chart_view.chart.key)
    assert len(keys) == view.choices.count()


def test_calibrating_a_mixed_selection_is_warned_of(filled, recording, gate):
    filled.session.add_kymographs([recording(contour_length=None)])
    notice = filled.cells.calibration.notice
    assert notice.text().startswith("Enter what is missing")
    filled.cells.cell_list.selectAll()
    assert "replaces it in all" in notice.text()
