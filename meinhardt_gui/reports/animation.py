"""A movie for a talk or a supplement: the cell with its outline, beside its kymograph as that grows."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meinhardt_gui.charts import colour_limits
from meinhardt_gui.files import replacing
from meinhardt_gui.formatting import number
from meinhardt_gui.geometry import Ring, points_of, ring_of
from meinhardt_gui.movie import Movie
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.project.model import Cell
from meinhardt_gui.readers.movies.opening import reopen
from meinhardt_gui.recording import Flaw
from meinhardt_gui.reports.figures import USUAL_STYLE, Style
from meinhardt_gui.reports.pictures import kymograph_chart
from meinhardt_gui.reports.spreadsheets import checked_suffix

Picture = NDArray[np.uint8]

SIZE, RESOLUTION = (8.0, 3.2), 160
"""In inches and dots an inch, which gives the even sides that video needs."""
FRAMES_A_SECOND = 20
OUTLINE_COLOUR = "#FFD23F"


def animation_formats() -> dict[str, str]:
    video = {".mp4": "MP4 video"} if find_spec("av") else {}
    return {**video, ".gif": "Animated GIF", ".tif": "TIFF stack for ImageJ"}


def write_animation(
    cell: Cell, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED, style: Style = USUAL_STYLE
) -> None:
    """Of the frames that are analysed. A cell that has no movie is drawn as its outline in the kymograph's colours."""
    suffix = checked_suffix(path, animation_formats(), "A movie")
    with ExitStack() as resources:
        movie = resources.enter_context(reopen(cell.tracing.movie, monitor.quiet())) if cell.tracing else None
        with replacing(path) as scratch:
            _WRITERS[suffix](_pictures(cell, movie, style, monitor), cell.selection.n_frames, scratch)


def _pictures(cell: Cell, movie: Movie | None, style: Style, monitor: Monitor) -> Iterator[Picture]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from meinhardt_gui.reports.drawing import drawn

    recording = cell.selection
    chart = kymograph_chart(recording, title=cell.title, look=cell.look)
    assert chart.heatmap is not None
    with drawn(chart, SIZE, font=style.font, font_size=10) as figure:
        figure.set_dpi(RESOLUTION)
        figure.get_layout_engine().set(rect=(0.39, 0, 0.61, 1))  # type: ignore[union-attr, call-arg]
        kymograph, canvas = figure.axes[0], FigureCanvasAgg(figure)
        scene = figure.add_axes(
            (0.015, 0.03, 0.345, 0.345 * SIZE[0] / SIZE[1]), facecolor="black", xticks=[], yticks=[]
        )
        rings, show = _scene(scene, cell, movie, kymograph.images[0])
        clock = scene.text(0.03, 0.97, "", color="white", va="top", transform=scene.transAxes, zorder=5)
        end = chart.heatmap.x_range[1]
        cover = kymograph.axvspan(end, end, color="white", linewidth=0, animated=True)
        canvas.draw()
        figure.set_layout_engine("none")
    background = canvas.copy_from_bbox(figure.bbox)
    for row, time in enumerate(recording.times):
        monitor.report(row / recording.n_frames, "Drawing the movie")
        canvas.restore_region(background)
        show(row, rings[row])
        clock.set_text(
            f"{time:.{1 if recording.time_step < 1 else 0}f} s"
            if recording.frame_interval
            else f"Frame {recording.first_frame + row}"
        )
        cover.set_bounds(time + recording.time_step / 2, 0, end - time, 1)
        for artist in scene, cover, *kymograph.spines.values():
            figure.draw_artist(artist)
        yield np.array(canvas.buffer_rgba())[..., :3]


