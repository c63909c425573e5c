import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdf
import pytest
from PIL import Image

from meinhardt_gui.charts import Axis, Boxes, Chart, Guide, Heatmap, Series
from meinhardt_gui.errors import OutputError
from meinhardt_gui.recording import Recording
from meinhardt_gui.reports.figures import chart_table, render_chart, save_chart
from meinhardt_gui.reports.pictures import kymograph_chart

NAMES = ("R&D <1>", "=1+1", "Šoštar µ", r"$\broken{$", "_hidden")
VALUES = np.array([0.05, 0.1, 0.2, 0.4, 0.8])
FOREST = Chart(
    "forest",
    "$x^2$ & <b>",
    Axis("D", "µm²/s", log=True),
    Axis("", categories=NAMES),
    (Series("_control", VALUES, np.arange(5.0), "points", x_interval=(VALUES / 2, VALUES * 2)),),
    guides=(Guide("True D", "x", 0.3),),
)


def svg_texts(content):
    return {element.text for element in ElementTree.fromstring(content).iter("{http://www.w3.org/2000/svg}text")}


def test_svg_has_every_name_as_editable_text_and_plain_numbers_on_a_log_axis(tmp_path):
    save_chart(FOREST, tmp_path / "f.svg")
    expected = {*NAMES, "$x^2$ & <b>", "_control", "True D", "D (µm²/s)", "0.1", "0.5"}
    assert expected <= svg_texts((tmp_path / "f.svg").read_bytes())


def test_pdf_figure_has_real_text_and_no_type_3_font(tmp_path):
    save_chart(FOREST, tmp_path / "f.pdf")
    (page,) = pypdf.PdfReader(tmp_path / "f.pdf").pages
    assert "Šoštar µ" in page.extract_text()
    assert {font.get_object()["/Subtype"] for font in page["/Resources"]["/Font"].values()} == {"/Type0"}


def test_png_is_120_mm_wide_at_600_dpi(tmp_path):
    save_chart(FOREST, tmp_path / "f.png")
    with Image.open(tmp_path / "f.png") as picture:
        assert picture.info["dpi"][0] == pytest.approx(600, abs=0.1)
        assert picture.width / 600 * 25.4 == pytest.approx(120, abs=0.1)


def test_a_kymograph_has_time_across_and_position_up():
    values = np.zeros((10, 10))
    values[5:, 5:] = 1
    picture = Image.open(io.BytesIO(render_chart(kymograph_chart(Recording(values)), size=(4, 3), resolution=50)))
    top_right, *others = (picture.getpixel(place)[:3] for place in ((130, 35), (50, 35), (130, 105), (50, 105)))
    assert top_right == (253, 231, 36)
    assert set(others) == {(68, 1, 84)}


def test_threads_draw_the_same_figure():
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: render_chart(FOREST, "svg"), range(3)))) == 1


@pytest.mark.parametrize(
    "changes",
    [
        {"series": ()},
        {"series": (Series("", np.array([np.nan, -1.0]), np.array([np.inf, 0.0]), "bars"),), "guides": ()},
        {"heatmap": Heatmap("", np.full((1, 1), np.nan), (0, 1), (0, 1)), "x": Axis("t"), "y": Axis("x")},
        {"x": Axis("", categories=("bell\x07 \ud800 細胞", *["a very long name " * 9] * 8)), "y": Axis("D")},
    ],
)
def test_empty_or_odd_charts_still_give_a_valid_file(changes):
    assert FOREST.title in svg_texts(render_chart(replace(FOREST, **changes), "svg"))


def test_the_numbers_behind_a_chart():
    table = chart_table(FOREST)
    assert table.columns == ("Series", "D (µm²/s)", "y", "D (µm²/s), low", "D (µm²/s), high")
    assert table.rows[1] == ("_control", 0.1, "=1+1", 0.05, 0.2)
    assert table.rows[-1][:2] == ("True D", 0.3)
    boxes = Boxes("τ", np.array([2.0]), np.array([[1.0, 2, 3, 4, 5]]), 0.5)
    assert chart_table(Chart("b", "", Axis("σ"), Axis("τ"), boxes=(boxes,))).rows[2] == ("τ median", 2, 3)


def test_the_numbers_behind_a_kymograph_carry_its_times_and_positions():
    table = chart_table(kymograph_chart(Recording(np.arange(6).reshape(2, 3), 0.9, 0.1, first_frame=3)))
    assert table.columns == ("Time (s)", "Intensity at 0 µm", "Intensity at 0.3 µm", "Intensity at 0.6 µm")
    assert table.rows == ((0.2, 0, 1, 2), (0.3, 3, 4, 5))


def test_missing_frames_are_gaps_and_the_frames_used_are_marked():
    kymograph = Recording(np.arange(5.0)[:, None], frame_interval=2, frame_times=np.array([0.0, 2, 4, 10, 12]))
    chart = kymograph_chart(kymograph, frames=(2, 5))
    np.testing.assert_array_equal(chart.heatmap.values[:, 0], [0, 1, 2, np.nan, np.nan, 3, 4])
    assert chart.heatmap.x_range == (-1, 13)
    assert [(guide.label, guide.start) for guide in chart.guides] == [("First frame used", 2)]


def test_an_unknown_format_names_the_known_ones(tmp_path):
    with pytest.raises(OutputError, match=r"\.svg, \.pdf, \.png, \.tif, \.csv"):
        save_chart(FOREST, tmp_path / "f.jpg")
