"""What there is to say about a cell, with each problem said once.

Reading and estimating can both notice the same thing. The reader's sentence is the more exact, as it names the frames
or the program at fault, so it takes the place of the finding's reason.
"""

import re
from dataclasses import replace

from meinhardt_gui.estimation.fit import Finding, Verdict, gravest_first
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.project.model import Cell

_ALSO_SAID_IN_READING = {
    "gaps": r"left as gaps",
    "holes": r"missing values? left empty",
    "saturated": r"saturated|clipped",
    "lossy": r"JPEG|[Cc]ompress|colour rendering",
    "smoothed-in-time": r"blur in time",
    "not-a-ring": r"not go round the cell|closed contour|is not closed|open line",
    "touching": r"the neighbour's light",
    "jitter": r"does not align",
}
"""Projects store the reader's sentences and no codes, so these are known by their words."""


def remarks(cell: Cell) -> list[Finding]:
    """The verdict's reasons and the warnings from reading the file, the gravest first."""
    warnings, found = list(cell.recording.warnings), []
    if cell.estimate and cell.estimate.settings.analysis is RECOVERY:
        # An open line is no fault there, and the method says how it took the ends.
        warnings = [each for each in warnings if "closed contour" not in each]
    for finding in cell.estimate.findings if cell.estimate else ():
        same = [each for each in warnings if _is_about(finding.code, each)]
        if same:
            warnings = [each for each in warnings if each not in same]
            has_remedy = any(". " in each for each in same)
            finding = replace(finding, reason=" ".join(same), advice="" if has_remedy else finding.advice)
        found.append(finding)
    return gravest_first([*found, *(Finding("reading", Verdict.CAUTION, warning) for warning in warnings)])


def notes(cell: Cell) -> list[str]:
    """What was done in reading, less what a remark already says."""
    said = {finding.code for finding in cell.estimate.findings} & {"gaps", "holes"} if cell.estimate else set()
    return [note for note in cell.recording.notes if not any(_is_about(code, note) for code in said)]


def _is_about(code: str, sentence: str) -> bool:
    return code in _ALSO_SAID_IN_READING and bool(re.search(_ALSO_SAID_IN_READING[code], sentence))
