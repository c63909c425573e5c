from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Run
from meinhardt_gui.studies.repolarisation.settings import RepolarisationSettings, suggested_values
from meinhardt_gui.studies.repolarisation.summary import summarise
from meinhardt_gui.studies.runner import run_study
from meinhardt_gui.studies.statistics import median_error, stream_of

ONE = RepolarisationSettings(row_values=(0.1,), column_values=(0.0442,), runs=16, grid=100, duration=45)


@pytest.mark.parametrize("check_every", [0.5, 0])
def test_a_path_that_stops_early_gives_what_the_whole_path_would(check_every):
    settings = replace(ONE, check_every=check_every)
    times = run_study(settings).outcomes[0, :, 1]
    for index, time in enumerate(times):
        run = Run(replace(settings.parameters(0.1, 0.0442), frame_interval=0.05), stream_of(index, 0.1, 0.0442))
        run.advance()
        whole = run.result()
        crossing = repolarisation(whole.activator, front=0.5).time or np.inf
        negative = (np.minimum(whole.activator.values, whole.inhibitor.values) < 0).any(axis=1)[::10]
        first = 0.5 * negative.argmax() if negative.any() else np.inf
        first = first if check_every else whole.first_negative_time or np.inf
        assert time == pytest.approx(np.nan if first < crossing else crossing, nan_ok=True)
    assert np.isnan(times).any()
    assert np.isfinite(times).any()


def test_medians_fall_with_noise_and_lie_near_the_papers():
    settings = RepolarisationSettings(row_values=(0, 0.03, 0.1), column_values=(0.0442,), runs=200, grid=100)
    quiet, moderate, strong = run_study(settings).records
    assert quiet["median"] == pytest.approx(47.9, abs=0.1)
    assert [row["paper_median"] for row in (quiet, moderate, strong)] == [48.9, 45.0, 30.5]
    assert (moderate["median"], strong["median"]) == pytest.approx((45.0, 30.5), abs=3.5)
    assert moderate["discarded"] == 0 < strong["discarded"] < strong["runs"] == 200


def test_inhibitor_noise_and_a_stronger_signal_speed_repolarisation_up():
    settings = RepolarisationSettings(
        rows="sigma_I", row_values=(0, 0.05), columns="a", column_values=(0.0128, 0.05), runs=75, grid=100
    )
    plain, signal, noise, _ = run_study(settings).records
    assert (signal["a"], noise["sigma_I"], noise["sigma_A"], noise["paper_median"]) == (0.05, 0.05, 0.02, None)
    assert max(signal["median"], noise["median"]) < plain["median"] - 2
    assert Parameters().signal_strength in suggested_values("a")


def test_discarded_paths_are_left_out_and_late_ones_count_as_late():
    def figures(*times):
        return summarise(ONE, [np.array(times)[:, None]]).records[0]

    row = figures(10, 20, 30, np.inf, np.inf, np.nan)
    assert (row["median"], row["runs"], row["discarded"], row["never_repolarised"]) == (30, 6, 1, 2)
    assert figures(10, np.inf, np.inf)["median"] is None
    assert figures(np.nan)["median"] is None


def test_the_regression_and_the_papers_figures_appear_only_where_they_apply():
    settings = replace(ONE, row_values=(0, 0.05, 0.1))
    outcomes = [np.array([[50 - 200 * noise]]) for noise in settings.row_values]
    assert summarise(settings, outcomes).tables[2].rows[0][1:] == pytest.approx((50, -200, 50.775, -206.066))
    other = summarise(replace(settings, model=Parameters(length=25)), outcomes)
    assert other.tables[2].rows[0][3:] == (None, None)
    assert {row["paper_median"] for row in other.records} == {None}


def test_the_monte_carlo_error_of_a_median_matches_its_scatter():
    samples = np.random.default_rng(0).lognormal(size=(1000, 200))
    errors = [median_error(sample) for sample in samples]
    assert np.mean(errors) == pytest.approx(np.median(samples, axis=1).std(), rel=0.08)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"columns": "sigma_A"}, "two different"),
        ({"row_values": ()}, "at least one"),
        ({"rows": "a", "row_values": (2,)}, "a must lie between"),
        ({"model": Parameters(initial="homogeneous")}, "from the start"),
    ],
)
def test_a_study_that_makes_no_sense_is_refused(change, message):
    with pytest.raises(SettingsError, match=message):
        run_study(replace(ONE, **change))
