import tracemalloc
import zipfile
from dataclasses import replace

import numpy as np
import PIL.Image
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.movies.opening import is_movie, open_movie, reopen
from meinhardt_gui.readers.movies.stills import is_still
from meinhardt_gui.readers.options import ReadOptions
from tests.movies import save, two_cells

HYPERSTACK = np.random.default_rng(0).integers(0, 250, (6, 3, 2, 12, 16)).astype(np.uint16)
STACK = HYPERSTACK[:, 0, 0]


def frames_of(path, **options):
    with open_movie(path, ReadOptions(**options)) as movie:
        return np.array([movie.frame(index) for index in range(movie.n_frames)])


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"metadata": None},
        {"compression": "lzw"},
        {"byteorder": ">"},
        {"bigtiff": True, "tile": (16, 16)},
        {"imagej": True, "metadata": {"axes": "ZYX"}},
        {"imagej": True, "truncate": True, "metadata": {"axes": "TYX"}},
        {"ome": True, "metadata": {"axes": "TYX"}},
    ],
)
def test_stacks_read_back(tmp_path, how):
    tifffile.imwrite(tmp_path / "cell.tif", STACK, **how)
    assert is_movie(tmp_path / "cell.tif")
    assert (frames_of(tmp_path / "cell.tif") == STACK).all()


def test_frames_appended_one_by_one(tmp_path):
    for frame in STACK:
        tifffile.imwrite(tmp_path / "cell.tif", frame, append=True)
    assert is_movie(tmp_path / "cell.tif")
    assert (frames_of(tmp_path / "cell.tif") == STACK).all()


def test_channels_planes_and_projections(tmp_path):
    path = save(tmp_path / "cell.tif", HYPERSTACK, "TZCYX")
    assert (frames_of(path, channel=2, plane=3) == HYPERSTACK[:, 2, 1]).all()
    assert (frames_of(path, plane="max") == HYPERSTACK[:, :, 0].max(axis=1)).all()
    assert frames_of(path, plane="mean") == pytest.approx(HYPERSTACK[:, :, 0].mean(axis=1))
    with open_movie(path) as movie:
        assert (movie.pixel_size, movie.frame_interval, movie.reference.plane) == (0.25, 2.0, 2)
        assert [movie.decisions[option].source for option in ("channel", "plane")] == ["guess", "guess"]
    for options in {"channel": 3}, {"plane": 4}, {"series": 2}:
        with pytest.raises(InputError, match=next(iter(options))):
            frames_of(path, **options)


