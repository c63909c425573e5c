"""Imitations of the formats that need a library of their own, from an array of frames, channels, planes, rows, columns.

    python tests/readers/movies/vendors.py MOVIE.tif FOLDER

That saves a movie in each of them, for trying an installation. Its pixels are 0.2 µm, and its frames 1.5 s apart.
"""

import io
import struct
import sys
from pathlib import Path

import numpy as np
import tifffile

NAMES = "GFP", "RFP"


def zarr_store(root, pictures, version, inner=""):
    import zarr

    units = {"t": "millisecond", "y": "nanometer", "x": "nanometer"}
    image = {
        "axes": [{"name": name, "unit": units.get(name)} for name in "tczyx"],
        "datasets": [{"path": "0", "coordinateTransformations": [{"type": "scale", "scale": [1, 1, 1, 200, 200]}]}],
        "coordinateTransformations": [{"type": "scale", "scale": [1500, 1, 1, 1, 1]}],
    }
    described = {
        "multiscales": [image],
        "omero": {"channels": [{"label": name} for name in NAMES[: pictures.shape[1]]]},
    }
    group = zarr.open_group(root, mode="w", zarr_format=version)
    group = group.create_group(inner) if inner else group
    group.attrs.update({"ome": described} if version == 3 else described)
    group.create_array("0", shape=pictures.shape, dtype="u2", chunks=(2, 1, *pictures.shape[2:]))[:] = pictures
    return root


def imaris(path, pictures):
    import h5py

    def describe(name, **values):
        file.require_group(name).attrs.update(
            {key: np.frombuffer(str(text).encode(), "S1") for key, text in values.items()}
        )

    depth, height, width = pictures.shape[2:]
    with h5py.File(path, "w") as file:
        for frame, channel in np.ndindex(pictures.shape[:2]):
            name = f"DataSet/ResolutionLevel 0/TimePoint {frame}/Channel {channel}"
            file[f"{name}/Data"] = np.pad(pictures[frame, channel], (0, 5))
            describe(name, ImageSizeX=width, ImageSizeY=height, ImageSizeZ=depth)
            describe(f"DataSetInfo/Channel {channel}", Name=NAMES[channel])
            minutes, seconds = divmod(1.5 * frame, 60)
            describe(
                "DataSetInfo/TimeInfo", **{f"TimePoint{frame + 1}": f"2024-01-01 10:{minutes:02.0f}:{seconds:06.3f}"}
            )
        extent = {"ExtMin0": 10, "ExtMax0": 10 + width / 5, "ExtMin1": -height / 10, "ExtMax1": height / 10}
        describe("DataSetInfo/Image", **extent, Unit="um")


def olympus(path, pictures):
    """An OIF or an OIB of the first plane."""

    def settings(*lines):
        return ("\ufeff" + "\r\n".join(lines)).encode("utf-16-le")

    main = settings(
        *("[ProfileSaveInfo]", 'Name="a"', 'Version="1"'),
        *("[Axis 4 Parameters Common]", "Interval=0", f"MaxSize={len(pictures)}"),
        *("[Channel 1 Parameters]", 'DyeName="GFP"', "[Channel 2 Parameters]", 'DyeName="None"', 'CH Name="RFP"'),
        *("[Reference Image Parameter]", "WidthConvertValue=0.2", 'WidthUnit="um"'),
    )
    files, inner = {}, f"{path.stem}.oif.files"
    for frame, channel in np.ndindex(pictures.shape[:2]):
        tifffile.imwrite(content := io.BytesIO(), pictures[frame, channel, 0])
        name = f"{inner}/s_C{channel + 1:03}T{frame + 1:03}"
        files[f"{name}.tif"] = content.getvalue()
        files[f"{name}.pty"] = settings("[Axis 4 Parameters]", f"AbsPositionValue={1500 * frame}")
    files = {f"{path.stem}.oif": main, **files, f"{inner}/s_C001-R001.tif": content.getvalue()}
    if path.suffix == ".oif":
        (path.parent / inner).mkdir()
        for name, content in files.items():
            (path.parent / name).write_bytes(content)
        return
    streams = {f"Stream{number:05}": name for number, name in enumerate(files)}
    info = settings("[OibSaveInfo]", "MainFileName=Stream00000", *(f"{key}={name}" for key, name in streams.items()))
    path.write_bytes(compound_file({"OibInfo.txt": info, **{key: files[name] for key, name in streams.items()}}))


