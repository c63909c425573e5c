"""The settings and quantities by which several methods choose the size of detail that they look at."""

from collections.abc import Sequence
from typing import Any

from meinhardt_gui.estimation.analysis import Measurand, Run, measured
from meinhardt_gui.fields import setting
from meinhardt_gui.formatting import extent

FIRST_MODE = Measurand(
    "first_mode", "Coarsest mode", meaning="The fewest waves round the contour that were used.", rank="detail"
)
LAST_MODE = Measurand(
    "last_mode", "Finest mode", meaning="The most waves round the contour that were used.", rank="detail"
)


def scale_setting(unset: str) -> Any:
    tooltip = (
        "For the paper's methods, how far each local measurement reaches to either side; left empty, each column "
        "is one measurement. For the noise-aware method, the finest detail that may be used."
    )
    return setting(None, "Scale", tooltip, symbol="δ", unit="{length}", positive=True, unset=unset)


def band_setting() -> Any:
    tooltip = "The coarsest and the finest pattern to use, in waves around the cell. Left empty, the data decide."
    ends = tuple((each.key, each.label) for each in (FIRST_MODE, LAST_MODE))
    return setting(None, "Band of modes", tooltip, kind="range", minimum=1, ends=ends, least_span=2, unset="automatic")


def band_in_words(runs: Sequence[Run[Any]]) -> str:
    """The modes that were fitted, which may be fewer than those asked for."""
    firsts, lasts, asked = measured(runs, FIRST_MODE), measured(runs, LAST_MODE), runs[0].settings.modes
    if not (firsts and lasts):
        return f"modes {asked[0]} to {asked[1]}" if asked else "no modes could be fitted"
    if len({*firsts}) == len({*lasts}) == 1:
        return f"modes {firsts[0]} to {lasts[0]}"
    return f"lowest mode {extent(firsts)}, highest {extent(lasts)}"
