"""The formats of which no real file is at hand, in imitation."""

import json
import sys
import zipfile

import numpy as np
import pytest
import tifffile

from meinhardt_gui.errors import InputError
from meinhardt_gui.loading import load
from meinhardt_gui.readers import limits
from meinhardt_gui.readers.movies.opening import open_movie
from tests.readers.movies.imitations import FRAMES, contents, expected, metaseries, opened, picture, stack, write
from tests.readers.movies.vendors import imaris, oir, olympus, video, zarr_store

TCZYX = np.array([[[picture(t, c, z) for z in range(3)] for c in range(2)] for t in range(FRAMES)])


def assert_whole(folder, names=("GFP", "RFP"), plane=1):
    [(movie, pictures)] = opened(folder)
    assert (pictures, movie.channel_names) == (expected(len(names), plane), names)
    assert (movie.pixel_size, movie.frame_interval) == pytest.approx((0.2, 1.5))


def test_lsm(tmp_path):
    pictures = np.array([[[picture(t, c, z) for z in range(3)] for c in range(3)] for t in range(FRAMES)])
    info = np.zeros(1, np.dtype(tifffile.TIFF.CZ_LSMINFO))
    values = {"MagicNumber": 0x0400494C, "StructureSize": info.nbytes, "ScanType": 6, "TimeIntervall": 1.5}
    values |= dict(
        zip(
            ("DimensionTime", "DimensionChannels", "DimensionZ", "DimensionY", "DimensionX"),
            pictures.shape,
            strict=True,
        )
    )
    for key, value in (values | {"VoxelSizeX": 2e-7, "VoxelSizeY": 2e-7}).items():
        info[key] = value
    with tifffile.TiffWriter(tmp_path / "cell.lsm") as writer:
        for frame, plane in np.ndindex(FRAMES, 3):
            tags = [(34412, "B", info.nbytes, info.tobytes(), False)] * (frame == plane == 0)
            how = {"planarconfig": "separate", "metadata": None}
            writer.write(pictures[frame, :, plane], photometric="minisblack", extratags=tags, **how)
            writer.write(np.zeros((3, 8, 8), "u1"), photometric="rgb", subfiletype=1, **how)
    assert_whole(tmp_path, ("Channel 1", "Channel 2", "Channel 3"))


def test_a_metaseries_stream(tmp_path):
    with tifffile.TiffWriter(tmp_path / "stream.tif") as writer:
        for frame in range(FRAMES):
            old_tag = [(33628, "I", 2, (0, 0), False)]
            writer.write(picture(frame), metadata=None, extratags=old_tag, **metaseries(frame, "GFP"))
    movie, pictures = contents(tmp_path / "stream.tif")
    assert (pictures, movie.channel_names, movie.pixel_size, movie.frame_interval) == (expected(), ("GFP",), 0.2, 1.5)


@pytest.mark.parametrize(("version", "inner"), [(2, ""), (3, ""), (2, "A/1/0")])
def test_ome_zarr(tmp_path, version, inner):
    zarr_store(tmp_path / "cell.ome.zarr", TCZYX, version, inner)
    assert_whole(tmp_path)


def test_a_zipped_store_opens_and_a_pickled_one_does_not(tmp_path):
    root = zarr_store(tmp_path / "cell.zarr", TCZYX, 2)
    with zipfile.ZipFile(tmp_path / "cell.zip", "w") as archive:
        for path in root.rglob("*"):
            archive.write(path, path.relative_to(root))
    assert contents(tmp_path / "cell.zip")[1] == expected(2, 1)
    described = json.loads((root / "0/.zarray").read_text())
    (root / "0/.zarray").write_text(json.dumps(described | {"filters": [{"id": "pickle"}]}))
    with pytest.raises(InputError, match="not safe"):
        open_movie(root)


def test_imaris(tmp_path):
    imaris(tmp_path / "cell.ims", TCZYX)
    assert_whole(tmp_path)


@pytest.mark.parametrize("suffix", ["oif", "oib"])
def test_olympus(tmp_path, suffix):
    olympus(tmp_path / f"cell.{suffix}", TCZYX)
    assert_whole(tmp_path, plane=0)


def test_oir(tmp_path):
    pytest.importorskip("oirfile")
    oir(tmp_path / "cell.oir", TCZYX)
    [(movie, pictures)] = opened(tmp_path)
    assert pictures == expected(2) and (movie.pixel_size, movie.frame_interval) == pytest.approx((0.2, 1.5))


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [("a.avi", "rawvideo", "gray"), ("a.avi", "mjpeg", "yuvj420p"), ("a.mp4", "mpeg4", "yuv420p")],
)
def test_videos(tmp_path, name, codec, pixels):
    frames = np.array([np.roll(each // 2, frame, axis=1) for frame, each in enumerate(stack())], np.uint8)
    video(tmp_path / name, frames, codec, pixels)
    with open_movie(tmp_path / name) as movie:
        assert (movie.n_frames, movie.frame_interval, movie.lossy) == (FRAMES, None, codec != "rawvideo")
        assert len(movie.channel_names) == 1 and "It is a video" in movie.warnings[0]
        for index in 5, 0, 3:
            assert np.abs(movie.frame(index) - frames[index].astype(float)).mean() <= 7 * movie.lossy


@pytest.mark.parametrize(("name", "module"), [("a.mp4", "av"), ("a.oir", "oirfile"), ("a.vsi", ""), ("a.dv", "")])
def test_what_is_not_read_is_named_with_the_way_to_convert_it(tmp_path, monkeypatch, name, module):
    monkeypatch.setitem(sys.modules, module, None)
    write(tmp_path / name, picture(0))
    with pytest.raises(InputError, match=r"It is an? (video|Olympus|DeltaVision).*Fiji"):
        load(tmp_path / name)


@pytest.mark.parametrize(
    ("start", "limit", "free", "cause"),
    [
        (b"", 1e9, 1e12, "not what its name says"),
        (b"II*\0", 1e9, 1e12, "not what its name says"),
        (b"II*\0\x08\0\0\0", 1e5, 1e12, "the limit is"),
        (b"II*\0\x08\0\0\0", 1e9, 1.5e6, "no room"),
    ],
)
def test_a_zip_is_checked_before_anything_is_unpacked(tmp_path, monkeypatch, start, limit, free, cause):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.tif", start + bytes(1_000_000))
    usage = limits.shutil.disk_usage(tmp_path)._replace(free=free)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", limit)
    monkeypatch.setattr(limits.shutil, "disk_usage", lambda _: usage)
    monkeypatch.delattr(limits.tempfile, "TemporaryDirectory")
    with pytest.raises(InputError, match=cause) as refusal:
        open_movie(tmp_path / "a.zip")
    assert isinstance(refusal.value.__cause__, InputError)
