import threading
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from meinhardt_gui.contours import extraction
from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.errors import Cancelled, InputError, SettingsError
from meinhardt_gui.estimation.estimate import estimate
from meinhardt_gui.geometry import normals, ring_of
from meinhardt_gui.loading import load
from meinhardt_gui.movie import movie_of
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.options import ReadOptions
from meinhardt_gui.recording import Flaw, Source
from meinhardt_gui.simulation.cell_movie import Scene, render_movie
from meinhardt_gui.simulation.parameters import Parameters
from tests.crawling import crawling
from tests.movies import RADIUS, cell, filmed, two_cells

PLACES = np.arange(400) / 400


@cache
def one_sided(frames):
    cell = crawling(Parameters(duration=4 * (frames - 1), frame_interval=4))
    return replace(cell, values=np.tile(0.05 + 4 * np.exp(4 * (np.cos(2 * np.pi * PLACES) - 1)), (frames, 1)))


@pytest.mark.parametrize(
    ("scene", "pixels", "length"),
    [
        (Scene(), 0.7, 0.02),
        (Scene(cortex=0), 0.45, 0.035),
        (Scene(cortex=100, cytoplasm=5, background=2, read_noise=3), 1.1, 0.03),
        # At half a photon a pixel, the error is 1.2 to 1.7 pixels from one seed to the next.
        (Scene(cortex=0.5, cytoplasm=0.2, background=0.003), 1.7, 0.03),
        (Scene(pixel_size=0.04, cortex=20, cytoplasm=6, background=1), 2.0, 0.02),
    ],
)
def test_the_outline_lies_on_the_membrane(scene, pixels, length):
    rendered = render_movie(one_sided(8), scene, seed=1)
    (found,) = extract(rendered.movie())
    errors = []
    for points, membrane in zip(found.tracing.points, map(ring_of, rendered.membranes), strict=True):
        nearest = np.abs(ring_of(points)[:, None] - membrane).argmin(axis=1)
        errors.append(((ring_of(points) - membrane[nearest]) * normals(membrane)[nearest].conj()).real)
    assert np.sqrt(np.mean(np.square(errors))) < pixels
    assert found.recording.contour_length == pytest.approx(rendered.activator.length, rel=length)


def test_the_diffusivity_of_a_rendered_cell_comes_back():
    activator = crawling(Parameters(activator_noise=0.05, duration=149, seed=7))
    (found,) = extract(render_movie(activator, seed=7).movie())
    low, high = estimate(found.recording).interval
    assert high / 4 < low < found.recording.true_diffusivity < high


def test_a_pattern_on_a_crawling_cell_is_found_where_it_is():
    rendered = render_movie(one_sided(40), seed=2)
    (found,) = extract(rendered.movie())
    outlines = ring_of(found.recording.outlines)
    brightest = -np.angle(np.fft.rfft(found.recording.values)[:, 1]) / (2 * np.pi)
    peaks = ring_of(rendered.membranes[:, 0]) * rendered.scene.pixel_size
    places = np.arange(outlines.shape[1]) / outlines.shape[1]
    misses = [
        np.interp(at, places, ring, period=1) - peak for at, ring, peak in zip(brightest, outlines, peaks, strict=True)
    ]
    assert np.sqrt(np.mean(np.abs(misses) ** 2)) < 0.15


def test_a_flash_stays_in_its_own_frame():
    (found,) = extract(movie_of(filmed([cell(60, brightness=20 * (1 + (frame == 2))) for frame in range(5)])))
    means = found.recording.values.mean(axis=1)
    assert means / means[0] == pytest.approx([1, 1, 2, 1, 1], rel=0.02)


def test_background_and_cytoplasm_corrections_undo_offset_and_bleaching():
    frames = filmed([cell(60, brightness=20 * 0.8**frame, cortex=0) for frame in range(5)], background=100)
    inside = OutlineSettings(band_width=3, band_depth=5, across_band="mean", subtract_background=True)
    assert extract(movie_of(frames), inside)[0].recording.values[0].mean() == pytest.approx(600, rel=0.01)
    divided = OutlineSettings(
        band_width=3, band_depth=5, across_band="mean", subtract_background=True, divide_by_cytoplasm=True
    )
    assert extract(movie_of(frames), divided)[0].recording.values.mean(axis=1) == pytest.approx(1, abs=0.02)


