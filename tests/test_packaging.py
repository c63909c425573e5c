import importlib.util
import os
import subprocess
import sys
import tomllib
from pathlib import Path
from types import SimpleNamespace

import pytest

from meinhardt_gui.version import __version__

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture
def bootstrap(tmp_path, monkeypatch):
    """The script on a pretend Debian computer, where commands are noted down and not run."""
    spec = importlib.util.spec_from_file_location("bootstrap", ROOT / "packaging" / "bootstrap.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    (tmp_path / "pyproject.toml").write_text("one", encoding="utf-8")
    module.commands, module.failing = [], set()

    def call(command, **options):
        module.commands.append(" ".join(command))
        if "--clear" in command:
            module.ENVIRONMENT.mkdir(exist_ok=True)
        return int(bool(module.failing & set(command)))

    module.ROOT, module.ENVIRONMENT, module.LINUX = tmp_path, tmp_path / ".venv", True
    module.subprocess = SimpleNamespace(call=call, DEVNULL=None)
    module.shutil = SimpleNamespace(which=lambda name: name == "apt-get")
    module.os = SimpleNamespace(name="posix", geteuid=lambda: 1000, environ={"DISPLAY": ":0"})
    module.loads, module.has_fonts = lambda library: True, lambda: True
    return module


def installs(bootstrap):
    return [command.split()[-1] for command in bootstrap.commands if "pip install" in command]


def test_bootstrap_installs_only_what_has_changed(bootstrap):
    for arguments in [], ["cell.tif"], ["test"], ["test"], []:
        assert bootstrap.main(arguments) == 0
    assert installs(bootstrap) == [".", ".[test]"]
    (bootstrap.ROOT / "pyproject.toml").write_text("two", encoding="utf-8")
    bootstrap.main(["cell.tif"])
    assert installs(bootstrap) == [".", ".[test]", ".[test]"]
    assert bootstrap.commands[-1].endswith("meinhardt-gui cell.tif")


def test_bootstrap_tries_a_failed_installation_again_and_passes_on_a_failed_test(bootstrap):
    bootstrap.failing = {"pip"}
    with pytest.raises(SystemExit, match="installation failed"):
        bootstrap.main(["test"])
    bootstrap.failing = {"pytest"}
    assert bootstrap.main(["test"]) == 1
    assert installs(bootstrap) == [".[test]", ".[test]"]


def test_missing_libraries_are_named_to_a_user_and_installed_by_root(bootstrap):
    bootstrap.loads = lambda library: library not in ("libEGL.so.1", "libxcb-cursor.so.0")
    with pytest.raises(SystemExit, match=r"sudo apt-get install -y .*libegl1 libxcb-cursor0\n"):
        bootstrap.main([])
    assert not bootstrap.commands
    bootstrap.os.geteuid, bootstrap.has_fonts = lambda: 0, lambda: False
    bootstrap.main(["test"])
    assert bootstrap.commands[1] == "apt-get install -y --no-install-recommends libegl1 fonts-dejavu-core"


def test_the_link_to_the_checkout_is_read_alike_in_every_code_page(bootstrap, tmp_path):
    bootstrap.ROOT = root = tmp_path / "Jürgen Á"
    bootstrap.ENVIRONMENT = root / ".venv"
    for folder in "Lib/site-packages", "lib/python3.11/site-packages":
        link = root / ".venv" / folder / "_meinhardt_gui.pth"
        link.parent.mkdir(parents=True)
        link.write_text(str(root), encoding="utf-8")
        bootstrap.link_by_relative_path()
        assert (link.parent / link.read_text(encoding="cp1252").strip()).resolve() == root.resolve()


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="Elsewhere Qt brings all that it needs.")
@pytest.mark.parametrize(
    ("fault", "display", "said"),
    [
        ("sys.modules['PySide6.QtGui'] = None; lacking('libEGL.so.1')", {}, "apt-get install libegl1\n"),
        ("lacking('libxcb-cursor.so.0')", {"DISPLAY": "", "QT_QPA_PLATFORM": "absent"}, "install libxcb-cursor0\n"),
        ("pass", {"QT_QPA_PLATFORM": "absent"}, "no display"),
    ],
)
def test_a_window_that_cannot_start_says_why_and_does_not_abort(fault, display, said):
    script = (
        "import sys; from meinhardt_gui import system_libraries; from meinhardt_gui.gui.app import main\n"
        "def lacking(name): system_libraries.loads = lambda library: library != name\n"
        f"{fault}; sys.exit(main([]))"
    )
    variables = {key: value for key, value in os.environ.items() if "DISPLAY" not in key} | display
    done = subprocess.run([sys.executable, "-c", script], env=variables, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode == 1 and said in done.stderr


def test_bootstrap_uses_the_scripts_folder_on_windows(bootstrap):
    bootstrap.LINUX, bootstrap.os = False, SimpleNamespace(name="nt", environ={})
    bootstrap.main([])
    assert Path(bootstrap.commands[-1]).parts[-2:] == ("Scripts", "meinhardt-gui.exe")


def test_bootstrap_and_the_citation_agree_with_the_package(bootstrap):
    required = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["requires-python"]
    newest = int(bootstrap.VERSIONS[0].removeprefix("3."))
    assert required == f">={bootstrap.VERSIONS[-1]},<3.{newest + 1}"
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="menu entries are for Linux")
def test_the_menu_entry_starts_a_program_whose_path_needs_quoting(tmp_path):
    program = tmp_path / "my $lab 100%" / "meinhardt-gui"
    program.parent.mkdir()
    program.touch(0o755)
    variables = {**os.environ, "XDG_DATA_HOME": str(tmp_path / "data")}
    subprocess.run(["sh", ROOT / "packaging" / "add-to-menu.sh", program], env=variables, check=True)
    entry = (tmp_path / "data/applications/meinhardt-gui.desktop").read_text("utf-8")
    assert entry.count("Exec=") == 1 and '/my \\\\$lab 100%%/meinhardt-gui" %F\n' in entry
    assert (tmp_path / "data/icons/hicolor/scalable/apps/meinhardt-gui.svg").is_file()
