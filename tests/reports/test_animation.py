import av
import numpy as np
import pytest
import tifffile
from PIL import Image

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.errors import InputError
from meinhardt_gui.project.model import Cell
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.reports.animation import write_animation
from tests import movies
from tests.project.cells import cell


def test_the_outline_moves_with_the_cell_and_the_kymograph_grows(tmp_path):
    path = movies.save(tmp_path / "cell.tif", movies.filmed([movies.cell(40 + 3 * frame) for frame in range(6)]))
    with open_movie(path) as movie:
        (found,) = extract(movie)
    made = Cell(recording=found.recording, tracing=found.tracing)
    write_animation(made, tmp_path / "film.tif")
    frames = tifffile.imread(tmp_path / "film.tif").astype(int)
    yellow = (frames[:, :, :480, 0] - frames[:, :, :480, 2]) > 120
    assert (np.diff([np.nonzero(each)[1].mean() for each in yellow]) > 10).all()
    coloured = (np.ptp(frames[:, 250, 500:], axis=-1) > 30).sum(axis=1)
    assert np.diff(coloured) == pytest.approx(np.diff(coloured).mean(), abs=2) and coloured[-1] > 4 * coloured[0]
    path.unlink()
    with pytest.raises(InputError, match="no such file"):
        write_animation(made, tmp_path / "film.tif")
    assert len(tifffile.imread(tmp_path / "film.tif")) == 6


def test_a_cell_without_a_movie_gives_a_video_and_a_gif(tmp_path):
    for name in "film.mp4", "film.gif":
        write_animation(cell("a $b$", frames=5), tmp_path / name)
    with av.open(str(tmp_path / "film.mp4")) as video, Image.open(tmp_path / "film.gif") as gif:
        assert (len(list(video.decode(video=0))), gif.n_frames) == (5, 5)
