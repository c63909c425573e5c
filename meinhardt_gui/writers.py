"""Saving a kymograph as CSV or TIFF, in a form that reads back with its calibration."""

import os
import re
from pathlib import Path

import numpy as np

from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.kymograph import Kymograph
from meinhardt_gui.progress import UNWATCHED, Monitor

SUFFIXES = (".csv", ".tif", ".tiff")


def check_suffix(path: str | os.PathLike[str]) -> None:
    """Refuse an unsuitable name, so that a caller can do so before any long work."""
    if Path(path).suffix.lower() not in SUFFIXES:
        raise OutputError(f"A kymograph is saved as .csv or .tif, so {Path(path).name} needs one of those endings.")


def write_kymograph(kymograph: Kymograph, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> None:
    """CSV keeps every digit. TIFF keeps 32-bit floats, the most that ImageJ opens."""
    check_suffix(path)
    with replacing(path) as scratch:
        if scratch.suffix.lower() == ".csv":
            _write_csv(kymograph, scratch, monitor)
        else:
            _write_tiff(kymograph, scratch)


def _description(kymograph: Kymograph) -> list[str]:
    """The lines that `readers.saved` reads back."""
    times = kymograph.frame_times
    numbers = {
        "contour_length_um": kymograph.contour_length,
        "frame_interval_s": kymograph.frame_interval,
        "true_diffusivity_um2_per_s": kymograph.true_diffusivity,
    }
    lines = ["Meinhardt kymograph: one row per frame and one column per position around the contour"]
    lines += [f"frames: {kymograph.n_frames}", f"positions: {kymograph.n_positions}"]
    lines += [f"{key}: {float(value)!r}" for key, value in numbers.items() if value is not None]
    if kymograph.first_frame != 1:
        lines.append(f"first_frame: {kymograph.first_frame}")
    if times is not None:
        lines.append("frame_times: " + " ".join(map(repr, times.tolist())))
    if kymograph.flaws:
        lines.append("flaws: " + " ".join(sorted(kymograph.flaws)))
    notes = [*kymograph.notes, *(guess.reason for guess in kymograph.guesses.values() if guess.reason)]
    lines += [f"note: {_harmless(note)}" for note in notes]
    return lines + [f"warning: {_harmless(warning)}" for warning in kymograph.warnings]


def _harmless(sentence: str) -> str:
    """A sentence may quote the user's text, which must not start a line or a formula of its own in a spreadsheet."""
    return re.sub(r"[,;](?! \w)", " ", " ".join(sentence.replace('"', "'").split()))


def _write_csv(kymograph: Kymograph, path: Path, monitor: Monitor) -> None:
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"# {line}\n" for line in _description(kymograph))
        for index, row in enumerate(kymograph.values):
            if index % 20 == 0:
                monitor.report(index / kymograph.n_frames, "Saving the kymograph")
            file.write(",".join(map(repr, row.tolist())) + "\n")


def _write_tiff(kymograph: Kymograph, path: Path) -> None:
    import tifffile

    # The units give ImageJ true axes, and it keeps "Info" when the file is saved again.
    metadata = {
        "Info": "\n".join(_description(kymograph)),
        "unit": "micron" if kymograph.contour_length else "pixel",
        "yunit": "sec" if kymograph.frame_interval else "pixel",
    }
    resolution = 1 / kymograph.spacing, 1 / kymograph.time_step
    tifffile.imwrite(path, kymograph.values.astype(np.float32), imagej=True, resolution=resolution, metadata=metadata)