def test_a_colour_movie_opens_in_its_brightest_colour(tmp_path):
    colours = np.stack([0 * STACK, STACK, STACK // 9], axis=-1).astype(np.uint8)
    tifffile.imwrite(tmp_path / "cell.tif", colours, photometric="rgb")
    assert (frames_of(tmp_path / "cell.tif") == STACK).all()


def test_ome_series_and_uneven_times(tmp_path):
    times = [0, 2, 4, 9, 11, 13]
    with tifffile.TiffWriter(tmp_path / "cell.ome.tif") as file:
        for size, stack in (0.2, STACK), (0.4, STACK + 1):
            file.write(stack, metadata={"axes": "TYX", "PhysicalSizeX": size, "Plane": {"DeltaT": times}})
    with open_movie(tmp_path / "cell.ome.tif", ReadOptions(series=2)) as movie:
        assert (movie.pixel_size, movie.frame_interval, list(movie.frame_times)) == (0.4, 2, times)
        assert (movie.frame(5) == STACK[5] + 1).all()


def test_only_the_frame_asked_for_is_read(tmp_path):
    path = save(tmp_path / "long.tif", np.ones((400, 128, 128), np.uint16))
    frames_of(save(tmp_path / "first.tif", STACK))
    tracemalloc.start()
    with open_movie(path) as movie:
        assert sum(int(movie.frame(index)[0, 0]) for index in range(400)) == 400
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < path.stat().st_size / 10


@pytest.mark.parametrize("suffix", [".tif", ".png"])
def test_a_folder_is_read_in_numeric_order_with_gaps(tmp_path, suffix):
    frames = two_cells()
    for index in set(range(12)) - {4}:
        PIL.Image.fromarray(frames[index]).save(tmp_path / f"day2_frame{index + 1}{suffix}")
    assert is_movie(tmp_path)
    with open_movie(tmp_path) as movie:
        assert movie.frame(4) is None
        assert (movie.frame(10) == frames[10]).all()


def test_a_folder_with_channels_in_its_names(tmp_path):
    for frame, channel in np.ndindex(6, 2):
        tifffile.imwrite(tmp_path / f"img_channel{channel:03}_time{frame:06}.tif", HYPERSTACK[frame, 0, channel])
    assert (frames_of(tmp_path, channel=2) == HYPERSTACK[:, 0, 1]).all()


def test_kymographs_are_not_movies(tmp_path):
    front = 50 * np.exp(4 * (np.cos(np.linspace(-np.pi, np.pi, 100)) - 1))
    for seed in range(6):
        kymograph = np.random.default_rng(seed).poisson(front + 1, (80, 100)).astype(np.uint16)
        tifffile.imwrite(tmp_path / f"cell{seed}.tif", kymograph)
        assert not is_still(kymograph)
    assert not is_movie(tmp_path)
    assert not is_movie(save(tmp_path / "channels.tif", np.array([kymograph] * 2), "CYX"))
    assert is_still(two_cells(1)[0])


@pytest.mark.parametrize(("turn", "count"), [(0, 6), (0.5, 6), (1.6, 6), (0.5, 32)])
def test_kymographs_of_cells_that_all_repolarise_alike_are_not_a_movie(tmp_path, turn, count):
    place, time = np.meshgrid(turn + np.linspace(0, 2 * np.pi, 100, endpoint=False), np.linspace(0, 1, 150))
    pattern = 200 * ((1 - time) * np.exp(4 * (np.cos(place) - 1)) + time * np.exp(-4 * (np.cos(place) + 1)))
    for seed in range(count):
        tifffile.imwrite(tmp_path / f"cell{seed}.tif", np.random.default_rng(seed).poisson(pattern + 5).astype("u2"))
    assert not is_movie(tmp_path)


def test_a_folder_of_numbered_movies_is_not_one_movie(tmp_path):
    for index in range(6):
        save(tmp_path / f"cell{index}.tif", two_cells(2))
    assert not is_movie(tmp_path)


def test_a_zip_of_one_movie_leaves_nothing_behind(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    with zipfile.ZipFile(tmp_path / "cell.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(save(tmp_path / "cell.tif", STACK), "day 1/cell.tif")
        archive.writestr("__MACOSX/day 1/._cell.tif", "")
    assert is_movie(tmp_path / "cell.zip")
    assert (frames_of(tmp_path / "cell.zip") == STACK).all()
    with zipfile.ZipFile(tmp_path / "cell.zip", "a") as archive:
        archive.write(tmp_path / "cell.tif", "other.tif")
    with pytest.raises(InputError, match="Unpack it first"):
        open_movie(tmp_path / "cell.zip")
    assert not list(scratch.iterdir())


def test_a_stack_cut_short_is_still_a_movie_and_says_so(tmp_path):
    path = save(tmp_path / "cell.tif", two_cells())
    path.write_bytes(path.read_bytes()[:100_000])
    assert is_movie(path)
    with pytest.raises(InputError, match=r"cell\.tif.*Copy it again"):
        frames_of(path)


@pytest.mark.parametrize("suffix", [".nd2", ".lif", ".czi", ".tif", ".zip"])
def test_mislabelled_files_are_explained(tmp_path, suffix):
    (path := tmp_path / f"cell{suffix}").write_bytes(b"not a movie at all" * 40)
    with pytest.raises(InputError, match="not what its name says"):
        open_movie(path)


@given(cut=st.integers(0, 3000), place=st.integers(0, 400), value=st.integers(0, 255))
def test_a_mangled_stack_opens_or_is_refused(tmp_path, cut, place, value):
    content = bytearray(save(tmp_path / "cell.tif", STACK).read_bytes())
    content[place] = value
    (tmp_path / "cell.tif").write_bytes(content[: len(content) - cut])
    try:
        with open_movie(tmp_path / "cell.tif") as movie:
            assert movie.frame(0).shape == movie.shape
    except InputError as error:
        assert "cell.tif" in str(error)


def test_a_closed_movie_does_not_open_its_file_again(tmp_path):
    with open_movie(save(tmp_path / "cell.tif", STACK)) as movie:
        recalibrated = movie.with_pixel_size(0.5)
    with pytest.raises(InputError, match="closed"):
        recalibrated.frame(0)


def test_a_movie_is_known_by_its_pictures_and_not_by_its_size_or_file(tmp_path):
    with open_movie(save(tmp_path / "cell.tif", STACK)) as movie:
        reference = replace(movie.reference, fingerprint=movie.fingerprint())
    save(tmp_path / "cell.tif", STACK.astype(np.float32))
    reopen(reference).close()
    save(tmp_path / "cell.tif", STACK[::-1])
    with pytest.raises(InputError, match="first frame was different"):
        reopen(reference)


def test_another_movie_in_its_place_is_noticed(tmp_path):
    with open_movie(save(tmp_path / "cell.tif", STACK)) as movie:
        reference = movie.reference
    save(tmp_path / "cell.tif", STACK[:5])
    with pytest.raises(InputError, match="not the movie that was outlined"):
        reopen(reference)
