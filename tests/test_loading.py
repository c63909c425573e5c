import hashlib
import threading

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

from meinhardt_gui.errors import Cancelled, InputError
from meinhardt_gui.loading import load
from meinhardt_gui.progress import Monitor
from meinhardt_gui.readers.twins import twins
from tests.readers.samples import find_recordings, read, wave, written

VALUES = wave()


def test_options_and_provenance(tmp_path):
    path = written(tmp_path, VALUES)
    kymograph = read(path, contour_length=20, frame_interval=2, frames=(3, 10), time_axis="rows")
    assert_array_equal(kymograph.values, VALUES[2:10])
    assert (kymograph.first_frame, kymograph.diffusivity_unit, kymograph.guesses) == (3, "µm²/s", {})
    assert kymograph.provenance.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


def test_content_counts_for_more_than_the_name(tmp_path):
    tifffile.imwrite(tmp_path / "image.csv", VALUES)
    assert_array_equal(read(tmp_path / "image.csv").values, VALUES)
    assert_array_equal(read(written(tmp_path, VALUES, "text.xlsx")).values, VALUES)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"", "empty"),
        ("a.csv", b"%PDF-1.7", "PDF"),
        ("a.csv", bytes(range(256)), "not a text table"),
        ("a.csv", b"nan,nan,nan\n" * 3, "no table of numbers"),
        ("a.xlsx", b"PK\x03\x04", "cut short"),
        ("a.tif", b"II*\0\x08\0\0\0", "cut short"),
        ("a.tif", bytes(100), "misnamed"),
        ("a.mat", b"MATLAB 5.0 MAT-file", "cut short"),
        ("a.csv", None, "no such file"),
    ],
)
def test_bad_files_get_their_cause(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
        load(tmp_path / name)


def test_reading_can_be_stopped(tmp_path):
    cancel = threading.Event()
    with pytest.raises(Cancelled):
        load(written(tmp_path, wave(400, 300)), monitor=Monitor(lambda *_: cancel.set(), cancel))


def test_a_folder_lists_each_recording_once(tmp_path):
    (tmp_path / "day 2").mkdir()
    wanted = ["cell2.csv", "cell10.csv", "m_0.paQP", "m_1_fluoCh1.maQP", "day 2/kymo_channel_1_smooth.npy"]
    others = ["m_0.snQP", "m_0_fluoCh1.maQP", "m_0.stQP.csv", "m_1_fluoCh2.maQP", "m_1_xMap.maQP", "m.QCONF"]
    others += ["README.txt", ".hidden.csv", "~$lock.xlsx", "talk.pptx", "day 2/kymo_channel_1_smooth.xlsx"]
    for name in wanted + others:
        written(tmp_path, "1", name)
    assert find_recordings(tmp_path) == [tmp_path / name for name in wanted]


def test_the_maps_of_one_cell_are_opened_once(tmp_path):
    maps = [tmp_path / name for name in ("m_0_fluoCh1.maQP", "m_0_fluoCh2.maQP", "m_0_fluoCh2.tif")]
    assert twins(maps[::-1]) == {maps[0]: maps[1:]}


def test_numbered_kymographs_are_not_a_movie(tmp_path):
    for number in range(12):
        tifffile.imwrite(tmp_path / f"cell{number}.tif", np.roll(wave(60, 48, number), 17 * number, axis=1))
    assert len(find_recordings(tmp_path)) == 12
