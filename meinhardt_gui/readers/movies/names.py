"""What the names of picture files say: which numbers count frames and planes, and which words name a channel.

A pattern is a name with {t}, {z} or {part} in place of each number that changes, such as "cell2_GFP_{t}.tif".
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path, PurePosixPath

from meinhardt_gui.errors import InputError

FRAME, PLANE, PART = "{t}", "{z}", "{part}"
PLACEHOLDER = re.compile(r"\{t\}|\{z\}|\{part\}")
# A decimal point belongs to a number only in a time, such as 2.5s.
_NUMBER = r"\d+(?:\.\d+(?= ?(?:ms|s|sec|min)(?![a-z])))?"
_WORDS = {
    FRAME: "t|tp|time|timepoint|frame|f",
    PLANE: "z|zs|slice|plane",
    PART: "part|chunk",
    "channel": "c|ch|chan|channel|w",
    "position": "s|p|m|pos|position|xy|scene|series|stage|tile|fov|cell|well",
}
_MICRO_MANAGER_1 = re.compile(r"img_\d{9}_(.*)_\d{3}\.tiff?")
_CLOCK = re.compile(r"(?<!\d)(?=((?:\d+d)?[0-2]\d(?:[-.:h][0-5]\d(?:[-.:m][0-5]\d(?:[-_.]\d{3})?|m)))(?!\d))")
_YEAR = re.compile(r"(?<!\d)20[0-4]\d[-_.]?[01]\d[-_.]?[0-3]\d")
_CONDITIONS = r"control|ctrl|wt|ko|kd|dmso|(?:un)?treated|mutant|before|after|pre|post|raw|rep\d+|run\d+"
_LASERS = "405|440|445|458|470|473|488|491|514|515|532|543|552|555|561|568|594|633|637|638|640|642|647"
TRANSMITTED = re.compile(r"(?<![a-z])(dic|bf|bright ?field|phase|trans(mitted|mission)?|t-?pmt|tl)(?![a-z])", re.I)
_DYES = (
    r"(?:e|m|me|sf|tag)?[bcgry]fp\d?|irfp\d*|m?cherry|m?scarlet|(?:td)?tomato|m?venus|m?citrine|m?neon(?:green)?|"
    r"m?turquoise\d?|m?ruby\d?|m?kate\d?|m?emerald|dsred|dapi|hoechst|fitc|tritc|tx ?red|cy[357]|"
    r"green|red|far ?red|blue|dic|bf|bright ?field|phase|trans|lifeact|actin|myosin|tubulin|membrane|nuclei|nucleus|"
    rf"(?:alexa|af|atto|jf) ?\d{{3}}|(?:{_LASERS})(?: ?nm)?"
)
_END = r"(?=_s\d|_t\{t\}|_t\d|\.\w+$)"
_NO_CHANNEL = rf"({_WORDS['position']})-?\d|({_CONDITIONS})\."
_CHANNELS = (
    re.compile(rf"_w(?P<number>\d)(?P<name>.*?){_END}"),
    re.compile(r"(?<=^img_\{t\}_)(?P<name>.+)(?=_(?:\{z\}|\d{3})\.tif)"),
    re.compile(r"^C(?P<number>\d)-"),
    re.compile(r"(?:(?<![a-z])|(?<=\}))(?:channel|chan|ch|(?P<bare>c|w))[ _-]?(?P<number>\d+)", re.I),
    re.compile(rf"(?<![a-z\d])(?P<bare>(?P<name>{_DYES}))(?![a-z\d])", re.I),
    # Programs put the channel after the frame, and people put a movie's name before it.
    re.compile(rf"(?<=\{{t\}})[ _-](?!{_NO_CHANNEL})(?P<bare>(?P<name>[a-z][a-z\d-]*))(?=\.\w+$)", re.I),
)


@dataclass(frozen=True)
class Channel:
    """What a pattern says of its channel."""

    rest: str
    """The pattern without that, which the channels of one movie share."""
    number: int | None = None
    name: str = ""
    certain: bool = False
    """Whether it is a microscope's way of naming channels, and not only a word that may name a cell line."""


