"""Write a Document in the format that a file's name asks for."""

import os
from pathlib import Path

from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.reports.document import Document
from meinhardt_gui.reports.spreadsheets import checked_suffix, write_csv, write_xlsx

REPORT_FORMATS = {".pdf": "PDF report", ".html": "Web page", ".xlsx": "Excel workbook", ".csv": "CSV table"}


def check_report_path(path: str | os.PathLike[str]) -> str:
    """The suffix of `path`. Call this before a long analysis, so that a slip in the name does not waste it."""
    suffix = checked_suffix(path, REPORT_FORMATS, "A report")
    target = Path(path).resolve()
    if not target.parent.is_dir():
        raise OutputError(f"{target.name} cannot be written, because the folder {target.parent} does not exist.")
    return suffix


def write_report(document: Document, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> None:
    """Write PDF, HTML, XLSX or CSV. A failure or a stop leaves an earlier file of that name as it was."""
    suffix = check_report_path(path)
    if suffix == ".csv":
        write_csv(document.sheets[0], path)
    elif suffix == ".xlsx":
        write_xlsx(document.sheets, path, monitor)
    else:
        content = _render(document, suffix, monitor)
        with replacing(path) as scratch:
            scratch.write_bytes(content)


def _render(document: Document, suffix: str, monitor: Monitor) -> bytes:
    if suffix == ".html":
        from meinhardt_gui.reports.webpage import render_html

        return render_html(document, monitor)
    from meinhardt_gui.reports.pdf.pages import render_pdf

    return render_pdf(document, monitor)
