"""Tiny movies laid out as microscopes save them. Each picture's corner says which one it is."""

import json
import struct

import numpy as np
import tifffile

from meinhardt_gui.readers.folders import account_for
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.readers.options import ReadOptions

SIDE, FRAMES = 32, 6
_DISC = 200 * (np.hypot(*(np.indices((SIDE, SIDE)) - 15.5)) < 9)


def picture(frame, channel=0, plane=0, movie=0):
    values = np.random.default_rng([frame, channel, plane, movie]).poisson(_DISC + 20).astype(np.uint16)
    values[0, :4] = frame, channel, plane, movie
    return values


def stack(channel=0, movie=0, frames=FRAMES):
    return np.array([picture(frame, channel, 0, movie) for frame in range(frames)])


def write(path, values, **how):
    path.parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(path, values, **{"metadata": None, "photometric": "minisblack"} | how)
    return path


def series(folder, name, frames=range(FRAMES), channels=1, planes=1, movies=1, how=lambda frame: {}):
    """`name` gives each file's from its frame, channel, plane and movie."""
    for frame in frames:
        for place in np.ndindex(channels, planes, movies):
            write(folder / name(frame, *place), picture(frame, *place), **how(frame))
    return folder


def contents(path, options=None, **more):
    """The names of its channels, and which picture each frame of each channel is."""
    with open_movie(path, options or ReadOptions(**more)) as movie:
        channels = range(1, len(movie.channel_names) + 1)
        read = [[movie.frame(index, channel) for index in range(movie.n_frames)] for channel in channels]
    return movie, [[None if each is None else tuple(each[0, :4].tolist()) for each in own] for own in read]


def expected(channels=1, plane=0, movie=0, frames=range(FRAMES)):
    return [[(frame, channel, plane, movie) for frame in frames] for channel in range(channels)]


def accounted(folder):
    """The account, once it is seen to name every file."""
    account = account_for(folder)
    named = {path for each in account.entries for path in (*each.members, *each.masks, *each.companions)}
    named |= {path for each in account.left_out for path in each.paths}
    assert all(named & {path, *path.parents} for path in folder.rglob("*") if path.is_file())
    return account


def opened(folder):
    return [contents(each.path, each.options(ReadOptions())) for each in accounted(folder).entries]


def metaseries(frame, wave=""):
    values = {
        "spatial-calibration-state": "on",
        "spatial-calibration-x": 0.2,
        "spatial-calibration-y": 0.2,
        "spatial-calibration-units": "um",
        "_IllumSetting_": wave,
        "acquisition-time-local": f"20240101 23:59:{50 + 1.5 * frame:06.3f}",
    }
    text = "".join(f'<prop id="{key}" type="string" value="{value}"/>' for key, value in values.items())
    return {"software": "MetaSeries", "description": f"<MetaData><PlaneInfo>{text}</PlaneInfo></MetaData>"}


def stk(path, pictures, seconds, distance=0):
    """One TIFF page, with the other pictures after its own and MetaMorph's tags for their times and scale."""
    count = len(pictures)
    times = b"".join(struct.pack("<6I", distance, 1, *[2460311, int(1000 * each)] * 2) for each in seconds)
    start = 8 + pictures.nbytes + len(times)
    scale = struct.pack("<5I", 1, 4, 1, 4, 3) + b"um\0\0"
    settings = struct.pack("<8I", 3, 1, 4, start, 5, start + 8, 6, start + 16)
    tags = {256: SIDE, 257: SIDE, 258: 16, 259: 1, 262: 1, 273: 8, 277: 1, 278: SIDE, 279: pictures[0].nbytes}
    entries = [(tag, 4, 1, value) for tag, value in tags.items()]
    entries += [(33628, 4, 4, start + len(scale)), (33629, 5, count, 8 + pictures.nbytes)]
    body = pictures.tobytes() + times + scale + settings
    listing = struct.pack("<H", len(entries)) + b"".join(struct.pack("<HHII", *each) for each in entries) + bytes(4)
    path.write_bytes(b"II*\0" + struct.pack("<I", 8 + len(body)) + body + listing)
    return path


def ome_image(planes, planned=FRAMES, channels=("GFP",), depth=1, pixel=0.2):
    """`planes` maps a frame, channel and plane to a file's name and page."""
    data = "".join(
        f'<TiffData FirstT="{t}" FirstC="{c}" FirstZ="{z}" IFD="{page}" PlaneCount="1">'
        f'<UUID FileName="{name}">urn:{name}</UUID></TiffData>'
        for (t, c, z), (name, page) in planes.items()
    )
    named = "".join(f'<Channel Name="{name}"/>' for name in channels)
    return (
        f'<Image><Pixels DimensionOrder="XYCZT" Type="uint16" SizeX="{SIDE}" SizeY="{SIDE}" SizeC="{len(channels)}" '
        f'SizeZ="{depth}" SizeT="{planned}" PhysicalSizeX="{pixel}" TimeIncrement="2">{named}{data}</Pixels></Image>'
    )


def ome_xml(name, body):
    return f'<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:{name}">{body}</OME>'  # noqa: E501


def ome(path, places, body, movie=0, tagged=False):
    """A page for each of the `places`. With no `body` there is no description, as after a crash."""
    with tifffile.TiffWriter(path, ome=False) as writer:
        for page, (frame, channel, plane) in enumerate(places):
            tags = {"FrameIndex": frame, "ChannelIndex": channel, "SliceIndex": plane, "PositionIndex": movie}
            tags |= {"PixelSizeUm": 0.2, "ElapsedTime-ms": 2500 * frame + 100 * channel, "Channel": "GR"[channel]}
            writer.write(
                picture(frame, channel, plane, movie),
                description=ome_xml(path.name, body) if body and not page else None,
                extratags=[(51123, "s", 0, json.dumps(tags), False)] * tagged,
                metadata=None,
            )
    return path
