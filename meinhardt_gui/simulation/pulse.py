"""What a pulse of light leaves dark in any model, whose parameters may also change afterwards.

Where the first field has a turnover, its dark molecules spread and are replaced as `bleach.py` describes. Where it has
none, as in FitzHugh and Nagumo's model, the equation does not say which molecules come and go. The camera is then
taken to see a reporter that stays on the membrane, spreads with the field's D and shines in proportion to the field.
"""

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.simulation.bleach import Darkened
from meinhardt_gui.simulation.cortex import Move
from meinhardt_gui.simulation.kinetics import turnover
from meinhardt_gui.simulation.model import LARGEST_VALUE
from meinhardt_gui.simulation.parameters import Parameters


class Pulse:
    """`share` of the molecules at each place go dark at `time`."""

    def __init__(self, parameters: Parameters, share: Array, activator: Array, time: float) -> None:
        self._parameters = parameters
        self._later = [change.time for change in parameters.changes if change.time > time]
        self._reporter = not (parameters.is_papers or self._label(time).activator_decay)
        fields = (share, np.ones_like(share)) if self._reporter else (share * activator,)
        self._parts = [Darkened(self._label(time), field, time) for field in fields]

    def seen(self, activator: Array, time: float, perimeter: float) -> Array:
        self._meet_changes(time, perimeter)
        dark, *whole = (part.at(time, perimeter) for part in self._parts)
        if self._reporter:
            return activator * (1 - dark / whole[0])
        # A typed model may lose molecules in further ways, and then has fewer in all than were counted as dark.
        return activator - (dark if self._parameters.is_papers else np.minimum(dark, np.maximum(activator, 0)))

    def follow(self, move: Move, time: float) -> None:
        self._meet_changes(time, move.start.perimeter)
        for part in self._parts:
            part.follow(move, time)

    def _meet_changes(self, time: float, perimeter: float) -> None:
        while self._later and self._later[0] <= time:
            then = self._later.pop(0)
            self._parts = [Darkened(self._label(then), part.at(then, perimeter), then) for part in self._parts]

    def _label(self, time: float) -> Parameters:
        now = self._parameters.at(time)
        if now.is_papers:
            return now
        removal = min(turnover(now.model, now.constants), LARGEST_VALUE)
        return Parameters(activator_diffusivity=now.activator_diffusivity, activator_decay=removal)
