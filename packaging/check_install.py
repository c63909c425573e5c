"""Install Meinhardt into a clean environment outside the checkout, and try it there.

python packaging/check_install.py wheel    build a wheel from the working tree and install that
python packaging/check_install.py git      pip install git+file://... of the last commit
python packaging/check_install.py floors   run the tests with the oldest release of each library that is allowed
"""

import argparse
import os
import runpy
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from smoke import try_installation

ROOT = Path(__file__).resolve().parents[1]
PIP = ("-m", "pip", "--disable-pip-version-check", "--quiet")


def clean_environment(folder: Path) -> Path:
    """Make an empty virtual environment, and return the folder of its programs."""
    venv.create(folder, clear=True, with_pip=True, symlinks=os.name != "nt")
    return folder / ("Scripts" if os.name == "nt" else "bin")


def build_wheel(folder: Path) -> Path:
    subprocess.run([sys.executable, *PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("meinhardt_gui-*.whl"))


def install(programs: Path, *requirements: str | Path) -> None:
    # Compiling every module of every library takes longer than all the rest, and few of them are ever imported.
    subprocess.run([programs / "python", *PIP, "install", "--no-compile", "--prefer-binary", *requirements], check=True)


def check_shipped_files(package: Path) -> None:
    """The icon, the examples, the template and the manual with its pictures must all have come along."""
    # Each copy of the package is asked where it looks, since neither need be importable from here.
    ours, theirs = (runpy.run_path(str(copy / "locations.py")) for copy in (ROOT / "meinhardt_gui", package))
    places = {ours[name]: theirs[name] for name in ("RESOURCES", "MANUAL")}
    missing = [
        str(file.relative_to(ROOT))
        for source, shipped in places.items()
        for file in source.rglob("*")
        if file.is_file() and not (shipped / file.relative_to(source)).is_file()
    ]
    if missing:
        sys.exit(f"These files were not installed: {', '.join(missing)}")
    print("ok  the icon, examples, template and manual are installed", flush=True)


def try_floors(programs: Path) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    install(
        programs,
        *(requirement.replace(">=", "==", 1) for requirement in project["dependencies"]),
        "-e",
        f"{ROOT}[test]",
    )
    variables = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "OPENBLAS_NUM_THREADS": "1"}
    command = [programs / "python", "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
    sys.exit(subprocess.call(command, cwd=ROOT, env=variables))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", choices=("wheel", "git", "floors"))
    source = parser.parse_args().source
    with tempfile.TemporaryDirectory(prefix="meinhardt-", ignore_cleanup_errors=True) as scratch:
        programs = clean_environment(Path(scratch, "environment"))
        if source == "floors":
            try_floors(programs)
        install(programs, build_wheel(Path(scratch)) if source == "wheel" else f"git+{ROOT.as_uri()}")
        check_shipped_files(next(programs.parent.glob("**/site-packages/meinhardt_gui")))
        try_installation(programs, programs / "python")


if __name__ == "__main__":
    main()
