"""From a recipe back to the inputs of a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

from ...core.errors import GeostatError, Note, warning
from ...core.progress import Progress
from ...core.storage.references import Reference
from ...i18n import tr
from .. import settings as kinds
from ..outputs import FolderOutput
from ..results import Results
from ..settings import Setting
from ..tool import Host, Inputs, Tool
from ..tools import TOOLS
from ..tools.assumptions import DIAGNOSE
from ..tools.map_book import MAP_BOOK
from ..tools.update import SUMMARY
from .recipe import Recipe
from .recording import EXCLUDE, refound

_OPENED = (kinds.Features, kinds.PolygonLayers, kinds.Rasters, kinds.ProjectLayers)


@dataclass(frozen=True, eq=False)
class Ready:
    """A run that has been worked out, and has only to be written."""

    inputs: Inputs
    results: Results[Any]

    def giving(self, tool: Tool[Any]) -> Tool[Any]:
        """The tool, with these results in the place of its function."""
        return replace(tool, function=lambda _: self.results)


class Runner(Protocol):
    """What runs a recipe again: QGIS, or Python with its own libraries."""

    host: Host

    def open(self, reference: Reference, setting: Setting[Any]) -> Any:
        """One layer or raster, as that setting takes it."""

    def doubts(self, recipe: Recipe) -> list[str]:
        """What else in it the user must allow, such as an expression that does more than sums."""

    def run(self, recipe: Recipe, progress: Progress, ready: Ready | None = None) -> Sequence[Note]:
        """Writes its outputs together, or not at all."""


def tool_of(recipe: Recipe) -> Tool[Any]:
    """It must know all that the recipe names."""
    for tool in (*TOOLS, DIAGNOSE, MAP_BOOK, SUMMARY):
        if tool.id == recipe.tool and _fits(tool, recipe):
            return tool
    raise GeostatError(
        tr(
            "The recipe of “{name}” is damaged, or a newer version wrote it. Update the plugin, or "
            "make the result again.",
            name=recipe.label,
        )
    )


def inputs_of(recipe: Recipe, runner: Runner, notes: list[Note]) -> Inputs:
    """With its files as they are now."""
    tool = tool_of(recipe)
    given = dict(recipe.settings)
    for setting in tool.settings:
        value = given.get(setting.name)
        references = recipe.inputs.get(setting.name, ())
        if isinstance(setting, kinds.Extent) and isinstance(value, dict):
            crs = runner.host.geodesy.describe(str(value.get("crs", "")))
            given[setting.name] = kinds.Box(setting.checked(value.get("bounds")).bounds, crs)
        elif references and isinstance(setting, _OPENED):
            opened = [runner.open(each, setting) for each in references]
            is_one = isinstance(setting, kinds.Features) or getattr(setting, "polygons", False)
            given[setting.name] = opened[0] if is_one else opened
        elif references and references[0].place is not None:
            place = references[0].place
            is_sheet = place.layer and place.path.suffix.lower() != ".gpkg"
            given[setting.name] = place.uri if is_sheet else str(place.path)
    if recipe.left_out and "INPUT" in given:
        given[EXCLUDE] = refound(given["INPUT"], recipe.left_out)
        lost = len(recipe.left_out) - len(given[EXCLUDE])
        if lost > 0:
            text = tr(
                "Samples that were left out, and are no longer where they were: {count}. If they "
                "were moved, they now count.",
                count=lost,
            )
            notes.append(warning(text, "left_out_not_found"))
    return Inputs(tool, given, runner.host, list(recipe.outputs))


def _fits(tool: Tool[Any], recipe: Recipe) -> bool:
    """Files stand only among the inputs, where they are checked before anything reads them."""
    folders = {out.name: isinstance(out, FolderOutput) for out in tool.destinations}
    if any(folders.get(name) != each.is_folder for name, each in recipe.outputs.items()):
        return False
    for name, value in recipe.settings.items():
        setting = tool.setting(name)
        is_model = str(value).startswith("{") and str(value).endswith("}")
        if setting is None or isinstance(setting, (*_OPENED, kinds.File)):
            return False
        if isinstance(setting, kinds.ModelFile) and not (isinstance(value, str) and is_model):
            return False
    files = (*_OPENED, kinds.File, kinds.ModelFile)
    return all(isinstance(tool.setting(name), files) for name in recipe.inputs)
