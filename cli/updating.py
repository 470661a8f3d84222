"""The commands `update` and `repeat`."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence
from typing import Any

from ..api.updating import PythonRunner
from ..core.errors import GeostatError
from ..core.paths import as_path, gdal_name
from ..core.progress import Progress
from ..core.storage.places import Place
from ..i18n import tr
from ..toolbox.recipes.repeat import Repeater
from ..toolbox.recipes.update import FAILURES, Step, Updater, UpdateSettings
from ..toolbox.tools import update as declared
from .flags import flag, shell_command

_REMEDIES = {
    "edited": "--overwrite",
    "not_allowed": "--allow-remote",
    "missing": "--relink NAME PATH",
    "unrepeatable": "--relink NAME PATH",
}


def add_commands(commands: Any) -> None:
    """To the subcommands of a parser."""
    parsers = {}
    for tool in (declared.UPDATE, declared.REPEAT):
        description = " ".join(map(tr, tool.help))
        parser = parsers[tool.id] = commands.add_parser(
            tool.id, help=tr(tool.title), description=description, allow_abbrev=False
        )
        parser.set_defaults(tool=None, command=tool.id)
        many = "+" if tool is declared.UPDATE else 1
        parser.add_argument("results", nargs=many, metavar="RESULT", help=tr(declared.RESULT.help))
        for setting in (declared.DRY_RUN, declared.OVERWRITE, declared.ALLOW_REMOTE):
            if tool.setting(setting.name):
                text = f"{tr(setting.label)}. {tr(setting.help)}"
                parser.add_argument(flag(setting.name), action="store_true", help=text)
        parser.add_argument("--json", action="store_true", help=tr("print the results as JSON"))
        parser.add_argument(
            "--quiet", action="store_true", help=tr("show only warnings and errors")
        )
    parsers["update"].add_argument(
        "--relink",
        action="append",
        nargs=2,
        metavar=("NAME", "PATH"),
        help=tr(declared.RELINK.label),
    )
    repeat = parsers["repeat"]
    repeat.add_argument("files", nargs="+", metavar="FILE", help=tr(declared.FILES.help))
    repeat.add_argument("--out", required=True, metavar="FOLDER", help=tr(declared.FOLDER.label))
    repeat.add_argument("--replace", default="", metavar="NAME", help=tr(declared.REPLACE.label))


def run(options: argparse.Namespace, progress: Progress) -> int:
    """Returns the exit status. Whatever was done before an interruption is told of too."""
    places = [Place.of(path) for path in options.results]
    runner = PythonRunner(shell_command)
    work: Updater | Repeater
    try:
        if options.command == "update":
            moved = dict(options.relink or ())
            settings = UpdateSettings(
                options.dry_run, options.overwrite, options.allow_remote, moved
            )
            work = Updater(places, settings, runner)
        else:
            work = Repeater(places[0], runner, options.replace, options.allow_remote)
    except GeostatError as error:
        print(tr("Error: {message}", message=error), file=sys.stderr)
        if options.json:
            print(json.dumps({"error": str(error)}, indent=2))
        return 1
    try:
        if isinstance(work, Updater):
            work.run(progress)
        else:
            work.run([Place.of(file) for file in options.files], as_path(options.out), progress)
    finally:
        _print(work.steps, options)
    return int(any(step.state in FAILURES for step in work.steps))


def _print(steps: Sequence[Step], options: argparse.Namespace) -> None:
    for step in steps:
        text = str(step)
        if step.state in _REMEDIES:
            text += " " + tr("To resolve it, add: {flags}", flags=_REMEDIES[step.state])
        if step.state in FAILURES:
            print(tr("Error: {message}", message=text), file=sys.stderr)
        elif step.state == "edited":
            print(tr("Warning: {message}", message=text), file=sys.stderr)
        elif not (options.quiet or options.json):
            print(text)
        for note in (note for note in step.notes if note.warning):
            print(tr("Warning: {message}", message=f"{step.name}: {note.text}"), file=sys.stderr)
    if options.json:
        print(json.dumps({"steps": list(map(_plain, steps))}, indent=2))


def _plain(step: Step) -> dict[str, Any]:
    said = {"path": gdal_name(step.path), "state": step.state, "reason": step.reason}
    return {**said, "warnings": [note.text for note in step.notes if note.warning]}
