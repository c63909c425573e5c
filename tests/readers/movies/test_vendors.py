"""The formats of which no real file is at hand, in imitation."""

import io
import json
import struct
import sys
import zipfile

import numpy as np
import pytest
import tifffile

from meinhardt_gui.errors import InputError
from meinhardt_gui.loading import load
from meinhardt_gui.readers import limits
from meinhardt_gui.readers.movies.opening import open_movie
from tests.readers.movies.imitations import (
    FRAMES,
    SIDE,
    compound_file,
    contents,
    expected,
    metaseries,
    opened,
    picture,
    stack,
    write,
)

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


def zarr_store(root, version, inner=""):
    import zarr

    units = {"t": "millisecond", "y": "nanometer", "x": "nanometer"}
    image = {
        "axes": [{"name": name, "unit": units.get(name)} for name in "tczyx"],
        "datasets": [{"path": "0", "coordinateTransformations": [{"type": "scale", "scale": [1, 1, 1, 200, 200]}]}],
        "coordinateTransformations": [{"type": "scale", "scale": [1500, 1, 1, 1, 1]}],
    }
    described = {"multiscales": [image], "omero": {"channels": [{"label": "GFP"}, {"label": "RFP"}]}}
    group = zarr.open_group(root, mode="w", zarr_format=version)
    group = group.create_group(inner) if inner else group
    group.attrs.update({"ome": described} if version == 3 else described)
    group.create_array("0", shape=TCZYX.shape, dtype="u2", chunks=(2, 1, 3, SIDE, SIDE))[:] = TCZYX
    return root


@pytest.mark.parametrize(("version", "inner"), [(2, ""), (3, ""), (2, "A/1/0")])
def test_ome_zarr(tmp_path, version, inner):
    zarr_store(tmp_path / "cell.ome.zarr", version, inner)
    assert_whole(tmp_path)


def test_a_zipped_store_opens_and_a_pickled_one_does_not(tmp_path):
    root = zarr_store(tmp_path / "cell.zarr", 2)
    with zipfile.ZipFile(tmp_path / "cell.zip", "w") as archive:
        for path in root.rglob("*"):
            archive.write(path, path.relative_to(root))
    assert contents(tmp_path / "cell.zip")[1] == expected(2, 1)
    described = json.loads((root / "0/.zarray").read_text())
    (root / "0/.zarray").write_text(json.dumps(described | {"filters": [{"id": "pickle"}]}))
    with pytest.raises(InputError, match="not safe"):
        open_movie(root)


def test_imaris(tmp_path):
    import h5py

    def describe(name, **values):
        file.require_group(name).attrs.update(
            {key: np.frombuffer(str(text).encode(), "S1") for key, text in values.items()}
        )

    with h5py.File(tmp_path / "cell.ims", "w") as file:
        for frame, channel in np.ndindex(FRAMES, 2):
            name = f"DataSet/ResolutionLevel 0/TimePoint {frame}/Channel {channel}"
            file[f"{name}/Data"] = np.pad(TCZYX[frame, channel], (0, 5))
            describe(name, ImageSizeX=SIDE, ImageSizeY=SIDE, ImageSizeZ=3)
            describe(f"DataSetInfo/Channel {channel}", Name=("GFP", "RFP")[channel])
            describe("DataSetInfo/TimeInfo", **{f"TimePoint{frame + 1}": f"2024-01-01 10:00:{1.5 * frame:06.3f}"})
        describe("DataSetInfo/Image", ExtMin0=10, ExtMax0=16.4, ExtMin1=-3.2, ExtMax1=3.2, Unit="um")
    assert_whole(tmp_path)


