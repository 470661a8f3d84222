"""Imports point one way, as docs/development.md draws it."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
#: Each may import only those before it.
IN_CORE = [
    "errors", "progress", "threads", "limits", "triangular", "dense", "paths", "templates", "colors",
    "storage", "files", "data", "tables", "geometry", "rasters", "mapping", "spaces", "models", "variograms",
    "kriging", "validation", "simulation", "fitting", "predictors", "diagnostics", "sampling", "farm",
    "tools", "figures", "report", "__init__",
]  # fmt: skip
LAYERS = ["resources", "i18n", "hosts", *(f"core.{name}" for name in IN_CORE), "toolbox"]
HOSTS = {"api": [], "cli": ["api"], "qgis_geostat": []}


def layer_of(parts):
    return ".".join(parts[:2]) if parts[0] == "core" else parts[0]


def imported(path):
    """The project's own modules, with those inside functions and those for annotations."""
    own = path.relative_to(ROOT).parts
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (*own[: -node.level], *(node.module.split(".") if node.module else ()))
            for alias in node.names:
                whole = (*base, alias.name)
                yield whole if ROOT.joinpath(*whole).with_suffix(".py").exists() else base or whole


def sources():
    folders = ["core", "toolbox", "resources", *HOSTS]
    nested = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    paths = [ROOT / "hosts.py", ROOT / "i18n.py", *nested]
    return {path.relative_to(ROOT).with_suffix("").parts: path for path in paths}


@pytest.mark.parametrize("layer", [*LAYERS, *HOSTS])
def test_a_layer_imports_only_those_below_it(layer):
    below = [*LAYERS, *HOSTS[layer]] if layer in HOSTS else LAYERS[: LAYERS.index(layer)]
    own = [path for parts, path in sources().items() if layer_of(parts) == layer]
    upward = [
        f"{path.name} imports {'.'.join(target)}"
        for path in own
        for target in imported(path)
        if layer_of(target) not in (layer, *below)
    ]
    assert own and not upward


def test_every_module_has_a_layer():
    assert {layer_of(parts) for parts in sources()} == {*LAYERS, *HOSTS}


def test_no_modules_import_each_other_in_a_circle():
    waiting = {parts: set(imported(path)) for parts, path in sources().items()}
    while True:
        free = [module for module, needs in waiting.items() if not needs & waiting.keys()]
        if not free:
            break
        for module in free:
            del waiting[module]
    needed = set().union(*waiting.values())
    assert not [".".join(module) for module in waiting if module in needed]
