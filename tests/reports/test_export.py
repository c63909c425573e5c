import base64
import csv
import io
import threading
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import openpyxl
import pypdf
import pytest

from meinhardt_gui.charts import Table
from meinhardt_gui.errors import Cancelled, OutputError
from meinhardt_gui.formatting import number, span
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project.model import Project
from meinhardt_gui.readers.checksum import sha256
from meinhardt_gui.recording import Recording
from meinhardt_gui.reports import fonts
from meinhardt_gui.reports.builder import project_report
from meinhardt_gui.reports.document import SOFTWARE, Document, Facts, Figures, Section, Text
from meinhardt_gui.reports.export import write_report
from meinhardt_gui.reports.pdf import lettering
from meinhardt_gui.reports.pdf.pages import render_pdf
from meinhardt_gui.reports.pictures import kymograph_chart


@pytest.fixture(scope="module")
def document(experiment):
    return project_report(experiment, "R&D <title>", unread=[("/data/empty.csv", "It is empty.")])


@pytest.fixture(scope="module")
def pdf(document, tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "r.pdf"
    write_report(document, path)
    return pypdf.PdfReader(path)


def words(page):
    return " ".join(page.extract_text().split())


def pages_of(*blocks):
    return pypdf.PdfReader(io.BytesIO(render_pdf(Document("Title", "", (Section("", blocks),), ())))).pages


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.addresses = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_pdf_opens_with_the_comparison_and_the_forest_plot(pdf, experiment):
    first = words(pdf.pages[0])
    for expected in "R&D <title>", "@Δrac / <b>wild type</b> = ", "empty.csv: It is empty.", SOFTWARE:
        assert expected in first
    assert all(cell.name in first for cell in experiment.cells[:4])


def test_pdf_gives_each_cell_a_page_and_one_more_for_its_plots(pdf, experiment):
    starts = {entry.title: pdf.get_destination_page_number(entry) for entry in pdf.outline}
    numbers = [starts[cell.name] for cell in experiment.cells]
    lengths = [1 + (f"Plots of {cell.name}" in starts) for cell in experiment.cells]
    assert np.diff([*numbers, starts["Methods"]]).tolist() == lengths and set(lengths) == {1, 2}
    for cell, page_number, length in zip(experiment.cells, numbers, lengths, strict=True):
        page, estimate = pdf.pages[page_number], cell.estimate
        assert cell.name in words(page) and estimate.verdict.capitalize() in words(page)
        assert all(finding.reason[:40] in words(page) for finding in estimate.findings)
        heatmaps = 1 + sum(chart.heatmap is not None for chart in estimate.charts)
        pictures = sum(len(pdf.pages[page_number + more].images) for more in range(length))
        assert pictures == heatmaps, "heatmaps are the only pictures: all else is drawn as vectors"
        if estimate.diffusivity is None:
            assert "D cannot be measured" in words(page) and "D = " not in words(page)
        else:
            assert f"D = {number(estimate.diffusivity)} µm²/s 95% interval {span(estimate.interval)}" in words(page)


def test_pdf_has_provenance_and_embeds_its_fonts(pdf, experiment):
    text = " ".join(map(words, pdf.pages))
    origin = Path(experiment.cells[0].recording.provenance.path)
    for expected in sha256(origin), "control-1.tif", "20 µm, from the file", "not necessarily the diffusion":
        assert expected in text
    assert "simulated-experiment" not in text
    used = [font.get_object() for page in pdf.pages for font in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in font["/FontDescriptor"] for font in used)


def test_pdf_draws_a_kymograph_the_right_way_up():
    values = np.zeros((10, 10))
    values[5:, 5:] = 1
    (page,) = pages_of(Figures((kymograph_chart(Recording(values)),)))
    picture = max((entry.image for entry in page.images), key=lambda image: image.width)
    assert picture.getpixel((picture.width - 9, 9)) == (253, 231, 36)
    assert picture.getpixel((picture.width - 9, picture.height - 9)) == picture.getpixel((9, 9)) == (68, 1, 84)


def test_pdf_loses_nothing_of_wide_long_or_wordy_tables():
    wide = Table("Wide", tuple(f"Heading{column}" for column in range(30)), (tuple(range(1000, 1030)),))
    long = Table("Long", ("Name", "Note"), (*((f"row{row}", "") for row in range(90)), ("last", "word " * 4000)))
    text = " ".join(map(words, pages_of(wide, long, Facts((("Note", "fact " * 4000),)), Text("x" * 500))))
    assert all(str(entry) in text for entry in (*wide.rows[0], "Heading29", "row89"))
    assert (text.count("word"), text.count("fact"), text.count("x")) == (4000, 4000, 500)


def test_other_scripts_survive_on_a_computer_with_no_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "installed_fonts_for", lambda character: ())
    monkeypatch.setattr(lettering, "_letter", lettering._letter.__wrapped__)
    (page,) = pages_of(Text("Ελλάδα Жук S\u030c 細胞 🦠"))
    assert all(piece in words(page) for piece in ("Ελλάδα Жук Š", "細胞", "[U+1F9A0]"))
    assert lettering.runs("a שלום") == [(lettering.REGULAR, "a םולש")]


