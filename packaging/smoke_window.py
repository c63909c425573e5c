"""Work the real window of an installed Meinhardt by keyboard, on a virtual X display of its own."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from smoke_account import Account, expect

PATIENCE = 180
MAIN_WINDOW = "Meinhardt$"


def can_drive_window() -> bool:
    return sys.platform.startswith("linux") and all(map(shutil.which, ("Xvfb", "xdotool", "openbox")))


@contextmanager
def running(process: subprocess.Popen) -> Iterator[subprocess.Popen]:
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


class Keyboard:
    def __init__(self, display: str, application: subprocess.Popen) -> None:
        self.variables, self.application = {**os.environ, "DISPLAY": display}, application

    def xdotool(self, *arguments: str) -> str:
        return subprocess.run(["xdotool", *arguments], env=self.variables, capture_output=True, text=True).stdout

    def in_front(self, title: str) -> bool:
        active = self.xdotool("getactivewindow").strip()
        return bool(active) and active in self.xdotool("search", "--name", title).split()

    def wait(self, condition: Callable[[], object], what: str, pressing: str = "") -> None:
        """A key is pressed again and again, since it does nothing until the window is ready for it."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if self.application.poll() is not None or time.monotonic() > deadline:
                front = self.xdotool("getactivewindow", "getwindowname").strip()
                self.application.terminate()
                sys.exit(f"FAILED  waiting for {what}; in front: {front}\n{self.application.communicate()[1]}")
            if pressing and self.in_front(MAIN_WINDOW):
                self.xdotool("key", pressing)
            time.sleep(2 if pressing else 0.2)

    def save(self, shortcut: str, dialog: str, account: Account, name: str) -> None:
        self.wait(lambda: self.in_front(dialog), f"the dialog for {name}", pressing=shortcut)
        self.xdotool("key", "ctrl+a")
        self.xdotool("type", str(account.home / name))
        self.xdotool("key", "Return")
        self.wait((account.home / name).exists, name)
        self.wait(lambda: self.in_front(MAIN_WINDOW), "the main window")


def drive_window(account: Account, recording: str) -> None:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with ExitStack() as stack:
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
        server = stack.enter_context(running(subprocess.Popen(command, **quiet | {"stdout": subprocess.PIPE})))
        display = f":{int(server.stdout.readline())}"
        stack.enter_context(running(subprocess.Popen(["openbox"], env={**os.environ, "DISPLAY": display}, **quiet)))
        application = stack.enter_context(running(account.start("meinhardt-gui", recording, DISPLAY=display)))
        keyboard = Keyboard(display, application)
        keyboard.save("ctrl+e", "[Rr]eport", account, "cell.pdf")
        expect(account.holds("cell.pdf", b"%PDF"), "the window opens an LZW TIFF, estimates and writes a PDF")
        keyboard.xdotool("key", "ctrl+2", "sleep", "2", "key", "ctrl+Return")
        keyboard.save("ctrl+e", "[Rr]eport", account, "simulation.pdf")
        expect(account.holds("simulation.pdf", b"%PDF"), "the window simulates and writes a PDF")
        keyboard.xdotool("key", "ctrl+period", "key", "F1")
        keyboard.wait(lambda: keyboard.in_front("manual$"), "the manual")
        keyboard.xdotool("key", "ctrl+w")
        keyboard.save("ctrl+s", "^Save", account, "window.meinhardt")
        keyboard.wait(lambda: application.poll() is not None, "the window to close", pressing="ctrl+q")
        expect(application.returncode == 0, "the window shows the manual, saves its project and quits")


def window_stays_open(account: Account, recording: str) -> None:
    """All that can be told without a display to work on."""
    with running(account.start("meinhardt-gui", recording, QT_QPA_PLATFORM="offscreen")) as application:
        time.sleep(20)
        errors = "" if application.poll() is None else application.communicate()[1]
        expect(application.poll() is None, f"the window starts off screen and stays open\n{errors}".strip())
