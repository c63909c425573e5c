"""Set Meinhardt up in the .venv folder of this checkout, with nothing but Python, and start it.

    python3 packaging/bootstrap.py [FILE ...]           open the window
    python3 packaging/bootstrap.py test [OPTION ...]    run the tests without a display; options go to pytest
    python3 packaging/bootstrap.py install [EXTRA ...]  only install, with extras such as cluster or lint
    python3 packaging/bootstrap.py shortcut             add Meinhardt to the applications menu (Linux)
    python3 packaging/bootstrap.py libraries            name the Debian and Ubuntu packages that the window needs

Nothing is installed again until pyproject.toml changes.
"""

# Keep to syntax that an old Python can parse, so that it gets as far as saying which version is needed.
import hashlib
import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
VERSIONS = ("3.13", "3.12", "3.11")
LINUX = sys.platform.startswith("linux")

_SYSTEM = runpy.run_path(str(ROOT / "meinhardt_gui" / "system_libraries.py"))
QT_LIBRARIES, X11_LIBRARIES, loads = _SYSTEM["QT_LIBRARIES"], _SYSTEM["X11_LIBRARIES"], _SYSTEM["loads"]


def program(name):
    return str(ENVIRONMENT / "Scripts" / f"{name}.exe" if os.name == "nt" else ENVIRONMENT / "bin" / name)


def succeeds(*command):
    try:
        return subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def require(command, failure, **options):
    if subprocess.call(command, **options) != 0:
        sys.exit(failure)


def suitable_python():
    """The command of a Python that Meinhardt supports: this one if possible."""
    candidates = [[sys.executable]]
    candidates += [["py", f"-{version}"] if os.name == "nt" else [f"python{version}"] for version in VERSIONS]
    for command in candidates:
        if succeeds(*command, "-c", f"import sys; sys.exit('%d.%d' % sys.version_info[:2] not in {VERSIONS})"):
            return command
    sys.exit(
        f"Meinhardt needs Python {VERSIONS[-1]} to {VERSIONS[0]}, but this is {sys.version.split()[0]}. "
        f"Install Python {VERSIONS[0]} from python.org, and run this again."
    )


def install_system_packages(what, debian, fedora):
    """Install as root. Anyone else is told the command, since a script should not ask for a password."""
    if shutil.which("apt-get"):
        commands = [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *debian]]
    elif shutil.which("dnf") or shutil.which("zypper"):
        commands = [["dnf" if shutil.which("dnf") else "zypper", "install", "-y", *fedora]]
    else:
        sys.exit(f"This computer lacks {what}. Install that with its package manager, and run this again.")
    if os.geteuid() != 0:
        words = [[f"'{word}'" if "(" in word else word for word in command] for command in commands]
        line = " && ".join("sudo " + " ".join(command) for command in words)
        sys.exit(f"This computer lacks {what}. Run this command, and then try again:\n\n    {line}\n")
    print(f"Installing {what}.", flush=True)
    quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    for command in commands[:-1]:
        # One unreachable source makes the update fail, though the packages may well come from another.
        subprocess.call(command, env=quiet)
    require(commands[-1], f"Could not install {what}: see the messages above.", env=quiet)


def has_fonts():
    folders = [Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), Path.home() / ".local/share/fonts"]
    return any(next(folder.rglob("*.[ot]t[fc]"), None) for folder in folders if folder.is_dir())


def ensure_qt_libraries(x11):
    wanted = {**QT_LIBRARIES, **(X11_LIBRARIES if x11 else {})}
    missing = [library for library in wanted if not loads(library)]
    debian, fedora = [wanted[library] for library in missing], [f"{library}()(64bit)" for library in missing]
    if not has_fonts():
        missing, debian, fedora = [*missing, "a font"], [*debian, "fonts-dejavu-core"], [*fedora, "font(dejavusans)"]
    if missing:
        install_system_packages(f"what the window needs ({', '.join(missing)})", debian, fedora)


def link_by_relative_path():
    """pip writes this folder's path in UTF-8, and Python before 3.13 reads it in the code page, such as cp1252.

    A path relative to the file is plain ASCII, whatever the folder is called.
    """
    for pattern in "Lib/site-packages", "lib/*/site-packages":
        for link in ENVIRONMENT.glob(f"{pattern}/*meinhardt_gui*.pth"):
            link.write_text("../" * len(link.parent.relative_to(ROOT).parts) + "\n", encoding="ascii")


def ensure_environment(extras=()):
    """Make the environment and install into it, unless that was already done for this pyproject.toml in this place."""
    record = ENVIRONMENT / "installed.json"
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    try:
        done = json.loads(record.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        done = {}
    # An environment breaks when its folder moves or the Python that made it is removed.
    if done.get("folder") != str(ROOT) or not succeeds(program("python"), "-c", ""):
        python = suitable_python()
        if LINUX and not succeeds(*python, "-c", "import ensurepip, venv"):
            install_system_packages("Python's venv module", ["python3-venv"], ["python3-pip"])
        failure = f"Could not make {ENVIRONMENT}. Copy this folder to a place where you may write."
        require([*python, "-m", "venv", "--clear", str(ENVIRONMENT)], failure)
        done = {"folder": str(ROOT), "extras": []}
        record.write_text(json.dumps(done), encoding="utf-8")
    if done.get("recipe") == recipe and set(extras) <= set(done["extras"]):
        return
    extras = sorted({*extras, *done["extras"]})
    print("Installing Meinhardt and its libraries. This takes a few minutes, once.", flush=True)
    target = f".[{','.join(extras)}]" if extras else "."
    require(
        [program("python"), "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary", "-e", target],
        "The installation failed: see the messages above. It needs the internet and about 1.5 GB of free space.",
        cwd=str(ROOT),
    )
    link_by_relative_path()
    record.write_text(json.dumps({**done, "recipe": recipe, "extras": extras}), encoding="utf-8")


def run_tests(options):
    ensure_environment(["test"])
    # With a process on each core, threads inside NumPy would only compete with one another.
    variables = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    command = [program("python"), "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", *options]
    return subprocess.call(command, cwd=str(ROOT), env=variables)


def add_shortcut():
    if not LINUX:
        sys.exit(f"Menu entries are for Linux. Here, make a shortcut to {program('meinhardt-gui')}.")
    ensure_environment()
    return subprocess.call(["sh", str(ROOT / "packaging" / "add-to-menu.sh"), program("meinhardt-gui")])


def open_window(files):
    ensure_environment()
    if LINUX and not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        sys.exit(f"Meinhardt is installed, but there is no display for its window. Try {program('meinhardt')} --help")
    return subprocess.call([program("meinhardt-gui"), *files])


def main(arguments):
    action = arguments[0] if arguments else ""
    if action in ("-h", "--help"):
        print(__doc__)
        return 0
    if action == "libraries":
        print(*QT_LIBRARIES.values(), *X11_LIBRARIES.values(), "fonts-dejavu-core")
        return 0
    if LINUX:
        ensure_qt_libraries(x11=action != "test" and not os.environ.get("WAYLAND_DISPLAY"))
    if action == "test":
        return run_tests(arguments[1:])
    if action == "shortcut":
        return add_shortcut()
    if action == "install":
        ensure_environment(arguments[1:])
        print(f"The window is {program('meinhardt-gui')}\nThe command line is {program('meinhardt')}")
        return 0
    return open_window(arguments)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
