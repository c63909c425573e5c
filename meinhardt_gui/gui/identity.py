"""The application's name and icon, and the box that tells about it."""

import platform
from functools import cache

import numpy as np
from PySide6.QtCore import QSize, Qt, qVersion
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QWidget

from meinhardt_gui.gui.common.controls import button
from meinhardt_gui.gui.common.layout import MARGIN, column, fill, row
from meinhardt_gui.gui.common.text import PlainLabel
from meinhardt_gui.gui.faults import log_path
from meinhardt_gui.locations import RESOURCES
from meinhardt_gui.version import __version__

NAME = "Meinhardt"
PURPOSE = "Measure how fast a signal spreads around a cell, with an honest interval."
CREDIT = (
    "The model and two of the three methods are those of R. Altmeyer, T. Bretschneider, J. Janák and M. Reiß, "
    "“Parameter Estimation in an SPDE Model for Cell Repolarisation”. Each report lists what to cite."
)
LICENCE = "Free software under the MIT licence. It uses Qt under the LGPL, version 3."


@cache
def icon() -> QIcon:
    return QIcon(str(RESOURCES / "icon.png"))


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"About {NAME}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(560)
        logo = PlainLabel()
        logo.setPixmap(icon().pixmap(QSize(64, 64), self.devicePixelRatioF()))
        title = PlainLabel(f"{NAME} {__version__}", bold=True, scale=1.5, selectable=True)
        versions = f"Python {platform.python_version()}, Qt {qVersion()}, NumPy {np.__version__}"
        texts = [PlainLabel(text, wrap=True, selectable=True) for text in (PURPOSE, CREDIT, LICENCE)]
        details = PlainLabel(f"{versions}\nLog file: {log_path()}", wrap=True, muted=True, selectable=True)
        words = column(title, *texts, details)
        close = button("Close", "Close this box.", self.accept)
        fill(self, row(column(logo, None), words, stretch=words), row(None, close), margin=MARGIN)
        self.resize(self.minimumWidth(), self.heightForWidth(self.minimumWidth()))
