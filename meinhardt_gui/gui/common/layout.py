"""The pieces that pages are laid out with, so that spacing is the same everywhere."""

from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QAbstractButton,
    QBoxLayout,
    QFormLayout,
    QFrame,
    QLayout,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, Widget, describe, literal

GAP = 8
MARGIN = 12


def _box(direction: QBoxLayout.Direction, widgets: tuple[QWidget | None, ...], stretch: QWidget | None) -> QWidget:
    result = QWidget()
    layout = QBoxLayout(direction, result)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(GAP)
    for widget in widgets:
        if widget is None:
            layout.addStretch(1)
        else:
            layout.addWidget(widget, int(widget is stretch))
    return result


def row(*widgets: QWidget | None, stretch: QWidget | None = None, equal: bool = False) -> QWidget:
    """Widgets side by side. Spare room goes to `stretch`, or to wherever None stands, unless all are `equal`."""
    for widget in filter(None, widgets) if equal else ():
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHorizontalStretch(1)
        widget.setSizePolicy(policy)
    return _box(QBoxLayout.Direction.LeftToRight, widgets, stretch)


def column(*widgets: QWidget | None, stretch: QWidget | None = None) -> QWidget:
    """Widgets one above the other. Spare room goes to `stretch`, or to wherever None stands."""
    return _box(QBoxLayout.Direction.TopToBottom, widgets, stretch)


def fill(parent: QWidget, *widgets: QWidget, stretch: QWidget | None = None, margin: int = 0) -> QVBoxLayout:
    """Lay out `parent` as a column of `widgets`."""
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(GAP)
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretch))
    return layout


def tab_through(*widgets: QWidget) -> None:
    """Have Tab visit these in turn. Qt puts a widget that is added late at the very end."""
    for first, second in pairwise(widgets):
        QWidget.setTabOrder(first, second)


def tab_in_order(parent: QWidget) -> None:
    """Have Tab visit all that is laid out in `parent` from top to bottom, after a part of it has been replaced."""

    def laid_out(layout: QLayout | None) -> Iterator[QWidget]:
        for index in range(layout.count() if layout else 0):
            if layout and (item := layout.itemAt(index)) and (widget := item.widget()):
                yield from [widget] if widget.focusPolicy() & Qt.FocusPolicy.TabFocus else laid_out(widget.layout())

    tab_through(*laid_out(parent.layout()))


def scrolling(content: QWidget, name: str) -> QScrollArea:
    """`content` in a frame that scrolls, and has no background of its own."""
    area = QScrollArea()
    area.setAccessibleName(name)
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    for layer in content, area.viewport():
        layer.setAutoFillBackground(False)
    return area


def side_panel(*widgets: QWidget, width: int = 300) -> QScrollArea:
    """A column of inputs that scrolls when the screen is short."""
    content = column(*widgets, None)
    content.setContentsMargins(MARGIN, MARGIN, MARGIN, MARGIN)
    area = scrolling(content, "Settings")
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setMinimumWidth(width)
    return area


class Form(QWidget):
    """Labelled fields. A label shares its field's tooltip."""

    def __init__(self) -> None:
        super().__init__()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setHorizontalSpacing(GAP)
        self._rows.setVerticalSpacing(5)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows.setLabelAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    def add(self, label: str | QWidget, field: Widget) -> Widget:
        if isinstance(label, str):
            caption = PlainLabel(literal(label))
            caption.setBuddy(field)
            label = caption
        label.setToolTip(field.toolTip())
        self._rows.addRow(label, field)
        return field

    def add_wide(self, widget: Widget) -> Widget:
        self._rows.addRow(widget)
        return widget

    def add_below(self, field: QWidget, *widgets: QWidget) -> None:
        """Insert full-width rows straight after that of `field`."""
        place = self._rows.getWidgetPosition(field)[0]  # type: ignore[index]
        for offset, widget in enumerate(widgets, start=1):
            self._rows.insertRow(place + offset, widget)

    def set_shown(self, field: QWidget, shown: bool) -> None:
        self._rows.setRowVisible(field, shown)


class _FoldButton(QAbstractButton):
    @qt_override
    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance(self.text()) + 24, self.fontMetrics().height() + 10)

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            flags = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextShowMnemonic
            painter.drawText(self.rect().adjusted(18, 0, 0, 0), flags, self.text())
            if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
                painter.setPen(theme.tone_colour(theme.Tone.INFO))
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
            painter.setPen(QPen(theme.muted_colour(), 1.6))
            painter.translate(8, self.height() / 2)
            painter.rotate(90 if self.isChecked() else 0)
            painter.drawPolyline([QPointF(-2, -4), QPointF(2, 0), QPointF(-2, 4)])


class FoldingSection(QWidget):
    """A heading that shows or hides what is under it."""

    toggled = Signal(bool)

    def __init__(self, title: str, content: QWidget, tip: str = "", expanded: bool = False) -> None:
        super().__init__()
        self.content = content
        self.header = describe(_FoldButton(), title, tip or "Show or hide these settings.")
        self.header.setText(literal(title))
        self.header.setCheckable(True)
        self.header.setChecked(expanded)
        self.header.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.header.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        font = self.header.font()
        font.setBold(True)
        self.header.setFont(font)
        self._rows = fill(self, self.header, content, stretch=content)
        self._rows.setSpacing(2)
        content.setVisible(expanded)
        self.header.toggled.connect(self._fold)
        self.header.toggled.connect(self.toggled)

    @property
    def expanded(self) -> bool:
        return self.header.isChecked()

    def set_expanded(self, expanded: bool) -> None:
        self.header.setChecked(expanded)

    def set_content(self, title: str, content: QWidget) -> None:
        self.header.setText(literal(title))
        self.header.setAccessibleName(title)
        old, self.content = self.content, content
        self._rows.replaceWidget(old, content)
        content.setVisible(self.expanded)
        old.hide()
        old.deleteLater()

    def _fold(self, expanded: bool) -> None:
        self.content.setVisible(expanded)


class Card(QFrame):
    """A rounded sheet that sets a picture or a result off from the window."""

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(theme.border_colour())
            painter.setBrush(theme.colour(theme.Role.Base))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)


class EmptyState(QWidget):
    """What stands where a result will be: what it is, and how to get one."""

    def __init__(self, title: str, text: str, *buttons: QWidget) -> None:
        super().__init__()
        self.title = PlainLabel(title, wrap=True, bold=True, scale=1.3)
        self.text = PlainLabel(text, wrap=True, muted=True)
        for label in self.title, self.text:
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        middle = column(None, self.title, self.text, row(None, *buttons, None), None)
        middle.setMaximumWidth(560)
        across = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        across.addStretch(1)
        across.addWidget(middle, 8)
        across.addStretch(1)
