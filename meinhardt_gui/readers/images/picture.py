"""A picture's values, and the checks that any picture must pass to count as a kymograph."""

from dataclasses import dataclass, field

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft, Unsettled
from meinhardt_gui.readers.images.calibration import TiffCalibration
from meinhardt_gui.readers.movies.stills import is_field, is_still, starts_at_once
from meinhardt_gui.readers.tables.finishing import check_shape, finish_frames
from meinhardt_gui.readers.tables.orientation import AXES, settle_time_axis
from meinhardt_gui.readers.units import ONE_SECOND
from meinhardt_gui.recording import Flaw, Recording, Source


class Still(Unsettled):
    """The picture shows cells at one moment. Setting the time axis has it read as a kymograph all the same."""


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
    warn_if_saturated(picture, draft)
    stated = picture.time_axis or ("rows" if calibration.seconds_per_row else None)
    stated = stated or ("columns" if calibration.seconds_per_column else None)
    _refuse_other_pictures(picture, draft, has_time=stated is not None)
    by_rows = settle_time_axis(values, draft, stated, "The image's own axes say where time runs.") == "rows"
    sizes = calibration.pixel_size, calibration.pixel_height
    along, down = sizes if by_rows else sizes[::-1]
    seconds = calibration.seconds_per_row if by_rows else calibration.seconds_per_column
    steps = picture.steps if by_rows else picture.steps[::-1]
    is_built = (
        bool(picture.imagej) and steps[1] not in (None, 1, steps[0]) and not (seconds or calibration.frame_interval)
    )
    if not seconds and calibration.frame_interval == 1:
        draft.found_interval(1.0, ONE_SECOND, Source.GUESS)
    elif seconds or calibration.frame_interval:
        draft.found_interval(seconds or calibration.frame_interval, "From the image's calibration.")
    elif is_built:
        reason = (
            f"The image's scale along time is {steps[1]:.6g}, with no unit of time. "
            "It was taken as seconds, as Fiji's KymographBuilder stores it."
        )
        draft.found_interval(steps[1], reason, Source.GUESS)
    else:
        draft.found_interval(None, "The image stores no frame interval.")
    pixel_size: tuple[float | None, str, Source]
    if along is None:
        pixel_size = None, "The image stores no pixel size, or the 1 that means unset.", Source.FILE
    elif along == down and draft.frame_interval is None:
        reason = (
            f"The image is scaled like a photograph. Its {along:.6g} µm a pixel was taken to hold along the contour."
        )
        pixel_size = along, reason, Source.GUESS
    elif is_built or "projected kymograph" in f"{draft.name} {picture.imagej.get('Info', '')}".lower():
        columns = values.shape[by_rows]
        reason = (
            f"The contour was taken as its {columns} pixels of {along:.6g} µm, but Fiji's KymographBuilder loses one "
            f"for each segment of the line. With 20 segments, D would be {1 - (columns / (columns + 19)) ** 2:.0%} "
            "too low. Measure the line in Fiji, and enter its length."
        )
        pixel_size = along, reason, Source.GUESS
    else:
        pixel_size = along, f"From the image's pixel size of {along:.6g} µm.", Source.FILE
    return finish_frames(values if by_rows else values.T, draft, pixel_size=pixel_size)


def warn_if_saturated(picture: Picture, draft: Draft) -> None:
    share = float((picture.values == picture.ceiling).mean())
    if share > 0.01:
        draft.harmed(Flaw.CLIPPED, f"{share:.0%} of the pixels are saturated, which flattens the brightest parts.")


def _refuse_other_pictures(picture: Picture, draft: Draft, has_time: bool) -> None:
    values = picture.values
    if min(values.shape) < 16:
        return
    sides = values[:2], values[-2:], values[:, :2], values[:, -2:]
    brightest = values.max()
    if values.min() < brightest and all((side >= 0.98 * brightest).mean() > 0.9 for side in sides) and brightest > 0:
        raise InputError(
            "It has a white margin all round, like a figure with axes. Open the TIFF or the table behind the figure."
        )
    if not has_time:
        calibration = picture.calibration
        refuse_still(values, draft, calibration.maker, calibration.pixel_height == calibration.pixel_size is not None)


def refuse_still(values: Array, draft: Draft, maker: str = "", is_square: bool = False) -> None:
    """`maker` is the microscope's program, if that wrote the file. `is_square` is as for `is_field`."""
    is_alone = bool(np.isfinite(values).all()) and is_still(values) and not starts_at_once(values)
    if is_alone:
        still = "It looks like a single picture of a cell on a dark ground, not a kymograph, so there is no time axis."
    elif maker:
        still = f"It is a single picture as {maker} saves them, not a kymograph, so there is no time axis."
    elif np.isfinite(values).mean() > 0.9 and is_field(values, is_square) and not starts_at_once(values):
        still = "It looks like a single picture of cells, not a kymograph: its two axes look alike, and no edges join."
    else:
        return
    # A contour's length says that it is a kymograph too, which outweighs a mere likeness to a field of cells.
    if draft.options.time_axis is None and (is_alone or maker or draft.options.contour_length is None):
        remedy = "Open the whole movie, or its folder of frames. If it is a kymograph after all, set the time axis."
        raise Still(f"{still} {remedy}", draft, "time_axis", AXES)
    if maker and not is_alone:
        draft.warnings.append(still)
    else:
        draft.harmed(Flaw.OPEN_LINE, still)
