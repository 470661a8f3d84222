"""One command's work: its tool, once for each field."""

from __future__ import annotations

import argparse
import math
from typing import Any

from ..api.arguments import read_inputs, reading_settings
from ..api.result import Result
from ..api.saving import file_name
from ..core.errors import GeostatError
from ..core.progress import Progress
from ..core.storage.places import Place, require_apart
from ..i18n import tr
from ..toolbox.settings import Names, Numbers
from ..toolbox.tool import HEIGHTS, Tool
from .flags import flag, shell_command


def read_arguments(tool: Tool[Any], options: argparse.Namespace) -> dict[str, Any]:
    """What was given, by the names of the settings."""
    arguments = {}
    for setting in (*tool.settings, *reading_settings(tool)):
        value = getattr(options, setting.name)
        if value is not None:
            joint = {Numbers: " ", Names: ";"}.get(type(setting))
            arguments[setting.name] = joint.join(value) if joint else value
    if arguments.get("USE_Z"):
        arguments["FIELD"] = [HEIGHTS]
    if options.data:
        name = tool.settings[0].name
        if name in arguments:
            raise GeostatError(
                tr("Give the data first, or with {flag}; not both.", flag=flag(name))
            )
        arguments[name] = options.data
    return arguments


def plan_files(
    tool: Tool[Any], options: argparse.Namespace, arguments: dict[str, Any]
) -> dict[str, dict[str, Place]]:
    """For each field, or for “” where the tool has none: the path of each output."""
    fields = list(dict.fromkeys(arguments.get("FIELD", [""])))
    named = {out.name: getattr(options, out.name) for out in tool.destinations}
    named = {name: Place.of(path) for name, path in named.items() if path}
    if named and len(fields) > 1:
        raise GeostatError(
            tr("Several fields cannot share {flag}. Use --out.", flag=flag(next(iter(named))))
        )
    needed = [out.name for out in tool.destinations if not out.optional]
    if needed and not (named or options.out or options.json):
        raise GeostatError(
            tr("Say where to write the results, with --out or {flag}.", flag=flag(needed[0]))
        )
    usual = [out for out in tool.destinations if out.name in tool.usual_outputs(arguments)]
    plan: dict[str, dict[str, Place]] = {}
    for field in fields:
        # Fields may differ only in what a file name cannot hold.
        stem, taken = field, {file_name(tool, usual[0], other).lower() for other in plan}
        if file_name(tool, usual[0], field).lower() in taken:
            stem = f"{field}_{len(plan) + 1}"
        folder = [out for out in usual if options.out]
        plan[field] = {
            **{o.name: Place.of(options.out / file_name(tool, o, stem)) for o in folder},
            **named,
        }
    require_apart([place for places in plan.values() for place in places.values()])
    return plan


def run(
    tool: Tool[Any],
    arguments: dict[str, Any],
    places: dict[str, Place],
    progress: Progress,
) -> Result:
    """Tiles go straight to their files, so a map may be larger than the memory."""
    inputs = read_inputs(tool, arguments, places)
    inputs.on_progress = progress
    result = Result._made(tool, inputs, places, shell_command, in_memory=False)
    progress(1.0)
    return result


def summary(result: Result) -> dict[str, Any]:
    """The toolbox's results, and what the run has to say."""
    numbers = {
        name: None if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in result.numbers.items()
    }
    return {
        **{name: place.uri for name, place in result._places.items()},
        **numbers,
        "findings": result.findings,
        "warnings": result.warnings,
        "notes": result.notes,
        "remarks": [vars(note) for note in result.remarks],
    }
