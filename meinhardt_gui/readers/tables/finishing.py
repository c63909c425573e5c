"""The last steps for any matrix of frames x positions, whether it came from a table or an image."""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.axes import counts_stretches, on_position_grid, on_time_grid, record_length
from meinhardt_gui.readers.tables.headings import PIXELS, Labels, Role
from meinhardt_gui.readers.tables.orientation import ends_differ
from meinhardt_gui.readers.tables.padding import closes_on_itself, settle_padding, stretched
from meinhardt_gui.recording import Flaw, Recording, Source

NO_TIME_AXIS = (
    "so there is no time axis. Diffusion is measured from how one cell's profile changes from frame to frame."
)
_MISSING_CODES = (-99999, -9999, -999, -99)


def check_shape(shape: tuple[int, ...]) -> None:
    if min(shape) == 0:
        raise InputError("It holds labels but no values.")
    if min(shape) == 1:
        raise InputError(f"It holds a single profile or trace of {counted(max(shape), 'value')}, {NO_TIME_AXIS}")
    if min(shape) == 2 and max(shape) > 20:
        raise InputError(f"It holds {max(shape)} pairs of numbers, like one outline or one profile, {NO_TIME_AXIS}")


def finish_frames(
    values: Array,
    draft: Draft,
    times: Labels | None = None,
    positions: Labels | None = None,
    *,
    pixel_size: tuple[float | None, str, Source] = (None, "The file does not say.", Source.FILE),
    zero_padded: bool = False,
) -> Recording:
    """`pixel_size` is the µm from one column to the next, with its reason and source."""
    check_shape(values.shape)
    values = without_missing_codes(values, draft)
    if times is not None:
        values = on_time_grid(values, times, draft)
    step = 1.0
    if positions is not None:
        values, step = on_position_grid(values, positions, draft)
    # Angles are tied to the whole turn, so an empty end cannot be a shorter contour.
    by_angle = positions is not None and positions.heading.role is Role.ANGLE
    margins = None if by_angle else settle_padding(values, draft, zero_padded, labelled=positions is not None)
    if margins is not None and margins.used.any():
        values, count = stretched(values, margins, draft)
    else:
        values = _without_black_frames(values, draft)
        if closes_on_itself(values):
            values = values[:, :-1]
            draft.notes.append("The last position repeats the first, so it was dropped.")
        count = values.shape[1]
    if positions is not None and (
        positions.heading.unit or by_angle or step != 1 or counts_stretches(positions.heading)
    ):
        record_length(positions.heading, count * step, draft, step)
        scaled = draft.contour_length and "pixel_size" in draft.decisions and draft.options.contour_length is None
        if scaled and positions.heading.unit not in PIXELS and abs(step - round(step)) > 0.01:
            draft.warnings.append(
                f"The positions rise in steps of {step:.4g}, and were taken as pixels. "
                f"If they are in µm already, set the contour length to {count * step:.4g}."
            )
    elif "contour_length" not in draft.decisions:
        draft.found_pixels(count, *pixel_size)
    if Flaw.OPEN_LINE not in draft.flaws and ends_differ(values):
        draft.harmed(
            Flaw.OPEN_LINE,
            "The first and last positions do not match as neighbours on a closed contour would. "
            "Check the time axis, and that the line goes all the way round the cell.",
        )
    return draft.finish(values)


def without_missing_codes(values: Array, draft: Draft) -> Array:
    lowest = np.fmin.reduce(values, axis=None)
    if lowest in _MISSING_CODES and not ((values > lowest) & (values < lowest / 4)).any():
        draft.warnings.append(f"The value {lowest:g} stands far from all others, and was read as missing.")
        return np.where(values == lowest, np.nan, values)
    return values


def _without_black_frames(values: Array, draft: Draft) -> Array:
    """Programs leave a frame at zero when they lose the cell, and that is no measurement."""
    zero = values == 0
    black = zero.all(axis=1)
    if not black.any() or black.all() or zero[~black].mean() > 0.25:
        return values
    draft.warnings.append(f"{counted(int(black.sum()), 'frame')} held only zeros, and became gaps.")
    return np.where(black[:, None], np.nan, values)
