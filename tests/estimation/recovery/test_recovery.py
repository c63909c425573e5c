import json
from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.cli.main import main
from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.estimation.recovery.experiment import find_spot
from meinhardt_gui.estimation.recovery.profiles import clear_profiles
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.loading import load
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.project.remarks import remarks
from meinhardt_gui.project.summary import analyse_groups
from meinhardt_gui.recording import Flaw, Recording
from meinhardt_gui.reports.methods import cell_methods, meaning_of_diffusivity
from meinhardt_gui.simulation import microscope
from meinhardt_gui.simulation.bleach import passive_label
from meinhardt_gui.writers import write_kymograph
from tests.estimation.recovery import movies
from tests.estimation.recovery.particles import LENGTH, Cell, film

RECOVERY = EstimateSettings(method="recovery")
PLAIN = Cell(immobile=0.2, times=tuple(range(-10, 80)))


@pytest.fixture(scope="module")
def bleached():
    return film(PLAIN, 1)


@pytest.fixture(scope="module")
def result(bleached):
    return estimate(bleached)


def codes(result):
    return {finding.code for finding in result.findings}


def covers(interval, truth):
    return interval[0] <= truth <= interval[1]


def gaussian_spot(diffusivity, exchange, frames=80, immobile=0.0):
    """The textbook solution on an endless line, with a variance of 2 µm² at first."""
    x, t = np.linspace(-15, 15, 90, endpoint=False), np.arange(frames)[:, None]
    variance = 2 + 2 * diffusivity * t
    left = np.exp(-(x**2) / (2 * variance) - exchange * t) * np.sqrt(2 / variance)
    light = np.concatenate([np.ones((8, 90)), 1 - 0.8 * (immobile * left[0] + (1 - immobile) * left)])
    return Recording(50 + np.random.default_rng(0).poisson(2000 * light), 30, 1)


def test_a_bleach_is_recognised_and_gives_every_figure(result):
    assert (result.method, result.verdict, codes(result)) == ("recovery", Verdict.RELIABLE, {"pulse-recognised"})
    assert covers(result.interval, PLAIN.diffusivity) and result.interval[1] < 2 * result.interval[0]
    assert covers(result.quantity("exchange_rate").interval, PLAIN.exchange)
    assert covers(result.quantity("immobile_fraction").interval, PLAIN.immobile)
    assert result.measured("pulse_frame") == 11
    assert result.measured("pulse_place") == pytest.approx(PLAIN.place, abs=0.01)
    assert result.measured("spot_width") == pytest.approx(PLAIN.width, rel=0.2)
    assert result.quantity("patch_size") is None and result.repolarisation_time is None
    data, fit, residuals = (chart.heatmap.values for chart in result.charts[2:])
    assert residuals == pytest.approx(data - fit, abs=1e-3)
    assert residuals.std() < np.sqrt(1.3 * PLAIN.photons)
    assert result.charts[2].heatmap.levels == result.charts[3].heatmap.levels


def test_exchange_alone_gives_a_bound_and_its_own_half_time():
    found = estimate(gaussian_spot(0, 0.05))
    assert found.bounded and found.upper_bound < 0.005 and "only-exchange" in codes(found)
    assert found.measured("exchange_rate") == pytest.approx(0.05, rel=0.05)
    assert covers(found.quantity("half_time").interval, np.log(2) / 0.05)


@pytest.mark.parametrize(
    "changes",
    [
        {"activate": True, "fading": 0.004},
        {"shape": "square", "folds": 0.25, "flicker": 0.04},
        {"times": (*range(-5, 20), *range(20, 200, 5)), "fading": 0.004, "polarity": 0.6},
        {"seen": (0.35, 0.75)},
    ],
)
def test_molecules_give_their_diffusivity(changes):
    found = estimate(film(replace(PLAIN, **changes), 2))
    assert found.method == "recovery" and covers(found.interval, PLAIN.diffusivity)
    # What flows in over the end of a line is unknown, so a spot there says less.
    assert found.verdict is (Verdict.CAUTION if "seen" in changes else Verdict.RELIABLE)


def test_the_cells_own_patches_widen_the_interval(result):
    found = estimate(film(replace(PLAIN, patches=0.08), 1), RECOVERY)
    assert covers(found.interval, PLAIN.diffusivity) and np.ptp(found.interval) > 1.5 * np.ptp(result.interval)


def test_a_spot_that_follows_another_law_is_not_called_reliable():
    first, second = gaussian_spot(0.5, 0), gaussian_spot(0.01, 0.02)
    found = estimate(replace(first, values=(first.values + second.values[:, ::-1]) / 2))
    assert found.verdict is Verdict.CAUTION and codes(found) & {"poor-fit", "across-the-plane"}


def test_a_crawling_cortex_carries_the_spot():
    cell = replace(passive_label(0.1, 0.02, 40), duration=59, grid=200)
    camera = microscope.Microscope(columns=64, photons=500, edge_speed=0.3, pulse_time=7.6, pulse_width=5)
    found = estimate(microscope.film(cell, camera))
    assert found.method == "recovery" and covers(found.interval, 0.1) and found.interval[1] < 2.5 * found.interval[0]


def test_a_line_on_a_movie_gives_the_diffusivity():
    movie, line = movies.film(1, 0.1, 0.015, crawling=False, frames=40, count=20_000)
    (measured,) = extract(movie, OutlineSettings(line=line))
    found = estimate(measured.recording)
    assert found.method == "recovery" and covers(found.interval, 0.1) and found.interval[1] < 0.2
    assert "ends" in codes(found) and "not-a-ring" not in codes(found)


