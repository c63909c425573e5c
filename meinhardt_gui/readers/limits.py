"""How large a kymograph may be. Readers ask before they allocate."""

import math
from collections.abc import Iterable

from meinhardt_gui.errors import InputError

MAX_VALUES = 50_000_000
MAX_PARSED_BYTES = 500_000_000
"""For formats that can only be parsed whole, such as JSON and a workbook's XML."""


def check_size(shape: Iterable[int]) -> None:
    count = math.prod(int(side) for side in shape)
    if count > MAX_VALUES:
        raise InputError(
            f"It holds about {count / 1e6:,.0f} million values, and the limit is {MAX_VALUES // 10**6} million. "
            "Save a shorter stretch of time, or fewer positions."
        )


def check_bytes(size: int) -> None:
    if size > MAX_PARSED_BYTES:
        raise InputError(
            f"It holds {size / 1e6:,.0f} MB, and the limit for this format is {MAX_PARSED_BYTES // 10**6} MB. "
            "Save the kymograph alone, as CSV or TIFF."
        )
