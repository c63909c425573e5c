"""Build the bundle that runs with no Python installed, try it from a read-only place, and pack it into dist/.

    python packaging/build_bundle.py [RECORDING ...]

The bundle is made from a wheel in a clean environment under build/. Any recordings given must open in it too.
"""

import os
import platform
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from check_install import ROOT, build_wheel, check_shipped_files, clean_environment, install
from smoke import try_installation

BUILD, DIST = ROOT / "build" / "bundle", ROOT / "dist"
MACOS = sys.platform == "darwin"


def build() -> tuple[Path, str, Path]:
    """The bundle's folder, its version, and the Python that it was made with."""
    shutil.rmtree(BUILD, ignore_errors=True)
    programs = clean_environment(BUILD / "environment")
    wheel = build_wheel(BUILD)
    install(programs, wheel, "pyinstaller>=6.11")
    # Running in build/ keeps the checkout off the path, so that it is the wheel, with its manual, that gets frozen.
    recipe = ROOT / "packaging" / "meinhardt.spec"
    options = ["--noconfirm", "--log-level", "WARN", "--distpath", DIST, "--workpath", BUILD / "work"]
    subprocess.run([programs / "python", "-m", "PyInstaller", *options, recipe], cwd=BUILD, check=True)
    bundle = DIST / ("Meinhardt.app" if MACOS else "Meinhardt")
    if not MACOS:
        shutil.copy(ROOT / "LICENSE", bundle / "LICENSE.txt")
        shutil.copy(ROOT / "docs" / "licences.md", bundle / "THIRD-PARTY.txt")
    if sys.platform.startswith("linux"):
        shutil.copy(ROOT / "packaging" / "add-to-menu.sh", bundle)
        # Qt's wheels come without the text of their licence.
        for licence in Path("/usr/share/common-licenses").glob("*GPL-3"):
            shutil.copy(licence, bundle / "_internal" / f"{licence.name}.txt")
    return bundle, wheel.name.split("-")[1], programs / "python"


def try_read_only(bundle: Path, python: Path, recordings: list[Path]) -> None:
    with tempfile.TemporaryDirectory(prefix="meinhardt-", ignore_cleanup_errors=True) as scratch:
        Path(scratch).chmod(0o755)
        copy = Path(shutil.copytree(bundle, Path(scratch, "read only", bundle.name), symlinks=True))
        for path in [copy, *copy.rglob("*")]:
            if not path.is_symlink():
                path.chmod(0o555 if path.is_dir() or os.access(path, os.X_OK) else 0o444)
        check_shipped_files(copy / ("Contents/Resources" if MACOS else "_internal") / "meinhardt_gui")
        try_installation(copy / "Contents" / "MacOS" if MACOS else copy, python, recordings, bundled=True)


def pack(bundle: Path, version: str) -> str:
    """Zip files lose the links and permissions that Linux and macOS need."""
    system = "macos" if MACOS else platform.system().lower()
    name = DIST / f"Meinhardt-{version}-{system}-{platform.machine().lower()}"
    if os.name == "nt":
        return shutil.make_archive(str(name), "zip", DIST, bundle.name)
    # The default level takes several times as long, for a file that is barely smaller.
    with tarfile.open(f"{name}.tar.gz", "w:gz", compresslevel=5) as archive:
        archive.add(bundle, bundle.name)
    return f"{name}.tar.gz"


if __name__ == "__main__":
    if any(argument.startswith("-") for argument in sys.argv[1:]):
        sys.exit(__doc__)
    folder, built_version, its_python = build()
    try_read_only(folder, its_python, [Path(argument) for argument in sys.argv[1:]])
    print(f"Made {pack(folder, built_version)}")
