import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

from meinhardt_gui.errors import InputError
from meinhardt_gui.recording import Flaw
from tests.readers.samples import read, wave, written

VALUES = wave(24, 40)


@pytest.mark.parametrize("radius", [None, 0.0, 5.0])
def test_adapt(tmp_path, radius):
    (tmp_path / "3").mkdir()
    tifffile.imwrite(tmp_path / "3" / "SignalMap.tif", VALUES.T.astype(np.float32), imagej=True)
    if radius is not None:
        settings = {"Frames per Minute": 30, "Spatial Resolution (µm/pixel)": 0.2, "Temporal Filter Radius (s)": radius}
        entries = "".join(f'<entry key="{key}">{value}</entry>' for key, value in settings.items())
        written(tmp_path, f"<properties>{entries}</properties>", "properties.xml")
    kymograph = read(tmp_path / "3" / "SignalMap.tif")
    assert_allclose(kymograph.values, VALUES, rtol=1e-6)
    assert (kymograph.frame_interval, kymograph.contour_length) == ((None, None) if radius is None else (2, 2 * np.pi))
    assert (Flaw.SMOOTHED_IN_TIME in kymograph.flaws) == (radius != 0)
    assert Flaw.UNALIGNED in kymograph.flaws and kymograph.name == "3 SignalMap"


@pytest.mark.parametrize("suffix", [".npy", ".csv"])
def test_membrane_kymograph(tmp_path, suffix):
    def profile(count):
        return np.minimum(0.7 + 0.31 * np.sin(2 * np.pi * np.arange(count) / count), 1)

    stored = np.array([np.pad(profile(100 - 2 * margin), margin) for margin in [0, 3, 5, 2, 1, 4]]).T
    path = tmp_path / f"kymo_channel_1_smooth{suffix}"
    if suffix == ".npy":
        np.save(path, stored)
    else:
        written(tmp_path, [range(6), *stored], path.name)
    kymograph = read(path)
    assert_allclose(kymograph.values, np.tile(profile(100), (6, 1)), atol=0.002)
    assert kymograph.flaws == {Flaw.SMOOTHED_IN_SPACE, Flaw.CLIPPED} and not kymograph.guesses


@pytest.mark.parametrize(
    ("name", "remedy"), [("VelocityMap.tif", "SignalMap.tif"), ("kymo_channel_2.png", "kymo_channel_2_smooth.npy")]
)
def test_look_alikes_name_the_file_to_open(tmp_path, name, remedy):
    with pytest.raises(InputError, match=remedy):
        read(written(tmp_path, VALUES, name))


def test_amoepy_outlines_are_not_intensities(tmp_path):
    angles = np.linspace(0, 6, 30)
    rows = [[time, *np.column_stack([40 + np.cos(angles), 9 + np.sin(angles)]).ravel()] for time in range(9)]
    with pytest.raises(InputError, match="x, y pairs"):
        read(written(tmp_path, [["# time x y"], *rows], "cell.txt", separator=" "))