def compound_file(streams):
    """Microsoft's container with 4096-byte sectors, in which every stream is a right sibling of the one before."""
    end, none = 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, right, child, start, size):
        text = name.encode("utf-16-le") + bytes(2)
        return struct.pack(
            "<64sHBBIII16sIQQIQ", text, len(text), kind, 1, none, right, child, b"", 0, 0, 0, start, size
        )

    chain, body, listing = [0xFFFFFFFD, end], b"", entry("Root Entry", 5, none, 1, end, 0)
    for number, (name, content) in enumerate(streams.items(), 1):
        sectors = -(-len(content) // 4096)
        listing += entry(name, 2, number + 1 if number < len(streams) else none, none, len(chain), len(content))
        chain += [*range(len(chain) + 1, len(chain) + sectors), end]
        body += content.ljust(4096 * sectors, b"\0")
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16s6H10I", b"", 0x3E, 4, 0xFFFE, 12, 6, 0, 0, 1, 1, 1, 0, 0, end, 0, end, 0
    )
    header += struct.pack("<109I", 0, *[none] * 108)
    table = struct.pack("<1024I", *chain, *[none] * (1024 - len(chain)))
    return header.ljust(4096, b"\0") + table + listing.ljust(4096, b"\0") + body


def oir(path, pictures):
    """Of the first plane."""

    def block(kind, content):
        return struct.pack("<II", len(content), kind) + content

    head, (height, width) = '<?xml version="1.0"?>', pictures.shape[3:]
    blocks = [
        block(0, f'{head}<lsmimage:a xmlns:lsmimage="a"><length><x>0.2</x><y>0.2</y></length></lsmimage:a>'.encode())
    ]
    for frame, channels in enumerate(pictures):
        size = f"<width>{width}</width><height>{height}</height><depth>2</depth><bitCounts>12</bitCounts>"
        time = f"<axisValue><axisType>TIMELAPSE</axisType><position>{1500 * frame}</position></axisValue>"
        blocks.append(block(1, f"{head}<a>{size}{time}</a>".encode()))
        for channel, planes in enumerate(channels):
            name = f"t{frame + 1:03}_0_1_{channel:08}-0000-0000-0000-000000000000_0".encode()
            blocks += [block(3, struct.pack("<III", 0, 0, len(name)) + name), block(4, planes[0].tobytes())]
    starts = 96 + np.cumsum([0, *map(len, blocks)])
    listing = b"\xff" * 4 + starts[:-1].astype("<u8").tobytes()
    header = b"OLYMPUSRAWFORMAT".ljust(32, b"\0") + struct.pack("<QQ", starts[-1] + len(listing), starts[-1])
    path.write_bytes(header.ljust(96, b"\0") + b"".join(blocks) + listing)


def video(path, frames, codec="rawvideo", pixels="gray"):
    import av

    with av.open(path, "w") as container:
        stream = container.add_stream(codec, rate=7, width=frames.shape[2], height=frames.shape[1], pix_fmt=pixels)
        for each in (*(av.VideoFrame.from_ndarray(frame, format="gray") for frame in frames), None):
            container.mux(stream.encode(each))


if __name__ == "__main__":
    frames, folder = tifffile.imread(sys.argv[1]), Path(sys.argv[2])
    frames = np.rint(frames * (250 / frames.max())).astype(np.uint8)
    whole = frames[:, None, None].astype(np.uint16)
    folder.mkdir()
    zarr_store(folder / "older.zarr", whole, 2)
    zarr_store(folder / "newer.zarr", whole, 3)
    imaris(folder / "imaris.ims", whole)
    olympus(folder / "fluoview.oif", whole)
    if sys.version_info >= (3, 12):
        oir(folder / "olympus.oir", whole)
    video(folder / "video.avi", frames)
