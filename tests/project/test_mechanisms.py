"""Groups of cells to which mechanisms were fitted."""

import math

import numpy as np
import pytest

from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.project.summary import analyse_groups, summary_of
from meinhardt_gui.reports.builder import project_report
from meinhardt_gui.reports.export import write_report
from tests.estimation.groups.populations import population
from tests.project.cells import cell, faint, precise, recording, weighed

STILL = -0.01, -0.002, 0.0, 0.004, 0.008


def group(name, mean, white=True, **mechanisms):
    factors = 0.8, 0.9, 1, 1 / 0.9, 1 / 0.8
    return [weighed(f"{name} {factor}", name, precise(mean * factor), white, **mechanisms) for factor in factors]


def still(name):
    return [weighed(f"{name} {peak}", name, faint(peak)) for peak in STILL]


def analysed(*groups):
    return analyse_groups(Project().added([each for cells in groups for each in cells]))


def estimated(name, *arguments):
    estimates = enumerate(population(*arguments))
    return [Cell(recording=recording(f"{name} {index}"), group=name, estimate=each) for index, each in estimates]


def test_cells_that_cannot_choose_alone_choose_together_and_the_figures_follow():
    fits = {"diffusion": (-1, 1), "inhibitor": (0, 0.5)}
    analysis = analysed(group("a", 0.1, **fits), group("b", 0.2, **fits))
    assert [each.pooled.mean for each in analysis.diffusivity.summaries] == pytest.approx([0.05, 0.1])
    assert analysis.diffusivity_tables[-1].rows[1][:6] == (
        "Diffusion and turnover",
        -10,
        "ruled out",
        *map(pytest.approx, (0.1, 0.2, 2)),
    )
    assert analysis.mechanism_sentences[1] == "The conclusion is the same under all 6 mechanisms (ratio 2.00 to 2.00)."
    texts = analysis.mechanism_sentences[0], analysis.methods[0], analysis.charts[0].caption, analysis.tables[0].caption
    assert all("“an unseen inhibitor”" in text for text in texts)
    assert analysis.caveats == ()


def test_a_richer_mechanism_that_is_barely_better_does_not_lead_but_widens_the_interval():
    analysis = analysed(group("a", 0.1, diffusion=(-0.4, 1), lag=(0, 2)))
    pooled = analysis.diffusivity.summaries[0].pooled
    assert pooled.mean == pytest.approx(0.1)
    assert pooled.interval[0] < 0.1 and pooled.interval[1] > 0.2
    assert "give 1.0 to 2.0 times the means shown" in analysis.caveats[0]


def test_one_odd_cell_cannot_rule_a_mechanism_out():
    odd = weighed("odd", "a", precise(0.1), diffusion=(-90, 1), lag=(0, 1))
    (weighing,) = analysed(group("a", 0.1, diffusion=(0, 1), lag=(-1, 1)), [odd]).weighings
    assert (weighing.leading.key, [each.key for each in weighing.rivals]) == ("lag", ["diffusion"])


def test_a_difference_that_rests_on_the_mechanism_is_pointed_out():
    control = group("a", 0.1, diffusion=(0, 1), lag=(-0.1, 1))
    analysis = analysed(control, group("b", 0.2, diffusion=(0, 1), lag=(-0.1, 0.5)))
    assert "a conclusion changes under “a lag or a smooth drive”" in analysis.caveats[0]
    assert len(analysis.mechanism_sentences) == 1
    analysis = analysed(control, group("b", 0.2, diffusion=(0, 1), lag=(-5, 0.5)))
    assert "except “a lag or a smooth drive”, which the cells rule out" in analysis.mechanism_sentences[1]


def test_groups_with_different_mechanisms_are_also_compared_each_under_its_own():
    analysis = analysed(group("a", 0.1, diffusion=(0, 1), lag=(-3, 2)), group("b", 0.1, lag=(0, 1)))
    (caveat,) = (each for each in analysis.caveats if "share a mechanism" in each)
    assert "a favours “diffusion and turnover”" in caveat and "a conclusion changes (ratio 1.00)" in caveat


