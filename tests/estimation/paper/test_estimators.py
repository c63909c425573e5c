import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from meinhardt_gui.errors import Cancelled, SettingsError
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.estimation.paper import augmented, spectral, sweeps
from meinhardt_gui.estimation.paper.declared import PaperSettings as Settings
from meinhardt_gui.estimation.paper.declared import SpectralSettings
from meinhardt_gui.estimation.paper.kernels import KERNELS
from meinhardt_gui.estimation.paper.measurements import local_probes
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording
from tests.estimation.paper.heat import DIFFUSIVITY, NOISE, heat

FORMS = {
    "columns": (augmented.fit, Settings()),
    "kernels": (augmented.fit, Settings(delta=1.0, points=20)),
    "spectral": (spectral.fit, SpectralSettings()),
    "spectral-kernels": (spectral.fit, SpectralSettings(delta=1.0, points=100)),
}
each_form = pytest.mark.parametrize(("fit", "settings"), FORMS.values(), ids=FORMS)


@pytest.fixture(scope="module")
def path():
    return heat(0, frames=4000, step=0.002, on_grid=True)


def codes(result):
    return [finding.code for finding in result.findings]


def quantities(result):
    return {quantity.key: quantity for quantity in result.quantities}


def test_the_column_form_is_the_papers_recipe_written_out():
    values = np.random.default_rng(1).random((30, 12))
    spacing, step, duration = 20 / 12, 1.5, 29 * 1.5
    laplacian = (np.roll(values, 1, 1) - 2 * values + np.roll(values, -1, 1))[:-1] / spacing**2
    information, variation = (laplacian**2).sum() * step, (np.diff(values, axis=0) ** 2).sum() / 12
    expected = (laplacian * np.diff(values, axis=0)).sum() / information
    half_width = 1.644854 * np.sqrt(variation / (duration * information))

    result = augmented.fit(Recording(values, 20, step), Settings(level=0.9))
    assert result.diffusivity == pytest.approx(expected)
    assert result.interval == pytest.approx((expected - half_width, expected + half_width))
    assert quantities(result)["fisher_information"].value == pytest.approx(information)
    assert quantities(result)["realised_variation"].value == pytest.approx(variation)


def test_kernels_that_do_not_overlap_give_the_papers_plug_in_interval():
    result = augmented.fit(heat(1, frames=2001, step=0.1), Settings(delta=2.0, kernel="triweight"))
    found = quantities(result)
    half_width = 1.959964 * 2.0 * np.sqrt(result.diffusivity * KERNELS["triweight"].variance_constant / (5 * 200))
    assert found["points"].value == 5
    assert np.ptp(found["plug_in_interval"].interval) / 2 == pytest.approx(half_width, rel=0.01)
    assert "overlap" not in codes(result)


@each_form
def test_diffusivity_and_noise_level_are_recovered_from_close_frames(path, fit, settings):
    result = fit(path, replace(settings, level=0.999))
    assert result.interval[0] < DIFFUSIVITY < result.interval[1]
    assert quantities(result)["noise_level"].value == pytest.approx(NOISE, rel=0.015)
    assert all(finding.severity is Verdict.RELIABLE for finding in result.findings)


@each_form
def test_brightness_scale_offset_rotation_and_mirroring_change_nothing(path, fit, settings):
    path = path.cropped(1, 300)
    changed = replace(path, values=np.roll(1e4 + 37 * path.values[:, ::-1], 1 + 30, axis=1))
    before, after = fit(path, settings), fit(changed, settings)
    assert after.diffusivity == pytest.approx(before.diffusivity, rel=1e-7)
    assert after.interval == pytest.approx(before.interval, rel=1e-7)


def test_an_offset_does_not_leak_through_a_kernel_on_a_coarse_grid(path):
    settings = Settings(delta=0.25, points=30)
    before, after = (augmented.fit(replace(path, values=path.values + offset), settings) for offset in (0, 500))
    assert after.diffusivity == pytest.approx(before.diffusivity, rel=1e-7)
    assert "under-resolved" in codes(before)


