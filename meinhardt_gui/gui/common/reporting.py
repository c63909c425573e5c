"""Asking where a report should go, and writing it in the background."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from meinhardt_gui.gui.common.saving import Saver
from meinhardt_gui.progress import Monitor
from meinhardt_gui.reports.export import REPORT_FORMATS, write_report

if TYPE_CHECKING:
    from meinhardt_gui.reports.document import Document


def export_report(saver: Saver, name: str, build: Callable[[Monitor], "Document"]) -> None:
    def write(path: Path, monitor: Monitor) -> None:
        write_report(build(monitor.part(0, 0.3)), path, monitor.part(0.3, 1))

    saver.save("Export report", name, REPORT_FORMATS, write)
