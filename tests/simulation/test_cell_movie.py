from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.geometry import perimeter, ring_of, signed_area
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.simulation.cell_movie import Scene, render_movie, write_movie
from meinhardt_gui.simulation.parameters import Parameters
from tests.crawling import crawling


@pytest.fixture(scope="module")
def even():
    return replace(crawling(Parameters(activator_diffusivity=0.05, duration=4)), values=np.ones((5, 400)))


def test_the_membranes_are_the_cells_outlines_in_the_middle_of_the_picture(even):
    rendered = render_movie(even, Scene(size=121))
    assert np.ptp(0.1 * rendered.membranes - even.outlines, axis=(0, 1)) == pytest.approx([0, 0], abs=1e-9)
    assert rendered.membranes.min(axis=(0, 1)) + rendered.membranes.max(axis=(0, 1)) == pytest.approx([120, 120])


def test_the_light_adds_up(even):
    filled = render_movie(even, Scene(cortex=0, cytoplasm=1000, background=0))
    assert filled.frames[0].sum() == pytest.approx(1000 * signed_area(ring_of(filled.membranes[0])), rel=0.003)
    rim = render_movie(even, Scene(cortex=1000, cytoplasm=0, background=0))
    length = perimeter(ring_of(rim.membranes[0]))
    assert rim.frames[0].sum() == pytest.approx(1000 * length * 1.2 * np.sqrt(2 * np.pi), rel=0.005)


def test_a_saved_movie_keeps_its_calibration_and_its_answer(tmp_path, even):
    rendered = render_movie(even, seed=3)
    write_movie(rendered, tmp_path / "cell.tif")
    with open_movie(tmp_path / "cell.tif") as movie:
        assert (movie.pixel_size, movie.frame_interval, movie.true_diffusivity) == pytest.approx((0.1, 1, 0.05))
        assert (movie.frame(4) == render_movie(even, seed=3).frames[4]).all()


def test_a_cell_that_does_not_fit_or_lacks_an_outline_is_refused(even):
    needed = np.ceil(np.ptp(even.outlines, axis=(0, 1)).max() / 0.1 + 9.6)
    with pytest.raises(SettingsError, match=f"{needed:.0f} pixels"):
        render_movie(even, Scene(size=40))
    with pytest.raises(SettingsError, match="every frame"):
        render_movie(replace(even, outlines=even.outlines * np.nan))


def test_a_cell_at_rest_is_round(even):
    rendered = render_movie(replace(even.cropped(1, 2), outlines=None))
    radii = np.linalg.norm(rendered.membranes - rendered.membranes.mean(axis=(0, 1)), axis=2)
    assert radii * rendered.scene.pixel_size == pytest.approx(even.length / (2 * np.pi))
