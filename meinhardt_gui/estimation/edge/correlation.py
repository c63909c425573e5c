"""What two maps' cross-correlation shows, as a sentence, a plot and a row of a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from meinhardt_gui.charts import Axis, Chart, Entry, Guide, Series, Table
from meinhardt_gui.estimation.edge.curve import FEWEST_FRAMES, Curve
from meinhardt_gui.estimation.edge.maps import CURVATURE, SIGNED, VELOCITY
from meinhardt_gui.estimation.edge.peak import Peak, band, find_peak
from meinhardt_gui.formatting import p_value, percent
from meinhardt_gui.recording import UNNAMED, Recording

FAINTEST = 0.01
"""Of a channel's brightness. Optics and pixels alone make a uniform label vary with the outline by up to half this."""
NOTABLE_SAME_FRAME = 0.3
_RISE_AND_FALL = {VELOCITY: ("protrusion", "retraction"), CURVATURE: ("bulging", "denting")}

METHODS = (
    "Cross-correlations between maps were taken over time lag along paths normal to the outline, after each frame's "
    "mean and each position's linear trend were removed. Products that use one frame's outline twice were left out, "
    "and edge velocity was assigned to the middle of its step. The lag is the centre of the largest peak. That peak "
    "was tested over all lags by a rotation test (Langsrud 2005) on blocks of frames and against phase-randomised "
    "surrogates (Prichard and Theiler 1994), and its intervals come from the scatter between the blocks."
)
GROUP_METHODS = "For a group, the cells' curves were averaged, and the test and the intervals had the cell as the unit."
REFERENCES = (
    "Langsrud Ø (2005). Rotation tests. Stat Comput 15, 53-60.",
    "Prichard D, Theiler J (1994). Generating surrogate data for time series with several simultaneously measured "
    "variables. Phys Rev Lett 73, 951-954.",
)


def usual_pairs(recording: Recording) -> list[tuple[str, str]]:
    """Each channel with the edge's velocity, and the channels with each other."""
    with_edge = [(name, VELOCITY) for name in recording.channels if recording.outlines is not None]
    return [*with_edge, *combinations(recording.channels, 2)]


