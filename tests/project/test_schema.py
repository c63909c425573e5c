import dataclasses
import json
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

from meinhardt_gui.estimation.result import Verdict
from meinhardt_gui.project import archive, schema
from meinhardt_gui.project.codecs import INTEGER, RECORDS, record
from meinhardt_gui.project.summary import analyse_groups
from meinhardt_gui.recording import Flaw, Source
from meinhardt_gui.studies.registry import STUDIES
from tests.project.cells import assert_identical

VERSION_1 = Path(__file__).with_name("version_1.meinhardt")
MANUAL = Path(__file__).parents[2] / "docs" / "project-file.md"
FORMAT = {each.kind: each for each in RECORDS}


@pytest.fixture(scope="module")
def project():
    return archive.load(VERSION_1)


def objects(value):
    if dataclasses.is_dataclass(value):
        yield value
        value = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    for each in value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else ():
        yield from objects(each)


@pytest.mark.parametrize("kind", FORMAT, ids=lambda kind: kind.__name__)
def test_every_field_of_a_stored_class_has_a_documented_key(kind):
    fields = {field.name for field in dataclasses.fields(kind)}
    assert set(FORMAT[kind].attributes.values()) == fields, f"bring {schema.__name__} in line with {kind.__name__}"
    rows = [set(re.findall(r"`(\w+)`", line)) for line in MANUAL.read_text(encoding="utf-8").splitlines()]
    assert any(row >= FORMAT[kind].attributes.keys() for row in rows), f"describe {kind.__name__} in {MANUAL.name}"


def test_every_study_can_be_stored():
    assert {type(study.full) for study in STUDIES.values()} <= FORMAT.keys()


def test_a_key_outlives_the_name_of_its_attribute():
    refactored = dataclasses.make_dataclass("Refactored", ["new_name", ("added_later", int, 4)])
    codec = record(refactored, {"old_name": "new_name"}, old_name=INTEGER, added_later=INTEGER)
    RECORDS.remove(codec)
    assert codec.read({"old_name": 3}, None) == refactored(3, 4)
    assert codec.write(refactored(3, 5), None) == {"old_name": 3, "added_later": 5}


def test_the_version_1_file_holds_every_kind_of_record(project):
    assert {type(each) for each in objects(project)} == FORMAT.keys()


def test_the_version_1_file_opens_with_its_contents(project):
    first, *_, movie, refused = project.cells
    assert [(each.name, each.group) for each in project.cells[1:3]] == [("Šoštar µ", "control"), ("third", "=1+1")]
    assert (project.control, project.settings.level, project.pending) == ("control", 0.9, ())
    assert (first.name, first.recording.values.shape, first.recording.contour_length) == ("R&D <1>", (121, 64), 20)
    assert first.recording.values.sum() == 14658593
    assert (first.estimate.diffusivity, first.estimate.unit) == (0.04267473189771881, "µm²/s")
    assert analyse_groups(project).diffusivity.comparisons[0].ratio == pytest.approx(1.670, rel=0.01)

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


def test_the_version_1_file_loses_nothing_when_saved_again(project, tmp_path):
    def assert_kept(old, new):
        if isinstance(old, str) and old in before.namelist():
            load = np.load if old.endswith(".npy") else json.load
            assert_kept(load(before.open(old)), load(after.open(new)))
        elif isinstance(old, dict):
            for key in old:
                assert_kept(old[key], new[key])
        elif isinstance(old, list):
            for both in zip(old, new, strict=True):
                assert_kept(*both)
        else:
            assert_identical(old, new)

    again = tmp_path / "again.meinhardt"
    archive.save(project, again)
    assert_identical(project, archive.load(again))
    with zipfile.ZipFile(VERSION_1) as before, zipfile.ZipFile(again) as after:
        assert_kept(*(json.loads(file.read("project.json"))["project"] for file in (before, after)))