def natural_order(name: str | Path) -> tuple[list[str | int], str]:
    """A sort key that puts cell2 before cell10."""
    text = str(name)
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", text.casefold())], text


def numbered_runs(names: Iterable[str]) -> dict[str, list[str]]:
    """The names sorted into runs, by pattern. A name that belongs to none is its own pattern."""
    families = defaultdict(list)
    for name in sorted(names, key=natural_order):
        stem, dot, suffix = name.rpartition(".")
        families[re.sub(_NUMBER, "#", stem) + dot + suffix.lower()].append(name)
    runs: dict[str, list[str]] = {}
    for family in families.values():
        runs |= _runs(family)
    return dict(sorted(runs.items(), key=lambda run: natural_order(run[0])))


def matching(folder: Path, pattern: str) -> dict[Path, dict[str, tuple[float, ...]]]:
    """The files that fit a pattern, each with the numbers that stand for each placeholder."""
    place = folder / PurePosixPath(pattern).parent
    name = PurePosixPath(pattern).name
    kinds, expression = PLACEHOLDER.findall(name), _expression(name)
    found = {}
    for path in sorted(place.iterdir(), key=natural_order) if place.is_dir() else ():
        # A run that was broken off may leave its last file empty.
        if (named := re.fullmatch(expression, path.name)) and path.is_file() and path.stat().st_size:
            numbers = list(zip(kinds, map(float, named.groups()), strict=True))
            found[path] = {kind: tuple(value for each, value in numbers if each == kind) for kind in kinds}
    return found


def fits(pattern: Path, path: Path) -> bool:
    return pattern.parent == path.parent and re.fullmatch(_expression(pattern.name), path.name) is not None


def merged(patterns: Sequence[str], placeholder: str) -> str:
    """One pattern for several that differ only in their numbers."""
    pieces = [re.split(f"({_NUMBER})", PurePosixPath(pattern).name) for pattern in patterns]
    folders = {PurePosixPath(pattern).parent for pattern in patterns}
    if len({tuple(each[::2]) for each in pieces}) > 1 or len(folders) > 1:
        raise InputError("To be joined so, files must lie in one folder, with names that differ only in a number.")
    name = "".join(own[0] if len(set(own)) == 1 else placeholder for own in zip(*pieces, strict=True))
    return (folders.pop() / name).as_posix()


def with_plane_of(pattern: str, name: str) -> str:
    """The pattern for the one plane that a file which fits it shows."""
    pieces = re.split(f"({PLACEHOLDER.pattern})", pattern)
    found = re.match(
        "".join(f"({_NUMBER if PLACEHOLDER.match(each) else re.escape(each)})" for each in pieces), name, re.I
    )
    assert found is not None
    return "".join(text if piece == PLANE else piece for piece, text in zip(pieces, found.groups(), strict=True))


def counts_frames(pattern: str) -> bool:
    """Whether a word says that the numbers are times."""
    return re.search(rf"(?<![a-z])({_WORDS[FRAME]})[ _=-]?\{{t\}}", pattern, re.IGNORECASE) is not None


def channel_readings(pattern: str) -> list[Channel]:
    """The ways in which a pattern, or a folder's name, may name a channel, the surest first."""
    readings = []
    for expression in _CHANNELS:
        for found in reversed(list(expression.finditer(pattern))):
            parts = found.groupdict()
            before, after = pattern[: found.start()], pattern[found.end() :]
            number = int(parts["number"]) if parts.get("number") else None
            readings.append(Channel(f"{before}*{after}", number, parts.get("name") or "", not parts.get("bare")))
            # As in ch1_VASP. In ImageJ's C1-cell, what follows is the movie's own name.
            word = re.match(r"[ _-]([A-Za-z][A-Za-z\d-]*)(?![A-Za-z\d{-])", after)
            if word and "bare" in parts and number is not None and not re.fullmatch(r"C\d", found[0]):
                readings.append(Channel(f"{before}*{after[word.end() :]}", number, word[1], not parts["bare"]))
    return readings