@each_form
def test_the_result_follows_the_calibration(path, fit, settings):
    path = path.cropped(1, 300)
    stretched = fit(path.calibrated(60, path.time_step * 2), replace(settings, delta=settings.delta and 3.0))
    assert stretched.interval == pytest.approx(4.5 * np.array(fit(path, settings).interval))


def test_both_intervals_cover_with_and_without_overlap():
    forms = [
        (augmented.fit, Settings(delta=1.0)),
        (augmented.fit, Settings(delta=1.0, points=100)),
        (spectral.fit, SpectralSettings(delta=1.0, points=100, modes=(1, 30))),
    ]
    scores = np.empty((100, len(forms), 2))
    for seed in range(len(scores)):
        sample = heat(seed, frames=500, positions=160, step=0.02)
        for index, (fit, settings) in enumerate(forms):
            found = quantities(fit(sample, settings))
            for kind, key in enumerate(("plug_in_interval", "data_driven_interval")):
                scores[seed, index, kind] = (found[key].value - DIFFUSIVITY) / (np.ptp(found[key].interval) / 3.92)
    # Without the correction for overlap the scores would scatter by 1.5 or so.
    assert scores.std(axis=0) == pytest.approx(1, abs=0.2)
    assert ((np.abs(scores) < 1.96).mean(axis=0) >= 0.88).all()
    assert "overlap" in codes(augmented.fit(sample, forms[1][1]))


@each_form
def test_missing_frames_are_skipped_whether_blank_or_absent(path, fit, settings):
    kept = np.random.default_rng(2).random(path.n_frames) > 0.1
    kept[1000:1500] = False
    blank = fit(replace(path, values=np.where(kept[:, None], path.values, np.nan)), settings)
    absent = fit(replace(path, values=path.values[kept], frame_times=path.times[kept]), settings)
    whole = fit(path, settings)
    assert blank.interval == pytest.approx(absent.interval)
    assert blank.interval[0] < whole.diffusivity < blank.interval[1]
    assert np.ptp(blank.interval) > np.ptp(whole.interval)


def test_a_missing_column_costs_only_the_measurements_that_touch_it(path):
    values = path.values.copy()
    values[:, 50] = np.nan
    result = augmented.fit(replace(path, values=values), Settings())
    assert result.diffusivity == pytest.approx(DIFFUSIVITY, rel=0.05)
    assert codes(spectral.fit(replace(path, values=values), SpectralSettings())) == ["no-steps"]


@each_form
def test_a_wave_that_decays_over_uneven_times_gives_its_diffusivity(fit, settings):
    times = np.cumsum(np.random.default_rng(3).uniform(0.005, 0.015, 200) * np.linspace(1, 1.2, 200))
    wavenumber = 2 * np.pi * 3 / 20
    values = np.outer(np.exp(-0.07 * wavenumber**2 * times), np.cos(wavenumber * np.arange(200) / 10))
    assert fit(Recording(values, 20, 1, times), settings).diffusivity == pytest.approx(0.07, rel=0.002)


@each_form
def test_pure_noise_gives_the_grid_limit_and_a_warning(fit, settings):
    result = fit(Recording(np.random.default_rng(4).normal(3, 0.1, (400, 100)), 20, 1), settings)
    assert result.diffusivity == pytest.approx(quantities(result)["grid_limit"].value, rel=0.05)
    assert codes(result)[0] == "grid-limit"
    if (fit, settings) == FORMS["columns"]:
        assert quantities(result)["grid_limit"].value == pytest.approx(0.2**2 / 3)
        assert "dx²/(3 dt) = 0.0133 µm²/s" in result.findings[0].reason


def test_camera_frames_and_interpolated_noise_are_warned_of():
    assert "grid-limit" in codes(augmented.fit(heat(5, frames=250, positions=100, step=1.0), Settings()))
    blurred = gaussian_filter1d(np.random.default_rng(6).normal(size=(250, 400)), 4, axis=1, mode="wrap")
    assert codes(augmented.fit(Recording(blurred, 20, 1), Settings())) == ["frame-dependent", "correlated-columns"]


