"""The `geostat` command."""

from __future__ import annotations

import argparse
import io
import os
import re
import shlex
import sys
from collections.abc import Sequence

from tqdm import tqdm

from .. import resources
from ..core.errors import GeostatError, out_of_memory
from ..core.report.document import Recipe
from ..i18n import set_language, tr
from . import diagnose_command, map_command


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    names = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    set_language(next(filter(None, map(os.environ.get, names)), "en"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A redirected Windows console is not Unicode.
    options = _parser().parse_args(arguments)
    settings = [
        (k, str(v))
        for k, v in vars(options).items()
        if k != "run" and v not in (None, "") and v is not False
    ]
    recipe = Recipe(settings, _command(["geostat", *arguments]))
    shape = "{percentage:3.0f}% |{bar}| {elapsed}"
    try:
        with tqdm(total=1000, bar_format=shape, disable=options.quiet) as bar:

            def progress(done: float) -> None:
                bar.update(max(0, int(1000 * done) - bar.n))

            report = options.run(options, recipe, progress)
            progress(1.0)
    except (GeostatError, MemoryError) as error:
        message = out_of_memory() if isinstance(error, MemoryError) else error
        print(tr("Error: {message}", message=message), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(tr("Cancelled. Earlier files are unchanged."), file=sys.stderr)
        return 130
    for note in report.notes:
        if note.warning:
            print(tr("Warning: {message}", message=note.text), file=sys.stderr)
        elif not options.quiet:
            print(note.text)
    if not options.quiet:
        print(*report.findings, sep="\n")
    return 0


def _command(words: list[str]) -> str:
    if os.name != "nt":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:\\/-]+", word) else f'"{word}"' for word in words)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="geostat", description=tr("Kriging maps from point samples.")
    )
    parser.add_argument("--version", action="version", version=resources.version())
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module, summary in (
        ("map", map_command, tr("write a map, its standard error, the model and a report")),
        ("diagnose", diagnose_command, tr("test isotropy and normality")),
    ):
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_options(command)
        command.set_defaults(run=module.run)
    return parser
