"""Where results go outside QGIS."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from typing import Any

from ..core.files import safe_name, staged_files
from ..core.storage.places import Place
from ..toolbox.outputs import Destination
from ..toolbox.recipes.recipe import Recipe
from ..toolbox.saving.files import Files
from ..toolbox.tool import Sources, Tool
from .table import Table
from .writer import PythonWriter

#: What follows the field in the names of files, where it is not the tool's id.
_TAGS = {"krige": "", "diagnose": "checks"}


def file_name(tool: Tool[Any], output: Destination, field: str) -> str:
    """Such as zinc_error.tif or zinc_fit_report.html, so that tools can share a folder."""
    ending = "" if output is tool.outputs[0] else output.name.lower().replace("output_", "")
    ending = "" if f".{ending}" == output.suffix else ending
    parts = safe_name(field) if field else "", _TAGS.get(tool.id, tool.id), ending
    return "_".join(filter(None, parts)) + output.suffix


@contextmanager
def writing(
    tool: Tool[Any],
    places: Mapping[str, Place],
    sources: Sources,
    tables: Mapping[str, Table],
    earlier: Recipe | None = None,
) -> Iterator[Files]:
    """The files appear together if all goes well, and otherwise not at all.

    `tables` need to hold the run's layers only once they are written.
    """
    with staged_files() as staging:
        files = Files(tool, places, sources, PythonWriter(tables), staging, earlier)
        with closing(files):
            yield files
