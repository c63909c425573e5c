"""The mechanisms that are fitted, the simplest first."""

from meinhardt_gui.estimation.mechanisms.diffusion import DIFFUSION
from meinhardt_gui.estimation.mechanisms.inhibitor import INHIBITOR
from meinhardt_gui.estimation.mechanisms.lag import LAG
from meinhardt_gui.estimation.mechanisms.molecules import MOLECULES
from meinhardt_gui.estimation.mechanisms.sheet import SHEET
from meinhardt_gui.estimation.mechanisms.travelling import TRAVELLING

MECHANISMS = [DIFFUSION, MOLECULES, SHEET, LAG, INHIBITOR, TRAVELLING]
