"""Where a cell's numbers came from: its file, its calibration, how it was read and the settings used."""

from collections.abc import Iterator, Sequence
from pathlib import PureWindowsPath

from meinhardt_gui.contours.account import BY_HAND, corrections_made
from meinhardt_gui.contours.tracing import Tracing
from meinhardt_gui.estimation.catalogue import fields_in
from meinhardt_gui.formatting import counted, number, percent
from meinhardt_gui.project.model import Cell
from meinhardt_gui.recording import Source

SOURCES = {
    Source.FILE: "from the file",
    Source.GUESS: "guessed",
    Source.ACCEPTED: "guessed, and accepted by the user",
    Source.USER: "set by the user",
    Source.SIMULATION: "from the simulation",
    Source.MISSING: "unknown",
}
CALIBRATION = {"contour_length": ("Contour length", "µm"), "frame_interval": ("Frame interval", "s")}


def file_name(path: str) -> str:
    """Without its folders, which may name a person and mean nothing on another computer."""
    return PureWindowsPath(path).name


def calibration_source(cell: Cell, option: str) -> str:
    """Such as "from the file"."""
    if getattr(cell.recording, option) is None:
        return SOURCES[Source.MISSING]
    decision = cell.recording.decisions.get(option)
    source = decision.source if decision else Source.USER
    outlined = cell.tracing and (option, source) == ("contour_length", Source.FILE)
    return "from the outline" if outlined else SOURCES[source]


def provenance_rows(cell: Cell) -> tuple[tuple[str, str], ...]:
    recording = cell.recording
    origin = recording.provenance
    name = file_name(origin.path)
    rows = [("File", f"{name} ({origin.format})" if name and origin.format else name), ("SHA-256", origin.sha256)]
    for option, (label, unit) in CALIBRATION.items():
        value, decision = getattr(recording, option), recording.decisions.get(option)
        known = f"{value:.6g} {unit}, {calibration_source(cell, option)}." if value else "Unknown."
        rows.append((label, f"{known} {decision.reason if decision else ''}".strip()))
    choices = [
        f"{option.replace('_', ' ').capitalize()}: {decision.value} ({SOURCES[decision.source]})."
        for option, decision in recording.decisions.items()
        if option not in CALIBRATION and decision.source is not Source.MISSING
    ]
    rows += [
        ("Reading", " ".join(choices)),
        ("Notes", " ".join(each for each in recording.notes if not each.startswith(BY_HAND))),
    ]
    if cell.tracing is not None:
        rows.append(("Outline", outlining(cell.tracing)))
        rows.append(("Corrections", f"{made}." if (made := corrections_made(cell.tracing)) else ""))
    rows.append(("Settings", ", ".join(_settings(cell)) + "."))
    return tuple((label, text) for label, text in rows if text)


def outlining(tracing: Tracing) -> str:
    """How a kymograph was taken from its movie, in sentences."""
    settings, pixel_size = tracing.settings, tracing.movie.pixel_size
    scale, unit = (pixel_size, "µm") if pixel_size else (1.0, "pixels")
    inner, outer = (edge * scale for edge in tracing.band)
    middle = (inner + outer) / 2
    if tracing.is_open:
        outlined = f"An open line was {'read from a file' if settings.outline_file else 'drawn by hand'}"
    elif settings.outline_file:
        outlined = "The outlines were read from a file"
    else:
        choices = [f"sensitivity {settings.sensitivity:g}"]
        choices += [f"smoothing {settings.smoothing:g} {unit}"] if settings.smoothing else []
        choices += [f"channel {settings.outline_channel}"] if settings.outline_channel else []
        outlined = f"The cell was outlined automatically ({', '.join(choices)})"
    corrections = ["the background was subtracted"] * settings.subtract_background
    corrections += ["values were divided by the cytoplasm's mean"] * settings.divide_by_cytoplasm
    place = f"{number(abs(middle), unit, 2)} {'inside' if middle <= 0 else 'outside'} the outline"
    if tracing.is_open:
        place = f"{number(abs(middle), unit, 2)} beside the line" if middle else "on the line"
    band = f"a band {number(outer - inner, unit, 2)} wide, centred {place}"
    corrected = f" Then {' and '.join(corrections)}." if corrections else ""
    return f"{outlined}, and the signal is the {settings.across_band} intensity across {band}.{corrected}"


def corrections(cells: Sequence[Cell]) -> str:
    """How much was corrected by hand in all, as a sentence. Empty if nothing was."""
    traced = [cell.tracing for cell in cells if cell.tracing]
    made = [[each for each in tracing.corrections if each.frame in tracing.frames] for tracing in traced]
    dropped = sum(each.points is None for some in made for each in some)
    counts = ("corrected", sum(map(len, made)) - dropped, "outline"), ("dropped", dropped, "frame")
    parts = [
        f"{counted(count, noun)} {'was' if count == 1 else 'were'} {verb}" for verb, count, noun in counts if count
    ]
    where = f", in {counted(sum(map(bool, made)), 'cell')}" * (len(cells) > 1)
    total = counted(sum(len(tracing.frames) for tracing in traced), "frame")
    return f"Of {total}, {' and '.join(parts)} by hand{where}." if parts else ""


def _settings(cell: Cell) -> Iterator[str]:
    settings, recording, (first, last) = cell.used_settings, cell.recording, cell.frames
    yield f"{settings.analysis.name} method"
    yield f"{percent(settings.level)} level"
    yield f"frames {first}-{last}"
    values = settings.values
    for name, field in fields_in(settings.analyses).items():
        if not field.depends_on or values[field.depends_on] is not None:
            unit = "of the contour" if field.kind == "place" else field.unit
            unit = "" if values[name] is None else unit.format(length=recording.length_unit, time=recording.time_unit)
            yield f"{field.symbol or field.label.lower()} = {field.shown(values[name])} {unit}".rstrip()
