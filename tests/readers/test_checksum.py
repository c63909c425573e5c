import hashlib
import threading

import pytest

from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.readers.checksum import sha256_meanwhile


def test_a_checksum_taken_meanwhile_is_that_of_the_file(tmp_path):
    (path := tmp_path / "movie.tif").write_bytes(content := bytes(range(256)) * 999)
    with sha256_meanwhile(path) as checksum:
        assert checksum(UNWATCHED) == hashlib.sha256(content).hexdigest()


def test_a_file_that_has_gone_is_named_and_no_thread_is_left(tmp_path):
    before = set(threading.enumerate())
    with pytest.raises(InputError, match=r"gone\.tif"), sha256_meanwhile(tmp_path / "gone.tif") as checksum:
        checksum(UNWATCHED)
    assert set(threading.enumerate()) <= before
