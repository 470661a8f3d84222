"""Lists the texts for users that a catalogue lacks. Usage: phrases.py LANGUAGE."""

import ast
import json
import sys
from pathlib import Path

import source  # noqa: F401

from geostatistics.toolbox.tools import TOOLS
from geostatistics.toolbox.tools.assumptions import DIAGNOSE
from geostatistics.toolbox.tools.map_book import MAP_BOOK
from geostatistics.toolbox.tools.update import REPEAT, UPDATE

ROOT = Path(__file__).resolve().parents[1]


def phrases():
    """The literal first argument of every `tr` and `phrase`, in the order of the source."""
    found = {}
    for path in (
        path
        for folder in ("core", "toolbox", "api", "cli", "qgis_geostat")
        for path in sorted((ROOT / folder).rglob("*.py"))
    ):
        calls = [
            node
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.Call)
        ]
        for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
            if getattr(call.func, "id", "") in ("tr", "phrase") and isinstance(
                call.args[0], ast.Constant
            ):
                found.setdefault(call.args[0].value, []).append(
                    {keyword.arg for keyword in call.keywords}
                )
    for text in filter(None, declared()):
        found.setdefault(text, []).append(set())
    return found


def declared():
    """The titles, labels and help of the tools, which are not marked."""
    for tool in (*TOOLS, DIAGNOSE, MAP_BOOK, UPDATE, REPEAT):
        yield from (tool.title, *tool.help, *(output.label for output in tool.outputs))
        for setting in tool.settings:
            yield from (setting.label, setting.help)


def catalogue(language):
    path = ROOT / "resources" / "translations" / f"{language}.json"
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


if __name__ == "__main__":
    known = catalogue(sys.argv[1])
    print(
        json.dumps(
            {text: "" for text in phrases() if text not in known}, ensure_ascii=False, indent=0
        )
    )
