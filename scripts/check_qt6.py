"""Resolves each Qt name that the plugin uses against PyQt6, which QGIS 4 is built on.

It catches unscoped enums and removed classes. QGIS's own enums get a simpler check: a capitalised
attribute of a QGIS class must itself be followed by the member that it scopes.
"""

import ast
import importlib
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
#: qgis.PyQt offers these under their Qt 5 module.
MOVED = {"QAction": "QtGui"}
#: Capitalised attributes of QGIS classes that are not enums.
NOT_ENUMS = {
    "QGIS_VERSION_INT",
    "TEMPORARY_OUTPUT",
    "ColorRampItem",
    "LayerDetails",
    "LayerOptions",
    "ProviderOptions",
    "PdfExportSettings",
    "SvgExportSettings",
    "SaveVectorOptions",
    "Rule",
    "Class",
    "Functions",
}
GONE = {"exec_", "print_"}


def dotted(node):
    if isinstance(node, ast.Attribute):
        return [*dotted(node.value), node.attr]
    return [node.id] if isinstance(node, ast.Name) else [""]


def problems(source):
    tree, known = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("PyQt"):
            yield node.lineno, "import Qt through qgis.PyQt"
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            for name in (alias.name for alias in node.names):
                part = MOVED.get(name) or node.module.partition("qgis.PyQt.")[2]
                module = importlib.import_module(f"PyQt6.{part or name}")
                known[name] = getattr(module, name, None) if part else module
                if known[name] is None:
                    yield node.lineno, name
    attributes = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
    inner = {node.value for node in attributes}
    for node in (node for node in attributes if node not in inner):
        first, *rest = dotted(node)
        found = known.get(first)
        for name in rest:
            found = getattr(found, name, None)
        unscoped = (
            first.startswith("Qg")
            and len(rest) == 1
            and rest[0][0].isupper()
            and rest[0] not in NOT_ENUMS
        )
        if (first in known and found is None) or unscoped or node.attr in GONE:
            yield node.lineno, ".".join([first, *rest])


if __name__ == "__main__":
    planted = (
        "from qgis.PyQt.QtCore import Qt\nQt.AlignLeft\nQgis.Warning\nQt.AlignmentFlag.AlignLeft"
    )
    if sorted(line for line, _ in problems(planted)) != [2, 3]:
        sys.exit("The check no longer finds planted mistakes.")
    paths = sorted((ROOT / "qgis_geostat").rglob("*.py"))
    found = [
        f"{path.relative_to(ROOT)}:{line}: {name}"
        for path in paths
        for line, name in problems(path.read_text("utf-8"))
    ]
    print("\n".join(found) or f"All Qt names in {len(paths)} files resolve in PyQt6.")
    sys.exit(bool(found))
