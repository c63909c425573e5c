"""What is fitted to what."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import ClassVar

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import Field, check_fields, setting
from meinhardt_gui.simulation.model import LENGTH
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.fitting.start import stretched
from meinhardt_gui.studies.fitting.target import Target

MOST_FITTED = 8
SEARCHES = 2
"""Each model is fitted to each cell from this many starts, so that a second optimum may show."""


def fittable(model: Parameters) -> list[Field]:
    return [field for field in model.model_fields if field.key != LENGTH]


@dataclass(frozen=True)
class Candidate:
    """A model whose parameters `fitted` start from its values. The others are held at theirs."""

    model: Parameters
    fitted: tuple[str, ...]

    @classmethod
    def usual(cls, model: Parameters) -> "Candidate":
        """With those parameters fitted that the model names."""
        keys = (key for key in model.model.fitted if model.constants.get(key))
        return cls(model, tuple(key for key in keys if not (model.linear and key == "r_A")))

    @classmethod
    def for_cells(cls, model: Parameters, targets: Sequence[Target]) -> "Candidate":
        """`usual`, with the model stretched to the cells' median contour length."""
        return cls.usual(stretched(model, statistics.median(each.length for each in targets)))

    @property
    def fields(self) -> list[Field]:
        return [self.model.field(key) for key in self.fitted]

    @property
    def name(self) -> str:
        return self.model.model.name

    def check(self) -> None:
        if not 0 < len(self.fitted) <= MOST_FITTED:
            raise SettingsError(f"Choose from 1 to {MOST_FITTED} parameters of {self.name} to fit.")
        for field in self.fields:
            if field not in fittable(self.model):
                known = ", ".join(each.key for each in fittable(self.model))
                raise SettingsError(f"{field.title} cannot be fitted. Choose from {known}.")
            if self.fields.count(field) > 1:
                raise SettingsError(f"{field.title} is named twice among the parameters to fit.")
            if not self.model.get(field):
                raise SettingsError(f"{field.title} is fitted on a log scale. Give it a starting value other than 0.")


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    targets: tuple[Target, ...] = ()
    candidates: tuple[Candidate, ...] = ()
    films: int = setting(
        250, "Films a round", "Simulated films in each round of the search. More give a steadier fit, and take longer.",
        kind="integer", minimum=200, maximum=10_000, expert=True,
    )  # fmt: skip
    rounds: int = setting(
        8, "Rounds", "Steps of the search. Take more if the fit says that it has not converged.",
        kind="integer", minimum=3, maximum=100, expert=True,
    )  # fmt: skip
    seed: int = setting(
        0, "Seed", "The same seed gives the same fit. Change it to see how little the result owes to chance.",
        kind="integer", maximum=2**32 - 1, expert=True,
    )  # fmt: skip
    RUN: ClassVar[str] = "round"

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def runs(self) -> int:
        return self.rounds

    @property
    def pairs(self) -> list[tuple[Target, Candidate]]:
        """Each takes `SEARCHES` cases in a row."""
        return list(product(self.targets, self.candidates))

    @property
    def title(self) -> str:
        models = self.candidates[0].name if len(self.candidates) == 1 else f"{len(self.candidates)} models"
        return f"{models}, fitted to {self.targets[0].name if len(self.targets) == 1 else f'{len(self.targets)} cells'}"