def test_a_free_drive_in_most_cells_is_a_caveat():
    assert "In 5 of 5 cells a white drive does not fit" in analysed(group("a", 0.1, white=False)).caveats[0]


def test_a_group_without_diffusion_gets_a_bound_and_is_still_tested():
    analysis = analysed(group("control", 0.1), still("drug"))
    (comparison,) = analysis.diffusivity.comparisons
    assert (comparison.group.pooled.count, comparison.effect, analysis.left_out.rows) == (5, None, ())
    assert 0.005 < comparison.group.upper_bound < 0.02 and comparison.adjusted_p_value < 0.001
    assert analysis.conclusions[0].startswith("D in drug is at most 0.1")
    assert "drug: D is at most" in analysis.sentences[1] and "Fieller" in " ".join(analysis.references)
    assert analysed(still("drug"), group("washed", 0.1)).conclusions[0].startswith("D in washed is at least")
    assert "no known ratio" in analysed(still("one"), still("other")).conclusions[0]
    for chart, axis in zip(analysis.charts[:2], "xy", strict=True):
        low, high = getattr(chart, axis).limits
        assert all(0 < low < place < high for series in chart.series for place in getattr(series, axis))
        assert sum(len(series.x) for series in chart.series if "triangles" in series.style) == 6


@pytest.mark.parametrize("suffix", [".pdf", ".xlsx", ".html"])
def test_bounds_and_open_intervals_can_be_reported(tmp_path, suffix):
    flat = weighed("flat", "drug", precise(0.01), diffusion=(0, math.inf))
    cells = [*group("control", 0.1)[:2], *still("drug")[:2], flat, still("lone")[0]]
    write_report(project_report(Project().added(cells)), tmp_path / f"report{suffix}")


def test_cells_without_mechanisms_are_pooled_as_they_are():
    analysis = analysed([cell("a", "one", 0.1), cell("b", "one", 0.4)])
    assert (analysis.weighings, analysis.mechanism_sentences) == ((), ())
    assert "mechanism" not in " ".join(analysis.methods)


def test_a_group_is_simulated_under_the_mechanism_of_the_whole_experiment():
    project = Project().added(group("a", 0.1, diffusion=(0, 1), lag=(-1, 2)) + group("b", 0.1, lag=(0, 1)))
    assert summary_of(project, project.cells[:5]).pooled.mean == pytest.approx(0.2)


def test_false_positives_and_coverage_hold_where_half_the_cells_are_upper_bounds():
    rng = np.random.default_rng(0)
    peaks = 0.02 * np.exp(0.3 * rng.standard_normal(300)) + 0.01 * rng.standard_normal(300)
    cells = [weighed(str(index), "", faint(peak)) for index, peak in enumerate(peaks)]
    covered, significant = [], []
    for _ in range(100):
        chosen = enumerate(rng.choice(len(cells), 12, replace=False))
        measure = analysed([cells[at].edited(group="ab"[index % 2]) for index, at in chosen]).diffusivity
        covered += [each.pooled.interval[0] < 0.02 < each.pooled.interval[1] for each in measure.summaries]
        significant.append(measure.comparisons[0].direction(0.95) != 0)
    assert np.mean(covered) > 0.93 and np.mean(significant) < 0.08


def test_simulated_cells_with_an_inhibitor_give_it_away_and_their_true_ratio():
    analysis = analysed(estimated("a", "inhibitor", 0.06, 4), estimated("b", "inhibitor", 0.12, 4))
    assert (analysis.weighings[0].leading.key, analysis.weighings[0].rivals) == ("inhibitor", ())
    assert [each.pooled.mean for each in analysis.diffusivity.summaries] == pytest.approx([0.06, 0.12], rel=0.12)


def test_simulated_cells_in_which_nothing_spreads_give_a_bound():
    analysis = analysed(estimated("a", "faint", 0.06, 5), estimated("b", "faint", 0.0, 5))
    (comparison,) = analysis.diffusivity.comparisons
    assert comparison.group.upper_bound < 0.03 and comparison.direction(0.95) == -1
