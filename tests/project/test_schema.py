import dataclasses
import json
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

from meinhardt_gui.cli.main import main
from meinhardt_gui.estimation.fit import Verdict
from meinhardt_gui.project import archive
from meinhardt_gui.project.summary import analyse_groups
from meinhardt_gui.recording import Flaw, Source
from meinhardt_gui.reports.methods import cell_methods
from meinhardt_gui.studies.registry import EVERY_STUDY
from tests.project.cells import assert_identical, cell

VERSION_1 = Path(__file__).with_name("version_1.meinhardt")
MANUAL = Path(__file__).parents[2] / "docs" / "project-file.md"
VERSION_2 = VERSION_1.with_name("version_2.meinhardt")
LATEST = VERSION_1.with_name(f"version_{archive.VERSION}.meinhardt")


@pytest.fixture(scope="module")
def project():
    return archive.load(VERSION_1)


def objects(value):
    if dataclasses.is_dataclass(value):
        yield value
        value = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    for each in value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else ():
        yield from objects(each)


def expanded(path):
    """The project's JSON, with each member in the place of its name."""

    def expand(value):
        if isinstance(value, str) and value in file.namelist():
            return file.read(value) if value.endswith(".npy") else expand(json.loads(file.read(value)))
        if isinstance(value, dict):
            return {key: expand(each) for key, each in value.items()}
        return [*map(expand, value)] if isinstance(value, list) else value

    with zipfile.ZipFile(path) as file:
        return expand("project.json")["project"]


def test_the_latest_file_holds_every_key_and_the_manual_lists_them(tmp_path):
    """The classes are the schema, so a field that is added or renamed needs a new version of the format."""
    latest = archive.load(LATEST)
    archive.save(latest, tmp_path / "again.meinhardt")
    assert expanded(tmp_path / "again.meinhardt") == expanded(LATEST)
    rows = [set(re.findall(r"`(\w+)`", line)) for line in MANUAL.read_text(encoding="utf-8").splitlines()]
    kinds = {type(each) for each in objects(latest)}
    for kind in kinds:
        keys = {field.metadata.get("key", field.name) for field in dataclasses.fields(kind) if field.init}
        assert any(row >= keys for row in rows), f"describe {kind.__name__} in {MANUAL.name}"
    assert {type(study.full) for study in EVERY_STUDY.values()} <= kinds


def test_the_version_2_file_opens_with_its_outlines_and_maps():
    recording = archive.load(VERSION_2).cell("movie").recording
    assert recording.outlines[0, 16] == pytest.approx([0, 3], abs=1e-6)
    assert [(each.name, each.unit) for each in recording.maps.values()] == [
        ("Channel 2", "a.u."),
        ("Edge velocity", "µm/s"),
    ]


def test_the_version_3_file_opens_with_its_channels_corrections_and_models():
    project = archive.load(VERSION_1.with_name("version_3.meinhardt"))
    movie, line, typed = project.cell("movie"), project.cell("bleach"), project.simulations[1].parameters
    assert [(view.recording.channel, bool(view.estimate)) for view in movie.views] == [(2, True), (3, True)]
    assert [(each.frame, each.points is None) for each in movie.tracing.corrections] == [(4, False), (6, True)]
    assert (movie.look.colour_map, line.tracing.is_open, line.used_settings.method) == ("magma", True, "recovery")
    assert line.estimate.diffusivity == pytest.approx(0.1, rel=0.2)
    assert (typed.model.name, typed.constants["k"], typed.at(2).constants["k"]) == ("Growth", 0.4, 1)
    assert project.models == (typed.equations,)
    fit = project.studies[-1]
    assert (fit.complete, fit.settings.targets[0].values.shape) == (True, (71, 40))


def test_version_1_gets_outlines_from_its_movie_and_keeps_its_times(project):
    recording = project.cell("movie").recording
    assert np.isnan(recording.outlines).any(axis=(1, 2)).nonzero()[0].tolist() == [4, 5, 6, 11]
    sides = np.linalg.norm(recording.outlines[0] - np.roll(recording.outlines[0], 1, axis=0), axis=1)
    assert sides == pytest.approx(20 / 64, rel=1e-4)
    estimate = project.cells[0].estimate
    assert estimate.measured("repolarisation_time") == estimate.repolarisation_time > 0


