"""Files that look like a kymograph but hold something else, known by the names that lab tools give them."""

import re
from pathlib import Path

_QUIMP_REMEDY = "Open {0}.paQP or the map {0}_fluoCh1 (.maQP or .tif) instead."
_ADAPT_REMEDY = "Open SignalMap.tif from the same folder instead."
_MAP = r"(?:map)?\.(?:maqp|tiff?|png|csv)"

_KNOWN = {
    rf"(.*)_motility{_MAP}": f"It is QuimP's motility map: the speed of the edge, not fluorescence. {_QUIMP_REMEDY}",
    rf"(.*)_convexity{_MAP}": f"It is QuimP's convexity map: the cell's shape, not fluorescence. {_QUIMP_REMEDY}",
    r"(.*)_(?:coord|origin|x|y)map\.(?:maqp|csv)": f"It is a QuimP map of positions, not fluorescence. {_QUIMP_REMEDY}",
    r"(.*)\.stqp\.csv": f"It is QuimP's table of statistics for each frame, not a kymograph. {_QUIMP_REMEDY}",
    r"(.*)\.pgqp": "It holds QuimP's filter settings. Open {0}.QCONF or a .paQP file instead.",
    r"velocitymap\.tiff?": f"It is ADAPT's map of edge speed, not fluorescence. {_ADAPT_REMEDY}",
    r"curvaturemap\.tiff?": f"It is ADAPT's map of curvature, not fluorescence. {_ADAPT_REMEDY}",
    r"changeinsignalmap\.tiff?": f"It is ADAPT's map of the change in signal, not the signal. {_ADAPT_REMEDY}",
    r".*correlation\.tiff?": (
        f"It is a map of correlations, as ADAPT saves them, and not a cell's signal. {_ADAPT_REMEDY}"
    ),
    r"cell_boundary\.csv ?": f"It holds ADAPT's outline points, with no fluorescence. {_ADAPT_REMEDY}",
    r"(kymo_channel_\d+)\w*\.(?:png|svg|pdf)": (
        "It is membrane-kymograph's figure, with axes and a colour bar. Open {0}_smooth.npy or .xlsx instead."
    ),
    r"results\.pkl|parameters\.yml": "It holds MorphoDynamics' own state. Open Signals.csv beside it instead.",
}


def lookalike(path: Path) -> str | None:
    """An explanation that points to the right file, or None if its name gives no cause for doubt."""
    for pattern, explanation in _KNOWN.items():
        if named := re.fullmatch(pattern, path.name, re.IGNORECASE):
            return explanation.format(*named.groups())
    return None
