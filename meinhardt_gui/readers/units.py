"""The many spellings of units of length and time."""

import html
import re
import unicodedata

PIXEL_SIZES = (0.005, 20.0)
"""In µm, from localisation microscopy to a binned camera behind a weak objective."""
CONTOUR_LENGTHS = (1.0, 5000.0)
"""In µm, from a bacterium to a frog's egg."""
ONE_SECOND = "The file's frame interval is exactly 1 s, which programs also store when it was never set. It was used."


def _spellings(sizes: dict[float, str]) -> dict[str, float]:
    return {word: size for size, words in sizes.items() for word in words.split()}


_METRIC = {1e-3: "nano", 1.0: "micro", 1e3: "milli", 1e4: "centi", 1e6: ""}
_MICRONS = _spellings({1e-3: "nm", 1.0: "um micron microns mikrometer mum", 1e3: "mm", 1e4: "cm", 1e6: "m"}) | {
    prefix + metre: size for size, prefix in _METRIC.items() for metre in ("meter", "meters", "metre", "metres")
}
_SECONDS = _spellings(
    {
        1e-9: "ns",
        1e-6: "us usec microsecond microseconds",
        1e-3: "ms msec msecs millisec millisecond milliseconds",
        1.0: "s sec secs second seconds sek sekunden",
        60.0: "min mins minute minutes minuten",
        3600.0: "h hr hrs hour hours",
    }
)


def plain_unit(unit: str) -> str:
    """Lower case with "u" for micro, however the sign was escaped or mis-decoded on its way here."""
    text = re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), html.unescape(unit))
    for mangled in "Âµ", "Î¼", "¬µ", "\\mu ", "\\mu":
        text = text.replace(mangled, "u")
    return unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").strip(" .")


def microns_per(unit: str | None) -> float | None:
    """The size of a unit of length in µm, or None for anything else, such as "pixel"."""
    return _MICRONS.get(plain_unit(unit or ""))


def seconds_per(unit: str | None) -> float | None:
    """The size of a unit of time in seconds, or None for anything else, such as "frames"."""
    return _SECONDS.get(plain_unit(unit or ""))


def scale_objection(pixel_size: float | None) -> str:
    """Why a stored pixel size in µm cannot be a microscope's, if it cannot. Every format is held to this."""
    if pixel_size is None or PIXEL_SIZES[0] <= pixel_size <= PIXEL_SIZES[1]:
        return ""
    dots = 25400 / pixel_size
    cause = f"is {dots:.0f} dots per inch, a size for screens or paper" if 50 < dots < 1300 else "is no microscope's"
    return f"The file's pixel size of {pixel_size:.4g} µm {cause}, and was not used. Enter the true one."


def unless_unset(value: float | None) -> float | None:
    """A size in µm or a time in s, or None for the 0 and 1 that programs store when nobody calibrated them."""
    if value is None or not 0 < value < float("inf") or abs(value - 1) < 1e-9:
        return None
    return float(value)
