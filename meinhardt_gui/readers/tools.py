"""The kymographs of ADAPT, membrane-kymograph and Fiji's Multi Kymograph, with what each tool has done to them."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.channels import sibling_channel
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.images.picture import Picture
from meinhardt_gui.readers.tables.finishing import check_shape, finish_frames
from meinhardt_gui.readers.tables.orientation import settle_time_axis
from meinhardt_gui.recording import Flaw, Recording, Source

ADAPT_NAME = re.compile(r"(.*[_ -])?signalmap([_ -].*)?", re.IGNORECASE)
MEMBRANE_KYMOGRAPH_NAME = re.compile(r".*kymo_channel_(\d+)(_smooth)?.*", re.IGNORECASE)
# A boundary that steps only along rows and columns is this much longer than the round cell that it goes round.
STAIRCASE = 4 / np.pi


def adapt_kymograph(picture: Picture, path: Path, draft: Draft) -> Recording:
    draft.format = "ADAPT signal map"
    values = _frames_in_columns(picture.values, "ADAPT", draft)
    settings = _adapt_settings(path)
    rate = settings.get("frames per minute", 0)
    if rate > 0:
        draft.found_interval(60 / rate, f"From ADAPT's setting of {rate:g} frames per minute.")
    else:
        draft.found_interval(None, "ADAPT keeps it in properties.xml, which was not found in the folders above.")
    seconds, microns = settings.get("temporal filter radius"), settings.get("spatial filter radius")
    if seconds != 0 and microns != 0:
        blur = (
            f"over {seconds:g} s and {microns:g} µm" if seconds and microns else "over 5 s and 5 µm unless told not to"
        )
        draft.flaws.add(Flaw.SMOOTHED_IN_SPACE)
        draft.harmed(
            Flaw.SMOOTHED_IN_TIME,
            f"ADAPT blurs its signal map {blur}, and blur in time destroys the rates that diffusion is measured from. "
            "Run ADAPT again with both filter radii at 0, or open the movie itself.",
        )
    draft.harmed(
        Flaw.UNALIGNED, "ADAPT does not align outlines from frame to frame, and that jitter reads as diffusion."
    )
    size = settings.get("spatial resolution", 0)
    reason = (
        f"ADAPT's {values.shape[1]} rows are the steps of a staircase of {size:g} µm pixels, and were divided by "
        f"{STAIRCASE:.2f} as for a round cell. They are those of the longest outline, so the usual one may be shorter."
    )
    known = size > 0 and size != 1
    draft.found_pixels(
        values.shape[1] / STAIRCASE,
        size if known else None,
        reason if known else "ADAPT's map has no scale.",
        Source.GUESS,
    )
    return draft.finish(values)


def membrane_channel_file(path: Path, draft: Draft) -> Path:
    """membrane-kymograph gives each channel of a cell a file."""
    named = MEMBRANE_KYMOGRAPH_NAME.fullmatch(path.stem)
    assert named is not None
    start, end = named.span(1)
    files = {number: path.with_name(f"{path.name[:start]}{number}{path.name[end:]}") for number in range(1, 10)}
    files = {number: file for number, file in files.items() if file.is_file()}
    return sibling_channel(path, int(named[1]), files, draft) if int(named[1]) and len(files) > 1 else path


def membrane_kymograph(values: Array, draft: Draft) -> Recording:
    draft.format = "membrane-kymograph"
    # The sheet, unlike the array, has the frame numbers above the values.
    if np.array_equal(values[0], np.arange(values.shape[1])):
        values = values[1:]
    values = _frames_in_columns(values, "membrane-kymograph", draft)
    draft.harmed(
        Flaw.SMOOTHED_IN_SPACE,
        "membrane-kymograph smooths each frame over a tenth of the contour, which removes the fine detail that shows "
        "diffusion best. It also drops frames where it loses the cell, without marking them. "
        "Open the movie itself if you can.",
    )
    if (values == 1).any():
        share = (values == 1).sum() / (values > 0).sum()
        draft.harmed(Flaw.CLIPPED, f"membrane-kymograph clipped the brightest {share:.0%} of the values to 1.")
    draft.found_length(None, "membrane-kymograph keeps no calibration.")
    draft.found_interval(None, "membrane-kymograph keeps no calibration.")
    return finish_frames(values, draft, zero_padded=True)


def without_interleaving(picture: Picture, draft: Draft) -> Picture:
    """Multi Kymograph gives a row to each slice of a hyperstack, so that its channels take turns."""
    values = picture.values
    if not picture.imagej or picture.ceiling is not None or picture.steps[0] not in (None, 1) or len(values) < 24:
        return picture
    if not np.isfinite(values).all() or "channel" in draft.decisions:
        return picture
    change = [float(np.abs(values[lag:] - values[:-lag]).mean()) for lag in range(1, 5)]
    count = next((lag for lag in (2, 3, 4) if change[lag - 1] < 0.6 * min(change[: lag - 1])), 1)
    if count == 1 or len(values) % count:
        return picture
    channel = draft.pick("channel", "channel", dict.fromkeys(range(1, count + 1), ""))
    draft.warnings.append(
        f"The rows take turns between {count} channels, as Fiji's Multi Kymograph leaves a hyperstack, "
        f"so {len(values)} rows were read as {len(values) // count} frames."
    )
    return replace(picture, values=values[channel - 1 :: count], time_axis="rows")


def _frames_in_columns(values: Array, tool: str, draft: Draft) -> Array:
    check_shape(values.shape)
    axis = settle_time_axis(values, draft, "columns", f"{tool} writes one column for each frame.")
    return values.T if axis == "columns" else values


def _adapt_settings(path: Path) -> dict[str, float]:
    """The numbers in the nearest properties file, by their lower-case label without its unit."""
    for folder in path.absolute().parents[:3]:
        for candidate in sorted(folder.glob("*[Pp]roperties*.xml")):
            try:
                entries = ElementTree.parse(candidate).iter("entry")
            except (ElementTree.ParseError, OSError, ValueError):
                continue
            texts = {entry.get("key", "").partition("(")[0].strip().lower(): entry.text or "" for entry in entries}
            return {key: float(text) for key, text in texts.items() if re.fullmatch(r"\s*\d{1,9}\.?\d*\s*", text)}
    return {}
