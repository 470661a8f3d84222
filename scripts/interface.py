"""Writes the interface of this checkout as JSON, for later releases to be held to.

Usage: interface.py FILE. For tests/data/released_VERSION.json it needs QGIS's Python, and for
tests/data/scripting_VERSION.json that of .venv/pypi.
"""

import dataclasses
import inspect
import json
import sys
from pathlib import Path

from headless import start_qgis


def algorithms():
    from qgis.core import QgsApplication

    found = QgsApplication.processingRegistry().providerById("geostat").algorithms()
    return {
        algorithm.name(): {
            "parameters": {p.name(): _parameter(p) for p in algorithm.parameterDefinitions()},
            "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
        }
        for algorithm in found
    }


def _parameter(definition):
    known = definition.toVariantMap()
    kept = ("parameter_type", "data_type", "data_types", "layer_type", "allow_multiple")
    kept += ("parent_layer", "options", "min", "max", "default", "create_by_default")
    found = {key: known[key] for key in kept if isinstance(known.get(key), (str, int, float, list))}
    found = {key: value for key, value in found.items() if not _no_limit(value)}
    if found["parameter_type"] == "file":
        found.pop("default", None)
    return {**found, "optional": bool(definition.flags() & definition.Flag.FlagOptional)}


def _no_limit(value):
    return isinstance(value, float) and abs(value) > 1e300


def core_names():
    """For each function, class and method, its arguments; for each class, its attributes too."""
    from geostatistics import core

    found = {}
    for name in core.__all__:
        item = getattr(core, name)
        if not (inspect.isclass(item) and issubclass(item, Exception)):
            found[name] = _arguments(item)
        else:
            found[name] = None
        members = dir(item) if inspect.isclass(item) and found[name] is not None else ()
        fields = (
            [f.name for f in dataclasses.fields(item)] if dataclasses.is_dataclass(item) else []
        )
        for key in (key for key in {*members, *fields} if not key.startswith("_")):
            member = getattr(item, key, None)
            found[f"{name}.{key}"] = _arguments(member) if inspect.isroutine(member) else None
    return found


def scripting():
    """The arguments of the Python functions and of their results' methods, and the commands' flags."""
    import geostatistics
    from geostatistics.cli.main import make_parser

    functions = {}
    for name in geostatistics.__all__:
        item = getattr(geostatistics, name)
        is_error = inspect.isclass(item) and issubclass(item, Exception)
        functions[name] = None if is_error or name == "Result" else _arguments(item)
        for key, member in vars(item).items() if inspect.isclass(item) else ():
            if not key.startswith("_") and not key.endswith("_request"):
                functions[f"{name}.{key}"] = _arguments(member)
    commands = make_parser()._subparsers._group_actions[0].choices
    flags = {name: sorted(each._option_string_actions) for name, each in commands.items()}
    return {"functions": functions, "flags": flags}


def _arguments(function):
    """As “name”, “name=default”, or with a leading “*” where it is only a keyword."""
    if not callable(function):
        return None
    found = []
    for p in inspect.signature(function).parameters.values():
        plain = isinstance(p.default, (str, int, float, tuple, type(None)))
        default = "" if p.default is p.empty else f"={p.default!r}" if plain else "=…"
        found.append(("*" if p.kind is p.KEYWORD_ONLY else "") + p.name + default)
    return found


def as_text(interface):
    """One line for each parameter and name."""

    def lines(entries, depth):
        if depth == 0 or not isinstance(entries, dict):
            return json.dumps(entries, ensure_ascii=False, sort_keys=True)
        rows = (f'"{key}": {lines(value, depth - 1)}' for key, value in sorted(entries.items()))
        return "{\n" + ",\n".join(rows) + "\n}"

    return lines(interface, 4) + "\n"


if __name__ == "__main__":
    target = Path(sys.argv[1])
    if target.name.startswith("scripting"):
        found = scripting()
    else:
        start_qgis()
        found = {"algorithms": algorithms(), "core": core_names()}
    target.write_text(as_text(found), encoding="utf-8")
