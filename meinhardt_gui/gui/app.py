"""`meinhardt-gui [FILE ...]`: starts the window, or says what this computer lacks for that."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from meinhardt_gui.files import expanded
from meinhardt_gui.system_libraries import what_is_missing
from meinhardt_gui.version import __version__

NO_DISPLAY = "There is no display to open the window on. The command `meinhardt` works without one."


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="meinhardt-gui", description="Measure how fast a signal spreads around a cell."
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="recordings, folders or a project to open")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    paths = [*map(Path, expanded(parser.parse_args(arguments).files))]
    try:
        from PySide6.QtCore import qInstallMessageHandler

        from meinhardt_gui.gui import application
    except ImportError:
        if not (missing := _missing()):
            raise
        print(missing, file=sys.stderr)
        return 1
    before = qInstallMessageHandler(_instead_of_aborting)
    started = application.create_application()
    qInstallMessageHandler(before)
    return application.run(started, paths)


def _missing() -> str:
    return what_is_missing() if sys.platform.startswith("linux") else ""


def _instead_of_aborting(kind: Any, _context: Any, message: str) -> None:
    """Qt aborts, with advice to reinstall, when it cannot load its plug-in for the display or connect to that."""
    if kind.name == "QtFatalMsg":
        has_display = not sys.platform.startswith("linux") or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
        print(
            (_missing() or f"The window could not be opened. {message}") if has_display else NO_DISPLAY,
            file=sys.stderr,
            flush=True,
        )
        os._exit(1)
    if "could not connect to display" in message:
        print(message, file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
