import numpy as np
import pytest
from numpy.testing import assert_allclose

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers.profile import read_profiles
from tests.readers.samples import wave, written

VALUES = wave()
POSITIONS = 0.5 * np.arange(16)


@pytest.mark.parametrize(
    "rows",
    [VALUES[:1], VALUES[:1].T, [POSITIONS, VALUES[0]], [["x", "A"], *zip(POSITIONS, VALUES[0], strict=True)], VALUES],
    ids=["row", "column", "two rows", "two columns", "kymograph"],
)
def test_layouts_of_a_profile(tmp_path, rows):
    assert_allclose(read_profiles(written(tmp_path, rows))[0], VALUES[0])


def test_activator_and_inhibitor(tmp_path):
    assert_allclose(read_profiles(written(tmp_path, np.column_stack([POSITIONS, *VALUES[:2]]))), VALUES[:2])


def test_a_profile_must_be_whole(tmp_path):
    with pytest.raises(InputError, match="some are missing"):
        read_profiles(written(tmp_path, [[1], [3], ["nan"], [2], [1]]))
