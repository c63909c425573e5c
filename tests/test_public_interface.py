"""What a program written against a release relies on. released_1.0.json was taken from that release, and stays."""

import inspect
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import meinhardt_gui
from meinhardt_gui.cli.main import main

RELEASED = json.loads(Path(__file__).with_name("released_1.0.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", RELEASED["arguments"])
def test_released_names_keep_their_arguments_in_order(name):
    now = inspect.signature(getattr(meinhardt_gui, name)).parameters.values()
    before = RELEASED["arguments"][name].split()
    by_place = [each for each in before if not each.endswith("=")]
    assert [each.name for each in now if each.kind is each.POSITIONAL_OR_KEYWORD][: len(by_place)] == by_place
    assert {each.rstrip("=") for each in before} <= {each.name for each in now}
    assert all(each.default is not each.empty for each in now if not {each.name, f"{each.name}="} & set(before))
    assert set(RELEASED["attributes"].get(name, "").split()) <= set(dir(getattr(meinhardt_gui, name)))


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_released_flags_are_still_there(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(RELEASED["flags"][command].split()) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


def test_released_json_keys_are_still_there(tmp_path, capsys):
    main(["estimate", str(tmp_path / "nothing.csv"), "--json"])
    assert set(RELEASED["json_keys"].split()) <= json.loads(capsys.readouterr().out)[0].keys()


def test_a_method_still_acts_as_the_member_of_an_enumeration():
    method = replace(meinhardt_gui.EstimateSettings(), method="augmented-mle").method
    assert (method, method.value, method.name) == ("augmented-mle", "augmented-mle", "AUGMENTED_MLE")
    assert method.label == "Augmented MLE"


def test_every_exported_name_can_be_had():
    assert all(getattr(meinhardt_gui, name) for name in meinhardt_gui.__all__)
    assert {"MeinhardtError", "Monitor", "OutlineSettings"} <= set(meinhardt_gui.__all__)


def test_the_command_line_starts_without_the_heavy_libraries():
    script = "import sys, meinhardt_gui.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numba", "scipy", "matplotlib", "PySide6", "skimage"} & set(loaded)
