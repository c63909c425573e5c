"""Verdicts and the tone of messages, told by shape and word as well as colour."""

from functools import cache

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QSizePolicy

from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.gui.common import theme
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, describe
from meinhardt_gui.gui.common.theme import Tone

TONES = {Verdict.RELIABLE: Tone.GOOD, Verdict.CAUTION: Tone.WARNING, Verdict.UNMEASURABLE: Tone.BAD}
MEANINGS = {
    Verdict.RELIABLE: "Nothing was found that casts doubt on the number or its interval.",
    Verdict.CAUTION: "There is a number, but read the reasons before you use it.",
    Verdict.UNMEASURABLE: "This recording cannot give a diffusivity. The reasons say what to change.",
}
# Icons outlive a change of appearance in the lists that hold them, so these suit both backgrounds.
FILLS = {Tone.INFO: "#2f7fd0", Tone.GOOD: "#1f9254", Tone.WARNING: "#eaa820", Tone.BAD: "#d8453b"}
_STROKES: dict[Tone, list[list[tuple[float, float]]]] = {
    Tone.INFO: [[(8, 4.6), (8, 4.7)], [(8, 7.6), (8, 11.4)]],
    Tone.GOOD: [[(4.8, 8.2), (7, 10.5), (11.2, 5.7)]],
    Tone.WARNING: [[(8, 5.6), (8, 9.2)], [(8, 12), (8, 12.1)]],
    Tone.BAD: [[(5.3, 5.3), (10.7, 10.7)], [(10.7, 5.3), (5.3, 10.7)]],
}
SIGN_SIZE = 16


def paint_sign(painter: QPainter, corner: QPointF, tone: Tone) -> None:
    """A ticked disc, a warning triangle, a crossed square or an information disc."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(corner)
    fill = QColor(FILLS[tone])
    rounded = Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin
    painter.setPen(QPen(fill, 2, *rounded))
    painter.setBrush(fill)
    if tone is Tone.WARNING:
        painter.drawPolygon([QPointF(8, 2), QPointF(14.8, 13.8), QPointF(1.2, 13.8)])
    elif tone is Tone.BAD:
        painter.drawRoundedRect(QRectF(2.2, 2.2, 11.6, 11.6), 1.5, 1.5)
    else:
        painter.drawEllipse(QRectF(1.7, 1.7, 12.6, 12.6))
    painter.setPen(QPen(QColor("black" if tone is Tone.WARNING else "white"), 1.8, *rounded))
    for stroke in _STROKES[tone]:
        painter.drawPolyline([QPointF(*point) for point in stroke])
    painter.restore()


@cache
def verdict_icon(verdict: Verdict) -> QIcon:
    icon = QIcon()
    for scale in 1, 2, 3:
        picture = QPixmap(SIGN_SIZE * scale, SIGN_SIZE * scale)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            painter.scale(scale, scale)
            paint_sign(painter, QPointF(0, 0), TONES[verdict])
        icon.addPixmap(picture)
        icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon


class VerdictBadge(PlainLabel):
    def __init__(self, verdict: Verdict | None = None) -> None:
        super().__init__(bold=True)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.set_verdict(verdict)

    def set_verdict(self, verdict: Verdict | None) -> None:
        self.verdict = verdict
        self.setText("" if verdict is None else verdict.value.capitalize())
        describe(self, f"Verdict: {self.text() or 'none yet'}", "" if verdict is None else MEANINGS[verdict])

    @qt_override
    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self.text()) + SIGN_SIZE + 24, max(metrics.height(), SIGN_SIZE) + 8)

    @qt_override
    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    @qt_override
    def paintEvent(self, event: QPaintEvent) -> None:
        if self.verdict is None:
            return
        tone = TONES[self.verdict]
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.translucent(theme.tone_colour(tone), 0.13))
            painter.drawRoundedRect(self.rect(), self.height() / 2, self.height() / 2)
            paint_sign(painter, QPointF(7, (self.height() - SIGN_SIZE) / 2), tone)
            painter.setPen(theme.tone_colour(tone))
            painter.drawText(self.rect().adjusted(SIGN_SIZE + 12, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.text())
