"""An analysis that is defined in this file alone, and added to the catalogue, is found everywhere by its own name."""

import csv
import json
from dataclasses import dataclass, replace

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication
from scipy import stats

from meinhardt_gui import EstimateSettings, MeinhardtError, estimate
from meinhardt_gui.charts import Axis, Chart, Series
from meinhardt_gui.cli.main import main
from meinhardt_gui.estimation.analysis import OUTLINES, Analysis, Measurand, Plot, Settings
from meinhardt_gui.estimation.catalogue import ANALYSES
from meinhardt_gui.estimation.fit import Fit
from meinhardt_gui.fields import setting
from meinhardt_gui.project import archive
from meinhardt_gui.writers import write_kymograph

TREND = Measurand("trend", "Brightness trend", "a.u./{time}", "How fast the cell brightens.", scale="linear")


@dataclass(frozen=True, kw_only=True)
class TrendSettings(Settings):
    gain: float = setting(1.0, "Camera gain", "What the brightness is multiplied by.", positive=True)


def run(recording, settings, monitor):
    slope = np.polyfit(recording.times, recording.values.mean(axis=1), 1)[0]
    return Fit(quantities=(TREND.of(recording, float(settings.gain * slope)),))


def draw(recording, settings, monitor):
    line = Series("", recording.times, settings.gain * recording.values.mean(axis=1))
    return Chart("brightness", "Mean brightness over time", Axis("Time"), Axis("Brightness"), (line,))


TOY = Analysis(
    key="trend",
    name="Trend",
    tooltip="A straight line through the mean brightness.",
    settings=TrendSettings,
    run=run,
    quantities=(TREND,),
    plots=(Plot("brightness", "Brightness", "The mean of each frame.", draw, reported=True),),
    methods=lambda runs: f"The trend was fitted after Toy (2026), with a gain of {runs[0].settings.gain:g}.",
    references=("Toy A (2026). Straight lines.",),
)
SLOPES = {"fading": (-0.3, -0.2, -0.4), "growing": (0.1, -0.05, 0.25)}


@pytest.fixture
def declare():
    before = list(ANALYSES)
    yield ANALYSES.append
    ANALYSES[:] = before


@pytest.fixture
def experiment(recording, tmp_path):
    for group, slopes in SLOPES.items():
        (tmp_path / "cells" / group).mkdir(parents=True)
        for seed, slope in enumerate(slopes):
            cell = recording(seed=seed)
            values = cell.values - cell.values.mean(axis=1, keepdims=True) + 100 + slope * cell.times[:, None]
            write_kymograph(replace(cell, values=values), tmp_path / "cells" / group / f"{group}{seed}.csv")
    return tmp_path / "cells"


def test_in_the_window_its_project_and_its_group_comparison(
    declare, open_window, experiment, drop, enter, settle, tmp_path, qtbot
):
    declare(TOY)
    window = open_window()
    drop(window, experiment)
    cells, session = window.cells, window.session
    cells.cell_list.selectAll()
    cells.settings.expert.set_expanded(True)
    (gain,) = cells.settings.editors["gain"].widgets
    assert gain.isVisible() and gain.accessibleName() == "Camera gain"
    enter(gain, "2")
    settle(window)
    page = cells.cell_page.content
    page.card.copy_button.click()
    assert "Brightness trend: -0.600 a.u./s" in QApplication.clipboard().text()
    titles = [page.diagnostics.choices.item(row).text() for row in range(page.diagnostics.choices.count())]
    page.diagnostics.choices.setCurrentRow(titles.index("Brightness"))
    settle(window)
    assert page.diagnostics.chart_view.chart.series[0].y[0] == pytest.approx(200)

    archive.save(session.project, tmp_path / "toy.meinhardt")
    reopened = open_window()
    drop(reopened, tmp_path / "toy.meinhardt")
    assert not reopened.session.project.pending
    assert reopened.cells.settings.editors["gain"].widgets[0].value() == 2
    reopened.cells.tabs.setCurrentWidget(reopened.cells.results_page)
    qtbot.waitUntil(lambda: reopened.cells.results_page.content.table.table is not None)
    table = reopened.cells.results_page.content.table.table
    column = table.columns.index("Brightness trend (a.u./s)")
    assert [row[column] for row in table.rows] == pytest.approx(2 * np.ravel(list(SLOPES.values())))

    reopened.cells.tabs.setCurrentWidget(reopened.cells.groups_page)
    others = reopened.cells.groups_page.content.others
    others.quantity.setCurrentIndex(others.quantity.findText("Brightness trend"))
    assert others.sheet.headline.text().startswith("Brightness trend in growing minus that in fading is 0.800 a.u./s")
    welch = stats.ttest_ind(2 * np.array(SLOPES["growing"]), 2 * np.array(SLOPES["fading"]), equal_var=False)
    (row,) = others.sheet.table_views[1].table.rows
    assert row[3:] == pytest.approx((*welch.confidence_interval(), welch.statistic, welch.df, welch.pvalue))
    assert not others.sheet.chart_views[0].chart.y.log


def test_on_the_command_line_and_in_reports(declare, experiment, tmp_path, capsys):
    declare(TOY)
    assert main(["estimate", str(experiment), "--gain", "2", "--json", "--report", str(tmp_path / "r.html")]) == 0
    trend = json.loads(capsys.readouterr().out)[0]["quantities"]["trend"]
    assert (trend["value"], trend["unit"]) == (pytest.approx(-0.6), "a.u./s")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for words in (
        *("Brightness trend by group", "Comparison of brightness trend", "Mean brightness over time"),
        *("with a gain of 2.", "Toy A (2026)", "camera gain = 2"),
    ):
        assert words in page
    main(["estimate", str(experiment / "growing"), "--report", str(tmp_path / "r.csv")])
    assert "Brightness trend: -0.0500 a.u./s" in capsys.readouterr().out
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        assert float(next(csv.DictReader(file))["Brightness trend (a.u./s)"]) == pytest.approx(0.1)
    assert main(["estimate", str(experiment), "--gain", "-1"]) == 1
    assert "Camera gain must be a positive number" in capsys.readouterr().err


def test_as_a_method_it_is_described_as_itself(declare, open_window, experiment, tmp_path, capsys):
    declare(replace(TOY, is_method=True, run=lambda *given: replace(run(*given), diffusivity=2.0, interval=(1.0, 4.0))))
    assert open_window().cells.settings.method.findText("Trend") == 5
    file = experiment / "fading" / "fading0.csv"
    main(["estimate", str(file), "--method", "trend", "--json", "--report", str(tmp_path / "r.html")])
    (found,) = json.loads(capsys.readouterr().out)
    assert (found["method"], found["diffusivity"], found["raw_diffusivity"]) == ("trend", 2, None)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Trend method" in page and "The trend was fitted" in page and "maximum likelihood" not in page


def test_what_it_needs_is_asked_for(declare, recording):
    declare(replace(TOY, needs=(OUTLINES,)))
    declare(replace(TOY, key="needy", is_method=True, needs=(OUTLINES,)))
    assert estimate(recording()).quantity("trend").text == "none (needs the cell's outlines)"
    outlined = recording(
        outlines=np.exp(1j * np.tile(np.arange(40) * np.pi / 20, (150, 1))).view(float).reshape(150, 40, 2)
    )
    assert estimate(outlined, EstimateSettings(others={"gain": 3})).measured("trend") is not None
    with pytest.raises(MeinhardtError, match="needs the cell's outlines"):
        estimate(recording(), EstimateSettings(method="needy"))
