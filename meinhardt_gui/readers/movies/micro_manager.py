"""The metadata.txt that Micro-Manager writes beside pictures that it saves one to a file."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from meinhardt_gui.readers.images.calibration import elapsed, positive, scaled
from meinhardt_gui.readers.limits import MAX_PARSED_BYTES
from meinhardt_gui.readers.units import unless_unset

_ENTRY = re.compile(r'"(Summary|FrameKey-(\d+)-\d+-(\d+)|Metadata-[^"]*)"\s*:\s*(?=\{)')


@dataclass
class Log:
    path: Path | None = None
    pixel_size: float | None = None
    frame_interval: float | None = None
    stamps: dict[str, float] = field(default_factory=dict)
    channels: dict[str, str] = field(default_factory=dict)
    """Both by the picture's file name."""


def read_log(folder: Path) -> Log:
    """Entry by entry, since a run that was broken off leaves the file unfinished."""
    path = folder / "metadata.txt"
    if not path.is_file() or path.stat().st_size > MAX_PARSED_BYTES:
        return Log()
    text, log, decoder = path.read_text("utf-8", errors="replace"), Log(path), json.JSONDecoder()
    names: list[str] = []
    for found in _ENTRY.finditer(text):
        with suppress(ValueError, TypeError, RecursionError):
            entry = decoder.raw_decode(text, found.end())[0]
            size = scaled(entry.get("PixelSizeUm", entry.get("PixelSize_um")))
            log.pixel_size = log.pixel_size or unless_unset(size)
            if found[1] == "Summary":
                log.frame_interval = log.frame_interval or positive(entry.get("Interval_ms"), 1e-3)
                names = names or list(entry.get("ChNames", ()))
                continue
            channel = str(entry.get("Channel", ""))
            usual = f"img_{int(found[2]):09}_{channel}_{int(found[3]):03}.tif" if found[2] else found[1]
            name = re.split(r"[/\\]", str(entry.get("FileName") or usual).removeprefix("Metadata-"))[-1]
            if (number := re.search(r"_channel(\d+)", name)) and int(number[1]) < len(names):
                channel = str(names[int(number[1])])
            log.stamps[name], log.channels[name] = elapsed(entry), channel
    return log
