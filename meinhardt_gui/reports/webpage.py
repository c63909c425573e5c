"""A Document as one HTML file that needs nothing else: no script, no network and no pictures beside it."""

import base64

import jinja2

from meinhardt_gui.charts import Chart
from meinhardt_gui.locations import RESOURCES
from meinhardt_gui.progress import UNWATCHED, Monitor
from meinhardt_gui.reports.document import SOFTWARE, VERDICT_LOOKS, Document, Figures, figure_columns, shown
from meinhardt_gui.reports.figures import render_chart
from meinhardt_gui.reports.fonts import printable

_WIDTH_IN_INCHES = 6.85
_PICTURE_RESOLUTION = 200


def render_html(document: Document, monitor: Monitor = UNWATCHED) -> bytes:
    rows = [block for section in document.sections for block in section.blocks if isinstance(block, Figures)]
    total, done = sum(len(row.charts) for row in rows), 0

    def picture(chart: Chart, row: Figures) -> str:
        nonlocal done
        monitor.report(done / total, "Drawing the figures")
        done += 1
        width = _WIDTH_IN_INCHES / len(row.charts)
        drawing = render_chart(chart, "svg", (width, 1.15 * row.height_at(width)), _PICTURE_RESOLUTION, titled=False)
        return "data:image/svg+xml;base64," + base64.b64encode(drawing).decode("ascii")

    environment = jinja2.Environment(
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    template = (RESOURCES / "templates" / "report.html").read_text("utf-8")
    page = environment.from_string(template).render(
        document=document,
        software=SOFTWARE,
        looks=VERDICT_LOOKS,
        kind=lambda block: type(block).__name__,
        picture=picture,
        shown=shown,
        figure_columns=figure_columns,
    )
    return page.encode("utf-8")
