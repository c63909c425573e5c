"""Films of a model that stand in for one recording: from its first frame, at its times, through an unknown camera.

A film follows from a vector of unknowns, each 0 at its starting value: the logarithms of the fitted parameters, and
then the `NUISANCES`. Blur and exposure are carried on smoothly a little below zero, so that a perfect camera does not
lie on a boundary.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from meinhardt_gui.charts import Array
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.simulation.microscope import Microscope, through_optics
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.time_step import front_width, reaction_rate
from meinhardt_gui.studies.fitting.settings import Candidate
from meinhardt_gui.studies.fitting.start import balanced_start, best_turn, declared_start, first_frame
from meinhardt_gui.studies.fitting.target import Target

PARAMETER_SPREAD = 1.5
"""The prior's standard deviation in a parameter's logarithm: 95% of it lies within a factor of 20."""
NUISANCES = {
    "level": 1.0,  # The concentration at the recording's mean brightness, in units of the contrast.
    "contrast": 0.7,  # The logarithm of the concentration that one standard deviation of brightness stands for.
    "unseen": 0.5,  # From −½, where the unseen fields start in balance, to ½, where they start as the model says.
    "blur": 1.5,  # Its variance in pixels², less ½.
    "exposure": 0.4,  # From −0.4 for an instant to 0.6 for the whole frame interval.
    "bleaching": 0.3,  # The logarithm of the loss over the whole recording.
    "noise": 1.0,  # The logarithm of the camera's, over that of the finest flicker.
    "photons": 0.4,  # From −0.4 for noise that is even to 0.6 for a variance in proportion to the light.
    "smoothing": 0.5,  # Of the noise along the contour, as by interpolation: its variance in pixels².
}
"""With the standard deviations of their normal priors."""
LOOKS = 4
"""At the path in each frame interval, which are averaged for an exposure."""
STABILITY_USED, REACTION_PER_STEP, PAPERS_REACTION_PER_STEP = 0.8, 0.02, 0.003
ROUGH_STEP = 4
"""How many times as long a step the first rounds of a search take."""
POINTS_A_FRONT, MOST_POINTS_A_COLUMN = 3.0, 4
MOST_UPDATES = 3e8
"""Grid points times steps: some tenths of a second for one film."""
_TRAPEZOID = np.array([0.5, *[1.0] * (LOOKS - 1), 0.5], np.float32) / LOOKS


class Filmer:
    """A `fine` one has twice the grid points, and a shorter step. docs/fitting.md accounts for what error is left."""

    def __init__(self, target: Target, candidate: Candidate, fine: bool) -> None:
        model, columns = candidate.model, target.values.shape[1]
        self.target, self._fitted, self._fine = target, candidate.fields, fine
        wanted = POINTS_A_FRONT * target.length / (front_width(model) or math.inf) / columns
        points = min(max(round(wanted / 2), 1), MOST_POINTS_A_COLUMN // 2) * (1 + fine)
        self.grid = grid = columns * points
        self.spreads = np.array([*[PARAMETER_SPREAD] * len(self._fitted), *NUISANCES.values()])
        self._pixels = through_optics(np.eye(grid), np.zeros(0), Microscope(columns=columns)).astype(np.float32)
        self._angles = 2 * np.pi * np.arange(columns // 2 + 1) / columns
        self._looks = np.maximum(np.rint(LOOKS * target.frames[1:]).astype(int) - 1, 0)
        self._first = np.fft.rfft(target.values[0], norm="forward")
        self._noise, self._trusted = first_frame(target.values)
        run = {"length": target.length, "grid": grid, "duration": target.duration, "initial": "reconstruction"}
        model = model.changed({**run, "frame_interval": target.frame_interval / LOOKS, "time_step": None})
        own = declared_start(model.model, model.constants, np.arange(columns) * target.length / columns)
        self._turn = best_turn(next(iter(own.values())), target.values[0])
        # The stimulus is where the user marked it, or else where it lies from the model's own first front.
        place = (model.stimulus_place + self._turn) % 1 if target.front is None else target.front
        self._model = model.changed({"stimulus_place": place}) if model.model.stimulated else model

    def values(self, unknowns: Array) -> dict[str, float]:
        """The fitted parameters by their keys."""
        factors = np.exp(unknowns[: len(self._fitted)]).tolist()
        return {each.key: self._model.get(each) * factor for each, factor in zip(self._fitted, factors, strict=True)}

    def rate(self, unknowns: Array) -> float:
        """Of the fastest reaction. It sets the step, and is too slow to find for every film."""
        return reaction_rate(self._model.changed(self.values(unknowns)))

    def as_the_model_starts(self) -> Array:
        """The unknowns that give the first frame the level, contrast and unseen fields of the model's own start."""
        model, first, (level, contrast) = self._model, self.target.values[0], self._usual_scale
        own = next(iter(declared_start(model.model, model.constants, np.arange(self.grid) * model.spacing).values()))
        camera = dict.fromkeys(NUISANCES, 0.0) | {"unseen": 0.5}
        if own.std() > 0.01 * contrast:
            scale = own.std() / first.std()
            camera |= {
                "level": (own.mean() - scale * first.mean() - level) / contrast,
                "contrast": math.log(scale / contrast),
            }
        return np.array([*[0.0] * len(self._fitted), *camera.values()])

    def for_the_simulator(self, unknowns: Array) -> Parameters:
        """The model with these values, from the recording's first frame."""
        parameters = self._model.changed({key: float(f"{x:.4g}") for key, x in self.values(unknowns).items()})
        fields = self._fields(parameters, self._named(unknowns), 0.0, self._mirrored).tolist()
        profiles = dict(zip(("activator_profile", "inhibitor_profile"), map(tuple, fields), strict=False))
        run = {"frame_interval": self.target.frame_interval, "grid": max(self.grid, Parameters.grid)}
        return parameters.changed({"initial": "profile", **profiles, **run})

    def film(self, unknowns: Array, rate: float, stream: Sequence[int], monitor: Monitor = UNWATCHED) -> Array:
        """On the scale of the target's values. Raises `SettingsError` where the model cannot run."""
        return self._film(unknowns, rate, stream, monitor, self._mirrored)

    def _film(self, unknowns: Array, rate: float, stream: Sequence[int], monitor: Monitor, mirrored: bool) -> Array:
        from scipy import fft

        camera, target = self._named(unknowns), self.target
        parameters = self._stepped(self.values(unknowns), rate)
        level, contrast = self._scale(camera)
        grain = np.random.default_rng(stream).standard_normal(target.values.shape, np.float32)
        bends = (2 * np.sin(self._angles / 2)) ** 2
        gain = (self._noise * np.exp(camera["noise"] - camera["smoothing"] * (bends - 3) / 2)).astype(np.float32)
        # The first frame is itself noisy, so each path starts from another state that it could be a picture of.
        fields = self._fields(parameters, camera, np.fft.rfft(grain[0], norm="forward") * gain, mirrored)
        looks = _followed(parameters, fields, self._looks[-1] + LOOKS, stream, monitor) @ self._pixels
        exposure = np.float32(0.4 + camera["exposure"])
        light = (1 - exposure) * looks[self._looks]
        for offset, weight in enumerate(exposure * _TRAPEZOID, -LOOKS // 2):
            light += weight * looks[np.maximum(self._looks + offset, 0)]
        light *= np.exp(-camera["bleaching"] * target.frames[1:, None] / target.frames[-1]).astype(np.float32)
        shares = 1 + (0.4 + camera["photons"]) * (light / (np.abs(light).mean() + 1e-12) - 1)
        modes = fft.rfft(light - level) * (self._transfer(camera) / contrast).astype(np.float32)
        modes += fft.rfft(np.sqrt(np.maximum(shares, 0)) * grain[1:]) * gain
        return np.vstack([target.values[:1].astype(np.float32), fft.irfft(modes, light.shape[1])])

    def _stepped(self, values: dict[str, float], rate: float) -> Parameters:
        model = self._model
        accurate = (PAPERS_REACTION_PER_STEP if model.is_papers else REACTION_PER_STEP) * ROUGH_STEP ** (not self._fine)
        stages = [model.constants | values, *({each.key: each.value} for each in model.changes)]
        fastest = max(stage.get(field.diffusivity, 0.0) for field in model.model.fields for stage in stages)
        pace = max((4 * fastest / model.spacing**2 + 2 * rate) / (2 * STABILITY_USED), rate / accurate)
        stride = max(math.ceil(model.frame_interval * pace), 1)
        if stride * self._looks[-1] * self.grid > MOST_UPDATES:
            raise SettingsError(
                f"{model.model.name} needs too many steps to follow {self.target.name}. Choose fewer of its frames."
            )
        return model.changed({**values, "time_step": model.frame_interval / stride})

    def _named(self, unknowns: Array) -> dict[str, float]:
        return dict(zip(NUISANCES, unknowns[len(self._fitted) :].tolist(), strict=True))

    def _transfer(self, camera: dict[str, float]) -> Array:
        spread = (0.5 + camera["blur"]) * self._angles**2 / 2
        return np.exp(-spread) if spread[-1] > 0 else 1 - spread

    def _scale(self, camera: dict[str, float]) -> tuple[float, float]:
        """The concentration at the recording's mean brightness, and that of one standard deviation."""
        level, contrast = self._usual_scale
        return level + contrast * camera["level"], contrast * math.exp(camera["contrast"])

    def _fields(self, parameters: Parameters, camera: dict[str, float], error: Any, mirrored: bool) -> Array:
        (level, contrast), model, length = self._scale(camera), parameters.model, self.target.length
        doubt = np.sqrt(self._trusted) * error
        sharpened = (self._first * self._trusted + doubt) / np.maximum(self._transfer(camera), 0.3)
        seen = level + contrast * np.fft.irfft(sharpened, self.grid, norm="forward")
        around = np.arange(self.grid) / self.grid - self._turn
        declared = declared_start(model, parameters.constants, (-around if mirrored else around) % 1 * length, seen)
        share = 0.5 + camera["unseen"]
        balanced = balanced_start(model, parameters.constants, declared, length)
        return share * np.array([*declared.values()]) + (1 - share) * balanced

    @cached_property
    def _usual_scale(self) -> tuple[float, float]:
        """The mean and the contrast of a path from the model's own start."""
        model = self._stepped({}, reaction_rate(self._model))
        own = np.array([*declared_start(model.model, model.constants, np.arange(self.grid) * model.spacing).values()])
        looks = _followed(model, own, self._looks[-1] + 1, (0,), UNWATCHED)
        # Starting values under which the pattern fades must not make the first frame flat.
        return float(looks.mean()), max(float(np.sqrt(looks.var(axis=1).mean())), float(own[0].std()) / 2) or 1.0

    @cached_property
    def _mirrored(self) -> bool:
        """Whether the cell's first steps are more like those of the model's mirror image, as for a circling pulse."""
        unknowns = np.zeros(len(self.spreads))
        unknowns[len(self._fitted) + [*NUISANCES].index("unseen")] = 0.5
        early, rate = len(self.target.values) // 8, self.rate(unknowns)
        try:
            films = [self._film(unknowns, rate, (0,), UNWATCHED, mirrored)[:early] for mirrored in (False, True)]
        except SettingsError:
            return False
        plain, mirror = (np.sum((film - self.target.values[:early]) ** 2) for film in films)
        return bool(mirror < 0.99 * plain)


@lru_cache(maxsize=32)
def filmer_of(target: Target, candidate: Candidate, fine: bool) -> Filmer:
    filmer = Filmer(target, candidate, fine)
    if fine:
        # The unknowns must mean the same on both grids.
        rough = filmer_of(target, candidate, False)
        filmer._usual_scale, filmer._mirrored = rough._usual_scale, rough._mirrored
    return filmer


def _followed(parameters: Parameters, fields: Array, looks: int, stream: Sequence[int], monitor: Monitor) -> Any:
    """The first field at each look, in single precision."""
    from meinhardt_gui.simulation.path import SamplePath  # Loads numba.

    path = SamplePath(parameters, stream)
    path.set_fields(fields, parameters.length)
    found = np.empty((looks, parameters.grid), np.float32)
    path.record(path.steps_in(parameters.frame_interval), found, monitor)
    return found
