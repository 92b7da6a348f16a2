"""Modules keep their underscore names to themselves, and the view kit is documented."""

import ast
from pathlib import Path

import hpwidgets
from hpwidgets import viewkit

PACKAGE = Path(hpwidgets.__file__).parent
# Public, whatever they look like: they belong to named tuples, and to `os`.
DOCUMENTED = {"_asdict", "_fields", "_replace", "_exit"}
IPYWIDGETS = {"_send", "_property_lock", "_dom_classes", "_instances"}


def private(name):
    return name.startswith("_") and not name.endswith("__") and name not in {"_", *DOCUMENTED}


def borrowed(source):
    """The underscore names that a module uses without having defined them."""
    defined, used, imported = set(), set(), set()
    for node in ast.walk(ast.parse(source)):
        match node:
            case (
                ast.FunctionDef(name=name)
                | ast.AsyncFunctionDef(name=name)
                | ast.Name(id=name, ctx=ast.Store())
            ):
                defined.add(name)
            case ast.Attribute(attr=name, ctx=ast.Store(), value=ast.Name(id="self")):
                defined.add(name)
            case ast.Attribute(attr=name):
                used.add(name)
            case ast.ImportFrom(names=names):
                imported.update(alias.name for alias in names)
    return set(filter(private, imported | (used - defined)))


def test_the_search_finds_borrowed_names():
    source = "from a import _b\nclass C:\n  def _d(self):\n    self._e = self._d(self._e, self._f, g._h)"
    assert borrowed(source) == {"_b", "_f", "_h"}


def test_no_module_uses_the_underscore_names_of_another():
    found = {
        path.relative_to(PACKAGE).as_posix(): borrowed(path.read_text(encoding="utf-8"))
        for path in PACKAGE.rglob("*.py")
    }
    assert found.pop("widgets/page/internals.py") <= IPYWIDGETS
    assert {path: names for path, names in found.items() if names} == {}


def test_one_module_knows_the_private_parts_of_ipywidgets():
    def mentions(path):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        names = {getattr(node, field, None) for node in ast.walk(tree) for field in ("attr", "arg")}
        return names & IPYWIDGETS

    assert [path.name for path in PACKAGE.rglob("*.py") if mentions(path)] == ["internals.py"]


def test_the_manual_lists_all_of_the_view_kit():
    page = (PACKAGE.parent / "docs" / "views.md").read_text(encoding="utf-8")
    assert [name for name in viewkit.__all__ if f"`{name}" not in page] == []
