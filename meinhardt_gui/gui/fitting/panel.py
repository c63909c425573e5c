"""Which cells are fitted, by which model."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.layout import Form, fill
from meinhardt_gui.gui.common.settings_form import SettingsForm
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.fitting.parameter_list import ParameterList
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.studies.cell_comparison import with_measured_diffusivity
from meinhardt_gui.studies.fitting.settings import Candidate, FitSettings
from meinhardt_gui.studies.fitting.target import Target, target_of
from meinhardt_gui.studies.runner import check_study

OWN, ALL = "own", "all"
_FURTHER = (
    ("The one set up in Simulate", OWN, "With its equations, values, kind of noise and stimulus as they are there."),
    ("All of them, ranked", ALL, "Fit every model, built-in or typed into this project, and rank them."),
)
_target = lru_cache(maxsize=128)(target_of)


class FitPanel(QWidget):
    changed = Signal()

    def __init__(self, session: Session, own_model: Callable[[], Parameters]) -> None:
        super().__init__()
        self._session, self._own_model = session, own_model
        self._own: Parameters | None = None
        self._ids: tuple[str, ...] = ()
        self._kept: tuple[Target, ...] = ()
        """The recordings of a kept fit, where the project's cells are no longer those."""
        self._candidates: tuple[Candidate, ...] = ()
        self._listed: list[tuple[str, tuple[str, ...]]] = []
        self.subject = Choice("Cells", "The cell, or the group, that the model is set beside and fitted to.")
        self.model = Choice("Model", "The equations that are to reproduce it.")
        self._models: dict[str, Parameters] = {}
        self._list_models()
        self.about = PlainLabel(wrap=True, muted=True)
        self.parameters, self.form = ParameterList(self.model), SettingsForm(FitSettings())
        choices = Form()
        choices.add("Cells", self.subject)
        choices.add("Model", self.model)
        fill(self, choices, self.about, self.parameters, self.form)
        self.subject.changed.connect(self.choose)
        self.model.changed.connect(self._start_afresh)
        self.parameters.changed.connect(self.changed)
        self.form.changed.connect(self.changed)
        self._offer(())

    @property
    def cells(self) -> list[Cell]:
        return list(filter(None, map(self._session.project.cell, self._ids)))

    @property
    def empty(self) -> bool:
        return not (self.cells or self._kept)

    def follow_own_model(self) -> None:
        """Take up what has been changed in Simulate since its model was chosen."""
        with suppress(SettingsError):
            if self.model.value() == OWN and self._own is not None and self._own != self._own_model():
                self._start_afresh()

    def choose(self, ids: Sequence[str]) -> None:
        self._ids, self._kept = tuple(ids), ()
        self._start_afresh()

    def value(self) -> FitSettings:
        """Raises `SettingsError` for a fit that cannot run."""
        self._list_cells()
        self._list_models()
        targets = self._targets()
        if not self._candidates:
            self._offer(self._usual(targets))
        candidates = (self.parameters.value(),) if len(self._candidates) == 1 else self._candidates
        settings: FitSettings = self.form.value(targets=targets, candidates=candidates)
        check_study(settings)
        return settings

    def set_value(self, settings: FitSettings) -> None:
        ids = tuple(filter(None, map(self._cell_of, settings.targets)))
        self._ids, self._kept = (ids, ()) if len(ids) == len(settings.targets) else ((), settings.targets)
        self._list_models()
        equations = settings.candidates[0].model.equations
        self.model.set_value(ALL if len(settings.candidates) > 1 else equations if equations in self._models else OWN)
        self.form.set_value(settings)
        self._own = None
        self._offer(settings.candidates)

    def _list_models(self) -> None:
        models = {}
        for equations in (*MODELS, *self._session.project.models):
            # A project's file may hold any text.
            with suppress(SettingsError):
                models[equations] = self._models.get(equations) or Parameters.of(equations)
        if models != self._models:
            chosen, self._models = self.model.value(), models
            self.model.set_options([*((x.model.name, key, x.model.about) for key, x in models.items()), *_FURTHER])
            if chosen != self.model.value() and self.subject.count():
                self._offer(())

    def _list_cells(self) -> None:
        project = self._session.project
        options = [(cell.title, (cell.id,)) for cell in project.cells]
        groups: list[tuple[str, tuple[str, ...]]] = []
        for group, label in project.group_labels.items():
            ids = tuple(cell.id for cell in project.cells if cell.group == group and cell.exclusion is None)
            groups += [(f"{label} ({len(ids)} cells)", ids)] * (len(ids) > 1)
        if (listed := [*groups, *options]) != self._listed:
            self._listed = listed
            self.subject.set_options(listed)
        self.subject.set_value(self._ids)
        kept = (
            f"{self._kept[0].name if len(self._kept) == 1 else f'{len(self._kept)} cells'}, as it was fitted"
            if self._kept
            else ""
        )
        self.subject.setPlaceholderText(kept or (counted(len(self.cells), "cell") if self.cells else "Choose a cell"))

    def _targets(self) -> tuple[Target, ...]:
        if self.empty:
            raise SettingsError("Choose a cell or a group." if self._listed else "Open a recording in Cells first.")
        return self._kept or tuple(_target(cell.recording, cell.settings, cell.title) for cell in self.cells)

    def _cell_of(self, target: Target) -> str | None:
        for cell in self._session.project.cells:
            try:
                if cell.title == target.name and _target(cell.recording, cell.settings, cell.title) == target:
                    return cell.id
            except SettingsError:
                continue
        return None

    def _usual(self, targets: Sequence[Target]) -> tuple[Candidate, ...]:
        if (chosen := self.model.value()) == ALL:
            return tuple(Candidate.for_cells(model, targets) for model in self._models.values())
        if chosen == OWN:
            self._own = self._own_model()
            return (Candidate.for_cells(self._own, targets),)
        candidate = Candidate.for_cells(self._models[chosen], targets)
        return (with_measured_diffusivity(candidate, [cell.estimate for cell in self.cells]),)

    def _start_afresh(self) -> None:
        self._offer(())
        self.changed.emit()

    def _offer(self, candidates: tuple[Candidate, ...]) -> None:
        """With none, they are made when the cells allow it."""
        self._candidates = candidates
        self.parameters.setVisible(len(candidates) == 1)
        if len(candidates) == 1:
            self.parameters.set_value(candidates[0])
            model = candidates[0].model.model
            self.about.setText(f"{model.name}. {model.about}" if self.model.value() == OWN else model.about)
        else:
            fitted = (f"{each.name}: {', '.join(field.symbol for field in each.fields)}" for each in candidates)
            self.about.setText("\n".join(["These are fitted.", *fitted]) if candidates else "")
