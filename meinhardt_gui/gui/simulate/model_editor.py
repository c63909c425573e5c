"""The dialog in which a model is typed, with its equations set beside the text as it is typed."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QFontDatabase, QTextCharFormat, QTextCursor, QTextFormat
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QTextEdit, QWidget

from meinhardt_gui.errors import MeinhardtError, SettingsError
from meinhardt_gui.files import replacing
from meinhardt_gui.gui.common import dialogs, theme
from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.saving import Saver
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.prompt import confirmation_buttons
from meinhardt_gui.gui.simulate.equations_view import EquationsView
from meinhardt_gui.simulation.formula import FUNCTIONS, OVER_THE_RING, ModelError
from meinhardt_gui.simulation.model_text import parse_model, read_model
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import check_parameters
from meinhardt_gui.simulation.wording import idle_settings

TEMPLATE = """\
name: My model
about: An activator that uses up a substrate.

# One line for each field. The first is the one that is filmed.
dA/dt = D_A * laplace(A) + f - r_A * A  # Activator
dB/dt = D_B * laplace(B) - f + b_B  # Substrate
f = k * S * B * (A^2 + b_A)

# The cell at time zero
A(0) = 1
B(0) = 1

# Parameters. sigma_A is the noise of A.
D_A = 0.02 [µm²/s]  # Activator diffusivity
D_B = 0.5 [µm²/s]  # Substrate diffusivity
sigma_A = 0.01  # Activator noise
k = 0.2 [1/s]  # Self-activation
r_A = 0.2 [1/s]  # Activator turnover
b_A = 0.1  # Basal production
b_B = 0.25 [1/s]  # Supply
"""
RULES = (
    f"Use + − * / ^ and {', '.join((*FUNCTIONS, *OVER_THE_RING))}. S is the stimulus, L the contour's length and x "
    "the position. Lengths are in µm and times in seconds."
)
MODEL_FILES = {".txt": "Model"}
CHECK_AFTER_MS = 300


class ModelEditor(QDialog):
    chosen = Signal(str)

    def __init__(self, text: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Your own model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1180, 620)
        self._kept, self._name = text, "Model"
        self.editor = QPlainTextEdit(text, tabChangesFocus=True, lineWrapMode=QPlainTextEdit.LineWrapMode.NoWrap)
        self.editor.setAccessibleName("The model's text")
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.editor.setFont(font)
        self.equations, self.problem, self.saver = EquationsView(), Notice(), Saver()
        sheet = Card()
        fill(sheet, self.equations, margin=GAP)
        self.open_button = button("Open…", "Read a model from a text file.", self._open)
        self.save_button = button("Save as…", "Save this text, to share it or for the command line.", self._save)
        self.ok_button = button("Use this model", "Simulate it, and keep it in the project.", primary=True)
        both = row(self.editor, sheet, equal=True)
        buttons = row(self.open_button, self.save_button, None, confirmation_buttons(self, self.ok_button))
        rules = PlainLabel(RULES, wrap=True, muted=True)
        fill(self, both, self.problem, self.saver, rules, buttons, stretch=both, margin=MARGIN)
        self._pause = QTimer(self, singleShot=True, interval=CHECK_AFTER_MS)
        self._pause.timeout.connect(self.check)
        self.editor.textChanged.connect(self._pause.start)
        self.editor.setFocus()
        self.check()

    def check(self) -> bool:
        """Show the equations, or the first fault at its place. Says whether the text is a model."""
        self._pause.stop()
        self.editor.setExtraSelections([])
        try:
            parameters = Parameters.of(parse_model(self.editor.toPlainText()).text)
        except ModelError as error:
            self._mark(error)
            valid = False
        else:
            valid = True
            self._name = parameters.model.name
            self.equations.show_model(parameters)
            self.problem.show_warning(" ".join(_doubts(parameters)))
        self.equations.setEnabled(valid)
        self.ok_button.setEnabled(valid)
        return valid

    @qt_override
    def accept(self) -> None:
        if self.check():
            super().accept()
            self.chosen.emit(self.editor.toPlainText())

    @qt_override
    def reject(self) -> None:
        question = "What you have typed here is not saved."
        if self.editor.toPlainText() == self._kept or (
            dialogs.ask(self, self.windowTitle(), question, ["Keep editing", "Discard"]) == "Discard"
        ):
            super().reject()

    def _mark(self, error: ModelError) -> None:
        block, red = self.editor.document().findBlockByNumber(error.line - 1), theme.tone_colour(theme.Tone.BAD)
        # A fault at the end of a line has no character of its own, so the last one stands for it.
        start = block.position() + max(min(error.column - 1, block.length() - 2), 0)
        cursor = QTextCursor(block)
        cursor.setPosition(start)
        line, word = QTextEdit.ExtraSelection(), QTextEdit.ExtraSelection()
        line.cursor = QTextCursor(cursor)
        line.format.setBackground(theme.translucent(red, 0.12))
        line.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        cursor.setPosition(min(start + error.length, block.position() + block.length() - 1), cursor.MoveMode.KeepAnchor)
        word.cursor = cursor
        word.format.setBackground(theme.translucent(red, 0.3))
        word.format.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        word.format.setUnderlineColor(red)
        self.editor.setExtraSelections([line, word])
        self.problem.show_error(str(error), ("Go there", lambda: self._go_to(cursor)))

    def _go_to(self, cursor: QTextCursor) -> None:
        self.editor.setTextCursor(cursor)
        self.editor.setFocus()

    def _open(self) -> None:
        if (path := dialogs.open_file(self, "Open a model", "Models (*.txt);;All files (*)")) is None:
            return
        try:
            text = read_model(path)
        except MeinhardtError as error:
            self.problem.show_error(str(error))
            return
        # Put in as an edit, so that Undo brings back what was there.
        self.editor.selectAll()
        self.editor.insertPlainText(text)
        self.editor.moveCursor(QTextCursor.MoveOperation.Start)
        self._kept = self.editor.toPlainText()
        self.check()

    def _save(self) -> None:
        text = self.editor.toPlainText()

        def write(path: Path, _: object) -> None:
            with replacing(path) as scratch:
                Path(scratch).write_text(text, encoding="utf-8")
            self._kept = text

        self.saver.save("Save the model", self._name, MODEL_FILES, write)


def _doubts(parameters: Parameters) -> tuple[str, ...]:
    try:
        check_parameters(parameters)
    except SettingsError as error:
        return (str(error),)
    return idle_settings(parameters)
