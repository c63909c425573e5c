import numpy as np
import pytest

from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.recording import Recording, Source


def test_missing_calibration_shows_in_the_unit():
    bare = Recording(np.ones((5, 8)))
    assert bare.diffusivity_unit == "positions²/frame"
    assert bare.calibrated(frame_interval=2).diffusivity_unit == "positions²/s"
    assert bare.calibrated(40, 2).diffusivity_unit == "µm²/s"
    assert bare.calibrated(40).decisions["contour_length"].source is Source.USER


def test_a_new_frame_interval_rescales_uneven_times():
    kymograph = Recording(np.ones((3, 8)), frame_times=np.array([0, 1, 2.5]))
    assert kymograph.calibrated(frame_interval=2).times.tolist() == [0, 2, 5]


def test_cropping_keeps_the_original_frame_numbers_and_times():
    part = Recording(np.arange(40.0).reshape(10, 4), 20, 2).cropped(3, 8).cropped(4, 5)
    assert part.values[:, 0].tolist() == [12, 16]
    assert part.times.tolist() == [6, 8]
    with pytest.raises(SettingsError, match="has frames 4-5"):
        part.cropped(1, 5)


def test_impossible_contents_are_refused():
    with pytest.raises(InputError, match="matrix"):
        Recording(np.ones(5))
    with pytest.raises(SettingsError, match="contour length"):
        Recording(np.ones((5, 5)), -1)
    with pytest.raises(InputError, match="later"):
        Recording(np.ones((2, 5)), frame_times=np.array([1.0, 1.0]))
