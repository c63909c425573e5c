"""A picture's values, and the checks that any picture must pass to count as a kymograph."""

from dataclasses import dataclass, field

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.readers.images.calibration import TiffCalibration
from meinhardt_gui.readers.movies.stills import is_still
from meinhardt_gui.readers.tables.finishing import check_shape, finish_frames
from meinhardt_gui.readers.tables.orientation import AXES, settle_time_axis
from meinhardt_gui.recording import Flaw, Recording, Source


@dataclass(frozen=True, eq=False)
class Picture:
    values: Array
    ceiling: float | None = None
    """The largest value that its pixels can hold."""
    calibration: TiffCalibration = field(default_factory=TiffCalibration)
    steps: tuple[float | None, float | None] = (None, None)
    """A pixel's width and height as stored, in whatever unit."""
    imagej: dict[str, object] = field(default_factory=dict)
    time_axis: str | None = None
    """Where the file's own axes put time."""


def picture_kymograph(picture: Picture, draft: Draft) -> Recording:
    values, calibration = picture.values, picture.calibration
    check_shape(values.shape)
    _refuse_other_pictures(values, draft)
    warn_if_saturated(picture, draft)
    stated = picture.time_axis or ("rows" if calibration.seconds_per_row else None)
    stated = stated or ("columns" if calibration.seconds_per_column else None)
    by_rows = settle_time_axis(values, draft, stated, "The image's own axes say where time runs.") == "rows"
    sizes = calibration.pixel_size, calibration.pixel_height
    along, down = sizes if by_rows else sizes[::-1]
    seconds = calibration.seconds_per_row if by_rows else calibration.seconds_per_column
    steps = picture.steps if by_rows else picture.steps[::-1]
    if seconds or calibration.frame_interval:
        draft.found_interval(seconds or calibration.frame_interval, "From the image's calibration.")
    elif picture.imagej and steps[1] not in (None, 1, steps[0]):
        reason = (
            f"The image's scale along time is {steps[1]:.6g}, with no unit of time. "
            "It was taken as seconds, as Fiji's KymographBuilder stores it."
        )
        draft.found_interval(steps[1], reason, Source.GUESS)
    else:
        draft.found_interval(None, "The image stores no frame interval, or the 1 that means unset.")
    pixel_size: tuple[float | None, str, Source]
    if along is None:
        pixel_size = None, "The image stores no pixel size, or the 1 that means unset.", Source.FILE
    elif along == down and draft.frame_interval is None:
        reason = (
            f"The image is scaled like a photograph. Its {along:.6g} µm a pixel was taken to hold along the contour."
        )
        pixel_size = along, reason, Source.GUESS
    else:
        pixel_size = along, f"From the image's pixel size of {along:.6g} µm.", Source.FILE
    return finish_frames(values if by_rows else values.T, draft, pixel_size=pixel_size)


def warn_if_saturated(picture: Picture, draft: Draft) -> None:
    share = float((picture.values == picture.ceiling).mean())
    if share > 0.01:
        draft.harmed(Flaw.CLIPPED, f"{share:.0%} of the pixels are saturated, which flattens the brightest parts.")


def _refuse_other_pictures(values: Array, draft: Draft) -> None:
    if min(values.shape) < 16 or not np.isfinite(values).all():
        return
    sides = values[:2], values[-2:], values[:, :2], values[:, -2:]
    brightest = values.max()
    if values.min() < brightest and all((side >= 0.98 * brightest).mean() > 0.9 for side in sides) and brightest > 0:
        raise InputError(
            "It has a white margin all round, like a figure with axes. Open the TIFF or the table behind the figure."
        )
    if is_still(values):
        still = "It looks like a single picture of a cell on a dark ground, not a kymograph, so there is no time axis."
        if draft.options.time_axis is None:
            remedy = "Open the whole movie instead, or set the time axis if it is a kymograph after all."
            raise Unsettled(f"{still} {remedy}", draft, "time_axis", AXES)
        draft.harmed(Flaw.OPEN_LINE, still)
