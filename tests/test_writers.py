import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal

from meinhardt_gui.errors import OutputError
from meinhardt_gui.recording import Flaw, Recording
from meinhardt_gui.writers import write_kymograph
from tests.readers.samples import read, wave

sizes = st.none() | st.just(1.0) | st.floats(1e-3, 1e4)
matrices = arrays(
    np.float32, array_shapes(min_dims=2, max_dims=2), elements=st.floats(-1e6, 1e6, width=32) | st.just(np.nan)
).filter(lambda values: np.isfinite(values).any())


@pytest.mark.parametrize("suffix", [".csv", ".tif"])
@given(values=matrices, length=sizes, interval=sizes, truth=sizes, uneven=st.booleans(), first=st.integers(1, 9))
def test_everything_reads_back(tmp_path, suffix, values, length, interval, truth, uneven, first):
    times = np.arange(len(values)) ** 1.5 if uneven else None
    harm = {"flaws": frozenset({Flaw.CLIPPED}), "warnings": ("Blurred over 5 µm.",), "notes": ("Seed 3, no noise.",)}
    saved = Recording(values, length, interval, times, first_frame=first, true_diffusivity=truth, **harm)
    write_kymograph(saved, tmp_path / f"cell{suffix}")
    kymograph = read(tmp_path / f"cell{suffix}")
    assert_array_equal(kymograph.values, values)
    assert_array_equal(kymograph.times, saved.times)
    for field in "contour_length", "frame_interval", "true_diffusivity", "first_frame", "flaws", "warnings":
        assert getattr(kymograph, field) == getattr(saved, field)
    assert not kymograph.guesses and kymograph.notes[0] == saved.notes[0]


def test_csv_is_plain_numbers_under_comments(tmp_path):
    write_kymograph(Recording(wave() / 3, 20, 2, warnings=('a,=1;"\n=2',)), path := tmp_path / "cell.csv")
    assert_array_equal(np.loadtxt(path, delimiter=",", encoding="utf-8"), wave() / 3)
    assert "# warning: a =1 ' =2\n" in path.read_text(encoding="utf-8")


def test_an_edited_file_is_not_trusted_blindly(tmp_path):
    write_kymograph(Recording(wave(), 20, 2), path := tmp_path / "cell.csv")
    lines = path.read_text(encoding="utf-8").splitlines()
    path.write_text("\n".join(lines[:-4]), encoding="utf-8")
    assert "saved with 24 frames but now has 20" in read(path).warnings[0]
    np.savetxt(path, wave().T, delimiter=",", header="\n".join(line[2:] for line in lines if line[0] == "#"))
    assert read(path).contour_length is None and "time_axis" in read(path).guesses


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(OutputError, match=r"\.csv or \.tif"):
        write_kymograph(Recording(wave()), tmp_path / "cell.png")
    assert not list(tmp_path.iterdir())
