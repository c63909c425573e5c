"""How many cells a group needs, for its mean and for a difference from another group."""

import math
from functools import lru_cache

from meinhardt_gui.charts import Table
from meinhardt_gui.estimation.groups.power import MOST_CELLS, Population, fewest_cells
from meinhardt_gui.studies.planning.settings import PlanSettings
from meinhardt_gui.studies.statistics import Z_95, entries

_SIZES = 3, 5, 8, 12, 20, 30, 50


def _population(settings: PlanSettings, precision: float) -> Population:
    """`precision` is half the width of one cell's interval in per cent of D, which is sinh of that in log D."""
    return Population(max(math.asinh(precision / 100) / Z_95, 1e-6), settings.spread / 100)


def _group_precision(population: Population, cells: int) -> float:
    return 100 * math.sinh(population.half_width(cells))


@lru_cache(maxsize=256)
def cells_for_difference(settings: PlanSettings, precision: float) -> int | None:
    """Measured cells in each of two groups."""
    if not math.isfinite(precision):
        return None
    population = _population(settings, precision)
    return fewest_cells(lambda cells: population.power(cells, settings.ratio) >= settings.power / 100)


def group_advice(settings: PlanSettings, precision: float, unmeasurable: float) -> tuple[Table, str]:
    """For cells of this `precision`, of which `unmeasurable` per cent give no D."""
    population = _population(settings, precision)
    for_mean = fewest_cells(lambda cells: _group_precision(population, cells) <= settings.target)
    for_difference = cells_for_difference(settings, precision)

    def filmed(cells: int) -> int:
        return math.ceil(cells / (1 - unmeasurable / 100))

    def said(cells: int | None) -> str:
        if cells is None:
            return f"more than {MOST_CELLS} cells"
        return f"{cells} cells" + f" (film {filmed(cells)})" * (filmed(cells) > cells)

    table = Table(
        "Cells in a group",
        ("Cells measured", "Cells to film", "Group's mean (± %)", f"Chance to find a ratio of {settings.ratio:g} (%)"),
        tuple(
            entries(
                size, filmed(size), _group_precision(population, size), 100 * population.power(size, settings.ratio)
            )
            for size in sorted({*_SIZES, *filter(None, (for_mean, for_difference))})
        ),
        f"By the interval and the test of Compare groups, for cells measured to ±{precision:.0f}% whose true D has a "
        f"spread of {settings.spread:g}%. Half of all groups get a wider interval than this. Doubt about the "
        "mechanism, differences between days and further comparisons all call for more cells.",
    )
    return table, (
        f"With a spread of {settings.spread:g}% between cells, finding a ratio of {settings.ratio:g} with a chance of "
        f"{settings.power:g}% takes {said(for_difference)} in each group. One group's mean to ±{settings.target:g}% "
        f"takes {said(for_mean)}."
    )
