"""Two channels of the same cells, compared within each cell by Student's paired t test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meinhardt_gui.charts import Axis, Chart, Entry, Series, Table
from meinhardt_gui.estimation.analysis import Measurand
from meinhardt_gui.estimation.groups.account import Account
from meinhardt_gui.estimation.groups.measure import Observation
from meinhardt_gui.estimation.groups.pooling import Contrast, holm
from meinhardt_gui.estimation.groups.tables import MANY_QUANTITIES, significance
from meinhardt_gui.formatting import counted, number, p_value, percent, span

METHODS = (
    "Channels of the same cells were compared by a two-sided paired t test, on the log scale unless a value could "
    "be zero or negative."
)


@dataclass(frozen=True, eq=False)
class Paired:
    """`second` against `first`, in the cells of one group that have the quantity on one scale in both."""

    measurand: Measurand
    group: str
    first: str
    second: str
    cells: tuple[tuple[Observation, Observation], ...]
    level: float

    @cached_property
    def log(self) -> bool:
        """A cell with only an upper bound has no ratio. Leaving it out would bias the rest, so differences are used."""
        bounded = any(
            each.value <= 0 or (each.interval and each.interval[0] <= 0) for pair in self.cells for each in pair
        )
        return self.measurand.scale == "log" and not bounded

    @property
    def unit(self) -> str:
        return self.cells[0][0].scale.unit

    @cached_property
    def values(self) -> np.ndarray:
        return np.array([[each.value for each in pair] for pair in self.cells])

    @cached_property
    def test(self) -> Contrast | None:
        from scipy.special import stdtr, stdtrit

        changes = np.diff(np.log(self.values) if self.log else self.values).ravel()
        freedom, back = len(changes) - 1, np.exp if self.log else np.asarray
        if freedom < 1 or not (error := float(changes.std(ddof=1)) / math.sqrt(len(changes))):
            return None
        mean, half = float(changes.mean()), stdtrit(freedom, (1 + self.level) / 2) * error
        with np.errstate(over="ignore"):
            effect, low, high = back([mean, mean - half, mean + half]).tolist()
        return Contrast(effect, (low, high), mean / error, freedom, float(2 * stdtr(freedom, -abs(mean) / error)))


def paired_account(diffusivities: Sequence[Paired], others: Sequence[Paired]) -> Account:
    tests = {each: each.test for each in diffusivities if each.test}
    adjusted = dict(zip(tests, holm([test.p_value for test in tests.values()]), strict=True))

    def sentence(each: Paired) -> str:
        if (test := tests.get(each)) is None:
            return f"{each.group}: a paired test of {each.first} and {each.second} needs a D of both in two cells."
        symbol, p = each.measurand.symbol, adjusted[each]
        effect = (
            f"is {number(test.effect)} times that of {each.first}"
            if each.log
            else f"minus that of {each.first} is {number(test.effect, each.unit)}"
        )
        return (
            f"{each.group}: {symbol} of {each.second} {effect} ({percent(each.level)} interval {span(test.interval)}; "
            f"{counted(len(each.cells), 'cell')}, paired, {'Holm-adjusted ' * (len(tests) > 1)}{p_value(p)}). "
            + significance(p, each.level)
        )

    bounded = "Some cells have only an upper bound for D, so the difference is tested and not the ratio."
    tested = [*tests, *(each for each in others if each.test)]
    return Account(
        tuple(map(sentence, diffusivities)),
        caveats=(bounded,) * any(not each.log for each in tests),
        charts=tuple(map(_chart, tests)),
        tables=(_table(tested),) if tested else (),
        methods=METHODS * bool(tested),
    )


def _table(comparisons: Sequence[Paired]) -> Table:
    rows: list[tuple[Entry, ...]] = []
    for each in comparisons:
        assert each.test is not None
        channels = f"{each.second} {'/' if each.log else '−'} {each.first}"
        figures = each.test.effect, *each.test.interval, "ratio" if each.log else each.unit, each.test.p_value
        rows.append((each.measurand.label, each.group, channels, len(each.cells), *figures))
    level = percent(comparisons[0].level)
    columns = "Quantity", "Group", "Channels", "Cells", "Mean", f"{level} low", f"{level} high", "Unit", "p"
    return Table("Channels compared within cells", columns, tuple(rows), f"Paired t tests. {MANY_QUANTITIES}")


def _chart(paired: Paired) -> Chart:
    count = len(paired.cells)
    lines = np.pad(paired.values, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    dots = (Series("", np.full(count, float(side)), paired.values[:, side], "points", colour=side) for side in (0, 1))
    return Chart(
        f"paired-{paired.group}-{paired.first}-{paired.second}",
        f"{paired.measurand.label} by channel: {paired.group}",
        Axis("", categories=(paired.first, paired.second)),
        Axis(paired.measurand.label, paired.unit, log=paired.log),
        (Series("", np.tile([0.0, 1.0, np.nan], count), lines, colour=None), *dots),
        caption=f"A line joins the two channels of each cell (n = {count}).",
    )
