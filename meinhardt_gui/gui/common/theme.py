"""Colours, all derived from the application's palette so that they follow a switch between light and dark."""

from enum import Enum
from functools import cache

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from meinhardt_gui.charts import MUTED_COLOUR, SERIES_COLOURS

Role = QPalette.ColorRole
_CHOSEN = "chosenAppearance"

# Each role's colour in the light and in the dark appearance.
_PALETTES = {
    Role.Window: ("#f3f4f6", "#26282c"),
    Role.WindowText: ("#1c1f24", "#e6e8eb"),
    Role.Base: ("#ffffff", "#1b1d20"),
    Role.AlternateBase: ("#f6f7f9", "#222428"),
    Role.Text: ("#1c1f24", "#e6e8eb"),
    Role.PlaceholderText: ("#646b75", "#9da4ad"),
    Role.Button: ("#f7f8fa", "#383b41"),
    Role.ButtonText: ("#1c1f24", "#e6e8eb"),
    Role.Light: ("#ffffff", "#4c5058"),
    Role.Midlight: ("#e6e8eb", "#3e4148"),
    Role.Mid: ("#c3c7cd", "#4a4e55"),
    Role.Dark: ("#9aa0a8", "#17181b"),
    Role.Shadow: ("#6d737b", "#0c0d0e"),
    Role.Highlight: ("#1668b3", "#2f74b8"),
    Role.Accent: ("#1668b3", "#2f74b8"),
    Role.HighlightedText: ("#ffffff", "#ffffff"),
    Role.Link: ("#1668b3", "#7db8f0"),
    Role.LinkVisited: ("#1668b3", "#7db8f0"),
    Role.ToolTipBase: ("#ffffff", "#33363b"),
    Role.ToolTipText: ("#1c1f24", "#e6e8eb"),
}


class Tone(Enum):
    """What a message means, with a colour that is legible on a light and on a dark background."""

    INFO = ("#1668b3", "#7db8f0")
    GOOD = ("#187541", "#62cf92")
    WARNING = ("#955c00", "#f0b849")
    BAD = ("#b8281f", "#ff8c82")


def colour(role: QPalette.ColorRole) -> QColor:
    return QApplication.palette().color(QPalette.ColorGroup.Active, role)


def is_dark() -> bool:
    return colour(Role.Window).lightness() < colour(Role.WindowText).lightness()


def tone_colour(tone: Tone) -> QColor:
    return QColor(tone.value[is_dark()])


def series_colour(index: int | None) -> QColor:
    plain = QColor(MUTED_COLOUR if index is None else SERIES_COLOURS[index % len(SERIES_COLOURS)])
    return blend(plain, QColor("white"), 0.15) if is_dark() else plain


def muted_colour() -> QColor:
    return blend(colour(Role.WindowText), colour(Role.Window), 0.33)


def border_colour() -> QColor:
    return blend(colour(Role.Window), colour(Role.WindowText), 0.14)


def blend(first: QColor, second: QColor, share: float) -> QColor:
    """`first` with a `share` of `second` mixed in."""
    return QColor.fromRgbF(
        first.redF() + share * (second.redF() - first.redF()),
        first.greenF() + share * (second.greenF() - first.greenF()),
        first.blueF() + share * (second.blueF() - first.blueF()),
    )


def translucent(solid: QColor, opacity: float) -> QColor:
    result = QColor(solid)
    result.setAlphaF(opacity)
    return result


def is_palette_change(event: QEvent) -> bool:
    return event.type() == QEvent.Type.PaletteChange


def apply_appearance(appearance: str) -> None:
    """Switch the running application to "light", "dark", or whichever the "system" uses."""
    hints = QApplication.styleHints()
    if hasattr(hints, "setColorScheme"):  # Since Qt 6.8; it lets title bars and native dialogs follow.
        schemes = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
        hints.setColorScheme(schemes.get(appearance, Qt.ColorScheme.Unknown))
    hints.setProperty(_CHOSEN, appearance)
    _watch_the_system()
    _set_palette()


@cache
def _watch_the_system() -> None:
    hints = QApplication.styleHints()
    hints.colorSchemeChanged.connect(lambda: QTimer.singleShot(0, _set_palette))


def _set_palette() -> None:
    hints = QApplication.styleHints()
    appearance = hints.property(_CHOSEN)
    dark = appearance == "dark" or (appearance != "light" and hints.colorScheme() == Qt.ColorScheme.Dark)
    if QApplication.style().name().lower() != "fusion":
        QApplication.setStyle("Fusion")
    colours = {role: QColor(pair[dark]) for role, pair in _PALETTES.items()}
    palette = QPalette(colours[Role.Button], colours[Role.Window])
    for role, value in colours.items():
        palette.setColor(role, value)
    for role in Role.WindowText, Role.Text, Role.ButtonText, Role.PlaceholderText:
        palette.setColor(QPalette.ColorGroup.Disabled, role, blend(colours[role], colours[Role.Window], 0.48))
    palette.setColor(QPalette.ColorGroup.Disabled, Role.Base, colours[Role.Window])
    QApplication.setPalette(palette)
    if dark:
        # Fusion draws these edges in a darker shade of the window's colour, which would vanish.
        for widget_class, lightening in ("QCheckBox", 0.6), ("QLineEdit", 0.35), ("QMenu", 0.2):
            edged = QPalette(palette)
            edged.setColor(Role.Window, blend(colours[Role.Window], colours[Role.Text], lightening))
            if widget_class == "QMenu":
                edged.setColor(Role.Base, colours[Role.ToolTipBase])
            QApplication.setPalette(edged, widget_class)  # type: ignore[arg-type]
