"""The JSON and .npy members of a saved project, whether they lie in a zip or in a folder."""

import json
import math
import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from meinhardt_gui.progress import Monitor

Opener = Callable[[str], AbstractContextManager[IO[bytes]]]

MEMBER_NAME = re.compile(r"([a-z]+/)?[a-z0-9]+\.(json|npy)")
CHUNK = 8_000_000


def expect(value: Any, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise ValueError(f"{kinds[0].__name__} expected, but {type(value).__name__} found")
    return value


@dataclass(frozen=True)
class Written:
    """A part and the names of its members, its own last. Holding the value keeps its `id` from being reused."""

    value: object
    members: tuple[str, ...]


@dataclass
class Writer:
    open: Opener
    monitor: Monitor
    expected_parts: int = 1
    earlier: dict[int, Written] = field(default_factory=dict)
    """Parts that are already there, by the `id` of their immutable value."""
    serial: int = 0
    parts: dict[int, Written] = field(default_factory=dict)
    members: list[str] = field(default_factory=list)

    def part(self, folder: str, value: object, content: Callable[[], Any]) -> str:
        self.monitor.report(len(self.parts) / self.expected_parts, "Saving the project")
        if written := self.parts.get(id(value)) or self.earlier.get(id(value)):
            self.members += written.members
        else:
            start, document = len(self.members), content()
            self.json(self._new_name(folder, "json"), document)
            written = Written(value, tuple(self.members[start:]))
        self.parts[id(value)] = written
        return written.members[-1]

    def json(self, name: str, document: Any, indent: int | None = None) -> None:
        # ASCII escapes also carry the lone surrogates that stand for undecodable bytes in file names.
        text = json.dumps(document, allow_nan=False, indent=indent)
        with self.open(name) as stream:
            stream.write(text.encode("ascii"))
        self.members.append(name)

    def array(self, values: np.ndarray) -> str:
        name, values = self._new_name("arrays", "npy"), np.ascontiguousarray(_narrowed(values))
        content = values.reshape(-1).view(np.uint8).data
        with self.open(name) as stream:
            npy.write_array_header_1_0(stream, npy.header_data_from_array_1_0(values))
            for start in range(0, len(content), CHUNK):
                self.monitor.check()
                stream.write(content[start : start + CHUNK])
        self.members.append(name)
        return name

    def _new_name(self, folder: str, suffix: str) -> str:
        self.serial += 1
        return f"{folder}/{self.serial}.{suffix}"


def _narrowed(values: np.ndarray) -> np.ndarray:
    """Half the size where that loses nothing, as for camera counts. Noise does not compress, so nothing is deflated."""
    if values.dtype != np.float64:
        return values
    with np.errstate(over="ignore"):
        for sample in values.reshape(-1)[:256], values:
            single = sample.astype(np.float32)
            if not ((single == sample) | np.isnan(single)).all():
                return values
    return single


@dataclass
class Reader:
    open: Opener
    monitor: Monitor
    expected_members: int = 1
    done: int = 0

    def json(self, name: Any) -> Any:
        with self._open(name) as stream:
            return json.load(stream)

    def array(self, name: Any) -> np.ndarray:
        """Plain numbers only: the header is read here, so that nothing is ever unpickled."""
        with self._open(name) as stream:
            version = npy.read_magic(stream)
            header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
            shape, by_columns, dtype = header(stream)
            if dtype.kind not in "fiu":
                raise ValueError(f"{name} does not hold plain numbers")
            content = bytearray()
            while chunk := stream.read(CHUNK):
                self.monitor.check()
                content += chunk
                if len(content) > math.prod(shape) * dtype.itemsize:
                    raise ValueError(f"{name} is longer than it says")
        return np.frombuffer(content, dtype).reshape(shape, order="F" if by_columns else "C")

    def _open(self, name: Any) -> AbstractContextManager[IO[bytes]]:
        if not (isinstance(name, str) and MEMBER_NAME.fullmatch(name)):
            raise ValueError("the name of a member is not valid")
        self.monitor.report(self.done / self.expected_members, "Opening the project")
        self.done += 1
        return self.open(name)
