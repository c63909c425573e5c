"""How the selected cells are analysed: the method in view, and the settings that the analyses declare folded away."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from meinhardt_gui.errors import MeinhardtError
from meinhardt_gui.estimation.catalogue import analyses_with, fields_in, method_named, methods
from meinhardt_gui.estimation.paper.declared import usual_delta
from meinhardt_gui.estimation.recovery.analysis import RECOVERY
from meinhardt_gui.estimation.settings import AUTOMATIC, EstimateSettings, choice_of
from meinhardt_gui.fields import Field
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.cells.setting_editors import setting_editor
from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import FoldingSection, Form, fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell


def _differ(cells: Iterable[Cell]) -> bool:
    """Whether the cells' settings differ in more than what only means something in one recording."""
    return len({settings.shared for settings in {cell.settings for cell in cells}}) > 1


def _expert_names(settings: EstimateSettings) -> set[str]:
    """All but what has a control elsewhere: the method's own, the stimulus and the pulse."""
    shown = {each for name in settings.analysis.in_view for each in (name, f"{name}_table")}
    return {"level", "kernel_table", *fields_in()} - shown - {"stimulus", "stimulus_angle", "front", *RECOVERY.in_view}


class SettingsForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self._ran: tuple[str, str] = ("", EstimateSettings.method)
        self.method = Choice(
            "Method",
            "How the diffusivity is worked out. Keep Automatic unless you are repeating published work.",
            [
                ("Automatic", AUTOMATIC, "Recovery for a bleach or a photoactivation, and otherwise Noise-aware."),
                *((each.name + " (paper)" * bool(each.recipe), each.key, each.tooltip) for each in methods()),
            ],
        )
        self.level = NumberField(
            "Confidence", "How often the interval should hold the true value.", unit="%", minimum=1, maximum=99.9999
        )
        self.editors = {name: setting_editor(field, self._change_setting) for name, field in fields_in().items()}
        in_view = {name: each.fields[name] for each in methods() for name in each.in_view}
        self.main_editors = {name: setting_editor(field, self._change_setting) for name, field in in_view.items()}
        self.reset_button = button("Back to defaults", "Undo all changes to the expert settings.", self._reset)
        self.all_button = button(
            "Use for all cells",
            "Analyse every cell, and cells added later, with these settings. Each keeps its own frames and stimulus.",
            self._use_for_all,
        )
        self.notice, self.mixed = Notice(closable=True), Notice()
        self._lay_out()
        self.method.changed.connect(self._choose_method)
        self.level.changed.connect(lambda value: self._change("confidence level", level=round(value / 100, 9)))
        session.changed.connect(self._follow)
        session.selection_changed.connect(self._follow)
        self._follow()

    def _lay_out(self) -> None:
        self._basic, self._form = Form(), Form()
        self._basic.add("Method", self.method)
        for widget in (widget for editor in self.main_editors.values() for widget in editor.widgets):
            self._basic.add(widget.accessibleName(), widget)
        for widget in self.level, *(widget for editor in self.editors.values() for widget in editor.widgets):
            if isinstance(widget, QCheckBox):
                self._form.add_wide(widget)
            else:
                self._form.add(widget.accessibleName(), widget)
        self._form.add_wide(self.reset_button)
        self.expert = FoldingSection("Expert settings", self._form, "Settings that most recordings do not need.")
        fill(self, self._basic, self.mixed, self.all_button, self.notice, self.expert)

    def _follow(self) -> None:
        cell, project = self._session.current, self._session.project
        if cell is None:
            return
        self.all_button.setVisible(_differ(project.cells))
        mixed = _differ(self._session.selected)
        self.mixed.show_info(
            f"These cells differ in their settings. Those of “{cell.name}” are shown." if mixed else ""
        )
        for editor in *self.editors.values(), *self.main_editors.values():
            editor.cell = cell
        # While a cell is estimated again, the fields of the method that it last had stay in view.
        if cell.estimate or not cell.settings.automatic or cell.id != self._ran[0]:
            self._ran = cell.id, cell.used_settings.method
        # Estimates land all the time, and must not wipe a number that is being typed.
        shown = (cell.id, cell.settings, cell.recording, self._ran)
        if shown != self._shown:
            self._shown = shown
            self.notice.clear()
            self._show(cell)

    def _show(self, cell: Cell) -> None:
        settings = cell.settings
        self.method.set_value(choice_of(settings.method))
        ran = method_named(self._ran[1]).name
        self.method.setItemText(0, f"Automatic: {ran}" if settings.automatic else "Automatic")
        self.level.set_value(100 * settings.level)
        used = fields_in(analyses_with(self._ran[1]))
        in_view = method_named(self._ran[1]).in_view
        for form, editors in (self._basic, self.main_editors), (self._form, self.editors):
            for name, editor in editors.items():
                for widget in editor.widgets:
                    form.set_shown(widget, name in used and (name in in_view) == (form is self._basic))
                editor.show(used.get(name, editor.field))
        defaults, values = EstimateSettings().values, settings.values
        changed = any(values[name] != defaults[name] for name in _expert_names(settings))
        self.reset_button.setEnabled(changed)
        self.expert.header.setText("Expert settings (changed)" if changed else "Expert settings")

    def _change(self, what: str, only_current: bool = False, /, **changes: Any) -> None:
        session = self._session
        # With every cell selected, the choice also holds for the cells that are added later.
        ids = None if len(session.selection) == len(session.project.cells) else session.selection
        project = session.project.with_settings(session.selection[:1] if only_current else ids, **changes)
        session.edit(project, f"Change {what}")

    def _change_setting(self, field: Field, changes: Callable[[], dict[str, Any]]) -> None:
        try:
            own = changes()
            # An angle is given in place of a side, which would otherwise win.
            own |= {"front": None} if own.get("stimulus_angle") is not None else {}
            cell = self._session.current
            if cell and field.depends_on == "delta" and cell.settings.delta is None:
                own |= {"delta": usual_delta(cell.recording, cell.settings.changed(own).of(cell.settings.analysis))}
            self._change(field.symbol or field.label.lower(), field.kind == "place", **own)
        except MeinhardtError as error:
            self.notice.show_error(str(error))
        if cell := self._session.current:
            self._show(cell)

    def _choose_method(self, key: str) -> None:
        self._change("method", method=key)

    def _reset(self) -> None:
        if cell := self._session.current:
            defaults = EstimateSettings().values
            self._change("expert settings", **{name: defaults[name] for name in _expert_names(cell.settings)})

    def _use_for_all(self) -> None:
        if cell := self._session.current:
            project = self._session.project.with_settings_for_all(cell.settings)
            self._session.edit(project, "Use settings for all cells")
            self._session.announced.emit(f"These settings now apply to all {counted(len(project.cells), 'cell')}.")