def test_results_of_version_1_are_marked_and_never_pooled_with_new_ones(project):
    assert {(cell.estimate.made_by, cell.estimate.outdated) for cell in project.cells[:5]} == {("1.0.0", True)}
    assert "earlier version of the software, 1.0.0" in cell_methods(project.cells)
    assert "Kalman" not in cell_methods(project.cells)
    analysis = analyse_groups(project.added([cell("new", "control", 5.0, time=9.0)]))
    assert sorted(summary.pooled.count for summary in analysis.diffusivity.summaries) == [1, 2, 2]
    assert any("earlier version. They are kept apart" in caveat for caveat in analysis.caveats)
    assert analysis.repolarisation.details == ("control: 1 of 1 cell repolarised, after 9.00 s.",)
    assert "Made by an earlier version" in analysis.repolarisation.caveats[0]


def test_the_command_line_shows_version_1_as_saved_unless_asked_again(capsys):
    found = []
    for flags in [], ["--again"]:
        main(["estimate", str(VERSION_1), "--json", *flags])
        found.append(json.loads(capsys.readouterr().out)[0])
    assert (found[0]["diffusivity"], found[0]["outdated"], found[1]["outdated"]) == (0.04267473189771881, True, False)
    assert "--again" in found[0]["warnings"][0]


def test_the_version_1_file_opens_with_its_contents(project):
    first, *_, movie, refused = project.cells
    assert [(each.name, each.group) for each in project.cells[1:3]] == [("Šoštar µ", "control"), ("third", "=1+1")]
    assert (project.control, project.settings.level, project.pending) == ("control", 0.9, ())
    assert (first.name, first.recording.values.shape, first.recording.contour_length) == ("R&D <1>", (121, 64), 20)
    assert first.recording.values.sum() == 14658593
    assert (first.estimate.diffusivity, first.estimate.unit) == (0.04267473189771881, "µm²/s")
    assert analyse_groups(project).diffusivity.comparisons[0].effect == pytest.approx(1.670, rel=0.01)

    assert (movie.exclusion, movie.settings.frames, movie.settings.kernel_table[4]) == ("Too short", (4, 14), (0, 1))
    assert np.isnan(movie.recording.values[4]).all() and movie.recording.times[1] == 3.01
    assert Flaw.SMOOTHED_IN_TIME in movie.recording.flaws and movie.recording.decisions["guess"].source is Source.GUESS
    assert (movie.tracing.movie.plane, movie.options.plane, movie.tracing.at(3)[0][0, 0]) == ("max", 3, 52)
    assert (movie.estimate.verdict, movie.estimate.upper_bound) == (Verdict.UNMEASURABLE, np.inf)
    assert (refused.error, refused.recording.diffusivity_unit) == ("δ is too small.", "positions²/frame")

    assert (project.simulations[0].parameters.seed, project.simulations[0].inhibitor.values.shape) == (7, (5, 32))
    assert (project.simulations[0].threshold, project.simulations[0].front) == (0.7, 0.4)
    assert movie.tracing.movie.fingerprint == "0123abcd"
    assert [study.study for study in project.studies] == ["repolarisation", "splitting", "accuracy", "plan"]
    assert all(study.complete for study in project.studies)
    assert project.studies[0].tables[-1].rows == (("NaN", 1, 1.0, None, np.inf),)


@pytest.mark.parametrize("path", [VERSION_1, VERSION_2], ids=["1", "2"])
def test_a_released_file_loses_nothing_when_saved_again(path, tmp_path):
    def assert_kept(old, new, key=""):
        if isinstance(old, str) and old in before.namelist():
            load = np.load if old.endswith(".npy") else json.load
            assert_kept(load(before.open(old)), load(after.open(new)))
        elif isinstance(old, dict):
            for name in old:
                assert_kept(old[name], new[name], name)
        elif isinstance(old, list):
            # The time to repolarisation has joined the quantities.
            for both in zip(old, new[:-1] if (path, key) == (VERSION_1, "quantities") else new, strict=True):
                assert_kept(*both)
        else:
            assert_identical(old, new)

    project, again = archive.load(path), tmp_path / "again.meinhardt"
    archive.save(project, again)
    assert_identical(project, archive.load(again))
    with zipfile.ZipFile(path) as before, zipfile.ZipFile(again) as after:
        assert_kept(*(json.loads(file.read("project.json"))["project"] for file in (before, after)))
