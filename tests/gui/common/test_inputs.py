import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QTextDocument, QWheelEvent
from PySide6.QtWidgets import QApplication

from meinhardt_gui.fields import fields_of
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.fields import NumberField, NumberListField
from meinhardt_gui.gui.common.layout import FoldingSection
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.settings_form import SettingsForm
from meinhardt_gui.gui.common.text import PlainLabel, tooltip
from meinhardt_gui.simulation.parameters import Parameters


@pytest.mark.parametrize(
    ("text", "value"), [("0,25", 0.25), ("1e-3", 0.001), (" 2.5 µm", 2.5), ("−1", -1), ("", None), ("automatic", None)]
)
def test_numbers_are_read_as_people_type_them(qtbot, enter, text, value):
    field = NumberField("Length", "", unit="µm", empty="automatic", value=7)
    qtbot.addWidget(field)
    with qtbot.waitSignal(field.changed) as heard:
        enter(field, text)
    assert heard.args == [value]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs a number"),
        ("nan", "needs a number"),
        ("9" * 400, "needs a number"),
        ("2.5", "whole number"),
        ("0", "more than 0"),
        ("2,000", "at most 100"),
    ],
)
def test_a_refused_number_leaves_the_last_one_in_force(qtbot, enter, text, cause):
    field = NumberField("Runs", "", positive=True, integer=True, maximum=100, value=7)
    qtbot.addWidget(field)
    with qtbot.waitSignal(field.refused) as heard, qtbot.assertNotEmitted(field.changed):
        enter(field, text)
    assert cause in heard.args[0]
    assert (field.value(), field.text()) == (7, "7")


def test_passing_through_a_field_does_not_round_it(qtbot):
    field = NumberField("D", "", value=1 / 3)
    qtbot.addWidget(field)
    with qtbot.assertNotEmitted(field.changed):
        field.editingFinished.emit()
    assert field.value() == 1 / 3


@pytest.mark.parametrize("text", ["0.5; 1; 2", "0.5,1,2", "0,5 1 2", "0,5, 1, 2", "0,5;1;2;"])
def test_lists_take_either_decimal_mark(qtbot, enter, text):
    field = NumberListField("Levels", "", value=(1,))
    qtbot.addWidget(field)
    enter(field, text)
    assert field.value() == (0.5, 1, 2)


def test_the_wheel_leaves_an_unfocused_choice_alone(qtbot):
    choice = Choice("Kernel", "", [("a", (1, 2)), ("b", (3, 4))])
    qtbot.addWidget(choice)
    nothing = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(choice, QWheelEvent(QPointF(), QPointF(), QPoint(), QPoint(0, -120), *nothing))
    assert choice.value() == (1, 2)
    with qtbot.waitSignal(choice.changed) as heard:
        qtbot.keyClick(choice, Qt.Key.Key_Down)
    assert heard.args == [(3, 4)]
    with qtbot.assertNotEmitted(choice.changed):
        choice.set_value((1, 2))


def test_text_is_never_markup(qtbot):
    name = "R&D <b>1</b> &amp; <img src=x>"
    document = QTextDocument()
    document.setHtml(tooltip(name))
    assert document.toPlainText() == name
    document.setHtml(tooltip(name * 5))
    assert document.toPlainText().strip() == name * 5
    notice = Notice()
    qtbot.addWidget(notice)
    notice.show_error(name)
    assert notice.text() == name
    assert notice.findChild(PlainLabel).textFormat() == Qt.TextFormat.PlainText


def test_a_section_unfolds_by_keyboard(qtbot):
    section = FoldingSection("Expert", PlainLabel("inside"))
    qtbot.addWidget(section)
    section.show()
    assert not section.content.isVisible()
    qtbot.keyClick(section.header, Qt.Key.Key_Space)
    assert section.content.isVisible()


def test_a_settings_form_edits_every_described_field(qtbot, enter):
    start = Parameters(activator_diffusivity=1 / 30, linear=True, activator_profile=(1, 2, 3))
    form = SettingsForm(start)
    qtbot.addWidget(form)
    assert set(form.editors) == set(fields_of(Parameters))
    assert form.value() == start
    with qtbot.waitSignal(form.changed):
        enter(form.editors["grid"], "64")
    assert form.value().grid == 64


def test_saving_adds_the_suffix_and_asks_before_replacing(answers, tmp_path):
    formats = {".csv": "CSV", ".tif": "TIFF"}
    answers.extend([tmp_path / "D 0.04", tmp_path / "b.TIF"])
    assert dialogs.save_file(None, "Save", "a", formats) == tmp_path / "D 0.04.csv"
    assert dialogs.save_file(None, "Save", "a", formats) == tmp_path / "b.TIF"
    (tmp_path / "taken.csv").touch()
    answers.extend([tmp_path / "taken", "Cancel"])
    assert dialogs.save_file(None, "Save", "a", formats) is None
    assert dialogs.safe_name("../R&D <1>") == ".._R&D _1_"