def _scene(axes: Any, cell: Cell, movie: Movie | None, colours: Any) -> tuple[Ring, Callable[[int, Ring], None]]:
    """Each frame's outline, and what draws a frame."""
    from matplotlib.collections import LineCollection

    recording, tracing = cell.selection, cell.tracing
    start = recording.first_frame - 1
    if tracing is not None:
        first = recording.first_frame - tracing.first_frame
        rings = ring_of(tracing.points[first : first + recording.n_frames])
    elif recording.outlines is not None:
        rings = ring_of(recording.outlines)
    else:
        along = recording.positions + 0j
        circle = -1j * recording.length / (2 * np.pi) * np.exp(2j * np.pi * along / recording.length)
        rings = np.tile(along if Flaw.OPEN_LINE in recording.flaws else circle, (recording.n_frames, 1))
    known = points_of(rings[np.isfinite(rings)]) if np.isfinite(rings).any() else np.array([[0.0, 0.0], [1.0, 1.0]])
    (x, y), reach = (known.min(axis=0) + known.max(axis=0)) / 2, 0.62 * float(np.ptp(known, axis=0).max())
    line = LineCollection([], linewidths=1.2 if movie else 5, capstyle="round", cmap=colours.cmap, norm=colours.norm)
    axes.add_collection(line)
    if movie is not None:
        line.set_color(OUTLINE_COLOUR)
        window = tuple(slice(max(int(middle - reach), 0), int(middle + reach) + 2) for middle in (y, x))
        rows = np.unique(np.linspace(0, recording.n_frames - 1, 12).astype(int))
        samples = [each[window] for row in rows if (each := movie.frame(start + row, recording.channel)) is not None]
        blank = np.zeros(movie.shape)[window]
        low, high = colour_limits(np.vstack(samples or [blank]).astype(np.float64))
        top, left = (side.start - 0.5 for side in window)
        extent = left, left + blank.shape[1], top + blank.shape[0], top
        image = axes.imshow(blank, cmap="gray", vmin=low, vmax=high, extent=extent, interpolation="nearest")
    axes.set(xlim=(x - reach, x + reach), ylim=(y + reach, y - reach))
    if recording.contour_length and np.isfinite(rings).any():
        sides = np.abs(np.diff(rings)).sum(axis=1) + np.abs(rings[:, 0] - rings[:, -1]) * (
            Flaw.OPEN_LINE not in recording.flaws
        )
        _scale_bar(axes, 2 * reach * recording.length / float(np.nanmedian(sides)))

    def show(row: int, ring: Ring) -> None:
        ends = points_of(np.column_stack([ring, np.roll(ring, -1)]))
        segments = slice(None, -1 if Flaw.OPEN_LINE in recording.flaws else None)
        line.set_segments(list(ends[segments]))
        if movie is None:
            line.set_array(recording.values[row, segments])
        else:
            picture = movie.frame(start + row, recording.channel)
            image.set_data(blank if picture is None else picture[window])

    return rings, show


def _scale_bar(axes: Any, width: float) -> None:
    """`width` is that of the picture, in µm."""
    decade = 10 ** np.floor(np.log10(width / 4))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= width / 4)
    axes.plot([0.05, 0.05 + length / width], [0.05] * 2, color="white", linewidth=2.5, transform=axes.transAxes)
    axes.text(0.05, 0.075, number(length, "µm", 1), color="white", transform=axes.transAxes)


def _write_video(pictures: Iterator[Picture], count: int, path: Path) -> None:
    import av

    with av.open(str(path), "w", format="mp4") as file:
        stream: Any = file.add_stream("libx264" if "libx264" in av.codecs_available else "mpeg4", rate=FRAMES_A_SECOND)
        stream.width, stream.height = (round(side * RESOLUTION) for side in SIZE)
        stream.pix_fmt, stream.bit_rate, stream.options = "yuv420p", 6_000_000, {"preset": "veryfast"}
        for picture in pictures:
            file.mux(stream.encode(av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), format="rgb24")))
        file.mux(stream.encode())


def _write_gif(pictures: Iterator[Picture], count: int, path: Path) -> None:
    from PIL import Image

    frames = (Image.fromarray(picture).quantize(method=Image.Quantize.FASTOCTREE) for picture in pictures)
    next(frames).save(path, "GIF", save_all=True, append_images=frames, duration=1000 / FRAMES_A_SECOND, loop=0)


def _write_stack(pictures: Iterator[Picture], count: int, path: Path) -> None:
    import tifffile

    shape = count, *(round(side * RESOLUTION) for side in SIZE[::-1]), 3
    metadata = {"axes": "TYXS", "fps": FRAMES_A_SECOND}
    tifffile.imwrite(path, pictures, shape=shape, dtype=np.uint8, imagej=True, metadata=metadata, compression="zlib")


_WRITERS = {".mp4": _write_video, ".gif": _write_gif, ".tif": _write_stack}
