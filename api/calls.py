"""A recipe as the arguments of a function or a command, which a report shows."""

from __future__ import annotations

from typing import Any

from ..core.storage.references import Reference
from ..toolbox.recipes.recipe import Recipe
from ..toolbox.settings import PolygonLayers, Rasters
from ..toolbox.tool import Tool
from .arguments import reading_settings


class InMemory(str):
    """What cannot be written out, and so stands under a name."""

    def __repr__(self) -> str:
        return str(self)


def arguments_of(tool: Tool[Any], recipe: Recipe) -> dict[str, Any]:
    """By the names of the settings."""
    found: dict[str, Any] = {}
    for setting in tool.settings:
        name = setting.name
        if name in recipe.inputs:
            keyword = "data" if name == "INPUT" else setting.keyword
            items = [_source(each, keyword) for each in recipe.inputs[name]]
            is_list = isinstance(setting, (Rasters, PolygonLayers)) and len(items) > 1
            found[name] = items if is_list else items[0]
        elif name in recipe.settings:
            value = recipe.settings[name]
            found[name] = value["bounds"] if isinstance(value, dict) else value
    options = next(recipe.references(), Reference()).options
    options = {"crs": options.get("assumed_crs", ""), **options}
    reading = {s.name: options.get(s.keyword) for s in reading_settings(tool)}
    return {**found, **{name: text for name, text in reading.items() if text}}


def python_call(tool: Tool[Any], recipe: Recipe) -> str:
    """The call of its function."""
    arguments = arguments_of(tool, recipe).items()
    words = (
        f"{'data' if name == 'INPUT' else name.lower()}={value!r}" for name, value in arguments
    )
    return f"geostatistics.{tool.id}({', '.join(words)})"


def _source(reference: Reference, keyword: str) -> str:
    if reference.place is None:
        return InMemory(keyword)
    variable = reference.options.get("variable")
    return f"{reference.place.uri}:{variable}" if variable else reference.place.uri
