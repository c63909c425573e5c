"""Numbers as people read them."""

import math
from collections.abc import Iterable

NO_VALUE = "–"


def number(value: float | None, unit: str = "", digits: int = 3) -> str:
    """`value` to `digits` significant figures with its unit, in plain notation unless tiny or huge."""
    if value is None or math.isnan(value):
        return NO_VALUE
    if math.isinf(value):
        text = "∞" if value > 0 else "-∞"
    elif isinstance(value, int) or value == 0:
        text = str(int(value))
    elif 1e-4 <= abs(value) < 1e6:
        rounded = float(f"{value:.{digits}g}")
        text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"
    else:
        text = f"{value:.{digits - 1}e}"
    return f"{text} {unit}".rstrip()


def span(interval: tuple[float, float] | None, unit: str = "", digits: int = 3) -> str:
    """An interval such as "0.0412 to 0.0498 µm²/s"."""
    if interval is None:
        return NO_VALUE
    return f"{number(interval[0], '', digits)} to {number(interval[1], unit, digits)}"


def extent(values: Iterable[float], unit: str = "") -> str:
    """The range of some values, such as "120 to 300 frames", or the one value that they share."""
    values = list(values)
    low, high = (f"{end if end == round(end) else float(number(end)):.10g}" for end in (min(values), max(values)))
    return (f"{low} {unit}" if low == high else f"{low} to {high} {unit}").rstrip()


def p_value(value: float) -> str:
    """Such as "p = 0.031"."""
    return "p < 0.0001" if value < 1e-4 else f"p = {number(value, digits=2)}"


def percent(level: float) -> str:
    """A confidence level such as "95%" or "99.9%"."""
    return f"{100 * level:g}%"


def counted(count: int, noun: str) -> str:
    """A count such as "1 frame" or "12 frames"."""
    return f"{count} {noun}" + ("" if count == 1 else "s")
