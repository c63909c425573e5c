"""A calibration that someone wrote in a table's title lines or comments, such as "Frame interval: 2 s"."""

import re
from collections.abc import Iterable, Iterator

from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.units import microns_per, plain_unit, seconds_per

_NUMBER = r"(?<![\w.])(?P<number>\d{1,9}(?:[.,]\d+)?(?:e-\d\d?)?)"
# "Length" and "interval" mean something else after another word, as in "cell length".
_ALONE = r"(?:^|(?<=[,;(])) ?"
_NAMES = {
    "frame_interval": rf"\b(?:(?:frame|time) ?(?:interval|step)|dt|δt|delta ?t)|{_ALONE}interval",
    "pixel_size": r"\b(?:pixel ?(?:size|width)|dx)",
    "contour_length": rf"\b(?:contour ?length|perimeter|circumference)|{_ALONE}length",
}
_NAMED = r"(?:{})\b(?: ?[(\[]| in | )?(?P<before>[a-z]*)[)\]]?[ :=,;]+{} ?(?P<after>[a-z]*)"
_RATIO = re.compile(rf"{_NUMBER} ?(?P<above>[a-z]+) ?(?:/| per ) ?(?P<below>[a-z]+)")
_COUNTED = {"frame": "frame_interval", "pixel": "pixel_size", "px": "pixel_size"}
_LONGEST = 300


def note_titles(lines: Iterable[str], draft: Draft) -> None:
    """Keep what the lines say for `draft` to fall back on. A value with no unit, or one of several, is only quoted."""
    found: dict[str, dict[float | None, str]] = {}
    for line in lines:
        for option, value in _mentions(plain_unit(line[:_LONGEST]).replace("_", " ")):
            found.setdefault(option, {}).setdefault(value, line[:80])
    for option, quotes in found.items():
        values = [value for value in quotes if value]
        value = values[0] if len(values) == 1 else None
        draft.mentioned[option] = value, quotes.get(value) or next(iter(quotes.values()))


def _mentions(text: str) -> Iterator[tuple[str, float | None]]:
    text = re.sub(r"(?<=\d) ?fps\b", " frames/s", " ".join(text.split()))
    text = re.sub(r"(exposure|playback)\D{0,12}[\d.,]+", "", text)
    for option, name in _NAMES.items():
        for said in re.finditer(_NAMED.format(name, _NUMBER), text):
            size = _size(said["after"], option) or _size(said["before"], option)
            yield option, size and size * _value(said)
    for said in _RATIO.finditer(text):
        for count, unit, power in (said["below"], said["above"], 1), (said["above"], said["below"], -1):
            option = _COUNTED.get(count.removesuffix("s"), "")
            if option and (size := _size(unit, option)) and _value(said):
                yield option, size * _value(said) ** power


def _size(unit: str, option: str) -> float | None:
    return seconds_per(unit) if option == "frame_interval" else microns_per(unit)


def _value(said: re.Match[str]) -> float:
    return float(said["number"].replace(",", "."))