def test_html_is_one_file_in_which_names_are_text(document, experiment, tmp_path):
    write_report(replace(document, sections=document.sections[:1]), tmp_path / "r.html")
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert {cell.name for cell in experiment.cells} | {"<b>wild type</b>", "R&D <title>"} <= set(page.texts)
    assert not page.tags & {"script", "link", "iframe"}
    assert page.addresses and all(address.startswith("data:image/svg+xml;base64,") for address in page.addresses)
    assert b"R&amp;D &lt;1&gt;" in base64.b64decode(page.addresses[0].split(",")[1])


def test_xlsx_has_unrounded_results_and_no_formula(document, experiment, tmp_path):
    write_report(document, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert {"Results", "Diffusivity by group", "Comparison of diffusivity", "Provenance", "Methods"} <= {
        *book.sheetnames
    }
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    for cell, row in zip(experiment.cells[:4], book["Results"].iter_rows(min_row=2, values_only=True), strict=False):
        assert row[:3] == (cell.name, cell.group, pytest.approx(cell.estimate.diffusivity, rel=1e-14))


def test_csv_has_a_row_for_every_input_with_its_provenance(document, experiment, tmp_path):
    write_report(document, tmp_path / "r.csv")
    with (tmp_path / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["Cell"] for row in rows] == ["R&D <1>", "'=1+1", "Šoštar µ", "$x^$ <script>", "dim", "empty.csv"]
    assert float(rows[0]["D (µm²/s)"]) == experiment.cells[0].estimate.diffusivity
    assert rows[0]["SHA-256"] == experiment.cells[0].recording.provenance.sha256
    assert [(row["Verdict"], row["D (µm²/s)"]) for row in rows[4:]] == [("unmeasurable", ""), ("error", "")]
    assert rows[5]["Reasons"] == "It is empty."


@pytest.mark.parametrize("suffix", [".pdf", ".html", ".xlsx"])
def test_stopping_keeps_the_earlier_report(document, tmp_path, suffix):
    path, stop = tmp_path / f"r{suffix}", threading.Event()
    path.write_bytes(b"earlier")
    with pytest.raises(Cancelled):
        write_report(document, path, Monitor(lambda *_: stop.set(), stop))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(("name", "message"), [("r.docx", r"\.pdf, \.html"), ("gone/r.pdf", "does not exist")])
def test_an_unsuitable_name_is_explained(document, tmp_path, name, message):
    with pytest.raises(OutputError, match=message):
        write_report(document, tmp_path / name)


def test_recordings_with_next_to_nothing_in_them_still_get_their_pages(tmp_path):
    odd = np.ones((1, 1)), np.zeros((30, 20)), np.where(np.eye(30, 20), 1e300, np.nan)
    project = Project().added(Recording(values) for values in odd).grouped(None, "odd")
    write_report(project_report(project), tmp_path / "r.pdf")
    text = " ".join(map(words, pypdf.PdfReader(tmp_path / "r.pdf").pages))
    assert "No D was measured" in text and text.count("D cannot be measured Noise-aware") == 3
