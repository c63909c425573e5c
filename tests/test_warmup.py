import threading

import pytest

from meinhardt_gui import warmup
from meinhardt_gui.errors import Cancelled
from meinhardt_gui.progress import Monitor


def test_it_is_remembered_only_once_it_has_finished(monkeypatch, tmp_path):
    monkeypatch.setattr(warmup, "cache_folder", lambda: tmp_path)
    stop, fractions = threading.Event(), []
    with pytest.raises(Cancelled):
        warmup.warm_up(Monitor(lambda *_: stop.set(), stop))
    assert not warmup.is_warm()
    warmup.warm_up(Monitor(lambda fraction, _: fractions.append(fraction)))
    assert warmup.is_warm()
    assert len(set(fractions)) > 1


def test_it_does_without_a_cache_folder(monkeypatch):
    monkeypatch.setattr(warmup, "cache_folder", lambda: None)
    warmup.warm_up()
    assert not warmup.is_warm()
