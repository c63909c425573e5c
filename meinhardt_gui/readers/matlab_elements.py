"""Checking that a MATLAB 5 file is well formed. SciPy trusts its tags, and a damaged one can crash the process."""

import math
import struct
import zlib
from collections.abc import Iterator

from meinhardt_gui.readers.limits import MAX_PARSED_BYTES, check_bytes, check_size

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = frozenset({1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18})
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE = range(1, 6)
_LAST_NUMERIC, _OPAQUE = 15, 17
_COMPLEX = 0x800


def check_elements(content: bytes) -> None:
    """Raises ValueError or struct.error for damage, and InputError for a size past the limits."""
    order = "<" if content[126:128] == b"IM" else ">"
    unpacked = 0
    for kind, data in _elements(memoryview(content)[_HEADER:], order):
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            tag = stream.decompress(data, 8)
            size = struct.unpack(f"{order}II", tag)[1]
            check_bytes(unpacked := unpacked + size)
            whole = tag + stream.decompress(stream.unconsumed_tail, min(size + 8, MAX_PARSED_BYTES))
            kind, data = next(_elements(memoryview(whole), order))
        if kind != _MATRIX:
            raise ValueError("not a variable")
        _check_matrix(data, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        # Up to four bytes are packed into the tag itself.
        small = kind >> 16
        kind, start, size = (kind & 0xFFFF, at + 4, small) if small else (kind, at + 8, size)
        if small > 4 or start + size > len(data):
            raise ValueError("an element runs past its end")
        yield kind, data[start : start + size]
        at = at + 8 if small else start + size + (0 if kind == _COMPRESSED else -size % 8)


def _check_matrix(data: memoryview, order: str) -> None:
    if not data:
        return
    parts = list(_elements(data, order))
    children = [part for kind, part in parts if kind == _MATRIX]
    plain = [part for kind, part in parts[: len(parts) - len(children)] if kind in _PLAIN_TYPES]
    if len(plain) + len(children) != len(parts) or len(plain[0]) != 8:
        raise ValueError("unknown element")
    flags = struct.unpack_from(f"{order}I", plain[0])[0]
    kind = flags & 0xFF
    if kind != _OPAQUE:
        shape = struct.unpack(f"{order}{len(plain[1]) // 4}I", plain[1])
        if kind != _SPARSE:
            check_size(shape)
        if (len(plain), len(children)) != _expected(flags, math.prod(shape), plain, order):
            raise ValueError("wrong number of elements")
    elif (len(plain), len(children)) != (4, 1):
        raise ValueError("wrong number of elements")
    for child in children:
        _check_matrix(child, order)


def _expected(flags: int, count: int, plain: list[memoryview], order: str) -> tuple[int, int]:
    """How many plain elements and how many matrices an array of this class holds."""
    kind, imaginary = flags & 0xFF, bool(flags & _COMPLEX)
    if kind == _CELL:
        return 3, count
    if kind in (_STRUCT, _OBJECT):
        fields = len(plain[-1]) // struct.unpack(f"{order}I", plain[-2])[0] if plain[-1] else 0
        return 5 + (kind == _OBJECT), count * fields
    if kind == _CHAR:
        return 4, 0
    if kind <= _LAST_NUMERIC:
        return (6 if kind == _SPARSE else 4) + imaginary, 0
    return 3, 1
