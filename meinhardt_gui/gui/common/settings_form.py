"""A form made from settings that describe themselves: the model, the microscope or a study."""

import html
import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLabel, QWidget

from meinhardt_gui.fields import SUBSCRIPTS, Field, fields_of, value_of
from meinhardt_gui.gui.common.controls import Choice, check_box
from meinhardt_gui.gui.common.fields import NumberField, NumberListField
from meinhardt_gui.gui.common.layout import FoldingSection, Form, fill
from meinhardt_gui.gui.common.text import PlainLabel, literal

Editor = NumberField | Choice | QCheckBox
EXPERT_GROUP = "More settings"


class SettingsForm(QWidget):
    """Each group of fields is a folding section, and those for experts start folded."""

    changed = Signal()
    """Emitted when the user edits a field, not by `set_value`."""

    def __init__(self, settings: Any, leave_out: tuple[str, ...] = ()) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self.forms: dict[str, Form] = {}
        self.sections: dict[str, FoldingSection] = {}
        self.labels: list[QLabel] = []
        groups: dict[str, list[Field]] = {}
        for field in fields_of(settings).values():
            if field.name not in leave_out:
                groups.setdefault(field.group or (EXPERT_GROUP if field.expert else ""), []).append(field)
        folded = {title: all(field.expert for field in fields) for title, fields in groups.items()}
        layout = fill(self)
        for title in sorted(groups, key=lambda title: (folded[title], bool(title))):
            self.forms[title] = form = Form()
            for field in groups[title]:
                self._add(form, field)
            if title:
                self.sections[title] = FoldingSection(title, form, expanded=not folded[title])
            layout.addWidget(self.sections.get(title, form))
        align_labels(self)
        self.set_value(settings)

    def value(self, **others: Any) -> Any:
        """The settings on show, with `others` for what has no field. Raises `SettingsError` if they conflict."""
        values = {**self.entered(), **others}
        return self._base.changed(values) if hasattr(self._base, "changed") else replace(self._base, **values)

    def entered(self) -> dict[str, Any]:
        """What each field holds, whether or not they suit each other."""
        return {
            name: editor.isChecked() if isinstance(editor, QCheckBox) else editor.value()
            for name, editor in self.editors.items()
        }

    def set_value(self, settings: Any) -> None:
        self._base = settings
        for name, field in fields_of(settings).items():
            if isinstance(editor := self.editors.get(name), Choice):
                editor.set_options((label, value) for value, label in field.choices)
            if editor is not None:
                self.set_field(name, value_of(settings, field))

    def set_field(self, name: str, value: Any) -> None:
        editor = self.editors[name]
        if isinstance(editor, QCheckBox):
            editor.setChecked(value)
        else:
            editor.set_value(value)

    def set_unit(self, name: str, unit: str) -> None:
        if isinstance(editor := self.editors[name], NumberField):
            editor.set_unit(unit)

    def lock(self, names: Collection[str]) -> None:
        """Grey out the fields whose values are decided elsewhere, and free the rest."""
        for name, editor in self.editors.items():
            editor.setEnabled(name not in names)

    def _add(self, form: Form, field: Field) -> None:
        self.editors[field.name] = editor = editor_for(field)
        if isinstance(editor, QCheckBox):
            editor.clicked.connect(self.changed)
            form.add_wide(editor)
            return
        editor.changed.connect(self.changed)
        label = _label(field)
        label.setBuddy(editor)
        if field.kind in ("choice", "numbers"):
            # These are too long to share a line with their label.
            label.setToolTip(editor.toolTip())
            form.add_wide(label)
            form.add_wide(editor)
        else:
            self.labels.append(label)
            form.add(label, editor)


def align_labels(*forms: SettingsForm) -> None:
    """Start all the fields of these forms at the same place."""
    labels = [label for form in forms for label in form.labels]
    widest = max((label.sizeHint().width() for label in labels), default=0)
    for label in labels:
        label.setMinimumWidth(widest)


def _label(field: Field) -> QLabel:
    """The plain name, and the paper's symbol with a true subscript."""
    if not field.symbol:
        return PlainLabel(literal(field.label))
    symbol = field.symbol
    for capital, small in SUBSCRIPTS.items():
        symbol = symbol.replace(small, f"_{capital}")
    letters, _, subscript = html.escape(symbol).partition("_")
    label = QLabel(f"{html.escape(field.label)}\N{NO-BREAK SPACE} <i>{letters}</i><sub>{subscript}</sub>")
    label.setTextFormat(Qt.TextFormat.RichText)
    return label


def editor_for(field: Field) -> Editor:
    if field.kind == "switch":
        return check_box(literal(field.label), field.tooltip)
    if field.kind == "choice":
        return Choice(field.title, field.tooltip, [(label, value) for value, label in field.choices])
    kind = NumberListField if field.kind == "numbers" else NumberField
    return kind(
        field.title,
        field.tooltip + (" Separate the values with spaces or semicolons." if field.kind == "numbers" else ""),
        unit=field.unit,
        minimum=field.minimum,
        maximum=math.inf if field.positive else field.maximum,
        positive=field.positive,
        integer=field.kind in ("integer", "frame"),
        empty=field.unset or None,
    )
