"""What a heading says about its column, and what a label such as "t = 5 s" says about its row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from functools import lru_cache

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.readers.units import microns_per, plain_unit, seconds_per


class Role(Enum):
    """Where a table has several columns for one axis, the earlier role here says more."""

    TIME = auto()
    FRAME = auto()
    POSITION = auto()
    ANGLE = auto()
    INDEX = auto()
    X = auto()
    Y = auto()
    CELL = auto()
    CHANNEL = auto()
    LAYER = auto()
    ROW_NUMBER = auto()
    INTENSITY = auto()
    UNKNOWN = auto()


TIMES = (Role.TIME, Role.FRAME)
PLACES = (Role.POSITION, Role.ANGLE, Role.INDEX)
PIXELS = ("px", "pix", "pixel", "pixels")
DEGREES = ("°", "deg", "degree", "degrees", "grad")
RADIANS = ("rad", "radian", "radians")
FRAMES = ("frame", "frames")
SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|mean|average|avg|median|sd|std|stdev|sem|min|max|count|mittelwert|gesamt):?",
    re.IGNORECASE,
)

_NUMBERED = "(id|no|nr|num|number|index|idx|name|label)?"
_ALONG = "(arc|contour|membrane|perimeter|cortex|normali[sz]ed|relative|norm|rel|angular)*"
_SIGNALS = "intens|signal|fluo|value|wert|gr[ae]y|mean|bright|[cgry]fp|cherry|activator|concentr"
_GROUPS = "condition|group|genotype|strain|treatment|experiment|replicate|movie"
_NAMES = {
    Role.ROW_NUMBER: "|rows?|rownumber|unnamed0?|no|nr|id",
    Role.TIME: "(elapsed|rel|relative|acquisition|frame|date)?(t|times?|timestamps?|zeit|temps|tiempo)(elapsed)?",
    Role.FRAME: f"(frames?|slices?|timepoints?|timestep|timeindex|tp|bild){_NUMBERED}",
    Role.ANGLE: "(polar)?(angles?|theta|phi|θ|φ|winkel)",
    Role.POSITION: f"{_ALONG}(pos|positions?|distances?|dist|arc(length)?|s|space|abstand)((along|on|around).*)?",
    Role.INDEX: f"(p|pos|position|points?|nodes?|window|bin|sector|segment|vertex){_NUMBERED}|index|idx",
    Role.X: "(pos|position|coord)?x(pos|position|coord|coordinate)?",
    Role.Y: "(pos|position|coord)?y(pos|position|coord|coordinate)?",
    Role.CELL: f"(cells?|embryo|track|object|sample|zelle|{_GROUPS}){_NUMBERED}",
    Role.CHANNEL: f"(channels?|ch|kanal){_NUMBERED}",
    Role.LAYER: f"layer{_NUMBERED}",
    Role.INTENSITY: rf".*({_SIGNALS}).*|(ch|channel)\d+",
}
_LABEL = re.compile(r"(.*?)((?:(?<![\w)])-)?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)(\D*)", re.DOTALL)
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")


@dataclass(frozen=True)
class Heading:
    text: str = ""
    role: Role = Role.UNKNOWN
    unit: str = ""
    doubt: str = ""
    """A sentence on why the unit is only a guess."""


@dataclass(frozen=True, eq=False)
class Labels:
    """The numbers along one side of a matrix, and what is known of them."""

    values: Array
    heading: Heading = Heading()


def is_unit(text: str) -> bool:
    unit = plain_unit(text.strip("()[]"))
    return _measures(unit) or unit in ("a.u", "au", "counts", "adu", "%") or text[:1] + text[-1:] in ("()", "[]")


@lru_cache(maxsize=1024)
def parse_heading(text: str) -> Heading:
    spaced = plain_unit(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200]))
    bracket = re.search(r"[(\[{](.*?)[)\]}]", spaced)
    tokens = re.findall(r"[^\W_]+|°", spaced.replace(bracket[0], " ") if bracket else spaced)
    unit = bracket[1].strip(" .").removeprefix("in ") if bracket else ""
    # On their own, "s" is more often arc length and "min" a minimum.
    if not unit and tokens and _measures(tokens[-1]) and tokens not in (["s"], ["min"], ["m"], ["h"]):
        unit = tokens.pop()
        tokens = tokens[:-1] if tokens[-1:] == ["in"] else tokens
    name = "".join(tokens)
    role = next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), Role.UNKNOWN)
    if role is Role.UNKNOWN or not name or role in TIMES + PLACES:
        if seconds_per(unit) and (role is not Role.UNKNOWN or bracket):
            role = Role.TIME
        elif unit in FRAMES and role is not Role.UNKNOWN:
            role = Role.FRAME
        elif unit in DEGREES + RADIANS and role is not Role.UNKNOWN:
            role = Role.ANGLE
        elif (microns_per(unit) or unit in PIXELS) and role is not Role.UNKNOWN:
            role = Role.POSITION
    return Heading(text, role, "" if unit in FRAMES else unit)


def parse_label(text: str) -> tuple[str, float] | None:
    """A label's number and what is left of it: "t = 5 s" gives ("t =  s", 5). Clock times come in seconds."""
    if clock := _CLOCK.fullmatch(text):
        return "time (s)", 3600 * float(clock[1] or 0) + 60 * float(clock[2]) + float(clock[3].replace(",", "."))
    if re.match(r"\d{4}-\d\d-\d\d[ T]\d", text):
        try:
            moment = datetime.fromisoformat(text).replace(tzinfo=None)
        except ValueError:
            return None
        return "time (s)", (moment - datetime(2000, 1, 1)).total_seconds()
    if len(text) < 200 and (parts := _LABEL.fullmatch(text)):
        return f"{parts[1]} {parts[3]}".strip(), float(parts[2].replace(",", "."))
    return None


def label_family(texts: Sequence[str]) -> tuple[list[int], Labels]:
    """The largest set of labels that differ only in their number, such as pos1, pos2 and so on, and where they are."""
    parsed = [parse_label(text) for text in texts]
    stems = Counter(label[0].casefold() for label in parsed if label)
    if not stems:
        return [], Labels(np.empty(0))
    # ImageJ writes several statistics for each region, or an X and a Y for each profile, all as often.
    stem = max(stems, key=lambda stem: (stems[stem], parse_heading(stem).role in (Role.INTENSITY, Role.Y)))
    members = {index: label for index, label in enumerate(parsed) if label and label[0].casefold() == stem}
    heading = parse_heading(next(iter(members.values()))[0])
    # R puts an X before any heading that is a number, whatever it counts.
    if heading.role is Role.ROW_NUMBER or (heading.role is Role.X and not heading.unit):
        heading = Heading(heading.text)
    return list(members), Labels(np.array([label[1] for label in members.values()]), heading)


def _measures(unit: str) -> bool:
    return bool(seconds_per(unit) or microns_per(unit) or unit in PIXELS + DEGREES + RADIANS + FRAMES)
