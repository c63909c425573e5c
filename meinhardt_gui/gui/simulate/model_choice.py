"""The choice among the built-in models and those that the user has typed into the project."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.session import Session
from meinhardt_gui.simulation.models.catalogue import MODELS, model_of
from meinhardt_gui.simulation.models.paper import PAPER
from meinhardt_gui.simulation.parameters import Parameters

NEW_MODEL = ""


class ModelChoice(Choice):
    """Its value is what `Parameters.of` takes, or `NEW_MODEL` where that is offered."""

    def __init__(self, session: Session, offer_new: bool = False) -> None:
        super().__init__("Model", "Which equations the cell follows.")
        self._session, self._offer_new = session, offer_new
        self._listed: tuple[str, ...] = ()
        self.show_model(PAPER.key)
        session.changed.connect(self._list)

    @property
    def typed(self) -> list[str]:
        return [*_names(self._session.project.models)]

    def show_model(self, equations: str) -> None:
        """The model in use stays on the list, even if the project no longer holds it."""
        self._in_use = equations
        self._list()
        self.set_value(equations)

    def keep(self, text: str, edited: str) -> None:
        """Put a typed model in the project. It replaces the one that was `edited`, unless it has a new name."""
        project = self._session.project
        renamed = not edited or model_of(edited).name != model_of(text).name
        others = (each for each in project.models if each != text and (renamed or each != edited))
        if (models := (*others, text)) != project.models:
            self._session.edit(replace(project, models=models), "Edit model")

    def _list(self) -> None:
        wanted = (*MODELS, *self._session.project.models, self._in_use)
        if wanted == self._listed:
            return
        self._listed = wanted
        options, seen = [], Counter[str]()
        for each, name in _names(wanted).items():
            seen[name] += 1
            options.append((name + f" ({seen[name]})" * (seen[name] > 1), each, model_of(each).about))
        own = [("Your own model…", NEW_MODEL, "Type your own equations, or read them from a file.")]
        self.set_options(options + own * self._offer_new)
        self.set_value(self._in_use)


def _names(models: tuple[str, ...]) -> dict[str, str]:
    """A project's file may hold any text, and what is no model is left out."""
    names = {}
    for each in models:
        with suppress(SettingsError):
            names[each] = Parameters.of(each).model.name
    return names
