import errno
import io
import json
import os
import subprocess
import sys
import threading
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from meinhardt_gui.charts import Axis, Chart, Series
from meinhardt_gui.errors import Cancelled, InputError, OutputError
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.recording import Provenance, Recording
from tests.project.cells import assert_identical, cell, recording


@pytest.fixture
def project():
    return Project().added([cell("R&D <1>", "=1+1"), cell("Šoštar µ", diffusivity=None), recording("waiting")])


@pytest.fixture
def saved(project, tmp_path):
    archive.save(project, tmp_path / "experiment.meinhardt")
    return tmp_path / "experiment.meinhardt"


def rewritten(path, change):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    index = json.loads(members["project.json"])
    change(index, members)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in {**members, "project.json": json.dumps(index)}.items():
            new.writestr(name, content)
    return path


def test_a_project_reopens_identical_and_saves_to_the_same_bytes(project, saved):
    before = saved.read_bytes()
    assert_identical(project, archive.load(saved))
    archive.save(archive.load(saved), saved)
    assert saved.read_bytes() == before
    assert_identical(project, archive.load(rewritten(saved, lambda *_: None)))
    archive.save(Project(), saved)
    assert archive.load(saved).empty


def test_awkward_numbers_and_names_survive(project, saved):
    counts = np.arange(600.0).reshape(30, 20)
    late_fraction = np.where(counts == 599, 0.1, counts)
    extremes = np.array([[np.nan, 1e300, 5e-324, -0.0]])
    series = (Series("", extremes[0], np.array([np.inf, -np.inf, 0, 1])), Series("", np.array([]), np.array([])))
    estimate = replace(
        project.cells[0].estimate,
        interval=(np.float64(0.0), np.inf),
        lower_bound=np.nan,
        charts=(Chart("key", "NaN", Axis("x"), Axis("y"), series),),
    )
    project = project.edited([project.cells[0].id], estimate=estimate, note='line\n"two"\0 🧫').added(
        Recording(values, provenance=Provenance("caf\udce9.csv")) for values in (counts, late_fraction, extremes)
    )
    archive.save(project, saved)
    assert_identical(project, archive.load(saved))


def test_json_and_numpy_alone_can_read_the_file(project, saved):
    with zipfile.ZipFile(saved) as members:
        first = json.loads(members.read("project.json"))["project"]["cells"][0]
        values = np.load(members.open(json.loads(members.read(first["kymograph"]))["values"]))
        assert json.loads(members.read(first["estimate"]))["diffusivity"] == 0.1
    assert np.array_equal(values, project.cells[0].recording.values)


def test_a_kill_during_a_save_leaves_the_last_version_whole(project, saved):
    script = """
import sys, time
from meinhardt_gui.progress import Monitor
from meinhardt_gui.project import archive

def wait_to_be_killed(fraction, message):
    if fraction > 0.5:
        print("halfway", flush=True)
        time.sleep(60)

project = archive.load(sys.argv[1])
archive.save(project.added(project.calibrated(None, 7).cells), sys.argv[1], Monitor(wait_to_be_killed))
"""
    with subprocess.Popen([sys.executable, "-c", script, saved], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline().strip() == "halfway"
        child.kill()
    assert_identical(project, archive.load(saved))
    archive.save(Project(), saved)
    assert archive.load(saved).empty


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.9, 0.999])
def test_a_full_disk_leaves_the_last_version_whole(project, saved, monkeypatch, share):
    room, real_open = share * saved.stat().st_size, io.open

    class SmallDisk(io.FileIO):
        def write(self, content):
            if self.tell() + len(content) > room:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(content)

    def open_on_small_disk(file, mode="r", *others, **named):
        return SmallDisk(file, "w+") if mode.startswith("w") else real_open(file, mode, *others, **named)

    with monkeypatch.context() as patch, pytest.raises(OutputError, match=r"experiment\.meinhardt.*No space left"):
        patch.setattr(io, "open", open_on_small_disk)
        archive.save(project.added([recording()]), saved)
    assert_identical(project, archive.load(saved))
    assert list(saved.parent.iterdir()) == [saved]


def test_a_disk_that_turns_out_full_only_when_flushed_loses_nothing(project, saved, monkeypatch):
    def no_space(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(OutputError, match="No space left"):
        archive.save(Project(), saved)
    assert_identical(project, archive.load(saved))


def test_stop_leaves_the_last_version_whole(project, saved):
    stop = threading.Event()
    monitor = Monitor(lambda *_: stop.set(), stop)
    with pytest.raises(Cancelled):
        archive.save(project.added([recording()]), saved, monitor)
    with pytest.raises(Cancelled):
        archive.load(saved, monitor)
    assert_identical(project, archive.load(saved))
    assert list(saved.parent.iterdir()) == [saved]


def test_a_newer_file_asks_for_an_update(saved):
    rewritten(saved, lambda index, _: index.update(version=archive.VERSION + 1, written_by="7.1", project="other"))
    with pytest.raises(InputError, match=r"newer Meinhardt \(7\.1\).*Update"):
        archive.load(saved)


def test_a_cut_or_a_flipped_bit_is_reported_or_harmless(project, saved):
    whole, rng = saved.read_bytes(), np.random.default_rng(0)
    for size in 0, 3, len(whole) // 2, len(whole) - 1:
        saved.write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"experiment\.meinhardt is damaged"):
            archive.load(saved)
    for place in rng.integers(len(whole), size=400):
        content = bytearray(whole)
        content[place] ^= 1 << int(rng.integers(8))
        saved.write_bytes(content)
        try:
            reopened = archive.load(saved)
        except InputError as error:
            assert "is damaged" in str(error)
        else:
            assert_identical(project, reopened)


def npy(values):
    stream = io.BytesIO()
    np.save(stream, values, allow_pickle=True)
    return stream.getvalue()


@pytest.mark.parametrize(
    "change",
    [
        lambda index, _: index.update(format="something else"),
        lambda index, _: index.update(version="1"),
        lambda index, _: index["project"].update(cells=3),
        lambda index, _: index["project"].update(surprise=1),
        lambda index, _: index["project"]["settings"].update(level=95),
        lambda index, _: index["project"]["settings"].update(method="guess"),
        lambda index, _: index["project"]["cells"][0].update(name=None),
        lambda index, _: index["project"]["cells"][0].update(recording="../elsewhere.json"),
        lambda index, _: index["project"]["cells"][0].pop("kymograph"),
        lambda index, _: index["project"]["cells"].append(index["project"]["cells"][0]),
        lambda _, members: members.pop("arrays/1.npy"),
        lambda _, members: members.update({"arrays/1.npy": npy(np.ones(3))}),
        lambda _, members: members.update({"arrays/1.npy": npy(np.ones((3, 3)))[:-8]}),
        lambda _, members: members.update({"arrays/1.npy": npy(np.array([[Path("pickled")]]))}),
    ],
)
def test_contents_that_break_the_format_are_refused(saved, change):
    with pytest.raises(InputError, match="damaged or is not a Meinhardt project"):
        archive.load(rewritten(saved, change))


def test_missing_files_and_folders_are_named(project, tmp_path):
    with pytest.raises(InputError, match=r"gone\.meinhardt could not be opened"):
        archive.load(tmp_path / "gone.meinhardt")
    with pytest.raises(OutputError, match="folder does not exist"):
        archive.save(project, tmp_path / "gone" / "new.meinhardt")
