"""The description that this program puts in the kymographs it saves."""

import math
import re
from collections.abc import Sequence

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.tables.orientation import AXES
from meinhardt_gui.recording import Flaw, Recording

SIGNATURE = "meinhardt kymograph"


def is_saved(lines: Sequence[str]) -> bool:
    return any(line.lower().startswith(SIGNATURE) for line in lines)


def saved_kymograph(values: Array, lines: Sequence[str], draft: Draft) -> Recording | None:
    """The values exactly as they stand, or None if the description no longer fits them."""
    sizes = dict(re.findall(r"^(frames|positions): *(\d{1,9})$", "\n".join(lines), re.MULTILINE))
    frames, positions = (
        int(sizes.get(key, size)) for key, size in zip(("frames", "positions"), values.shape, strict=True)
    )
    if positions != values.shape[1]:
        draft.warnings.append(
            f"It was saved with {positions} positions but now has {values.shape[1]}, so its description was set aside."
        )
        return None
    if frames != len(values):
        draft.warnings.append(
            f"It was saved with {frames} frames but now has {len(values)}: it was cut short or edited."
        )
    reason = "Saved with the kymograph."
    coordinates: dict[str, list[str]] = {"outline_x": [], "outline_y": []}
    for line in lines:
        key, _, text = (part.strip() for part in line.partition(":"))
        try:
            match key.lower():
                case "contour_length_um":
                    draft.found_length(_positive(text), reason)
                case "frame_interval_s":
                    draft.found_interval(_positive(text), reason)
                case "true_diffusivity_um2_per_s":
                    draft.true_diffusivity = float(text.replace(",", "."))
                case "map_name":
                    draft.signal = text or draft.signal
                case "map_unit":
                    draft.signal_unit = text
                case "first_frame":
                    draft.first_frame = int(text)
                case "frame_times":
                    draft.frame_times = np.array(text.split(), dtype=float)
                case "outline_x" | "outline_y":
                    coordinates[key.lower()].append(text)
                case "flaws":
                    draft.flaws |= {flaw for flaw in Flaw if flaw in text.split()}
                case "note":
                    draft.notes.append(text)
                case "warning":
                    draft.warnings.append(text)
        except ValueError:
            raise InputError(f'Its line "{line[:60]}" should give a positive number. Correct or delete it.') from None
    if any(coordinates.values()):
        _read_outlines(coordinates["outline_x"], coordinates["outline_y"], values.shape, draft)
    if draft.settle("time_axis", "rows", True, reason, AXES) == "columns":
        draft.warnings.append("The file says that time runs down its rows, but it was read with time along columns.")
        values, draft.frame_times, draft.outlines = values.T, None, None
    if draft.contour_length is None and draft.options.pixel_size is not None:
        draft.found_pixels(values.shape[1], None, "")
    return draft.finish(values, any_scale=True)


def _read_outlines(x_lines: list[str], y_lines: list[str], shape: tuple[int, ...], draft: Draft) -> None:
    try:
        x, y = np.array([[line.split() for line in lines] for lines in (x_lines, y_lines)], dtype=np.float32)
    except ValueError:
        x = y = np.empty(0)
    if x.shape != shape:
        draft.warnings.append("The outlines that were saved with it no longer match its frames, and were set aside.")
        return
    draft.found_outlines(x.astype(np.float64) + 1j * y, draft.contour_length or shape[1])


def _positive(text: str) -> float:
    value = float(text.replace(",", "."))
    if not 0 < value < math.inf:
        raise ValueError(text)
    return value
