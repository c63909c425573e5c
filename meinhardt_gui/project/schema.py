"""A project to JSON and back. docs/project-file.md describes the format.

The stored classes are the schema: cattrs follows their fields and types, and only what JSON lacks is told here.
A field's metadata may give it a `key`, where that is not its name, and a `folder`, which keeps its value in a member
of its own that an autosave need not write again. `written` turns its value into what is stored.
A key that a file lacks leaves the field's default.
"""

import dataclasses
import math
from contextvars import ContextVar
from functools import cache, partial
from types import NoneType
from typing import Any, Literal, Union, get_args, get_origin

import numpy as np
from cattrs import Converter
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override
from numpy.typing import NDArray

from meinhardt_gui.charts import Entry
from meinhardt_gui.project.members import Reader, Writer, expect
from meinhardt_gui.project.model import Project
from meinhardt_gui.studies.registry import EVERY_STUDY, study_of
from meinhardt_gui.studies.result import StudyResult

LONGEST_INLINE_ARRAY = 2048
NOT_FINITE = {"NaN": math.nan, "Infinity": math.inf, "-Infinity": -math.inf}

_WRITER: ContextVar[Writer] = ContextVar("writer")
_READER: ContextVar[Reader] = ContextVar("reader")


def to_json(project: Project, writer: Writer) -> Any:
    token = _WRITER.set(writer)
    try:
        return _converter().unstructure(project)
    finally:
        _WRITER.reset(token)


def from_json(document: Any, reader: Reader) -> Project:
    token = _READER.set(reader)
    try:
        return _converter().structure(document, Project)
    finally:
        _READER.reset(token)


@cache
def _converter() -> Converter:
    converter = Converter(detailed_validation=False, unstruct_collection_overrides={frozenset: sorted})
    # Left to itself, cattrs would take a damaged value such as null for the text "None".
    for plain in str, int, bool:
        converter.register_unstructure_hook(plain, plain)
        converter.register_structure_hook(plain, partial(_read_plain, plain))
    converter.register_unstructure_hook(float, _write_number)
    converter.register_structure_hook(float, lambda value, _: _read_number(value))
    write, read = converter.register_unstructure_hook_func, converter.register_structure_hook_func
    write(_is_untyped, _write_entry)
    read(_is_untyped, lambda value, _: _read_entry(value))

    def is_array(kind: Any) -> bool:
        return get_origin(kind) in (np.ndarray, NDArray)

    converter.register_unstructure_hook_factory(is_array, lambda kind: partial(_write_array, kind=kind))
    read(is_array, _read_array)
    converter.register_unstructure_hook_factory(
        dataclasses.is_dataclass, lambda kind: make_dict_unstructure_fn(kind, converter, **_overrides(kind, converter))
    )
    converter.register_structure_hook_factory(
        dataclasses.is_dataclass,
        lambda kind: make_dict_structure_fn(
            kind, converter, _cattrs_forbid_extra_keys=True, **_overrides(kind, converter)
        ),
    )
    return converter


def _read_plain(plain: type, value: Any, kind: type) -> Any:
    """`kind` may be an enumeration of that plain type."""
    return kind(expect(value, plain))


def _is_untyped(kind: Any) -> bool:
    """Text or numbers, which JSON tells apart by itself."""
    choices = get_args(kind) if get_origin(kind) is Union else (kind,)
    return kind in (Entry, Any) or any(get_origin(choice) is Literal for choice in choices)


def _overrides(kind: Any, converter: Converter) -> dict[str, Any]:
    found = {}
    for field in dataclasses.fields(kind):
        hooks = _own_members(field, converter) if "folder" in field.metadata else {}
        hooks |= {"unstruct_hook": field.metadata["written"]} if "written" in field.metadata else {}
        found[field.name] = override(rename=field.metadata.get("key"), **hooks)
    if kind is StudyResult:
        found["settings"] = override(
            unstruct_hook=lambda settings: {study_of(settings).key: converter.unstructure(settings)},
            struct_hook=partial(_read_study_settings, converter),
        )
    return found


def _own_members(field: Any, converter: Converter) -> dict[str, Any]:
    """The hooks of a field that holds one such value, perhaps None, or a tuple of them."""
    arguments = get_args(field.type)
    several = Ellipsis in arguments
    kind = arguments[0] if arguments else field.type

    def write(value: Any) -> str:
        return _WRITER.get().part(field.metadata["folder"], value, lambda: converter.unstructure(value, kind))

    def read(name: Any) -> Any:
        if name is None and NoneType in arguments:
            return None
        return converter.structure(_READER.get().json(name), kind)

    return {
        "unstruct_hook": lambda value: [*map(write, value)] if several else None if value is None else write(value),
        "struct_hook": lambda value, _: tuple(map(read, expect(value, list))) if several else read(value),
    }


def _read_study_settings(converter: Converter, value: Any, _: Any) -> Any:
    ((key, settings),) = expect(value, dict).items()
    return converter.structure(settings, type(EVERY_STUDY[key].full))


def _write_number(value: Any) -> int | float | str:
    if isinstance(value, int | np.integer):
        return int(value)
    if math.isfinite(value):
        return float(value)
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"


def _read_number(value: Any) -> int | float:
    return NOT_FINITE[value] if type(value) is str and value in NOT_FINITE else expect(value, float, int)


def _write_entry(value: Any) -> Any:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, tuple):
        return [*map(_write_entry, value)]
    number = _write_number(value)
    # A bare "NaN" would be taken for text here.
    return {"number": number} if isinstance(number, str) else number


def _read_entry(value: Any) -> Any:
    if type(value) is list:
        return tuple(map(_read_entry, value))
    return _read_number(value.get("number")) if type(value) is dict else value


def _dtype(kind: Any) -> Any:
    """From NumPy 2.5 on, `NDArray[scalar]` stays as written. Before, it became `ndarray[shape, dtype[scalar]]`."""
    return get_args(kind if get_origin(kind) is NDArray else get_args(kind)[1])[0]


def _write_array(value: Any, kind: Any) -> Any:
    """A short row of numbers is a JSON list with null for NaN. Anything else is the name of a .npy member."""
    values = np.asarray(value, dtype=_dtype(kind))
    if values.ndim > 1 or values.size > LONGEST_INLINE_ARRAY or np.isinf(values).any():
        return _WRITER.get().array(values)
    return np.where(np.isnan(values), np.array(None), values).tolist()


def _read_array(value: Any, kind: Any) -> np.ndarray:
    return np.asarray(_READER.get().array(value) if type(value) is str else expect(value, list), dtype=_dtype(kind))
