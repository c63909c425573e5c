import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.project.averaging import average_group, common_durations, cut_to_common_duration
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.results import result_table
from meinhardt_gui.project.summary import analyse_groups
from meinhardt_gui.recording import Recording
from tests.project.cells import cell, recording


def group(name, values, **fields):
    return [cell(f"{name} {index}", name, value, time=200 * value, **fields) for index, value in enumerate(values)]


@pytest.fixture
def project():
    return Project().added(group("control", [0.05, 0.1, 0.2]) + group("R&D <1>", [0.4, 0.8, 1.6]))


def rows(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def test_each_group_is_summarised_and_the_two_compared(project):
    analysis = analyse_groups(project)
    summary, comparison = (rows(table)[0] for table in analysis.diffusivity_tables)
    assert [summary[f"{name} (µm²/s)"] for name in ("Random-effects mean", "Mean", "Median", "Lowest", "Highest")] == (
        pytest.approx([0.1, 0.35 / 3, 0.1, 0.05, 0.2])
    )
    # Equal weights make this Student's t, with 4.303 for two degrees of freedom.
    assert summary["95% high (µm²/s)"] == pytest.approx(0.1 * 2 ** (4.302653 / np.sqrt(3)))
    assert (comparison["Group"], comparison["Against"]) == ("R&D <1>", "control")
    assert (comparison["Ratio"], comparison["df"], comparison["p"]) == pytest.approx((8, 4, 0.02131), rel=1e-3)
    assert analysis.conclusions[0].startswith("D in R&D <1> is 8.00 times that in control")
    assert analysis.conclusions[0].endswith("p = 0.021). The difference is significant at the 5% level.")
    assert rows(analysis.repolarisation.tables[0])[0]["Median (s)"] == pytest.approx(20)
    assert analysis.caveats == ()
    assert "Holm" not in " ".join(analysis.methods + analysis.references)


def test_three_groups_are_corrected_and_a_control_takes_fewer_tests(project):
    project = project.added(group("third", [0.09, 0.1, 0.13]))
    every_pair, against_control = analyse_groups(project), analyse_groups(project.with_control("R&D <1>"))
    assert [row["Against"] for row in rows(against_control.diffusivity_tables[1])] == ["R&D <1>"] * 2
    for analysis, tests in (every_pair, 3), (against_control, 2):
        smallest = min(rows(analysis.diffusivity_tables[1]), key=lambda row: row["p"])
        assert smallest["p (Holm)"] == pytest.approx(tests * smallest["p"])
    assert "Holm (1979)" in " ".join(every_pair.methods)
    assert len(analyse_groups(project.with_control("gone")).conclusions) == 3


def test_cells_without_a_value_are_counted_and_listed(project):
    project = project.added([cell("dim", "control", None, time=0.0), cell("lost", "empty", None), recording("new")])
    analysis = analyse_groups(project.excluded([project.cells[0].id], "Out of focus"))
    assert analysis.left_out.rows == (
        ("control 0", "control", "Excluded", "Out of focus"),
        ("dim", "control", "Unmeasurable", "Too dim."),
        ("lost", "empty", "Unmeasurable", "Too dim."),
        ("new", "No group", "Not yet estimated", ""),
    )
    assert [row[:6] for row in analysis.counts.rows[::2]] == [("control", 4, 2, 0, 1, 1), ("empty", 1, 0, 0, 1, 0)]
    assert analysis.diffusivity.summaries[0].values == [0.1, 0.2]
    assert "leave out 4 cells: 1 excluded, 2 unmeasurable, 1 not yet estimated" in analysis.caveats[0]
    assert "No stimulus given: 1 in control, 1 in empty." in analysis.repolarisation.caveats[0]


def test_other_units_methods_and_sizes_of_position_are_never_pooled(project):
    others = [
        cell("frames", "control", 5, step=None),
        cell("coarse", "control", 5, length=None, positions=16),
        cell("fine", "R&D <1>", 5, length=None, positions=32),
        cell("paper", "control", 5, settings=EstimateSettings(method="augmented-mle")),
    ]
    analysis = analyse_groups(project.added(others))
    assert sorted(summary.pooled.count for summary in analysis.diffusivity.summaries) == [1, 1, 1, 1, 3, 3]
    assert len(analysis.diffusivity.scales) == 5
    assert [each.effect for each in analysis.diffusivity.comparisons] == pytest.approx([8])
    assert analysis.caveats[2] == (
        "paper (µm²/s, Augmented MLE) cannot be pooled or compared with the cells in µm²/s, Noise-aware. "
        "Estimate all cells in the same way."
    )
    assert rows(analysis.diffusivity_tables[0])[3]["Counted in"] == "positions²/s at 16 positions, Noise-aware"
    charts = analyse_groups(project.added(others * 2)).charts
    assert (len(analysis.charts), len({chart.key for chart in charts})) == (3, 11)
    assert rows(result_table(project.added(others)))[6]["Unit of D"] == "µm²/frame"


def test_a_recording_counted_twice_and_unequal_durations_are_pointed_out(project):
    caveats = analyse_groups(project.added([project.cells[0], cell("long", frames=50)])).caveats
    assert "control 0 = control 0 (2)" in caveats[0]
    assert "common duration" in caveats[1]


def test_the_plots_show_every_cell_in_its_row_and_column(project):
    forest, dots, _ = analyse_groups(project.added([cell("shaky", "control", 0.3, caution=True)])).charts
    shown = {forest.y.categories[int(y)]: (x, s.style) for s in forest.series for x, y in zip(s.x, s.y, strict=True)}
    assert (shown["control 1"], shown["shaky"]) == ((0.1, "points"), (0.3, "open points"))
    assert shown["R&D <1>: mean of 3"] == (pytest.approx(0.8), "diamonds")
    assert dots.x.categories == ("control", "R&D <1>") and "n = 4, 3" in dots.caption
    second = [y for s in dots.series if "points" in s.style for x, y in zip(s.x, s.y, strict=True) if round(x) == 1]
    assert second == [0.4, 0.8, 1.6]


def test_projects_too_small_for_statistics_still_have_a_summary():
    assert analyse_groups(Project()).tables == ()
    analysis = analyse_groups(Project().added([cell("a", "one"), cell("b", "two", 0.2)]))
    assert "too few for an interval" in analysis.sentences[0]
    assert analysis.conclusions[0].endswith("A test needs at least two different cells in each group.")
    assert analysis.methods == ()


def test_a_group_for_every_cell_does_not_flood_the_comparisons(project):
    analysis = analyse_groups(project.added(cell(str(index), str(index), np.float64(0.1)) for index in range(60)))
    assert len(analysis.conclusions) == 1
    assert len(analysis.charts[1].x.categories) == 62


def test_the_result_table_has_a_row_for_every_cell(project):
    project = project.added([recording("new", true_diffusivity=0.04), cell("dim", diffusivity=None)])
    table = rows(result_table(project))
    assert (table[1]["D (µm²/s)"], table[1]["95% high (µm²/s)"], table[1]["Verdict"]) == (0.1, 0.12, "reliable")
    assert (table[6]["Verdict"], table[6]["True D (µm²/s)"]) == ("waiting", 0.04)
    assert (table[7]["D (µm²/s)"], table[7]["Reasons"]) == (None, "Too dim. Use more light.")


def test_cutting_to_a_common_duration_keeps_each_start_and_ignores_excluded_cells():
    project = Project().added(
        [cell("a", frames=31), cell("b", frames=60, step=2.0), cell("c", frames=5), cell("d", frames=9, step=None)]
    )
    _, slow, short, _ = (each.id for each in project.cells)
    project = project.excluded([short], "Too short").with_settings([slow], frames=(11, 60))
    assert common_durations(project) == {"s": 30, "frame": 8}
    cut = cut_to_common_duration(project)
    assert [each.settings.frames for each in cut.cells] == [None, (11, 26), None, None]
    assert cut_to_common_duration(cut) is cut


def test_cutting_again_does_not_whittle_cells_with_unlike_frame_intervals_down():
    project = Project().added([cell("a", frames=32), cell("b", frames=60, step=4.0), cell("c", frames=60, step=3.0)])
    cut = cut_to_common_duration(project)
    assert [each.duration for each in cut.cells] == [31, 28, 30]
    assert cut_to_common_duration(cut) is cut
    estimated = cut.edited(None, estimate=project.cells[0].estimate)
    assert analyse_groups(estimated).methods[0] == "All cells were cut to a common duration of 31.0 s."


def test_the_average_lines_stimulated_cells_up_and_gives_no_diffusivity():
    def turning(start, side):
        amplitude = np.clip(1 - (np.arange(90) - start) / 25, -1, 1)
        values = 1 + np.outer(amplitude, np.cos(2 * np.pi * (np.arange(100) / 100 - side + 0.5)))
        return Cell(
            recording=Recording(values, 20, 2), settings=EstimateSettings(front=side, others={"stimulus": start + 1})
        )

    project = Project().added([turning(5, 0.2), turning(30, 0.7), cell("quiet")]).grouped(None, "control")
    average = average_group(project, "control")
    assert average.recording.n_frames == 60
    assert average.recording.values[0].argmin() == 50
    assert average.headline == "Time to repolarisation in the average: 48.3 s."
    assert average.notes[-1].endswith(": quiet.")
    with pytest.raises(SettingsError, match="lines cells up by their stimulus"):
        average_group(project.removed([project.cells[0].id]), "control")


def test_cells_that_did_not_repolarise_are_censored_and_give_no_ratio():
    control = [cell(f"c{time}", "control", time=time) for time in (10, 12, 14, 16, 18, 20)]
    treated = [cell("early", "treated", time=5.0), *(cell(f"t{n}", "treated", followed=100) for n in range(7))]
    project = Project().added([*control, *treated, cell("quiet", "control")])
    account = analyse_groups(project).repolarisation
    assert account.headlines[0].startswith("Time to repolarisation is longer in treated than in control (log-rank")
    assert account.details[1] == "treated: 1 of 8 cells repolarised, too few for a median."
    assert [(row["Repolarised"], row["Censored"], row["Median (s)"]) for row in rows(account.tables[0])] == [
        (6, 0, 15),
        (1, 7, None),
    ]
    assert account.caveats == ("No stimulus given: 1 in control. These cells are left out.",)
    assert rows(result_table(project))[7]["Time to repolarisation (s)"] is None


def test_groups_without_a_stimulus_are_not_compared_by_repolarisation():
    analysis = analyse_groups(Project().added(cell(name, group) for name in "ab" for group in "xy"))
    assert not analysis.repolarisation.headlines
    assert not any("repolarisation" in each.title for each in (*analysis.tables, *analysis.charts))
