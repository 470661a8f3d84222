"""A tool's flags, from its declaration."""

from __future__ import annotations

import argparse
import os
import re
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..api.arguments import reading_settings
from ..api.calls import arguments_of
from ..i18n import tr
from ..toolbox import settings as kinds
from ..toolbox.recipes.recipe import Recipe
from ..toolbox.settings import Setting
from ..toolbox.tool import Tool


class _Once(argparse.Action):
    """Keeps the last value, as commands do, but not silently."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            text = tr("{flag} was given more than once, and the last holds.", flag=flag)
            print(tr("Warning: {message}", message=text), file=sys.stderr)
        setattr(namespace, self.dest, value)


def flag(name: str) -> str:
    return "--" + name.lower().replace("_", "-")


def flags_for(settings: Mapping[str, Any]) -> list[str]:
    """The words that give these settings."""
    words = []
    for name, value in settings.items():
        if isinstance(value, bool):
            words.append(flag(name if value else f"no_{name}"))
        elif isinstance(value, (list, tuple)):
            words += [flag(name), *map(str, value)]
        else:
            text = f"{value:.12g}" if isinstance(value, float) else str(value)
            # Or a number such as -1e+30 would be taken for a flag.
            words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
    return words


def joined(words: list[str]) -> str:
    """As this system's shell takes them."""
    if os.name != "nt":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words)


def shell_command(tool: Tool[Any], recipe: Recipe) -> str:
    """The command that repeats a run, into a folder of its own."""
    flags = flags_for(arguments_of(tool, recipe))
    return joined(["geostat", tool.id, *flags, "--out", "repeated"])


def add_flags(parser: argparse.ArgumentParser, tool: Tool[Any]) -> None:
    """Each value lands under its setting's name, and is None unless it was given."""
    data = tool.settings[0]
    several = isinstance(data, kinds.Rasters)
    parser.add_argument("data", nargs="*" if several else "?", metavar=data.name, help=_help(data))
    usual, outputs, reading, advanced = (
        parser.add_argument_group(title)
        for title in (tr("Settings"), tr("Outputs"), tr("Reading files"), tr("Advanced settings"))
    )
    groups = [(advanced if setting.advanced else usual, setting) for setting in tool.settings]
    for group, setting in groups + [(reading, setting) for setting in reading_settings(tool)]:
        text = argparse.SUPPRESS if setting is data else _help(setting)
        parsing = _parsing(setting, tool.requires(setting))
        group.add_argument(flag(setting.name), dest=setting.name, help=text, **parsing)
    outputs.add_argument(
        "--out", action=_Once, type=Path, metavar="FOLDER", help=tr("where to write the results")
    )
    for output in tool.destinations:
        outputs.add_argument(
            flag(output.name),
            dest=output.name,
            action=_Once,
            type=Path,
            metavar="PATH",
            help=tr(output.label).replace("%", "%%"),
        )
    outputs.add_argument("--json", action="store_true", help=tr("print the results as JSON"))
    outputs.add_argument("--quiet", action="store_true", help=tr("show only warnings and errors"))


def _parsing(setting: Setting[Any], required: bool) -> dict[str, Any]:
    if setting.name == "FIELD":
        return {"action": "append", "required": required, "metavar": "NAME"}
    if isinstance(setting, kinds.Flag):
        return {"action": argparse.BooleanOptionalAction}
    if isinstance(setting, kinds.Extent):
        sides = ("WEST", "SOUTH", "EAST", "NORTH")
        return {"action": _Once, "type": float, "nargs": 4, "metavar": sides}
    layers = (kinds.Rasters, kinds.PolygonLayers)
    if isinstance(setting, (*layers, kinds.Fields, kinds.Numbers, kinds.Names, kinds.Choices)):
        return {"action": "extend", "nargs": "+", "metavar": "ITEM"}
    if isinstance(setting, kinds.Quantity):
        kind = int if isinstance(setting, kinds.Integer) else float
        return {"action": _Once, "type": kind, "metavar": "N", "required": required}
    is_file = isinstance(setting, (kinds.Features, kinds.ModelFile))
    return {"action": _Once, "metavar": "PATH" if is_file else "TEXT"}


def _help(setting: Setting[Any]) -> str:
    text = tr(setting.label)
    if isinstance(setting, kinds.Options):
        text += ": " + " | ".join(filter(None, setting.options))
    elif isinstance(setting, kinds.Quantity) and setting.default:
        text += f" [{setting.default:g}]"
    if setting.help:
        text += ". " + tr(setting.help)
    return text.replace("%", "%%")
