"""A recipe as Processing's parameters: for a form, or for the `processing.run` call that repeats it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
)

from ...core.paths import gdal_name
from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...toolbox import settings as kinds
from ...toolbox.recipes.recipe import Recipe
from ...toolbox.settings import Setting
from ...toolbox.tool import Tool
from ..bindings.sources import LAYER_ID, reference_of, source_of


def parameters_of(
    tool: Tool[Any], recipe: Recipe, loaded: Iterable[QgsMapLayer] = ()
) -> dict[str, Any]:
    """Without its outputs. An input that is among the `loaded` layers goes by its id."""
    known = {layer.id(): reference_of(layer).stamped() for layer in loaded if layer.isValid()}
    ids = {source_of(each): key for key, each in known.items() if "filter" not in each.options}
    found = {}
    for setting in tool.settings:
        if setting.name in recipe.inputs:
            items = [_layer(each, ids) for each in recipe.inputs[setting.name]]
            found[setting.name] = items if _takes_several(setting) else items[0]
        elif setting.name in recipe.settings:
            found[setting.name] = _value(setting, recipe.settings[setting.name])
    return found


def processing_call(tool: Tool[Any], recipe: Recipe) -> str:
    """Its outputs are temporary, so that it does not overwrite the results that it is checked against."""
    values = parameters_of(tool, recipe)
    wanted = (out for out in tool.destinations if out.name in recipe.outputs or not out.optional)
    values.update({output.name: QgsProcessing.TEMPORARY_OUTPUT for output in wanted})
    entries = ", ".join(f"{name!r}: {_code(value)}" for name, value in values.items())
    return f"processing.run({'geostat:' + tool.id!r}, {{{entries}}})"


def destination_of(place: Place) -> str:
    """As a form takes a file, or a layer in a GeoPackage that holds others."""
    uri = QgsDataSourceUri()
    uri.setDatabase(gdal_name(place.path))
    uri.setDataSource("", place.layer, "geom")
    return f"ogr:{uri.uri()}" if place.shared else gdal_name(place.path)


def _takes_several(setting: Setting[Any]) -> bool:
    if isinstance(setting, kinds.Rasters):
        return setting.several
    if isinstance(setting, kinds.ProjectLayers):
        return not setting.polygons
    return isinstance(setting, kinds.PolygonLayers)


def _layer(reference: Reference, ids: Mapping[tuple[str, str], str]) -> Any:
    provider, source = source_of(reference)
    if reference.is_in_memory:
        source = reference.options.get(LAYER_ID, reference.name)
    elif (provider, source) in ids and "filter" not in reference.options:
        source = ids[provider, source]
    elif provider not in ("", "ogr", "gdal"):
        source = QgsProcessingUtils.encodeProviderKeyAndUri(provider, source)
    is_selection = reference.selection or reference.selected_only
    return QgsProcessingFeatureSourceDefinition(source, True) if is_selection else source


def _value(setting: Setting[Any], value: Any) -> Any:
    if isinstance(setting, kinds.Options):
        numbers = [list(setting.options).index(setting.key(key)) for key in kinds.listed(value)]
        return numbers if isinstance(setting, kinds.Choices) else numbers[0]
    if isinstance(setting, kinds.Numbers):
        return " ".join(f"{number:.15g}" for number in setting.checked(value))
    if isinstance(setting, kinds.Names):
        return "; ".join(setting.checked(value)) + ";"
    if isinstance(setting, kinds.Extent):
        west, south, east, north = value["bounds"]
        crs = value.get("crs", "")
        return f"{west!r},{east!r},{south!r},{north!r}" + (f" [{crs}]" if crs else "")
    return value


def _code(value: Any) -> str:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        return f"QgsProcessingFeatureSourceDefinition({value.source.staticValue()!r}, True)"
    return repr(value)
