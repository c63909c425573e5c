"""Saving a kymograph as CSV or TIFF, in a form that reads back with its calibration."""

import os
import re
from pathlib import Path

import numpy as np

from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.recording import Recording

SUFFIXES = (".csv", ".tif", ".tiff")


def check_suffix(path: str | os.PathLike[str]) -> None:
    """Refuse an unsuitable name, so that a caller can do so before any long work."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise OutputError(f"A kymograph is saved as .csv or .tif, so {Path(path).name} needs one of those endings.")


def write_kymograph(recording: Recording, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> None:
    """CSV keeps every digit. TIFF keeps 32-bit floats, the most that ImageJ opens."""
    check_suffix(path)
    with replacing(path) as scratch:
        if scratch.suffix.lower() == ".csv":
            _write_csv(recording, scratch, monitor)
        else:
            _write_tiff(recording, scratch)


def _description(recording: Recording) -> list[str]:
    """The lines that `readers.saved` reads back."""
    times = recording.frame_times
    numbers = {
        "contour_length_um": recording.contour_length,
        "frame_interval_s": recording.frame_interval,
        "true_diffusivity_um2_per_s": recording.true_diffusivity,
    }
    lines = ["Meinhardt kymograph: one row per frame and one column per position around the contour"]
    lines += [f"frames: {recording.n_frames}", f"positions: {recording.n_positions}"]
    lines += [f"{key}: {float(value)!r}" for key, value in numbers.items() if value is not None]
    if recording.signal != Recording.signal:
        lines.append(f"map_name: {_harmless(recording.signal)}")
    if recording.signal_unit != Recording.signal_unit:
        lines.append(f"map_unit: {_harmless(recording.signal_unit)}")
    if recording.first_frame != 1:
        lines.append(f"first_frame: {recording.first_frame}")
    if times is not None:
        lines.append("frame_times: " + " ".join(map(repr, times.tolist())))
    if recording.flaws:
        lines.append("flaws: " + " ".join(sorted(recording.flaws)))
    notes = [*recording.notes, *(guess.reason for guess in recording.guesses.values() if guess.reason)]
    lines += [f"note: {_harmless(note)}" for note in notes]
    lines += [f"warning: {_harmless(warning)}" for warning in recording.warnings]
    for outline in () if recording.outlines is None else recording.outlines:
        lines += [f"outline_{axis}: " + " ".join(row.astype(str)) for axis, row in zip("xy", outline.T, strict=True)]
    return lines


def _harmless(sentence: str) -> str:
    """A sentence may quote the user's text, which must not start a line or a formula of its own in a spreadsheet."""
    return re.sub(r"[,;](?! \w)", " ", " ".join(sentence.replace('"', "'").split()))


def _write_csv(recording: Recording, path: Path, monitor: Monitor) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"# {line}\n" for line in _description(recording))
        for index, row in enumerate(recording.values):
            if index % 20 == 0:
                monitor.report(index / recording.n_frames, "Saving the kymograph")
            file.write(",".join(map(repr, row.tolist())) + "\n")


def _write_tiff(recording: Recording, path: Path) -> None:
    import tifffile

    # The units give ImageJ true axes, and it keeps "Info" when the file is saved again.
    metadata = {
        "Info": "\n".join(_description(recording)),
        "unit": "micron" if recording.contour_length else "pixel",
        "yunit": "sec" if recording.frame_interval else "pixel",
    }
    resolution = 1 / recording.spacing, 1 / recording.time_step
    tifffile.imwrite(path, recording.values.astype(np.float32), imagej=True, resolution=resolution, metadata=metadata)
