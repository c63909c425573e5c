"""The pretend new user that an installed Meinhardt is tried as, and how each step is reported."""

import json
import os
import subprocess
import sys
from pathlib import Path


def expect(holds: bool, claim: str) -> None:
    if not holds:
        sys.exit(f"FAILED  {claim}")
    print(f"ok  {claim}", flush=True)


class Account:
    """A scratch home folder and a way to start programs in it. `isolated` also hides Python and gives up root."""

    def __init__(self, programs: Path, home: Path, isolated: bool) -> None:
        self.programs, self.home = programs, home
        dropped = ("XDG_", "QT_", "PYTHON", "NUMBA_", "MPL", "WAYLAND_", "DISPLAY", "DBUS_")
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(dropped)}
        self.variables |= {"HOME": str(home), "XDG_RUNTIME_DIR": str(home), "TMPDIR": str(home)}
        self.identity = {}
        if isolated and os.name == "posix":
            self.variables["PATH"] = str(home)
            if os.geteuid() == 0:
                import pwd

                nobody = pwd.getpwnam("nobody")
                os.chown(home, nobody.pw_uid, nobody.pw_gid)
                self.identity = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

    def start(self, program: str, *arguments: str | Path, **variables: str) -> subprocess.Popen[str]:
        return subprocess.Popen(
            [self.programs / program, *arguments],
            cwd=self.home,
            env=self.variables | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            **self.identity,
        )

    def run(self, *arguments: str | Path) -> str:
        process = self.start("meinhardt", *arguments)
        output, errors = process.communicate()
        if process.returncode or "Traceback" in errors:
            sys.exit(f"FAILED  meinhardt {' '.join(map(str, arguments))}\n{output}\n{errors}")
        return output

    def estimate(self, *arguments: str | Path) -> list[dict]:
        return json.loads(self.run("estimate", *arguments, "--json"))

    def compiled_code(self) -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in self.home.rglob("*.nb[ic]")}

    def holds(self, name: str, start: bytes) -> bool:
        return (self.home / name).is_file() and (self.home / name).read_bytes().startswith(start)