def test_the_bias_from_a_reaction_and_from_aliasing_is_warned_of():
    reacting = heat(7, frames=8000, step=0.02, decay=0.5)
    result = augmented.fit(reacting, Settings(delta=3.0))
    assert result.diffusivity > 2 * DIFFUSIVITY
    assert "scale-dependent" in codes(result)
    assert "aliased" in codes(spectral.fit(reacting, SpectralSettings(delta=1.0)))


@each_form
@pytest.mark.parametrize(
    ("values", "code"),
    [
        (np.full((20, 200), 0.1), "no-curvature"),
        (np.linspace(0.1, 7, 20)[:, None] * np.ones(200), "no-curvature"),
        (np.full((20, 200), np.nan), "no-steps"),
        (np.arange(200.0)[None], "no-steps"),
    ],
)
def test_a_recording_with_nothing_in_it_gets_a_reason(fit, settings, values, code):
    result = fit(Recording(values, 20, 1), settings)
    assert (result.diffusivity, codes(result)) == (None, [code])
    assert np.isnan(sweeps.along_contour(Recording(values, 20, 1), settings).series[0].y).all()
    assert np.isnan(sweeps.against_duration(Recording(values, 20, 1), settings).series[0].y).all()
    assert np.isnan(sweeps.against_delta(Recording(values, 20, 1), settings).series[0].y).all()


def test_a_sharpening_pattern_keeps_its_negative_figure_but_is_unmeasurable():
    result = augmented.fit(Recording(np.outer(np.arange(1, 30), np.cos(np.arange(50) * np.pi / 5))), Settings())
    assert result.diffusivity < 0
    assert result.findings[0].severity is Verdict.UNMEASURABLE


@pytest.mark.parametrize(
    ("fit", "settings", "remedy"),
    [
        (augmented.fit, Settings(delta=0.01), "Choose between"),
        (augmented.fit, Settings(delta=11), "half the contour"),
        (augmented.fit, Settings(points=201), "Choose fewer"),
        (spectral.fit, SpectralSettings(delta=1, modes=(2, 9)), "at least 19 measurements"),
        (spectral.fit, SpectralSettings(points=2), "at least 3 measurements"),
    ],
)
def test_settings_that_do_not_suit_the_recording_are_refused(path, fit, settings, remedy):
    with pytest.raises(SettingsError, match=remedy):
        fit(path, settings)


def test_the_sweeps_agree_with_single_estimates(path):
    path, settings = path.cropped(1, 1000), Settings(delta=1.0)
    whole = augmented.fit(path, settings)

    by_duration = sweeps.against_duration(path, settings).series[0]
    frames = round(by_duration.x[100] / path.time_step) + 1
    assert by_duration.y[100] == pytest.approx(augmented.fit(path.cropped(1, frames), settings).diffusivity)
    assert (by_duration.y_interval[0][-1], by_duration.y_interval[1][-1]) == pytest.approx(whole.interval)

    by_delta = sweeps.against_delta(path, settings).series[0]
    assert by_delta.y[by_delta.x == 1.0] == pytest.approx(whole.diffusivity)

    by_place = sweeps.along_contour(path, settings).series[0]
    single = augmented.fit(replace(path, values=np.roll(path.values, -40, axis=1)), replace(settings, points=1))
    assert by_place.x[40] == pytest.approx(4.0)
    assert (by_place.y_interval[0][40], by_place.y_interval[1][40]) == pytest.approx(single.interval)


def test_columns_have_the_variance_of_a_kernel_one_position_wide(path):
    assert local_probes(path, Settings()).variance_scale == pytest.approx(path.spacing**2)


@pytest.mark.parametrize("work", [augmented.fit, spectral.fit, sweeps.against_delta, sweeps.along_contour])
def test_stop_is_noticed(path, work):
    stop = threading.Event()
    with pytest.raises(Cancelled):
        work(path, SpectralSettings(), Monitor(on_progress=lambda *_: stop.set(), cancel=stop))
