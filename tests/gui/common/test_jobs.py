import gc
import sys
import threading

import pytest
from PySide6.QtCore import QObject

from meinhardt_gui.errors import InputError
from meinhardt_gui.gui.common import worker
from meinhardt_gui.gui.common.jobs import UNEXPECTED, JobRunner
from meinhardt_gui.gui.common.progress_bar import ProgressBar, time_left


@pytest.fixture
def runner():
    runner = JobRunner()
    runner.heard = []
    for name in "succeeded", "failed", "stopped", "partial":
        getattr(runner, name).connect(lambda *args, name=name, heard=runner.heard: heard.append((name, *args)))
    yield runner
    runner.discard()


def until_stopped(monitor):
    while True:
        monitor.report(0.5, "Working")
        monitor.cancel.wait(0.005)


def test_the_task_runs_on_another_thread_and_answers_on_this_one(qtbot, runner):
    seen = []
    runner.start(lambda _: threading.get_ident(), lambda ident: seen.extend([ident, threading.get_ident()]))
    qtbot.waitUntil(lambda: not runner.busy)
    assert seen[0] != seen[1] == threading.get_ident()


def test_a_late_answer_is_dropped(qtbot, runner):
    release = threading.Event()
    first = runner.start(lambda monitor: (release.wait(), monitor.show("old"), "old"))
    second = runner.start(lambda _: "new")
    qtbot.waitUntil(lambda: not runner.busy)
    release.set()
    qtbot.waitUntil(lambda: not worker.running_workers())
    assert second == first + 1
    assert runner.heard == [("succeeded", "new")]


def test_stop_does_not_wait_for_a_task_that_cannot_listen(qtbot, runner):
    begun, release = threading.Event(), threading.Event()
    runner.start(lambda monitor: (monitor.show("so far"), begun.set(), release.wait()))
    begun.wait()
    with qtbot.waitSignal(runner.stopped):
        runner.stop()
    assert worker.running_workers() and not runner.busy
    release.set()
    qtbot.waitUntil(lambda: not worker.running_workers())
    assert runner.heard == [("partial", "so far"), ("stopped",)]


@pytest.mark.parametrize(("every", "expected"), [(False, [999]), (True, list(range(1000)))])
def test_partial_results_cannot_flood_the_window(qtbot, runner, every, expected):
    runner.start(lambda monitor: [monitor.show(index) for index in range(1000)], every_partial=every)
    worker.running_workers()[0].wait()
    qtbot.waitUntil(lambda: not runner.busy)
    assert [event[1] for event in runner.heard if event[0] == "partial"] == expected


@pytest.mark.parametrize(
    ("error", "message", "logged"), [(InputError("Bad file."), "Bad file.", 0), (KeyError(), UNEXPECTED, 1)]
)
def test_only_a_fault_reaches_the_exception_hook(qtbot, runner, monkeypatch, error, message, logged):
    hooked = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, value, trace: hooked.append(value))

    def fail(_):
        raise error

    runner.start(fail)
    qtbot.waitUntil(lambda: not runner.busy)
    assert runner.heard == [("failed", message)]
    assert hooked == [error] * logged


def test_a_paused_task_waits_at_its_next_report(qtbot, runner):
    go = threading.Event()
    runner.start(lambda monitor: (go.wait(), monitor.report(0.5), "through")[-1])
    runner.set_paused(True)
    go.set()
    qtbot.waitUntil(lambda: worker.running_workers()[0].progress is not None)
    qtbot.wait(60)
    assert runner.busy
    with qtbot.waitSignal(runner.succeeded):
        runner.set_paused(False)


def test_a_task_ends_with_its_owner_and_collection_resumes(qtbot):
    owner = QObject()
    JobRunner(owner).start(until_stopped)
    assert not gc.isenabled()
    owner.deleteLater()
    qtbot.waitUntil(lambda: not worker.running_workers())
    assert gc.isenabled()


def test_shutting_down_ends_even_a_paused_task(runner):
    runner.start(until_stopped)
    runner.set_paused(True)
    worker.shut_down()
    assert not worker.running_workers()


def test_the_progress_bar_shows_a_long_job_and_stops_it(qtbot, runner):
    bar = ProgressBar(runner)
    qtbot.addWidget(bar)
    runner.start(until_stopped)
    assert not bar.isVisible()
    qtbot.waitUntil(lambda: bar.isVisible() and bar.label.text() == "Working")
    assert bar.bar.value() == bar.bar.maximum() / 2
    with qtbot.waitSignal(runner.stopped):
        bar.stop_button.click()
    assert not bar.isVisible()


def test_time_left_is_rounded():
    assert [time_left(s) for s in (0.2, 23, 200, 7200)] == [
        f"about {text} left" for text in ("1 s", "25 s", "3 min", "2.0 h")
    ]
