import pytest

from meinhardt_gui.gui.groups.view import GroupsView
from meinhardt_gui.gui.preferences import Preferences
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Project
from meinhardt_gui.recording import Provenance
from tests.project.cells import cell, faint, precise, weighed


@pytest.fixture
def session(tmp_path):
    cells = [
        cell(
            f"{group} {index}",
            group,
            scale * value,
            time=value,
            frames=12 + index,
            provenance=Provenance(f"/{group}/a"),
        )
        for group, scale in (("control", 0.01), ("R&D <1>", 0.03))
        for index, value in enumerate((9.0, 10.0, 11.0))
    ]
    session = Session(Preferences(tmp_path / "preferences.ini"))
    session.begin(Project().added(cells))
    return session


@pytest.fixture
def view(qtbot, session):
    view = GroupsView(session)
    qtbot.addWidget(view)
    view.resize(1000, 640)
    view.show()
    return view


def opened(button):
    button.menu().aboutToShow.emit()
    return button.menu().actions()


def test_the_comparison_is_shown_in_words_plots_and_tables(view):
    sheet = view.diffusivity
    assert sheet.headline.text().startswith("D in R&D <1> is 3.00 times that in control")
    assert [each.chart.key for each in sheet.chart_views] == ["forest-diffusivity", "dots-diffusivity"]
    assert [len(each.table.rows) for each in sheet.table_views] == [2, 1]
    assert "is not seen to differ" in view.others.sheet.headline.text()
    assert not view.hint.isVisible() and not sheet.notice.isVisible()


def test_the_mechanism_and_a_group_of_upper_bounds_are_shown(qtbot, view, session):
    curves = {"control": map(precise, (0.09, 0.1, 0.11)), "drug": map(faint, (-0.01, 0.0, 0.005))}
    cells = [weighed(f"{name} {at}", name, curve) for name, own in curves.items() for at, curve in enumerate(own)]
    session.begin(Project().added(cells))
    sheet = view.diffusivity
    qtbot.waitUntil(lambda: sheet.headline.text().startswith("D in drug is at most"))
    assert "“diffusion and turnover”" in sheet.premises.text()
    assert [len(each.table.rows) for each in sheet.table_views] == [2, 1, 6]
    assert not view.grab().isNull()


def test_choosing_a_control_turns_the_ratio_and_can_be_undone(qtbot, view, session):
    view.control.setCurrentIndex(2)
    qtbot.waitUntil(lambda: "D in control is 0.333 times" in view.diffusivity.headline.text())
    session.undo()
    qtbot.waitUntil(lambda: view.control.value() is None and "3.00 times" in view.diffusivity.headline.text())


def test_cells_that_are_left_out_are_counted_and_listed(qtbot, view, session):
    session.edit(session.project.excluded([session.project.cells[0].id], "Out of focus"), "Exclude")
    qtbot.waitUntil(lambda: view.tabs.tabText(view.tabs.indexOf(view.cells)) == "Cells counted (1 left out)")
    assert "1 excluded" in view.diffusivity.notice.text()
    assert view.cells.table_views[1].table.rows == (("control 0", "control", "Excluded", "Out of focus"),)


def test_ungrouped_cells_are_summarised_and_can_be_grouped_by_folder(qtbot, view, session):
    session.edit(session.project.grouped(None, ""), "Change group")
    qtbot.waitUntil(view.hint.isVisible)
    assert view.diffusivity.details.text().startswith("All cells: D = ")
    view.hint.action_button.click()
    assert session.project.groups == ("control", "R&D <1>")


def test_a_common_duration_clears_the_figures_that_it_makes_stale(qtbot, view, session):
    cut, uncut = opened(view.duration_button)
    assert cut.text().endswith("(11.0 s)") and not uncut.isEnabled()
    cut.trigger()
    assert {each.duration for each in session.project.cells} == {11}
    qtbot.waitUntil(lambda: "4 not yet estimated" in view.diffusivity.notice.text())
    assert [action.isEnabled() for action in opened(view.duration_button)] == [False, True]
    uncut.trigger()
    assert {each.settings.frames for each in session.project.cells} == {None}


def test_a_group_goes_to_the_simulator_with_only_the_cells_behind_its_mean(qtbot, view, session):
    ids = tuple(each.id for each in session.project.cells)
    session.edit(session.project.excluded(ids[3:4], "Too dim").added([cell("bare", "R&D <1>", length=None)]), "Exclude")
    with qtbot.waitSignal(session.simulate_requested) as request:
        opened(view.simulate_button)[1].trigger()
    assert request.args == [ids[4:]]


def test_the_average_follows_its_group_and_can_join_the_list_without_counting(qtbot, view, session):
    page = view.average
    assert not page.runner.busy
    view.tabs.setCurrentWidget(page)
    qtbot.waitUntil(lambda: "by their stimulus" in page.notice.text())
    session.edit(session.project.with_settings(None, stimulus=1), "Mark stimulus")
    qtbot.waitUntil(lambda: page.average is not None, timeout=60_000)
    assert (page.heatmap.recording.name, page.heatmap.recording.n_frames) == ("Average of control", 12)

    first = page.average
    page.add_button.click()
    view.refresh()
    assert page.average is first
    assert session.current.excluded and session.current.settings.front == 0.5

    session.edit(session.project.removed(each.id for each in session.project.cells[:2]), "Remove cells")
    qtbot.waitUntil(lambda: "fewer than two" in page.notice.text())
    assert page.heatmap.recording is None


def test_a_hidden_view_waits_and_an_empty_project_shows_nothing(qtbot, view, session):
    before = view.analysis
    view.hide()
    session.begin(Project())
    view.refresh()
    assert view.analysis is before
    view.show()
    assert not any(each.isVisible() for each in view.diffusivity.chart_views + view.diffusivity.table_views)
