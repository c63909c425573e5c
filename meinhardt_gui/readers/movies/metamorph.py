"""MetaMorph's .nd, the index of an acquisition whose pictures lie beside it as name_w1GFP_s2_t3.TIF or .STK."""

import re
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from meinhardt_gui.errors import InputError
from meinhardt_gui.formatting import counted
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.limits import check_bytes
from meinhardt_gui.readers.movies.names import FRAME, natural_order
from meinhardt_gui.readers.movies.sequence import open_sequence
from meinhardt_gui.readers.movies.stack import MOVIES, Stack
from meinhardt_gui.readers.tables.encoding import decoded


def open_index(path: Path, resources: ExitStack, monitor: Monitor) -> list[Stack]:
    index = _read_index(path)
    frames = int(index.get("NTimePoints", 1)) if index.get("DoTimelapse") == "TRUE" else 1
    count = min(int(index.get("NWavelengths", 0)), len(index)) if index.get("DoWave") == "TRUE" else 0
    waves = {wave: index.get(f"WaveName{wave}", "") for wave in range(1, count + 1)}
    stages = _patterns(path, index)
    if not stages:
        example = path.stem + "_w1" * bool(waves) + "_s1" * (index.get("DoStage") == "TRUE") + "_t1" * (frames > 1)
        channels = f" in {counted(count, 'channel')} ({', '.join(waves.values())})" if waves else ""
        raise InputError(
            f"It is MetaMorph's index of {counted(frames, 'time point')}{channels}, but its pictures, such as "
            f"{example}.TIF, are missing. "
            + ("Put them in the same folder." if frames > 1 else "One time point would show no change in any case.")
        )
    planned = int(index.get("NStagePositions", 1)) if index.get("DoStage") == "TRUE" else 1
    stacks = []
    for stage, patterns in sorted(stages.items()):
        monitor.check()
        stack = open_sequence(path.parent, [patterns[wave] for wave in sorted(patterns)], resources)
        if frames == 1 and index.get("DoZSeries") == "TRUE":
            stack = stack.renamed("T", "Z")
        warnings = [f"The pictures of channel {waves[wave] or wave} are missing." for wave in waves.keys() - patterns]
        if len(stages) < planned:
            warnings.append(f"Only {len(stages)} of its {planned} stage positions have pictures in the folder.")
        stack = replace(
            stack,
            format="",
            name=index.get(f"Stage{stage}", ""),
            channel_names=[waves.get(wave, "") for wave in sorted(patterns)] if waves else stack.channel_names,
            warnings=(*stack.warnings, *warnings),
            members=(path, *stack.members),
        )
        stacks.append(stack.planned(frames))
    return stacks


def _read_index(path: Path) -> dict[str, str]:
    check_bytes(path.stat().st_size)
    lines = re.findall(r'^"(\w+)", *(.*?)\s*$', decoded(path.read_bytes()), re.MULTILINE)
    index = {key: value.strip('"') for key, value in lines}
    if "NDInfoFile" not in index:
        raise InputError(
            'It does not start with "NDInfoFile" as MetaMorph\'s index does, so it is damaged or misnamed.'
        )
    return index


def _patterns(path: Path, index: dict[str, str]) -> dict[int, dict[int, str]]:
    """By stage position and wavelength. A wavelength's name is respelled in file names, so its number finds it."""
    wave = r"(?:_w(?P<wave>\d)(?:(?!_thumb).)*?)" + "?" * (
        index.get("NWavelengths", "1") == "1" or index.get("DoWave") != "TRUE"
    )
    expression = rf"{re.escape(path.stem)}{wave}(?:_s(?P<stage>\d+))?(?:_t(?P<frame>\d+))?\.(?:tiff?|stk)"
    stages: dict[int, dict[int, str]] = defaultdict(dict)
    for file in sorted(path.parent.iterdir(), key=natural_order):
        found = re.fullmatch(expression, file.name, re.IGNORECASE)
        # What another program has made from the pictures has something after the frame's number.
        if found and (found["frame"] or not re.search(r"_t\d+", file.name[len(path.stem) :])):
            start, end = found.span("frame")
            pattern = file.name[:start] + FRAME + file.name[end:] if found["frame"] else file.name
            own, number = stages[int(found["stage"] or 1)], int(found["wave"] or 1)
            if number not in own or (FRAME in pattern and FRAME not in own[number]):
                own[number] = pattern
    return stages


INDEX = Format(name="MetaMorph index", families=(MOVIES,), suffixes=(".nd",), open_movie=open_index)
