import numpy as np
import pytest

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.geometry import perimeter, ring_of, signed_area
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.cell_movie import Scene, render_movie, write_movie

EVEN = Recording(np.ones((5, 100)), 20.0, 1.0, true_diffusivity=0.05)


def test_the_cell_moves_and_deforms_at_constant_length():
    membranes = render_movie(EVEN, Scene(speed=0.2)).membranes
    assert [perimeter(ring_of(points)) for points in membranes] == pytest.approx([200] * 5, rel=1e-3)
    step = membranes[-1] - membranes[0]
    assert np.linalg.norm(step.mean(axis=0)) > 4
    assert step.std(axis=0).min() > 0.2


def test_the_light_adds_up():
    filled = render_movie(EVEN, Scene(cortex=0, cytoplasm=1000, background=0))
    assert filled.frames[0].sum() == pytest.approx(1000 * signed_area(ring_of(filled.membranes[0])), rel=0.003)
    rim = render_movie(EVEN, Scene(cortex=1000, cytoplasm=0, background=0))
    assert rim.frames[0].sum() == pytest.approx(1000 * 200 * 1.2 * np.sqrt(2 * np.pi), rel=0.005)


def test_a_saved_movie_keeps_its_calibration_and_its_answer(tmp_path):
    rendered = render_movie(EVEN, seed=3)
    write_movie(rendered, tmp_path / "cell.tif")
    with open_movie(tmp_path / "cell.tif") as movie:
        assert (movie.pixel_size, movie.frame_interval, movie.true_diffusivity) == pytest.approx((0.1, 1, 0.05))
        assert (movie.frame(4) == render_movie(EVEN, seed=3).frames[4]).all()


def test_a_cell_that_does_not_fit_is_refused():
    with pytest.raises(SettingsError, match="93 pixels"):
        render_movie(EVEN, Scene(size=60))
