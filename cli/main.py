"""The `geostat` command."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from typing import Any

from tqdm import tqdm

from .. import resources
from ..core.errors import GeostatError, cause_of
from ..core.paths import gdal_name
from ..core.progress import Progress, step
from ..i18n import set_language, tr
from ..toolbox.tool import Tool
from ..toolbox.tools import TOOLS
from ..toolbox.tools.assumptions import DIAGNOSE
from ..toolbox.tools.krige import KRIGE
from . import runs, updating
from .flags import add_flags, flags_for, joined

COMMANDS: dict[str, Tool[Any]] = {
    "map": KRIGE,
    "diagnose": DIAGNOSE,
    **{tool.id: tool for tool in TOOLS},
}
_PIPE_CLOSED = 141  # As shells report it.


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        status = _command(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has stopped, as `head` does. Python's last flush would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    return status


def _command(arguments: Sequence[str] | None) -> int:
    words = list(map(gdal_name, sys.argv[1:] if arguments is None else arguments))
    names = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    set_language(next(filter(None, map(os.environ.get, names)), "en"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A redirected Windows console is not Unicode.
    options = make_parser().parse_args(words)
    hidden = options.quiet or not sys.stderr.isatty()
    shape = "{percentage:3.0f}% |{bar}| {elapsed}"
    try:
        with tqdm(total=1000, bar_format=shape, disable=hidden) as bar:

            def progress(done: float) -> None:
                bar.update(max(0, int(1000 * done) - bar.n))

            if options.tool is None:
                return updating.run(options, progress)
            found = _run(options, progress)
    except KeyboardInterrupt:
        print(tr("Cancelled. Earlier files are unchanged."), file=sys.stderr)
        return 130
    for field, said in found.items():
        _print(said, f"{field}: " if len(found) > 1 else "", options.quiet or options.json)
    if options.json:
        print(json.dumps(found if len(found) > 1 else next(iter(found.values())), indent=2))
    return int(any("error" in said for said in found.values()))


def _run(options: argparse.Namespace, progress: Progress) -> dict[str, Any]:
    """The summary of each field. One that fails does not stop the others."""
    tool, found = options.tool, {}
    try:
        given = runs.read_arguments(tool, options)
        plan = runs.plan_files(tool, options, given)
    except GeostatError as error:
        return {"": {"error": str(error)}}
    for index, (field, paths) in enumerate(plan.items()):
        arguments = {**given, "FIELD": field}
        try:
            result = runs.run(tool, arguments, paths, step(progress, index, len(plan)))
            found[field] = runs.summary(result)
        except (GeostatError, MemoryError) as error:
            found[field] = {"error": cause_of(error)}
    return found


def _print(said: dict[str, Any], prefix: str, quiet: bool) -> None:
    if "error" in said:
        print(tr("Error: {message}", message=prefix + said["error"]), file=sys.stderr)
        return
    for remark in sorted(said["remarks"], key=lambda remark: not remark["warning"]):
        text = prefix + remark["text"]
        if remark["remedy"]:
            text += " " + tr(
                "To resolve it, add: {flags}", flags=joined(flags_for(remark["remedy"]))
            )
        if remark["warning"]:
            print(tr("Warning: {message}", message=text), file=sys.stderr)
        elif not quiet:
            print(text)
    for text in () if quiet else said["findings"]:
        print(prefix + text)


def make_parser() -> argparse.ArgumentParser:
    """With a subcommand for each of `COMMANDS`."""
    parser = argparse.ArgumentParser(
        prog="geostat", description=tr("Kriging maps from point samples.")
    )
    parser.add_argument("--version", action="version", version=resources.version())
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, tool in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=tr("The same as krige") if name == "map" else tr(tool.title),
            usage=f"geostat {name} {tool.settings[0].name} [OPTIONS]",
            description=" ".join(map(tr, tool.help)),
            allow_abbrev=False,
        )
        add_flags(command, tool)
        command.set_defaults(tool=tool)
    updating.add_commands(commands)
    return parser
