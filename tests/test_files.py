import os

import pytest

from meinhardt_gui.errors import OutputError
from meinhardt_gui.files import replacing


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path):
    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(OutputError, match="No space"), replacing(tmp_path / "a.csv") as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.csv": "old"}


def test_only_a_long_abandoned_scratch_file_is_cleared_away(tmp_path):
    old, fresh = tmp_path / ".a[1].0123abcd.part.csv", tmp_path / ".a[1].4567abcd.part.csv"
    old.touch()
    fresh.touch()
    os.utime(old, (0, 0))
    with replacing(tmp_path / "a[1].csv") as scratch:
        scratch.write_text("new")
    assert {path.name for path in tmp_path.iterdir()} == {"a[1].csv", fresh.name}
