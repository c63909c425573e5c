from dataclasses import replace
from importlib import import_module
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import lfilter

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.estimation.fit import Quantity, Verdict
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.recording import Recording
from meinhardt_gui.studies.planning.cell import film_stand_in
from meinhardt_gui.studies.planning.paths import compute
from meinhardt_gui.studies.planning.settings import PlanSettings
from meinhardt_gui.studies.planning.summary import summarise
from meinhardt_gui.studies.planning.trial import settings_from_recording
from meinhardt_gui.studies.runner import run_study


def test_the_stand_in_fluctuates_by_one_from_the_first_frame_and_relaxes_at_its_rates():
    settings = PlanSettings(noise=0, columns=50, turnover=0.2)
    first_frames = [film_stand_in(settings, 1, 1, (run,)).values[0] for run in range(60)]
    assert np.std(first_frames) == pytest.approx(1, abs=0.06)
    values = film_stand_in(settings, 1, 3000, (0,)).values
    assert values.std() == pytest.approx(1, abs=0.03)
    mode = np.fft.rfft(values)[:, 6]
    kept = (mode[1:] * mode[:-1].conj()).real.mean() / (np.abs(mode) ** 2).mean()
    assert -np.log(kept) == pytest.approx(0.1 * (2 * np.pi * 6 / 40) ** 2 + 0.2, rel=0.1)


@pytest.mark.parametrize(("noise", "widening"), [(30, 1), (100, 4)])
def test_a_recording_gives_back_its_noise_whatever_its_brightness_and_gaps(noise, widening):
    truth = PlanSettings(diffusivity=0.15, length=50, noise=noise)
    filmed = film_stand_in(truth, 1.5, 450, (1,))
    values = 300 + 40 * filmed.values
    values[[17, 200]] = np.nan
    recording = replace(filmed, values=values)
    measured = estimate(recording)
    found = settings_from_recording(recording, replace(measured, interval=widening * np.array(measured.interval)))
    assert found.allowance == pytest.approx(widening, rel=0.4)
    assert (found.diffusivity, found.noise) == pytest.approx((0.15, noise), rel=0.25)
    assert found.length == 50


def test_a_slow_reporter_does_not_hide_the_cameras_noise():
    sharp = film_stand_in(PlanSettings(noise=0), 0.1, 500, (2,))
    kept = np.exp(-0.1 / 2)
    slow = lfilter([1 - kept], [1, -kept], sharp.values - 10, axis=0)[::10]
    recording = Recording(10 + slow + 0.3 * np.random.default_rng(0).normal(size=slow.shape), 40, 1)
    known = {"turnover_rate": 0.05, "response_time": 2.0, "last_mode": 20}
    measured = Estimate(
        settings=EstimateSettings(), unit="", verdict=Verdict.RELIABLE, diffusivity=0.1, interval=None,
        quantities=tuple(Quantity(key, key, value) for key, value in known.items()),
    )  # fmt: skip
    assert settings_from_recording(recording, measured).noise == pytest.approx(30, rel=0.1)


def test_a_recording_that_cannot_tell_is_refused():
    with pytest.raises(SettingsError, match="contour length"):
        settings_from_recording(Recording(np.ones((100, 50))), None)
    with pytest.raises(SettingsError, match="no fluctuations"):
        settings_from_recording(Recording(np.ones((100, 50)), 20, 1), None)


def test_longer_is_more_precise_and_too_few_frames_are_unmeasurable():
    settings = PlanSettings(frame_intervals=(1, 100), durations=(80, 400), runs=3, target=25)
    short, long, sparse = run_study(settings).records
    assert long["precision_percent"] < 0.7 * short["precision_percent"]
    assert (long["unmeasurable_percent"], sparse["unmeasurable_percent"]) == (0, 100)


def test_the_advice_is_the_fewest_frames_that_are_dependably_precise_enough():
    settings = PlanSettings(frame_intervals=(1, 2, 4, 8), durations=(400,))

    def cells(reach, lost=0):
        return np.array([[0.1, 0.1 - reach, 0.1 + reach]] * (10 - lost) + [[np.nan] * 3] * lost)

    outcomes = [cells(0.01), cells(0.015), cells(0.015, lost=3), cells(0.04)]
    assert [row["recommended"] for row in summarise(settings, outcomes).records] == [False, True, False, False]
    assert summarise(replace(settings, allowance=1.5), outcomes).records[0]["recommended"]
    strict = summarise(replace(settings, target=6), outcomes)
    assert not any(row["recommended"] for row in strict.records)
    assert "every 1 s" in strict.notes[0]
    # Cells measured to ±10% differ by 30%, and share an error of ±3%. That leaves ±5.2%: (1.98 × 0.304 / 0.052)².
    assert "±6% takes 134 cells" in strict.notes[1]
    assert f"takes {strict.records[0]['cells_a_group']} cells in each group" in strict.notes[1]


def test_crawling_stand_ins_bring_their_outlines_to_the_estimator(monkeypatch):
    seen = []

    def unmeasurable(recording, monitor):
        seen.append(recording.outlines)
        return SimpleNamespace(diffusivity=None)

    monkeypatch.setattr(import_module(estimate.__module__), "estimate", unmeasurable)
    settings = PlanSettings(frame_intervals=(1,), durations=(5,), runs=2, edge_speed=0.3)
    crawling = summarise(settings, [compute(settings, 0, range(2), UNWATCHED)])
    assert [outlines.shape for outlines in seen] == [(6, 100, 2)] * 2
    assert np.abs(seen[0] - seen[1]).max() > 1
    assert "0.3 µm/s" in crawling.methods
    assert "0.3 µm/s" in " ".join(crawling.notes)
    still = summarise(replace(settings, edge_speed=0), [np.array([[0.1, 0.09, 0.11]] * 2)])
    assert "at rest" in " ".join(still.notes)


@pytest.mark.parametrize(("speed", "interval"), [(0.3, 1), (0.1, 4)])
def test_a_trial_gives_back_its_edge_speed_despite_gaps_and_a_faulty_outline(speed, interval):
    filmed = film_stand_in(PlanSettings(edge_speed=speed, columns=50), interval, 150 * interval, (3,))
    outlines = filmed.outlines.copy()
    outlines[20], outlines[40] = np.nan, 2 * outlines[40]
    assert settings_from_recording(replace(filmed, outlines=outlines), None).edge_speed == pytest.approx(speed, rel=0.2)
    still = replace(filmed, outlines=np.broadcast_to(outlines[0], outlines.shape))
    assert settings_from_recording(still, None, PlanSettings(edge_speed=0.2)).edge_speed == 0
    assert settings_from_recording(replace(filmed, outlines=None), None, PlanSettings(edge_speed=0.2)).edge_speed == 0.2


def test_dilution_does_not_drown_a_crawling_stand_ins_fluctuations():
    values = film_stand_in(PlanSettings(noise=0, edge_speed=0.3), 1, 300, (4,)).values
    assert values.mean() == pytest.approx(3, rel=0.1)
    assert 1 < values.std() < 1.7
