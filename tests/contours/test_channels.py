from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.loading import load
from meinhardt_gui.movie import movie_of
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Flaw
from tests.movies import RADIUS, SHAPE, cell, filmed, save

ROWS, COLUMNS = np.indices(SHAPE)
DISTANCE = np.hypot(COLUMNS - 60, ROWS - 50)
POOR = {
    "empty": np.zeros(SHAPE),
    "leading edge": 300 * np.exp(-0.5 * (DISTANCE - RADIUS) ** 2) * (COLUMNS > 64),
    "nucleus": 500.0 * (DISTANCE < 8),
    "phase contrast": 1000 - 300 * (DISTANCE < RADIUS) + 500 * np.exp(-0.1 * (DISTANCE - RADIUS - 3) ** 2),
}


def channels(*pictures, count=3):
    return filmed([pictures] * count)


def test_every_channel_is_measured_on_one_outline_whichever_is_shown(tmp_path):
    path = save(tmp_path / "two.tif", channels(cell(60, brightness=3), cell(60, brightness=6)[::-1]), "TCYX")
    (first,), (second,) = (load(path, ReadOptions(channel=number)) for number in (1, 2))
    assert (first.channel, second.channel, first.channels) == (1, 2, ("Channel 1", "Channel 2"))
    assert np.array_equal(first.outlines, second.outlines)
    assert np.array_equal(first.showing("Channel 2").values, second.values)
    peaks = [each.values.mean(axis=0).argmax() / each.n_positions for each in (first, second)]
    assert peaks == pytest.approx([0.25, 0.75], abs=0.08)


@pytest.mark.parametrize("kind", POOR)
def test_a_channel_that_does_not_show_the_whole_cell_gives_no_outline(kind):
    (found,) = extract(movie_of(channels(POOR[kind], cell(60))))
    assert found.tracing.settings.outline_channel == 2
    assert np.linalg.norm(found.tracing.points - [60, 50], axis=2) == pytest.approx(RADIUS, abs=1.2)
    assert found.recording.channel == (2 if kind in ("empty", "phase contrast") else 1)
    assert len(found.recording.channels) == 2


def test_what_is_wrong_with_a_channel_is_said_of_that_channel():
    frames = np.minimum(channels(cell(60), cell(60, brightness=5), POOR["empty"]), 255).astype(np.uint8)
    recording = extract(replace(movie_of(frames), channel_names=("GFP", "RFP", "Cy5")))[0].recording
    said = " ".join((*recording.warnings, *recording.notes))
    assert "saturated in RFP" in said
    assert "Cy5 has no signal" in said
    assert "saturated in GFP" not in said
    assert [Flaw.CLIPPED in recording.showing(name).flaws for name in recording.channels] == [False, True, False]


def test_a_black_channel_cannot_be_divided_and_costs_no_frame():
    frames = channels(cell(60), cell(60))
    frames[:, 0] = 0
    recording = extract(movie_of(frames), OutlineSettings(divide_by_cytoplasm=True))[0].recording
    assert recording.channels == ("Channel 2",)
    assert np.isfinite(recording.values).all()
    assert any("Channel 1 has no light" in warning for warning in recording.warnings)
