"""How large a kymograph, or a movie's scratch copy, may be. Readers ask before they allocate."""

import math
import shutil
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from meinhardt_gui.errors import InputError

MAX_VALUES = 50_000_000
MAX_PARSED_BYTES = 500_000_000
"""For formats that can only be parsed whole, such as JSON and a workbook's XML."""
MAX_UNPACKED_BYTES = 20_000_000_000
"""For movies that cannot be read out of order, and are unpacked to a scratch folder first."""
SPARE_BYTES = 500_000_000
"""What is left free on the disk, for the autosave among others."""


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


def scratch_folder(size: int, resources: ExitStack, remedy: str) -> Path:
    """A folder with room for `size` bytes, which lasts as long as `resources`."""
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 10**9
        raise InputError(f"It unpacks to {size / 1e9:,.1f} GB, and the limit is {limit} GB. {remedy}")
    place = tempfile.gettempdir()
    if size + min(size, SPARE_BYTES) > shutil.disk_usage(place).free:
        raise InputError(f"There is no room for its {size / 1e6:,.0f} MB in {place}. {remedy}")
    return Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="meinhardt-", ignore_cleanup_errors=True)))