@pytest.mark.parametrize("suffix", ["oif", "oib"])
def test_olympus(tmp_path, suffix):
    def settings(*lines):
        return ("\ufeff" + "\r\n".join(lines)).encode("utf-16-le")

    main = settings(
        *("[ProfileSaveInfo]", 'Name="a"', 'Version="1"', "[Axis 4 Parameters Common]", "Interval=0", "MaxSize=6"),
        *("[Channel 1 Parameters]", 'DyeName="GFP"', "[Channel 2 Parameters]", 'DyeName="None"', 'CH Name="RFP"'),
        *("[Reference Image Parameter]", "WidthConvertValue=0.2", 'WidthUnit="um"'),
    )
    files = {}
    for frame, channel in np.ndindex(FRAMES, 2):
        tifffile.imwrite(content := io.BytesIO(), picture(frame, channel))
        name = f"cell.oif.files/s_C{channel + 1:03}T{frame + 1:03}"
        files[f"{name}.tif"] = content.getvalue()
        files[f"{name}.pty"] = settings("[Axis 4 Parameters]", f"AbsPositionValue={1500 * frame}")
    files = {"cell.oif": main, **files, "cell.oif.files/s_C001-R001.tif": content.getvalue()}
    if suffix == "oif":
        (tmp_path / "cell.oif.files").mkdir()
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
    else:
        streams = {f"Stream{number:05}": name for number, name in enumerate(files)}
        info = settings(
            "[OibSaveInfo]", "MainFileName=Stream00000", *(f"{key}={name}" for key, name in streams.items())
        )
        whole = compound_file({"OibInfo.txt": info, **{key: files[name] for key, name in streams.items()}})
        (tmp_path / "cell.oib").write_bytes(whole)
    assert_whole(tmp_path, plane=0)


def test_oir(tmp_path):
    pytest.importorskip("oirfile")

    def block(kind, content):
        return struct.pack("<II", len(content), kind) + content

    head = '<?xml version="1.0"?>'
    blocks = [
        block(0, f'{head}<lsmimage:a xmlns:lsmimage="a"><length><x>0.2</x><y>0.2</y></length></lsmimage:a>'.encode())
    ]
    for frame in range(FRAMES):
        size = f"<width>{SIDE}</width><height>{SIDE}</height><depth>2</depth><bitCounts>12</bitCounts>"
        time = f"<axisValue><axisType>TIMELAPSE</axisType><position>{1500 * frame}</position></axisValue>"
        blocks.append(block(1, f"{head}<a>{size}{time}</a>".encode()))
        for channel in range(2):
            name = f"t{frame + 1:03}_0_1_{channel:08}-0000-0000-0000-000000000000_0".encode()
            blocks += [
                block(3, struct.pack("<III", 0, 0, len(name)) + name),
                block(4, picture(frame, channel).tobytes()),
            ]
    starts = 96 + np.cumsum([0, *map(len, blocks)])
    listing = b"\xff" * 4 + starts[:-1].astype("<u8").tobytes()
    header = b"OLYMPUSRAWFORMAT".ljust(32, b"\0") + struct.pack("<QQ", starts[-1] + len(listing), starts[-1])
    (tmp_path / "cell.oir").write_bytes(header.ljust(96, b"\0") + b"".join(blocks) + listing)
    [(movie, pictures)] = opened(tmp_path)
    assert pictures == expected(2) and (movie.pixel_size, movie.frame_interval) == pytest.approx((0.2, 1.5))


@pytest.mark.parametrize(
    ("name", "codec", "pixels"),
    [("a.avi", "rawvideo", "gray"), ("a.avi", "mjpeg", "yuvj420p"), ("a.mp4", "mpeg4", "yuv420p")],
)
def test_videos(tmp_path, name, codec, pixels):
    import av

    frames = np.array([np.roll(each // 2, frame, axis=1) for frame, each in enumerate(stack())], np.uint8)
    with av.open(tmp_path / name, "w") as container:
        stream = container.add_stream(codec, rate=7, width=SIDE, height=SIDE, pix_fmt=pixels)
        for each in (*(av.VideoFrame.from_ndarray(frame, format="gray") for frame in frames), None):
            container.mux(stream.encode(each))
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
