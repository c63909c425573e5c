"""A cell's time to repolarisation in words, which say whether the cell was really seen to turn."""

from dataclasses import dataclass, replace

from meinhardt_gui.charts import Chart
from meinhardt_gui.estimation.repolarisation import repolarisation
from meinhardt_gui.estimation.result import Estimate
from meinhardt_gui.formatting import number
from meinhardt_gui.project.model import Cell


@dataclass(frozen=True, eq=False)
class Turning:
    headline: str
    aside: str
    """The time that the definition gives, when it does not stand for a change of sides."""
    explanation: str
    chart: Chart | None
    """None if the threshold is never crossed."""


def turning(cell: Cell, estimate: Estimate) -> Turning:
    time = estimate.repolarisation_time
    found = repolarisation(cell.selection, estimate.settings.threshold, estimate.front)
    chart = found.chart
    if not time:
        return Turning("none seen", "", chart.caption, None)
    when = number(time, "s" if cell.recording.frame_interval else "frames")
    if found.lasting:
        return Turning(when, "", chart.caption, chart)
    explanation = (
        f"The new front reaches the threshold after {when}, but is not seen to stay brighter than the old one, so "
        "this may be noise or a passing patch. If the cell did turn, place the front and the frames around that turn."
    )
    return Turning("no lasting turn", f"threshold at {when}", explanation, replace(chart, caption=explanation))
