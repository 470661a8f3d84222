"""A button that runs one tool into a new folder, and says how it went."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Callable, TypeVar

from ...i18n import tr
from ...toolbox.outputs import REPORT, Destination
from ...toolbox.tool import Tool
from ..processing.outputs import Outputs
from ..project.folders import new_folder, stored
from .bench import Bench
from .calls import Call, Settings

T = TypeVar("T")


def run_tool(
    bench: Bench,
    tool: Tool[T],
    settings: Settings,
    files: Mapping[Destination, str | Path],
    show: Callable[[Outputs[T]], Mapping[str, object]],
) -> None:
    """`files` are names in the new folder, or whole paths.

    `show` puts the results in the project, and returns the changes to the session.
    """
    folder = new_folder(tool.id, bench.session.folder)
    paths = {output: folder / name for output, name in {**files, REPORT: "report.html"}.items()}
    call = Call(tool, settings, paths)

    def done(outputs: Outputs[T]) -> None:
        run = {"report": stored(outputs.values[REPORT.name])}
        bench.update(last_run=run, **show(outputs))
        problems = [note.text for note in (*outputs.results.notes, *outputs.notes) if note.warning]
        said = list(outputs.document.findings[:1]) if outputs.document else []
        said += [note.text for note in outputs.notes if not note.warning]
        place = outputs.values.get("OUTPUT_FOLDER", folder)
        said += [tr("Saved as “{path}”.", path=place), *problems[:3]]
        bench.message.emit(" ".join(said), bool(problems))

    bench.run(tool.id, tr(tool.title), lambda: call.run, done)
