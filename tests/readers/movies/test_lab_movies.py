from contextlib import ExitStack

import pytest

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.readers.movies.opening import is_movie, open_movie
from meinhardt_gui.readers.movies.zeiss import open_czi
from meinhardt_gui.readers.options import ReadOptions


@pytest.mark.parametrize(
    ("name", "counts", "pixel_size", "frame_interval"),
    [
        ("metadata/mt.tif", (55, 2, 1, 1), None, 5),
        ("metadata/181003_multi_pos_time_course_1_MMStack.ome.tif", (10, 1, 1, 2), 5.2304, 5),
        ("metadata/cluster.nd2", (3, 2, 10, 1), 0.16781, 10.65),
        ("movies/July14ABD_GFP_actin_twoCells.tif", (10, 1, 1, 1), None, None),
        ("movies/two_probes", (12, 2, 1, 1), 0.1527, None),
        ("movies/RAW_IMAGE_mask.tif", (42, 1, 1, 1), 0.08303, None),
    ],
)
def test_axes_and_calibration(lab_data, name, counts, pixel_size, frame_interval):
    assert is_movie(lab_data / name)
    with open_movie(lab_data / name) as movie:
        assert (movie.n_frames, len(movie.channel_names), movie.n_planes, len(movie.series_names)) == counts
        assert movie.pixel_size == (pixel_size and pytest.approx(pixel_size, rel=1e-3))
        assert movie.frame_interval == (frame_interval and pytest.approx(frame_interval, rel=1e-3))
        assert movie.frame(movie.n_frames - 1).shape == movie.shape


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("metadata/xz-example.lif", r"no Y axis.*0\.14028 µm.*0\.530 s"),
        ("metadata/fat2N1032_05.czi", r"single time point.*0\.07855"),
        ("movies/crop_151.tif", "single time point"),
    ],
)
def test_what_is_missing_is_named(lab_data, name, message):
    with pytest.raises(InputError, match=message):
        open_movie(lab_data / name)


def test_nd2_pixels_are_those_of_the_whole_array(lab_data):
    import nd2

    path = lab_data / "metadata/cluster.nd2"
    with open_movie(path, ReadOptions(channel=2, plane=4)) as movie:
        assert (movie.frame(2) == nd2.imread(path)[2, 3, 1]).all()


def test_czi_pixels_are_those_of_the_whole_array(lab_data):
    import czifile

    path = lab_data / "metadata/fat2N1032_05.czi"
    with ExitStack() as resources:
        assert (open_czi(path, resources, UNWATCHED)[0].read({"C": 1}) == czifile.imread(path).squeeze()[1]).all()


def test_a_lif_time_lapse(lab_data, tmp_path):
    """The sample is a side view, which becomes an ordinary movie once its z axis is renamed y."""
    import liffile

    original = lab_data / "metadata/xz-example.lif"
    z_axis, y_axis = (f'DimensionDescription DimID="{axis}"'.encode("utf-16-le") for axis in (3, 2))
    (tmp_path / "cell.lif").write_bytes(original.read_bytes().replace(z_axis, y_axis, 1))
    with open_movie(tmp_path / "cell.lif", ReadOptions(channel=2)) as movie:
        assert (movie.pixel_size, movie.frame_interval) == pytest.approx((0.1403, 0.53), rel=1e-3)
        assert (movie.frame(7) == liffile.imread(original)[7, 1]).all()
