"""The changes of parameters during a run: a list, and a way to add to it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import FoldingSection, Form, column, row
from meinhardt_gui.gui.common.text import ElidedLabel, PlainLabel, describe
from meinhardt_gui.simulation.parameters import LATEST_CHANGE, Change, Parameters
from meinhardt_gui.simulation.wording import change_phrase

TITLE = "Changes during the run"
HINT = "Edit a parameter while a run plays or is paused, and it changes from that moment. Or add a change here."


class ChangeList(FoldingSection):
    changed = Signal()
    """Emitted when the user adds or removes one here."""

    def __init__(self) -> None:
        self.parameter = Choice("Parameter to change", "The parameter that takes another value during the run.")
        self.new_value = NumberField("New value", "The value that it has from then on.", value=0)
        tip = "When the change happens."
        self.time = NumberField("Time of the change", tip, unit="s", positive=True, maximum=LATEST_CHANGE, value=50)
        self.add_button = button("Add", "Make this change during the run.", self._add)
        form, self._list = Form(), column()
        form.add("Parameter", self.parameter)
        form.add("New value", self.new_value)
        form.add("From", row(self.time, self.add_button, stretch=self.time))
        hint = PlainLabel(HINT, wrap=True, muted=True)
        super().__init__(TITLE, column(self._list, hint, form), "Such as a drug that is added, or washed out.")
        self.changes: tuple[Change, ...] = ()
        self.rows: list[QWidget] = []
        self.parameter.changed.connect(self._describe)

    def set_value(self, parameters: Parameters) -> None:
        self._parameters = parameters
        fields = [field for field in parameters.fields.values() if parameters.can_change(field)]
        self.parameter.set_options(
            ("Stimulus place" if field.group == "Stimulus" else field.title, field) for field in fields
        )
        self._describe()
        self._show(parameters.changes)

    def put(self, change: Change) -> None:
        """It takes the place of another of the same parameter at the same time."""
        others = (each for each in self.changes if (each.time, each.key) != (change.time, change.key))
        self._show(tuple(sorted((*others, change), key=lambda each: each.time)))

    def _describe(self) -> None:
        field = self.parameter.value()
        self.new_value.set_range(field.minimum, field.maximum)
        self.new_value.set_unit(field.unit)
        self.new_value.set_value(self._parameters.get(field))

    def _add(self) -> None:
        field = self.parameter.value()
        self.put(Change(self.time.value(), field.key or field.name, self.new_value.value()))
        self.changed.emit()

    def _remove(self, change: Change) -> None:
        self._show(tuple(each for each in self.changes if each != change))
        self.changed.emit()

    def _show(self, changes: tuple[Change, ...]) -> None:
        self.changes = changes
        for old in self.rows:
            old.hide()
            old.deleteLater()
        self.rows = [self._row(change) for change in changes]
        layout = self._list.layout()
        assert layout is not None
        for each in self.rows:
            layout.addWidget(each)
        self._list.setVisible(bool(changes))
        self.header.setText(TITLE + f" ({len(changes)})" * bool(changes))
        self.set_expanded(self.expanded or bool(changes))

    def _row(self, change: Change) -> QWidget:
        words = ElidedLabel(change_phrase(self._parameters, change))
        remove = button("Remove", "", lambda: self._remove(change))
        return row(words, describe(remove, f"Remove {words.text()}", "Run without this change."), stretch=words)
