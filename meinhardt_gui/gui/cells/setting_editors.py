"""The fields of the Cells workspace for one setting of an analysis, by its kind."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QCheckBox, QWidget

from meinhardt_gui.fields import Field
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.settings_form import editor_for
from meinhardt_gui.project.model import Cell

Change = Callable[[Field, Callable[[], dict[str, Any]]], None]
"""Takes the setting and what works out its changes, which may fail with a message for the user."""
FROM_FILE, UNUSED = object(), object()


class SettingEditor:
    """A number, a list of them, a choice or a switch."""

    cell: Cell
    """The one on show, which the form keeps up to date."""

    def __init__(self, field: Field, change: Change) -> None:
        self.field, self._change = field, change
        self.widgets: list[Any] = self._build()

    def show(self, field: Field) -> None:
        """`field` is the setting as the cell's own method describes it."""
        recording = self.cell.recording
        unit = field.unit.format(length="µm" if recording.contour_length else "pos.", time=recording.time_unit)
        values = self.cell.settings.values
        for widget in self.widgets:
            if isinstance(widget, NumberField):
                widget.set_unit(unit)
                widget.set_empty_text(field.unset)
        self._show(values[field.name])

    def _build(self) -> list[QWidget]:
        widget = editor_for(self.field)
        (widget.clicked if isinstance(widget, QCheckBox) else widget.changed).connect(self._set)
        return [widget]

    def _show(self, value: Any) -> None:
        (widget,) = self.widgets
        widget.setChecked(value) if isinstance(widget, QCheckBox) else widget.set_value(value)

    def _set(self, value: Any) -> None:
        self._change(self.field, lambda: {self.field.name: value})


class PlaceEditor(SettingEditor):
    """A fraction of the contour, which is typed as a length."""

    def _show(self, value: Any) -> None:
        recording, (widget,) = self.cell.recording, self.widgets
        widget.set_value(None if value is None else float(f"{value * recording.length:.4g}"))
        widget.set_range(0, recording.length)
        widget.set_unit("µm" if recording.contour_length else "pos.")

    def _set(self, value: Any) -> None:
        super()._set(None if value is None else value / self.cell.recording.length)


class RangeEditor(SettingEditor):
    def _build(self) -> list[QWidget]:
        field, ends = self.field, []
        for end, (_, label) in enumerate(field.ends):
            limits: dict[str, Any] = {"minimum": field.minimum, "maximum": field.maximum}
            ends.append(NumberField(label, field.tooltip, integer=True, empty=field.unset or None, **limits))
            ends[-1].changed.connect(lambda value, end=end: self._set_end(end, value))
        return [*ends]

    def _show(self, value: Any) -> None:
        for end, widget in enumerate(self.widgets):
            widget.set_value(value and value[end])

    def _set_end(self, end: int, value: int | None) -> None:
        """The other end stays as it is, or as the analysis chose it, if it can."""
        if value is None:
            self._set(None)
            return
        cell, least, span = self.cell, int(self.field.minimum), self.field.least_span
        chosen = (cell.estimate.measured(key) if cell.estimate else None for key, _ in self.field.ends)
        usual = least, cell.recording.n_positions // 4
        low, high = cell.settings.values[self.field.name] or (
            round(found or fallback) for found, fallback in zip(chosen, usual, strict=True)
        )
        high = max(value, least + span) if end else max(high, value + span)
        self._set((min(low, high - span) if end else value, high))


class NameOrFileEditor(SettingEditor):
    def _build(self) -> list[QWidget]:
        choice = Choice(self.field.title, self.field.tooltip)
        choice.changed.connect(self._set)
        return [choice]

    def _show(self, value: Any) -> None:
        options = [(label, name) for name, label in self.field.choices]
        own = self.cell.settings.values[self.field.table_name] is not None
        self.widgets[0].set_options([*options, *[(value, None)] * own, ("From a file…", FROM_FILE)])
        unused = self.field.depends_on and self.cell.settings.values[self.field.depends_on] is None
        self.widgets[0].setPlaceholderText("none")
        self.widgets[0].set_value(UNUSED if unused else None if own else value)

    def _set(self, value: Any) -> None:
        choice: str | Path | None = value
        if value is FROM_FILE:
            self.show(self.field)
            title = f"Open a table of the {self.field.label.lower()}"
            choice = dialogs.open_file(self.widgets[0], title, "Tables (*.csv *.tsv *.txt);;All files (*)")
        if choice is not None:
            self._change(self.field, lambda: self.field.chosen(choice))


def setting_editor(field: Field, change: Change) -> SettingEditor:
    kinds = {"place": PlaceEditor, "range": RangeEditor, "name or file": NameOrFileEditor}
    return kinds.get(field.kind, SettingEditor)(field, change)
