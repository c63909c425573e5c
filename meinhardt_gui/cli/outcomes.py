"""What `meinhardt estimate` prints for one cell, for people and for programs."""

import math
import shutil
import textwrap
from dataclasses import dataclass
from typing import Any

from meinhardt_gui.cli.reading import reading_warnings
from meinhardt_gui.estimation import repolarisation
from meinhardt_gui.estimation.edge.correlation import Correlation
from meinhardt_gui.estimation.fit import RULED_OUT
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.estimation.stimulus import NOT_LASTING
from meinhardt_gui.formatting import number, percent, span
from meinhardt_gui.project.model import Cell
from meinhardt_gui.project.remarks import notes, remarks

_CELL_KEYS = ("name", "group", "excluded")
_KYMOGRAPH_KEYS = ("n_frames", "n_positions", "contour_length", "frame_interval", "true_diffusivity")
_MECHANISM_KEYS = ("key", "name", "weight", "log_evidence", "white_drive", "diffusivity", "interval")
_ESTIMATE_KEYS = (
    *("unit", "method", "diffusivity", "interval", "verdict", "lower_bound", "upper_bound"),
    *("raw_diffusivity", "raw_interval", "repolarisation_time", "made_by", "outdated"),
)


@dataclass(frozen=True)
class Outcome:
    file: str
    cell: Cell | None
    error: str = ""
    correlations: tuple[Correlation, ...] = ()

    @property
    def warnings(self) -> list[str]:
        if self.cell is None:
            return []
        recording, estimate = self.cell.recording, self.cell.estimate
        age = [f"{estimate.age} Add --again to estimate it anew."] if estimate and estimate.outdated else []
        return [*age, *(each.sentence for each in remarks(self.cell)), *reading_warnings(recording)]

    def record(self) -> dict[str, Any]:
        """Every key is always there, and null where it does not apply."""
        cell = self.cell
        estimate = cell.estimate if cell else None
        recording = cell and (cell.selection if cell.frames_exist else cell.recording)
        record: dict[str, Any] = {"file": self.file}
        for source, keys in (cell, _CELL_KEYS), (recording, _KYMOGRAPH_KEYS), (estimate, _ESTIMATE_KEYS):
            record |= {key: None if source is None else getattr(source, key) for key in keys}
        record |= {
            "channel": cell.recording.channel if cell else None,
            "channel_name": cell.recording.signal if cell else None,
            "repolarisation_lasts": _lasts(estimate),
            "level": cell.settings.level if cell else None,
            "quantities": {
                quantity.key: {
                    "value": quantity.measured,
                    "interval": quantity.interval,
                    "unit": quantity.unit,
                    "remark": quantity.absence or quantity.doubt or None,
                }
                for quantity in (estimate.quantities if estimate else ())
            },
            "mechanisms": [
                {key: getattr(each, key) for key in _MECHANISM_KEYS}
                for each in (estimate.mechanisms if estimate else ())
            ],
            "cross_correlations": [*map(_correlation, self.correlations)],
            "findings": [finding.code for finding in estimate.findings] if estimate else [],
            "warnings": self.warnings,
            "notes": cell.recording.notes if cell else [],
            "error": self.error or None,
        }
        return {key: _finite(value) for key, value in record.items()}

    def text(self) -> str:
        lines = []
        if cell := self.cell:
            recording = cell.selection if cell.frames_exist else cell.recording
            lines.append(
                f"{cell.title}: {recording.n_frames} frames {number(recording.time_step, recording.time_unit)} apart, "
                f"{recording.n_positions} positions"
                + (f" on {number(recording.length, 'µm')}" if recording.contour_length else "")
            )
            if cell.excluded:
                lines.append(f"Excluded: {cell.exclusion}")
            if cell.estimate:
                lines += _estimate_lines(cell.estimate)
            lines += [f"{each.sentence} {each.evidence}" for each in self.correlations if each.curve]
            if recording.true_diffusivity is not None:
                lines.append(f"True D of the simulation: {number(recording.true_diffusivity, 'µm²/s', 4)}")
            lines += [f"Note: {note}" for note in notes(cell)]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        lines += [f"Error: {self.error}"] if self.error else []
        width = max(shutil.get_terminal_size((120, 24)).columns - 1, 40)
        wrapper = textwrap.TextWrapper(width, "  ", "    ", break_long_words=False, break_on_hyphens=False)
        return "\n".join([self.file, *map(wrapper.fill, lines)])


def _lasts(estimate: Estimate | None) -> bool | None:
    time = estimate.quantity(repolarisation.TIME.key) if estimate else None
    if time is None or not time.value:
        return False if time and time.absence == NOT_LASTING else None
    return not time.doubt


def _correlation(correlation: Correlation) -> dict[str, Any]:
    peak = correlation.peak
    timed = peak if correlation.found else None
    return {
        "with": correlation.second,
        "peak": peak and peak.height,
        "peak_interval": peak and peak.height_interval,
        "p": peak and peak.p_value,
        "lag": timed and timed.lag,
        "lag_interval": timed and timed.lag_interval,
        "unit": correlation.time_unit,
        "sentence": correlation.sentence,
    }


def _estimate_lines(estimate: Estimate) -> list[str]:
    level, unit = percent(estimate.settings.level), estimate.unit
    lines = [f"Verdict: {estimate.verdict} ({estimate.method})"]
    if estimate.diffusivity is not None:
        lines.append(f"{estimate.statement}, {level} interval {span(estimate.interval)}")
    elif estimate.raw_diffusivity is not None:
        raw = f"{number(estimate.raw_diffusivity, unit)}, {level} interval {span(estimate.raw_interval)}"
        lines.append(f"Raw figure, not a measurement of the cell: {raw}")
    for side, bound in ("at least", estimate.lower_bound), ("at most", estimate.upper_bound):
        lines += [f"D is {side} {number(bound, unit, 2)}"] if bound is not None and not estimate.bounded else []
    for each in estimate.mechanisms:
        if each.weight >= RULED_OUT:
            found = f"{number(each.diffusivity, unit)} ({span(each.interval)})"
            lines.append(f"{each.name}, with {each.weight:.0%} of the evidence: D = {found}")
    return lines + [f"{quantity.label}: {quantity.text}" for quantity in estimate.quantities]


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