def test_the_peak_does_not_depend_on_where_in_the_band_the_cortex_lies():
    movie = movie_of(filmed([cell(60, brightness=50)] * 2))
    near, far = (extract(movie, OutlineSettings(band_width=10, band_depth=depth))[0] for depth in (-1.5, 1.5))
    brightest = near.recording.n_positions // 4
    assert near.recording.values[:, brightest] == pytest.approx(far.recording.values[:, brightest], rel=0.03)


def test_one_channel_gives_the_outline_and_another_the_signal():
    ramp = np.indices(cell(0).shape)[0]
    frames = np.array([[10 * ramp, shape] for shape in filmed([cell(60)] * 2)], dtype=np.uint16)
    (found,) = extract(
        movie_of(frames), OutlineSettings(outline_channel=2, band_depth=0, across_band="mean", n_positions=40)
    )
    expected = 10 * (50 + RADIUS * np.sin(np.arange(40) / 20 * np.pi))
    assert found.recording.maps["Channel 1"].values[0] == pytest.approx(expected, abs=12)


def test_frames_and_calibration_given_by_the_user():
    options = ReadOptions(frames=(4, 9), pixel_size=0.5, frame_interval=3.0)
    (found,) = extract(movie_of(two_cells(), 0.1, 2.0), options=options)
    kymograph = found.recording
    assert (kymograph.first_frame, kymograph.last_frame, kymograph.frame_interval) == (4, 9, 3.0)
    assert kymograph.contour_length == pytest.approx(np.pi * RADIUS, abs=np.pi * 0.7)
    assert kymograph.decisions["contour_length"].source is Source.USER
    assert any("perimeter varies" in note for note in kymograph.notes)


def test_missing_calibration_is_not_invented():
    movie = movie_of(two_cells(2))
    (found,) = extract(movie)
    assert found.tracing.movie.fingerprint == movie.fingerprint() != ""
    kymograph = found.recording
    assert kymograph.diffusivity_unit == "positions²/frame"


def test_saturation_is_reported():
    frames = np.minimum(filmed([cell(60, brightness=5)] * 2), 255).astype(np.uint8)
    assert Flaw.CLIPPED in extract(movie_of(frames))[0].recording.flaws


def test_masks_are_not_measured_as_a_movie():
    with pytest.raises(InputError, match="stack of masks"):
        extract(movie_of(np.array([cell(60) > 10] * 3, dtype=np.uint8)))


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        (OutlineSettings(), ReadOptions(frames=(2, 9)), "frames 1-3"),
        (OutlineSettings(outline_channel=2), ReadOptions(), "1 channel"),
        (OutlineSettings(cells=(CellPoint(500, 5),)), ReadOptions(), "outside"),
        (OutlineSettings(cells=(CellPoint(40, 50, 7),)), ReadOptions(), "frame 7"),
        (OutlineSettings(band_width=100), ReadOptions(), "band"),
    ],
)
def test_unsuitable_settings_are_named(settings, options, message):
    with pytest.raises(SettingsError, match=message):
        extract(movie_of(two_cells(3)), settings, options)


def test_the_kymograph_fills_in_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(extraction, "SECONDS_BETWEEN_PREVIEWS", -1)
    stop, filled = threading.Event(), []

    def watch(partial):
        filled.append(int(np.isfinite(partial[0].recording.values[:, 0]).sum()))
        if len(filled) == 3:
            stop.set()

    with pytest.raises(Cancelled):
        extract(movie_of(two_cells()), monitor=Monitor(cancel=stop, on_partial=watch))
    assert filled == [1, 2, 3]


def test_a_real_photon_sparse_cell_matches_quimp(lab_data):
    (theirs,) = load(lab_data / "dictyostelium" / "R&D_140429_011_0_350.mat")
    (ours,) = load(lab_data / "dictyostelium" / "Fig2A.zip")
    assert ours.cropped(12, 102).values.std(axis=1).min() > 0
    assert ours.contour_length == pytest.approx(theirs.contour_length, rel=0.08)
    # The cell leaves the focus around frame 170, with a much dimmer one nearby.
    assert np.isnan(ours.values[169]).all()
    assert np.mean(ours.values[185:]) > 0.6 * np.mean(ours.values[11:102])
