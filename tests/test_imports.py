"""No module imports itself by way of others, even inside a function or only for type checking."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def imports(name, path, modules):
    package = name if path.stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (inner if (inner := f"{source}.{alias.name}") in modules else source for alias in node.names)


def circle(folder, import_root):
    modules = {
        ".".join(path.relative_to(import_root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in folder.rglob("*.py")
    }
    assert modules
    try:
        TopologicalSorter({name: set(imports(name, path, modules)) for name, path in modules.items()}).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return []


@pytest.mark.parametrize(("folder", "import_root"), [("meinhardt_gui", "."), ("packaging", "packaging")])
def test_there_is_no_import_circle(folder, import_root):
    assert not (found := circle(ROOT / folder, ROOT / import_root)), " imports ".join(found)


def test_a_hidden_circle_is_found(tmp_path):
    (package := tmp_path / "app").mkdir()
    (package / "window.py").write_text("def build():\n    from app import menus", "utf-8")
    (package / "menus.py").write_text("if TYPE_CHECKING:\n    from .window import Window", "utf-8")
    assert set(circle(package, tmp_path)) == {"app.window", "app.menus"}