@dataclass(frozen=True, eq=False)
class Correlation:
    """At a positive lag, `first` comes first."""

    first: str
    second: str
    curve: Curve | None
    time_unit: str
    level: float
    cells: int = 1

    @cached_property
    def peak(self) -> Peak | None:
        return None if self.curve is None else find_peak(self.curve, self.level)

    @property
    def significant(self) -> bool:
        return self.peak is not None and self.peak.p_value < 1 - self.level

    @property
    def found(self) -> bool:
        """Whether the maps are seen to go together. Only then does the lag mean anything."""
        if self.curve is None or self.peak is None:
            return False
        return self.significant and abs(self.peak.height) * self.curve.contrast >= FAINTEST

    @property
    def pair(self) -> str:
        return _capitalised(self._names)

    @property
    def sentence(self) -> str:
        peak = self.peak
        if peak is None or self.curve is None:
            return f"{self.pair} cannot be correlated: that takes {FEWEST_FRAMES} frames in which both vary."
        if not self.found:
            return f"No relation is seen between {self._names}."
        first, second = self._events(peak.height > 0)
        low, high = peak.lag_interval
        if peak.at_the_end:
            return _capitalised(f"{first} goes with {second}, but the lag is longer than these frames can show.")
        if low <= 0 <= high:
            ends = f"{self._time(low)} to {self._time(high)} {self._unit}"
            return _capitalised(f"{first} goes with {second}, and neither is seen to lead (lag {ends}).")
        if peak.lag < 0:
            first, second, low, high = second, first, -high, -low
        size = f"{self._time(abs(peak.lag))} {self._unit} ({self._time(low)} to {self._time(high)})"
        return _capitalised(f"{first} leads {second} by {size}.")

    @property
    def evidence(self) -> str:
        peak, curve = self.peak, self.curve
        if peak is None or curve is None:
            return ""
        chance = "p < 0.001" if peak.p_value < 1e-3 else p_value(peak.p_value)
        if self.found:
            low, high = peak.height_interval
            interval = f"{percent(self.level)} interval {low:.2f} to {high:.2f}"
            return f"Peak correlation {peak.height:.2f} ({interval}; {chance})."
        if self.significant:
            return (
                f"The largest correlation, {peak.height:.2f}, involves under {FAINTEST:.0%} of the brightness, which "
                "outlining alone can cause. If the camera adds a large offset, subtract the background."
            )
        text = (
            f"The largest correlation, {peak.height:.2f}, could be chance in maps that change at this pace ({chance})."
        )
        if abs(curve.same_frame or 0) > max(NOTABLE_SAME_FRAME, 2 * abs(peak.height)):
            text += (
                f" Within single frames it is {curve.same_frame:.2f}, which a shared outline, bleed-through or "
                "patches briefer than a frame can cause."
            )
        return text

    @property
    def chart(self) -> Chart:
        """Its caption says how to read it, and not what was found."""
        curve, peak, series, guides = self.curve, self.peak, [], [Guide("", "y", 0), Guide("", "x", 0)]
        if curve is not None and peak is not None:
            if self.cells > 1:
                # One series with gaps, so that many cells draw quickly.
                x = np.tile(np.append(curve.lags, np.nan), self.cells)
                y = np.pad(curve.units, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
                series.append(Series("Single cells", x, y, colour=None))
            label = f"{'Mean' if self.cells > 1 else 'Correlation'} and {percent(self.level)} interval"
            series.append(Series(label, curve.lags, curve.values, y_interval=band(curve, self.level)))
            if curve.same_frame is not None:
                same = np.array([curve.same_frame])
                series.append(Series("Same frame (not used)", np.zeros(1), same, "open points", colour=None))
            if self.found:
                ends = np.array([peak.lag_interval[0]]), np.array([peak.lag_interval[1]])
                place = np.array([peak.lag]), np.array([peak.height])
                series.append(Series("Peak", *place, "diamonds", x_interval=ends, colour=1))
        return Chart(
            f"correlation-{self.first}-{self.second}",
            self.pair,
            Axis("Lag", self._unit),
            Axis("Correlation"),
            tuple(series),
            guides=tuple(guides),
            caption=f"To the right of zero, {_in_a_sentence(self.first)} comes first.",
        )

    @property
    def _names(self) -> str:
        return f"{_in_a_sentence(self.first)} and {_in_a_sentence(self.second)}"

    @property
    def _unit(self) -> str:
        return "s" if self.time_unit == "s" else "frames"

    def _time(self, value: float) -> str:
        """To a tenth of a frame or so."""
        assert self.curve is not None
        decimals = max(0, -math.floor(math.log10(self.curve.step / 3)))
        return f"{round(value, decimals) + 0.0:.{decimals}f}"

    def _events(self, together: bool) -> tuple[str, str]:
        """If the maps go against each other, the edge's is the one said to fall."""
        falling = (
            None if together else self.first if self.first in SIGNED and self.second not in SIGNED else self.second
        )

        def event(name: str) -> str:
            plain = _in_a_sentence(name)
            rise = plain if together or falling in SIGNED else f"a rise in {plain}"
            return _RISE_AND_FALL.get(name, (rise, f"a fall in {plain}"))[name == falling]

        return event(self.first), event(self.second)


def correlation_table(rows: Sequence[tuple[str, Correlation]], subject: str, title: str) -> Table:
    """Each correlation with the name of its cell or group, under the heading `subject`."""

    def entries(name: str, each: Correlation) -> tuple[Entry, ...]:
        peak = each.peak
        height = (peak.height, *peak.height_interval, peak.p_value) if peak else (None,) * 4
        lag = (peak.lag, *peak.lag_interval) if peak and each.found else (None,) * 3
        return name, each.first, each.second, *[each.cells] * several, *height, *lag, each._unit

    several = any(each.cells > 1 for _, each in rows)
    figures = "Peak", "Peak low", "Peak high", "p", "Lag", "Lag low", "Lag high", "Unit"
    return Table(
        title,
        (subject, "First", "Second", *["Cells"] * several, *figures),
        tuple(entries(*row) for row in rows),
        "At a positive lag the first map comes first. There is no lag where no relation is seen.",
    )


def _in_a_sentence(name: str) -> str:
    """A probe's name keeps its own letters."""
    return name.lower() if name in SIGNED else "the signal" if name == UNNAMED else name


def _capitalised(text: str) -> str:
    """Only our own words are changed, so that mCherry stays mCherry."""
    own = ("the signal", "a rise in ", "a fall in ", "edge velocity", "curvature", *sum(_RISE_AND_FALL.values(), ()))
    return text[0].upper() + text[1:] if text.startswith(own) else text
