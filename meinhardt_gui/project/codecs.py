"""The kinds of value that the project format is made of, and how each turns into JSON and back.

Reading raises ValueError for anything that is not of the kind asked for.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from meinhardt_gui.project.members import Reader, Writer

LONGEST_INLINE_ARRAY = 2048
NOT_FINITE = {"NaN": math.nan, "Infinity": math.inf, "-Infinity": -math.inf}


@dataclass(frozen=True)
class Codec:
    write: Callable[[Any, Writer], Any]
    read: Callable[[Any, Reader], Any]


def expect(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise ValueError(f"{kinds[0].__name__} expected, but {type(value).__name__} found")
    return value


def _write_number(value: Any, _: Writer) -> int | float | str:
    if isinstance(value, int | np.integer):
        return int(value)
    if math.isfinite(value):
        return float(value)
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"


def _read_number(value: Any, _: Reader) -> int | float:
    return NOT_FINITE[value] if type(value) is str and value in NOT_FINITE else expect(value, float, int)


TEXT = Codec(lambda value, _: str(value), lambda value, _: expect(value, str))
INTEGER = Codec(lambda value, _: int(value), lambda value, _: expect(value, int))
SWITCH = Codec(lambda value, _: bool(value), lambda value, _: expect(value, bool))
NUMBER = Codec(_write_number, _read_number)


def _write_entry(value: Any, writer: Writer) -> Any:
    if value is None or isinstance(value, str):
        return value
    number = _write_number(value, writer)
    # A bare "NaN" would be taken for text here.
    return {"number": number} if isinstance(number, str) else number


def _read_entry(value: Any, reader: Reader) -> Any:
    if type(value) is dict:
        return _read_number(value.get("number"), reader)
    return expect(value, str, int, float, type(None))


ENTRY = Codec(_write_entry, _read_entry)


def optional(codec: Codec) -> Codec:
    return Codec(
        lambda value, writer: None if value is None else codec.write(value, writer),
        lambda value, reader: None if value is None else codec.read(value, reader),
    )


def many(codec: Codec) -> Codec:
    return Codec(
        lambda values, writer: [codec.write(value, writer) for value in values],
        lambda values, reader: tuple(codec.read(value, reader) for value in expect(values, list)),
    )


def set_of(codec: Codec) -> Codec:
    listed = many(codec)
    return Codec(
        lambda values, writer: listed.write(sorted(values), writer),
        lambda values, reader: frozenset(listed.read(values, reader)),
    )


def pair(codec: Codec) -> Codec:
    listed = many(codec)

    def read(values: Any, reader: Reader) -> tuple[Any, Any]:
        first, second = listed.read(values, reader)
        return first, second

    return Codec(listed.write, read)


def named(codec: Codec) -> Codec:
    return Codec(
        lambda values, writer: {name: codec.write(value, writer) for name, value in values.items()},
        lambda values, reader: {name: codec.read(value, reader) for name, value in expect(values, dict).items()},
    )


def choice(kind: type[Enum]) -> Codec:
    return Codec(lambda value, _: kind(value).value, lambda value, _: kind(value))


def array(dimensions: int | None, dtype: type = np.float64) -> Codec:
    """A short row of numbers is a JSON list with null for NaN. Anything else is the name of a .npy member."""

    def write(value: Any, writer: Writer) -> Any:
        values: np.ndarray = np.asarray(value, dtype=dtype)
        if values.ndim > 1 or values.size > LONGEST_INLINE_ARRAY or np.isinf(values).any():
            return writer.array(values)
        return np.where(np.isnan(values), np.array(None), values).tolist()

    def read(value: Any, reader: Reader) -> np.ndarray:
        values: np.ndarray = np.asarray(reader.array(value) if type(value) is str else expect(value, list), dtype=dtype)
        if dimensions not in (None, values.ndim):
            raise ValueError(f"an array has {values.ndim} dimensions in place of {dimensions}")
        return values

    return Codec(write, read)


def part(folder: str, codec: Codec) -> Codec:
    """A value in a JSON member of its own, which an autosave need not write again while it is unchanged."""
    return Codec(
        lambda value, writer: writer.part(folder, value, lambda: codec.write(value, writer)),
        lambda name, reader: codec.read(reader.json(name), reader),
    )


@dataclass(frozen=True)
class Record(Codec):
    kind: type
    attributes: Mapping[str, str]
    """The attribute of `kind` behind each key."""


RECORDS: list[Record] = []
"""Every record of the format, so that a test can hold each against its class."""


def record(kind: type, renamed: Mapping[str, str] | None = None, /, **keys: Codec) -> Record:
    """A JSON object with exactly these keys. A key that a file lacks leaves the class's default.

    A key never changes, whatever becomes of the class: `renamed` gives its attribute where the two names differ.
    """
    attributes = {key: (renamed or {}).get(key, key) for key in keys}

    def write(value: Any, writer: Writer) -> dict[str, Any]:
        return {key: codec.write(getattr(value, attributes[key]), writer) for key, codec in keys.items()}

    def read(value: Any, reader: Reader) -> Any:
        if unknown := expect(value, dict).keys() - keys.keys():
            raise ValueError(f"the key '{min(unknown)}' is unknown")
        return kind(**{attributes[key]: keys[key].read(each, reader) for key, each in value.items()})

    RECORDS.append(Record(write, read, kind, attributes))
    return RECORDS[-1]


def one_of(**kinds: Record) -> Codec:
    """An object with a single key, which says what kind of record its value is."""
    names = {each.kind: name for name, each in kinds.items()}

    def read(value: Any, reader: Reader) -> Any:
        ((name, content),) = expect(value, dict).items()
        return kinds[name].read(content, reader)

    return Codec(lambda value, writer: {names[type(value)]: kinds[names[type(value)]].write(value, writer)}, read)
