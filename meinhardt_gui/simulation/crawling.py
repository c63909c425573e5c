"""One path of the model on the cortex of a crawling cell.

Following a material point, and with s the true arc length, each concentration obeys

    dA/dt = D_A ∂²A/∂s² + reaction + noise − κ v A

The solver takes all but the last term on an outline that stands still for a substep, with its grid spread evenly
over that outline's perimeter. The cortex then moves to the next outline, and carries the fields with it. Each outline
is that of the middle of its substep, which is Strang's splitting.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.simulation.amoeba import FASTEST, STRETCH, pace, wandering
from meinhardt_gui.simulation.cortex import Cortex, move
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.pulse import Pulse
from meinhardt_gui.simulation.time_step import choose_time_step

SUBSTEP = 0.25
"""Seconds, at an amoeba's pace or slower. The edge then moves about 1% of the cell's radius, and the model's
reactions take 4 s."""
MOTION_STREAM = 2**32 - 2
"""Keeps the changes of shape apart from the noise of the fields and of the camera."""


def crawling_time_step(parameters: Parameters, edge_speed: float) -> float:
    """The solver's step, which suits the shortest perimeter. Raises `SettingsError` if the cell would outrun it."""
    if edge_speed > FASTEST * parameters.length * (1 + 1e-9):
        raise SettingsError(
            f"An edge speed of {edge_speed:g} µm/s is too fast for a contour of {parameters.length:g} µm. "
            f"Use at most {FASTEST * parameters.length:g} µm/s, which is ten times an amoeba's at that size."
        )
    step = choose_time_step(replace(parameters, length=(1 - STRETCH) * parameters.length))
    if step > _substep(parameters, edge_speed):
        raise SettingsError(f"A time step of {step:g} s is too long to follow a crawling cell. Leave it automatic.")
    return step


def crawling_warnings(parameters: Parameters, edge_speed: float) -> tuple[str, ...]:
    """The cortex converges at a rate of about v / R, and so squeezes the activator into a width of √(D R / v)."""
    least = parameters.spacing**2 * edge_speed * 2 * np.pi / parameters.length
    if min(stage.activator_diffusivity for stage in parameters.stages) >= least:
        return ()
    return (
        "Crawling squeezes an activator that hardly diffuses into less than a grid point, which in time leaves false "
        f"ripples. Use a finer grid, or a diffusivity above {least:.2g} µm²/s.",
    )


class CrawlingPath:
    """The state of one path. When it is looked at, and for how long, has no effect on it."""

    def __init__(self, parameters: Parameters, edge_speed: float, stream: Sequence[int] = ()) -> None:
        from meinhardt_gui.simulation.path import SamplePath

        step = crawling_time_step(parameters, edge_speed)
        self.solver = SamplePath(replace(parameters, time_step=step), stream, activator_only=True)
        self._stride = self.solver.steps_in(_substep(parameters, edge_speed))
        random = np.random.default_rng(np.random.SeedSequence(parameters.seed, spawn_key=(*stream, MOTION_STREAM)))
        self._outlines = wandering(parameters.length, edge_speed, self._stride * step, random)
        self._cortex = Cortex(next(self._outlines))
        self._previous, self._next = self._cortex.outline, next(self._outlines)
        self._middle = 0
        self.darkened: Pulse | None = None
        self.solver.set_fields(self.solver.fields, self._cortex.perimeter)

    @property
    def perimeter(self) -> float:
        return self._cortex.perimeter

    def advance(self, steps: int, monitor: Monitor = UNWATCHED) -> None:
        end = self.solver.steps + steps
        while self.solver.steps < end:
            self.solver.advance(self._steps_on_one_outline(end), monitor)

    def expose(self, steps: int, count: int, monitor: Monitor = UNWATCHED) -> tuple[Array, Array, float]:
        """The activator, `count` even points (x, y) and the perimeter, as means over the next `steps` steps."""
        if steps == 0:
            return self._seen(self.solver.activator, self.solver.steps, count)
        end, weights, views = self.solver.steps + steps, [], []
        while self.solver.steps < end:
            weights.append(self._steps_on_one_outline(end))
            middle = self.solver.steps + weights[-1] / 2
            views.append(self._seen(self.solver.mean_activator(weights[-1], monitor), middle, count))
        activator, points, perimeter = (np.average(part, axis=0, weights=weights) for part in zip(*views, strict=True))
        return activator, points, float(perimeter)

    def _steps_on_one_outline(self, end: int) -> int:
        """Move to the next outline if its turn has come, and say how many steps towards `end` to take on it."""
        half = (self._stride + 1) // 2
        if self.solver.steps == self._middle + half:
            moved = move(self._cortex, self._next)
            self.solver.set_fields(moved.carry(self.solver.fields), moved.end.perimeter)
            if self.darkened:
                self.darkened.follow(moved, self.solver.time)
            self._previous, self._cortex, self._next = self._cortex.outline, moved.end, next(self._outlines)
            self._middle += self._stride
        return min(end, self._middle + half) - self.solver.steps

    def _seen(self, activator: Array, step: float, count: int) -> tuple[Array, Array, float]:
        """Carry the activator from the middle of the substep to where the cell is at this very step."""
        cortex, share = self._cortex, (step - self._middle) / self._stride
        if self.darkened:
            activator = self.darkened.seen(activator, step * self.solver.time_step, cortex.perimeter)
        if share:
            moved = move(cortex, cortex.outline.towards(self._next if share > 0 else self._previous, abs(share)))
            activator, cortex = moved.carry(activator), moved.end
        points = cortex.points(count)
        return activator, np.column_stack([points.real, points.imag]), cortex.perimeter


def _substep(parameters: Parameters, edge_speed: float) -> float:
    return SUBSTEP / max(pace(parameters.length, edge_speed), 1)