def test_a_spot_that_stays_and_a_cell_with_none_give_no_number():
    assert "no-recovery" in codes(still := estimate(gaussian_spot(0, 0, frames=30), RECOVERY))
    assert "no-pulse" in codes(none := estimate(Recording(np.random.default_rng(0).random((60, 50))), RECOVERY))
    assert still.diffusivity is none.diffusivity is still.measured("exchange_rate") is None


def test_the_user_can_move_the_pulse(bleached):
    later = estimate(bleached, EstimateSettings(frames=(3, 60), others={"pulse_frame": 13, "pulse_place": 0.41}))
    assert (later.measured("pulse_frame"), later.measured("pulse_place")) == (13, 0.41)
    assert covers(later.interval, PLAIN.diffusivity) and "gaps" in codes(later)
    with pytest.raises(SettingsError, match="not among the frames in use, 1-90"):
        estimate(bleached, EstimateSettings(others={"pulse_frame": 91}))
    with pytest.raises(SettingsError, match="above the cell's brightness"):
        estimate(bleached, EstimateSettings(others={"camera_offset": 1000}))


def test_without_earlier_frames_there_is_no_immobile_fraction(bleached):
    found = estimate(bleached, replace(RECOVERY, frames=(11, 90)))
    assert found.verdict is Verdict.CAUTION and "no-baseline" in codes(found)
    assert found.measured("immobile_fraction") is None and covers(found.interval, PLAIN.diffusivity)


def test_a_named_method_is_obeyed_and_doubted(bleached):
    assert EstimateSettings().method == "noise-aware" and EstimateSettings() == EstimateSettings(method="automatic")
    assert replace(EstimateSettings(), level=0.9).automatic
    named = replace(EstimateSettings(), method="noise-aware")
    found = estimate(bleached, named)
    assert named != EstimateSettings() and found.method == "noise-aware"
    assert found.verdict is not Verdict.RELIABLE and "across-a-pulse" in codes(found)
    assert found.quantity("patch_size").absence == "Not measured across a pulse"


def test_a_project_keeps_the_choice_and_never_pools_the_two_methods(bleached, result, tmp_path):
    project = Project().added([bleached] * 4)
    project = project.with_settings([cell.id for cell in project.cells[2:]], method="noise-aware")
    for cell in project.cells:
        project = project.with_result(
            cell, replace(result, settings=RECOVERY if cell.settings.automatic else cell.settings)
        )
    archive.save(project, tmp_path / "bleach.meinhardt")
    project = archive.load(tmp_path / "bleach.meinhardt")
    assert [cell.settings.automatic for cell in project.cells] == [True, True, False, False]
    assert [summary.pooled.count for summary in analyse_groups(project).diffusivity.summaries] == [2, 2]
    assert "recovery after a pulse" in cell_methods(project.cells[:2])


def test_a_cell_with_only_a_bound_counts_in_its_group(bleached, result):
    def group_of(*figures):
        project = Project().added([bleached] * len(figures))
        for cell, (value, *interval) in zip(project.cells, figures, strict=True):
            project = project.with_result(cell, replace(result, diffusivity=value, interval=tuple(interval)))
        (summary,) = analyse_groups(project).diffusivity.summaries
        return summary

    none = group_of((0, 0, 0.002), (0, 0, 0.003), (0.0005, 0, 0.003), (0.002, 0.0001, 0.004))
    assert none.pooled.count == 4 and 0.0005 < none.upper_bound < 0.004
    clear = group_of((0.05, 0.045, 0.055), (0.1, 0.09, 0.11), (0.2, 0.18, 0.22))
    assert clear.upper_bound is None and clear.pooled.mean == pytest.approx(0.1, rel=0.02)


def test_a_report_says_what_a_recovery_means_and_does_not_fault_a_line(result, tmp_path):
    np.savetxt(tmp_path / "line.csv", gaussian_spot(0.1, 0.05).values + 10 * np.arange(90), delimiter=",")
    project = Project().added(load(tmp_path / "line.csv"))
    assert project.cells[0].recording.n_frames == 88 and Flaw.OPEN_LINE in project.cells[0].recording.flaws
    (cell,) = project.with_result(project.cells[0], result).cells
    assert [each.code for each in remarks(cell)] == ["pulse-recognised"]
    assert meaning_of_diffusivity([cell]).startswith("D from a recovery")


def test_flaws_of_the_file_bear_on_a_recovery():
    flaws = frozenset({Flaw.AVERAGED, Flaw.TOUCHING, Flaw.CLIPPED})
    found = estimate(replace(gaussian_spot(0.1, 0.01, frames=20), flaws=flaws))
    assert found.verdict is Verdict.CAUTION and codes(found) >= {"averaged", "touching", "saturated"}


def test_a_narrow_spot_keeps_its_width_in_noise():
    profiles = clear_profiles(film(replace(PLAIN, width=1.0, molecules=20_000, times=tuple(range(-10, 30))), 3))
    assert find_spot(profiles, 10, 10, None, None).width * LENGTH == pytest.approx(1.0, abs=0.6)


def test_the_command_says_which_method_ran(tmp_path, capsys):
    write_kymograph(gaussian_spot(0.1, 0.01, frames=40), tmp_path / "spot.csv")
    assert main(["estimate", str(tmp_path / "spot.csv"), "--ends", "open", "--camera-offset", "50", "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)
    assert found["method"] == "recovery" and found["diffusivity"] == pytest.approx(0.1, rel=0.1)
