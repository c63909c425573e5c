"""Exporting a whole result, as one report or as a folder of plots and tables."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPushButton

from meinhardt_gui.charts import Chart, Table
from meinhardt_gui.errors import OutputError
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import add_action, menu_button
from meinhardt_gui.gui.common.saving import Saver
from meinhardt_gui.progress import Monitor
from meinhardt_gui.reports.export import REPORT_FORMATS, write_report
from meinhardt_gui.reports.figures import save_chart
from meinhardt_gui.reports.spreadsheets import save_table

if TYPE_CHECKING:
    from meinhardt_gui.reports.document import Document


def export_report(saver: Saver, name: str, build: Callable[[Monitor], "Document"]) -> None:
    def write(path: Path, monitor: Monitor) -> None:
        write_report(build(monitor.part(0, 0.3)), path, monitor.part(0.3, 1))

    saver.save("Export report", name, REPORT_FORMATS, write)


def export_menu(on_report: Callable[[], None], on_files: Callable[[], None]) -> QPushButton:
    result = menu_button("Export", "Save all of these results at once.")
    add_action(result.menu(), "Report…", "Save one document with every plot, table and setting.", on_report)
    tip = "Make a new folder with each plot as SVG and PNG, and each table as CSV."
    add_action(result.menu(), "Plots and tables as files…", tip, on_files)
    return result


def export_files(saver: Saver, name: str, charts: Sequence[Chart], tables: Sequence[Table]) -> None:
    parent = dialogs.open_folder(saver.window(), "Choose where the new folder goes")
    if parent is not None:
        saver.run(
            lambda monitor: _write_files(_new_folder(parent, name), charts, tables, monitor),
            "Saving the plots and tables…",
            lambda folder: saver.show_success(f"Saved the plots and tables in {folder}."),
        )


def _file_name(title: str) -> str:
    return dialogs.safe_name(title)[:80].strip(" .")


def _new_folder(parent: Path, name: str) -> Path:
    """A folder that was not there before, so that nothing is overwritten."""
    folder, copy = parent / _file_name(name), 1
    while folder.exists():
        copy += 1
        folder = parent / f"{_file_name(name)} ({copy})"
    try:
        folder.mkdir()
    except OSError as error:
        raise OutputError(f"No folder could be made in {parent}: {error.strerror}. Choose another place.") from error
    return folder


def _write_files(folder: Path, charts: Sequence[Chart], tables: Sequence[Table], monitor: Monitor) -> Path:
    for place, table in enumerate(tables, start=1):
        save_table(table, folder / f"Table {place} {_file_name(table.title)}.csv")
    for place, chart in enumerate(charts, start=1):
        for suffix in ".svg", ".png":
            monitor.check()
            save_chart(chart, folder / f"Plot {place} {_file_name(chart.title)}{suffix}")
    return folder
