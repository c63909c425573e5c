import re
from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.estimation.edge.correlation import Correlation
from meinhardt_gui.estimation.edge.curve import group_curve
from meinhardt_gui.estimation.edge.maps import CURVATURE, VELOCITY
from meinhardt_gui.estimation.edge.membrane import Membrane
from meinhardt_gui.movie import movie_of
from meinhardt_gui.recording import Map, Recording
from tests.two_probes import Crawler


def correlate(recording, first="GFP", second=VELOCITY):
    return Correlation(first, second, Membrane(recording).curve(first, second), recording.time_unit, 0.95)


@pytest.mark.parametrize("lead", [-2.25, 0, 0.625, 2])
def test_a_known_lead_is_found_between_frames_despite_outline_noise(lead):
    recording = Crawler(1, (lead, -1)).recording(jitter=0.05, coupling=2)
    for second, truth in (VELOCITY, 2 * lead), ("RFP", 2 * lead + 2):
        found = correlate(recording, second=second)
        assert found.found
        assert found.peak.lag == pytest.approx(truth, abs=0.6)
        assert found.peak.lag_interval[0] < truth < found.peak.lag_interval[1]


def test_the_sentence_says_who_leads_whichever_map_is_first():
    recording = Crawler(2, (2, 0)).recording()
    figures = re.fullmatch(r"GFP leads protrusion by (.*) s \((.*) to (.*)\)\.", correlate(recording).sentence).groups()
    assert [*map(float, figures)] == pytest.approx([4, 3.4, 4.6], abs=0.3)
    assert correlate(recording, VELOCITY, "GFP").sentence == correlate(recording).sentence
    assert correlate(recording, "RFP").sentence.startswith("RFP goes with protrusion, and neither is seen to lead")
    inverted = replace(recording, values=5 - recording.values, signal="mCherry")
    assert correlate(inverted, "mCherry").sentence.startswith("mCherry leads retraction by 4.")
    assert correlate(inverted, "mCherry", "RFP").sentence.startswith("A rise in mCherry leads a fall in RFP by")


def test_the_membrane_is_followed_when_the_columns_slip():
    recording = Crawler(3, (4, 0)).recording()
    turns = np.random.default_rng(0).integers(-6, 7, recording.n_frames).cumsum()

    def slipped(array):
        return np.array([np.roll(row, turn, axis=0) for row, turn in zip(array, turns, strict=True)])

    moved = replace(recording, values=slipped(recording.values), outlines=slipped(recording.outlines))
    found, unmoved = correlate(moved).peak, correlate(recording).peak
    assert found.lag == pytest.approx(8, abs=0.6)
    assert found.height == pytest.approx(unmoved.height, abs=0.12)


def test_missing_frames_and_a_pause_keep_the_lead():
    recording = Crawler(4, (2, 0), frames=200).recording()
    kept = np.random.default_rng(0).random(200) > 0.2
    times = 2.0 * np.arange(200) + 1e6 * (np.arange(200) > 120)
    parts = {"values": recording.values[kept], "outlines": recording.outlines[kept], "frame_times": times[kept]}
    assert correlate(replace(recording, **parts)).peak.lag == pytest.approx(4, abs=0.6)


def test_outline_noise_in_both_maps_makes_no_lead():
    recording = Crawler(5, ("even", "even")).recording(jitter=0.1, coupling=2, noise=0.01)
    membrane = Membrane(recording)
    brightness, velocity = membrane.fluctuations("GFP")[1:], membrane.fluctuations(VELOCITY)[1:]
    assert np.corrcoef(brightness.ravel(), velocity.ravel())[0, 1] < -0.3
    assert not correlate(recording).found
    channels = correlate(recording, second="RFP")
    assert not channels.found and "Within single frames it is 1.00" in channels.evidence


def test_a_movie_of_a_uniform_label_gives_no_finding_beside_a_probe_that_does():
    frames = Crawler(6, ("even", 1.5), frames=70).movie(pixel=0.3, photons=1000)
    recording = extract(movie_of(frames, 0.3, 2.0))[0].recording
    assert not any(correlate(recording, "Channel 1", other).found for other in (VELOCITY, CURVATURE, "Channel 2"))
    assert correlate(recording, "Channel 2").peak.lag == pytest.approx(3, abs=1)


def test_unrelated_maps_are_seldom_found_related_in_cells_or_in_groups():
    cells = [correlate(Crawler(seed, (None,), frames=60, lifetime=3).recording(32)) for seed in range(60)]
    assert sum(each.found for each in cells) <= 6
    groups = [group_curve([each.curve for each in cells[start : start + 4]]) for start in range(0, 60, 4)]
    assert sum(Correlation("GFP", VELOCITY, each, "s", 0.95, 4).found for each in groups) <= 2


def test_a_groups_interval_allows_for_cells_that_differ_and_for_their_cameras():
    leads = {1: 2.0, 3: 1.0, 2: 2.0, 5: 1.0, 0.5: 2.0}
    curves = [correlate(Crawler(7, (lead,), interval=step).recording()).curve for lead, step in leads.items()]
    peak = Correlation("GFP", VELOCITY, group_curve(curves), "s", 0.95, 5).peak
    assert peak.lag == pytest.approx(3, abs=0.6)
    assert peak.lag_interval[1] - peak.lag_interval[0] > 2.5


@pytest.mark.parametrize("values", [np.ones((50, 16)), np.eye(16), np.full((50, 16), np.nan)])
def test_maps_that_are_flat_short_or_empty_say_so(values):
    recording = Recording(values, signal="GFP", other_maps=(Map("RFP", values, channel=2),))
    found = correlate(recording, second="RFP")
    assert found.sentence.startswith("GFP and RFP cannot be correlated") and not found.chart.series
