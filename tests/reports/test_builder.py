from dataclasses import replace

import numpy as np
import pytest

from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.contours.tracing import Tracing
from meinhardt_gui.errors import OutputError
from meinhardt_gui.estimation.settings import EstimateSettings
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.project.model import Cell, Project
from meinhardt_gui.recording import Recording
from meinhardt_gui.reports import builder
from meinhardt_gui.reports.document import Facts, Figures, Headline, Text
from meinhardt_gui.reports.export import write_report
from meinhardt_gui.reports.methods import cell_methods
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Run
from meinhardt_gui.studies.registry import STUDIES


def blocks(document, kind):
    return [block for section in document.sections for block in section.blocks if isinstance(block, kind)]


def prose(document):
    return " ".join(block.text for block in blocks(document, Text))


def facts(document):
    return dict(row for block in blocks(document, Facts) for row in block.rows)


def cited(document):
    return [block.text.split(" (")[0] for block in blocks(document, Text) if block.style == "reference"]


def test_methods_tell_what_was_done_and_cite_only_that(experiment):
    document = builder.project_report(experiment)
    for expected in "5 simulated cells", "300 frames and 100 positions", "noise-aware", "1 unmeasurable", "Welch":
        assert expected in prose(document)
    assert "augmented" not in prose(document)
    authors = ["Breslow", "Fletcher", "Knapp", "Paule", "Vecchia"]
    assert [names.split()[0] for names in cited(document)] == authors


def test_methods_follow_each_cells_own_settings(experiment):
    first, second = (cell.id for cell in experiment.cells[:2])
    project = replace(experiment, cells=experiment.cells[:3]).calibrated([second], frame_interval=2)
    project = project.with_settings(
        [first], method="augmented-mle", delta=1.25, kernel="triweight", level=0.9, frames=(11, 200)
    )
    document = builder.project_report(project.with_settings([second], modes=(5, 20)))
    for expected in (
        "For 1 cell, the effective diffusivity D was estimated with the augmented maximum likelihood estimator",
        "M = 8 local measurements",
        "δ = 1.25 µm (kernel “triweight”",
        "The 90% confidence interval",
        "set by the user (modes 5 to 20)",
        "190 to 300 frames",
        "0.5 to 2 s (from the file for 2 and set by the user for 1)",
    ):
        assert expected in prose(document)
    assert "Altmeyer R, Reiß M" in cited(document)


def test_methods_admit_missing_calibration_and_describe_the_outlining(experiment):
    tracing = Tracing(
        points=np.zeros((1, 3, 2), np.float32),
        status=np.zeros(1, np.uint8),
        band=(-6, 2),
        movie=MovieReference(pixel_size=0.1),
        settings=OutlineSettings(subtract_background=True),
    )
    cell = experiment.cells[0]
    text = cell_methods([replace(cell, recording=Recording(cell.recording.values), tracing=tracing)])
    assert "The frame interval was unknown, so times are in frames." in text
    assert "peak intensity across a band 0.80 µm wide, centred 0.20 µm inside the outline." in text
    assert "Then the background was subtracted." in text


def test_a_cell_of_its_own_gets_further_diagnostics(experiment):
    document = builder.cell_report(experiment, experiment.cells[2].id)
    assert document.title == "Šoštar µ"
    titles = [section.title for section in document.sections[1:]]
    assert titles == ["Plots of Šoštar µ", "Further diagnostics", "Methods"]
    assert {"kymograph", "rates", "profile"} < {chart.key for row in blocks(document, Figures) for chart in row.charts}
    assert facts(document)["File"].startswith("treated-1.tif")


def test_the_papers_raw_figure_for_noise_is_marked_and_is_no_headline():
    noise = Recording(np.random.default_rng(0).standard_normal((60, 40)), 20, 1)
    cell = Cell(recording=noise, settings=EstimateSettings(method="augmented-mle"))
    document = builder.project_report(Project(cells=(cell,)))
    assert blocks(document, Headline)[0].value == "D cannot be measured"
    assert "It is not a measurement of this cell's D." in prose(document)


def test_excluded_and_failed_cells_are_reported_with_their_reasons(experiment, tmp_path):
    first, second = (cell.id for cell in experiment.cells[:2])
    project = replace(experiment, cells=experiment.cells[:2]).excluded([first], "It left the field.")
    document = builder.project_report(project.with_settings([second], frames=(1, 9999)))
    assert "Excluded from its group: It left the field." in prose(document)
    assert [line.value for line in blocks(document, Headline)][::2] == ["No D was measured", "Not estimated"]
    assert "1-9999" in blocks(document, Headline)[2].detail


def test_a_long_forest_plot_is_shared_between_pages_with_each_name_at_its_own_value(experiment):
    cell = experiment.cells[0]
    plain = replace(cell.estimate, mechanisms=())
    cells = [
        Cell(recording=cell.recording, name=str(size), estimate=replace(plain, diffusivity=size / 1e5))
        for size in range(4000, 4100)
    ]
    summary = builder.project_report(Project(cells=tuple(cells))).sections[0]
    parts = [row.charts[0] for row in summary.blocks if isinstance(row, Figures) and "forest" in row.charts[0].key]
    drawn = {
        part.y.categories[int(row)]: value
        for part in parts
        for value, row in zip(part.series[0].x, part.series[0].y, strict=True)
        if 0 <= row < len(part.y.categories)
    }
    assert len(parts) == 3
    assert drawn == {cell.name: cell.estimate.diffusivity for cell in cells}


def test_a_stopped_simulation_reports_its_parameters_seed_and_true_duration(tmp_path):
    run = Run(Parameters(activator_diffusivity=0.0321, seed=4_000_000_001, grid=100))
    run.advance(20)
    document = builder.simulation_report(run.result())
    for expected in (
        "stopped after 20.0 s",
        "Dᴀ = 0.0321 µm²/s",
        "for 20 s, with random seed 4000000001",
        "reconstruction",
    ):
        assert expected in prose(document)
    assert facts(document)["Seed"] == "4000000001"
    assert ("Activator diffusivity Dᴀ", 0.0321, "µm²/s") in document.sheets[0].rows
    assert cited(document)[-1] == "Meinhardt H"


@pytest.mark.parametrize("study", STUDIES.values(), ids=list(STUDIES))
def test_every_study_gives_a_report_even_before_its_first_run(study, tmp_path):
    settings = replace(study.quick, seed=77)
    layout = study.layout(settings)
    result = study.result(settings, np.zeros((layout.cases, settings.runs, 1 + layout.width)))
    document = builder.study_report(result)
    assert blocks(document, Headline)[0].value.startswith("Unfinished: 0 of")
    assert facts(document)["Seed"] == "77"
    assert result.methods in prose(document)
    assert document.sheets[0] is result.tables[0]
    write_report(document, tmp_path / "study.xlsx")


def test_only_unreadable_inputs_still_give_a_report_but_nothing_at_all_is_refused():
    document = builder.project_report(Project(), unread=[("a.csv", "a.csv: It is empty.")])
    assert prose(document) == "Could not be read: a.csv: It is empty."
    with pytest.raises(OutputError, match="nothing to report"):
        builder.project_report(Project())
