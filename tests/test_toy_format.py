"""A format is one module and one line in a table. This file is that module, and the rest must follow."""

# Fixtures that are imported look redefined wherever a test asks for them.
# ruff: noqa: F811

import json
import struct
from itertools import pairwise

import numpy as np
import pytest

from meinhardt_gui import load
from meinhardt_gui.cli.main import main
from meinhardt_gui.errors import InputError
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.project import archive
from meinhardt_gui.readers import formats
from meinhardt_gui.readers.declaration import Format

# The window's fixtures are in folders that this file is not under.
from tests.gui.conftest import answers, nothing_leaks, private_settings  # noqa: F401
from tests.gui.window.conftest import open_window, settle, window  # noqa: F401

HEADER = struct.Struct("<4sIdd")
"""The signature, the number of positions, the contour length in µm and the frame interval in s."""


def read_toy(path, draft):
    content = path.read_bytes()
    _, positions, length, interval = HEADER.unpack_from(content)
    draft.found_length(length, "From the header.")
    draft.found_interval(interval, "From the header.")
    return [draft.finish(np.frombuffer(content, "<f8", offset=HEADER.size).reshape(-1, positions).copy())]


TOY = Format(name="Toy ring", suffixes=(".toy",), starts=(b"TOY\0",), read=read_toy)


@pytest.fixture(autouse=True)
def in_the_table(monkeypatch):
    monkeypatch.setattr(formats, "FORMATS", (*formats.FORMATS, TOY))


def write_toy(path, diffusivity=0.05, seed=0):
    """Noise that diffuses round a contour of 20 µm, filmed once a second."""
    kept = np.exp(-(diffusivity * (2 * np.pi * np.arange(21) / 20) ** 2 + 0.05))
    noise = np.random.default_rng(seed).standard_normal((300, 40))
    modes = np.fft.rfft(noise) * np.sqrt((1 - kept**2) / -np.log(kept))
    for before, frame in pairwise(modes):
        frame += kept * before
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(HEADER.pack(b"TOY\0", 40, 20.0, 1.0) + (100 + np.fft.irfft(modes)).astype("<f8").tobytes())
    return path


@pytest.fixture
def toy(tmp_path):
    return write_toy(tmp_path / "cell.toy")


@pytest.fixture
def experiment(tmp_path):
    for seed in range(6):
        group, diffusivity = ("control", 0.03) if seed < 3 else ("treated", 0.06)
        write_toy(tmp_path / "experiment" / group / f"cell{seed}.toy", diffusivity, seed)
    return tmp_path / "experiment"


def formats_in(project):
    return [cell.recording.provenance.format for cell in project.cells]


def test_its_content_counts_for_more_than_its_name(tmp_path):
    assert load(write_toy(tmp_path / "misnamed.csv"))[0].provenance.format == TOY.name
    (tmp_path / "damaged.toy").write_bytes(bytes(100))
    with pytest.raises(InputError, match="does not start as a Toy ring file does"):
        load(tmp_path / "damaged.toy")


def test_the_file_dialog_offers_it_and_the_window_opens_it(window, settle, toy, monkeypatch):
    offered = []

    def choose(parent, title, filters):
        offered.extend(filters.split(";;"))
        return [toy]

    monkeypatch.setattr(dialogs, "open_files", choose)
    window.menus.open.trigger()
    settle(window)
    assert "*.toy" in offered[0] and "Toy ring (*.toy)" in offered
    assert formats_in(window.session.project) == [TOY.name]


def test_a_folder_of_it_is_opened_saved_and_reopened(open_window, settle, answers, experiment, tmp_path):
    first, second, saved = open_window(), open_window(), tmp_path / "work.meinhardt"
    answers.extend([experiment, saved, saved])
    for each, action in (first, first.menus.open_folder), (first, first.menus.save), (second, second.menus.open):
        action.trigger()
        settle(each)
    for project in first.session.project, archive.load(saved), second.session.project:
        assert formats_in(project) == [TOY.name] * 6
        assert [cell.group for cell in project.cells] == ["control"] * 3 + ["treated"] * 3


def test_the_command_line_estimates_it(toy, capsys):
    assert main(["estimate", str(toy), "--json"]) == 0
    [result] = json.loads(capsys.readouterr().out)
    assert (result["contour_length"], result["frame_interval"]) == (20, 1)
    assert result["diffusivity"] == pytest.approx(0.05, rel=0.3)


def test_the_command_line_converts_it(toy, tmp_path):
    assert main(["convert", str(toy), str(tmp_path / "cell.csv")]) == 0
    [converted] = load(tmp_path / "cell.csv")
    np.testing.assert_array_equal(converted.values, load(toy)[0].values)
    assert (converted.contour_length, converted.frame_interval) == (20, 1)


def test_a_report_compares_its_groups_and_names_it(experiment, tmp_path):
    assert main(["estimate", str(experiment), "--report", str(tmp_path / "report.html")]) == 0
    findings, _, provenance = (tmp_path / "report.html").read_text("utf-8").rpartition("Provenance")
    assert "treated / control = " in findings
    assert provenance.count(TOY.name) == 6