def plain_name(pattern: str) -> str:
    """What is left of a pattern as a name for its movie."""
    stem = PurePosixPath(pattern).stem
    words = "|".join(_WORDS[kind] for kind in (FRAME, PLANE, PART))
    stem = re.sub(rf"(?:(?<![a-z])(?:{words})[ _=-]?)?(?:{PLACEHOLDER.pattern})|\*", "", stem, flags=re.IGNORECASE)
    return re.sub(r"([ _-])[ _-]+", r"\1", stem.removesuffix(".ome")).strip(" _-.")


def _expression(name: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    return f"({_NUMBER})".join(map(re.escape, PLACEHOLDER.split(stem))) + f"(?i:{re.escape(dot + suffix)})"


def _runs(family: list[str]) -> dict[str, list[str]]:
    """Of names that differ only in their numbers."""
    if len(family) == 1:
        return {family[0]: family}
    pieces = [re.split(f"({_NUMBER})", name) for name in family]
    values = {
        field: column
        for field in range(1, len(pieces[0]), 2)
        if len(set(column := [each[field] for each in pieces])) > 1
    }
    roles = _roles(family[0], pieces[0], values)
    apart = [field for field, role in roles.items() if role not in (FRAME, PLANE, PART)]
    if not apart:
        return {"".join(roles.get(field, piece) for field, piece in enumerate(pieces[0])): family}
    # One kind at a time: the channels of one stage position may be counted on from those of another.
    groups = defaultdict(list)
    for name, value in zip(family, values[apart[0]], strict=True):
        groups[value].append(name)
    return {pattern: names for group in groups.values() for pattern, names in _runs(group).items()}


def _roles(name: str, pieces: list[str], values: dict[int, list[str]]) -> dict[int, str]:
    """What each number that changes stands for. One that is no placeholder tells recordings or channels apart."""
    roles = {field: _role(pieces[field - 1], column) for field, column in values.items()}
    if _MICRO_MANAGER_1.fullmatch(name):
        return {field: {1: FRAME, len(pieces) - 2: PLANE}.get(field, "channel") for field in values}
    if len(roles) == 1 and set(roles.values()) <= {"", PLANE, "position"}:
        return dict.fromkeys(roles, FRAME)
    # Three numbers with underscores between them are a time of day only beside a date.
    clocks = [each.span(1) for each in _CLOCK.finditer(name.replace("_", "-") if _YEAR.search(name) else name)]
    for field in roles:
        if any(start <= len("".join(pieces[:field])) < end for start, end in clocks):
            roles[field] = FRAME
    if "channel" in roles.values() or "position" in roles.values():
        return {field: role for field, role in roles.items() if role in ("channel", "position")}
    if FRAME not in roles.values() and (unnamed := [field for field, role in roles.items() if not role]):
        roles[max(unnamed, key=lambda field: (len(set(values[field])), field))] = FRAME
    counters = [field for field, role in roles.items() if role == FRAME]
    for field, role in roles.items():
        if counters and not role and _keeps_step(values[field], list(zip(*map(values.get, counters), strict=True))):
            roles[field] = FRAME
    return roles


def _role(before: str, column: list[str]) -> str:
    word = re.search(r"([a-z]*)[ _=-]?$", before.lower())
    named = next((role for role, words in _WORDS.items() if word and re.fullmatch(words, word[1])), "")
    return named or ("channel" if all(re.fullmatch(_LASERS, value) for value in column) else "")


def _keeps_step(column: list[str], frames: list[tuple[str, ...]]) -> bool:
    """Whether a number changes along with the frame, as a time stamp does and a cell's number does not."""
    of_frame = dict(zip(frames, column, strict=True))
    changes = sum(earlier != later for earlier, later in pairwise(of_frame.values()))
    return len(set(zip(frames, column, strict=True))) == len(of_frame) and changes > len(of_frame) / 2
