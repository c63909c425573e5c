from pathlib import Path

import pytest

from meinhardt_gui.readers.account import Account, file_entry


@pytest.mark.parametrize(
    ("files", "groups"),
    [
        (["a.csv", "b.csv"], ["top", "top"]),
        (["wt/a.csv", "wt/day 2/b.csv", "ko/c.csv"], ["wt", "wt", "ko"]),
        (["cell 1/a.csv", "cell 2/a.csv"], ["top", "top"]),
    ],
)
def test_a_folder_is_one_group_unless_it_holds_a_folder_for_each_condition(files, groups):
    top = Path("top").absolute()
    assert Account(top, tuple(file_entry(top / file) for file in files)).groups(alone=True) == groups
