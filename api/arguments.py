"""From what a script or a command gives to a tool's `Inputs`."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..core.data.crs import Geodesy, crs_definition
from ..core.errors import GeostatError
from ..core.mapping.surfaces import Raster
from ..core.progress import Progress
from ..core.storage.places import Place
from ..core.tables.settings import TableSettings
from ..i18n import phrase
from ..toolbox.results import free_names
from ..toolbox.settings import (
    Features,
    Field,
    Fields,
    PolygonLayers,
    Rasters,
    Setting,
    Text,
    listed,
)
from ..toolbox.tool import Inputs, Tool
from ..toolbox.tools.import_table import CRS, DECIMAL, ENCODING, X, Y
from .expressions import evaluate
from .frames import as_column, as_table, mismatch
from .geodesy import RasterioGeodesy
from .labelled_arrays import from_xarray, maps_of
from .raster_sources import open_raster
from .result import Result
from .sheets import read_sheets
from .table import Table
from .vector_files import read_table

LAYER = Text("LAYER", phrase("The layer or sheet, where the file has several"))


class PythonHost:
    geodesy: Geodesy = RasterioGeodesy()
    sheets = staticmethod(read_sheets)

    def vector_layer(self, path: Path) -> Any:
        return read_table(path, "", TableSettings(), self.geodesy, False)

    def evaluate(
        self, expression: str, columns: Mapping[str, np.ndarray], progress: Progress
    ) -> np.ndarray:
        return evaluate(expression, columns, len(next(iter(columns.values()))))


def reading_settings(tool: Tool[Any]) -> list[Setting[Any]]:
    """How to read the tool's files, which in QGIS the layers know."""
    data, *others = tool.settings
    settings: list[Setting[Any]] = [CRS]
    if isinstance(data, Features):
        settings += [LAYER] if data.polygons else [LAYER, X, Y, ENCODING, DECIMAL]
    settings += [replace(LAYER, name=f"{s.name}_LAYER") for s in others if isinstance(s, Features)]
    return [setting for setting in settings if tool.setting(setting.name) is None]


def read_inputs(tool: Tool[Any], arguments: Mapping[str, Any], wanted: Collection[str]) -> Inputs:
    """`arguments` go by the names of the settings."""
    given = {
        name: os.fspath(value) if isinstance(value, os.PathLike) else value
        for name, value in arguments.items()
        if value is not None and not (isinstance(value, str) and not value)
    }
    given[CRS.name] = crs = crs_definition(given.get(CRS.name))
    if isinstance(given.get("MODEL"), Result):
        given["MODEL"] = given["MODEL"].model or given["MODEL"]
    for name in list(given):  # A thickness, say, may be given as a raster.
        if tool.setting(f"{name}_RASTER") and not isinstance(given[name], Real):
            given[f"{name}_RASTER"] = given.pop(name)
    for setting in tool.settings:
        if isinstance(setting, Features) and setting.name in given:
            given[setting.name] = _layer(setting, given, main=setting is tool.settings[0])
        elif isinstance(setting, PolygonLayers) and setting.name in given:
            given[setting.name] = _polygon_layers(setting, given)
    for setting in tool.settings:
        if isinstance(setting, Field) and np.ndim(given.get(setting.name, "")):
            given[setting.name] = _add_column(given, setting, given[setting.name], "")
        elif isinstance(setting, Fields) and setting.name in given:
            _sort_out(given, setting)
    for setting in tool.settings:
        if isinstance(setting, Rasters) and setting.name in given:
            found = [_raster(value, key, setting) for key, value in _items(given[setting.name])]
            if not isinstance(given.get("INPUT"), Table):  # Then the rasters are the data.
                stated = PythonHost.geodesy.describe(crs)
                found = [raster.with_assumed_crs(stated) for raster in found]
            given[setting.name] = found
    return Inputs(tool, given, PythonHost(), wanted)


def _layer(setting: Features, given: Mapping[str, Any], main: bool) -> Table:
    value = given[setting.name]
    x, y, crs, encoding, decimal = (
        option.checked(given.get(option.name, "")) for option in (X, Y, CRS, ENCODING, DECIMAL)
    )

    def read(settings: TableSettings) -> Table:
        if isinstance(value, Result):
            return value._as_layer()
        if not isinstance(value, str):
            name = "data" if main else setting.keyword
            return as_table(value, name, settings, PythonHost.geodesy)
        place = Place.of(value)
        layer = given.get(LAYER.name if main else f"{setting.name}_LAYER", place.layer)
        return read_table(place.path, layer, settings, PythonHost.geodesy, setting.polygons)

    if main:
        return read(TableSettings(x, y, crs, encoding, decimal))
    data = given.get("INPUT")
    # Bare coordinates are in the data's CRS, unless they are plainly degrees and it is not.
    bare = TableSettings(assumed_crs=data.crs.definition if isinstance(data, Table) else crs)
    try:
        return read(bare)
    except GeostatError:
        # A second table may be laid out like the first.
        return read(replace(bare, x=x, y=y, encoding=encoding, decimal=decimal))


def _polygon_layers(setting: PolygonLayers, given: Mapping[str, Any]) -> list[Table]:
    """One layer, a list, or a dictionary that names them."""
    value = given[setting.name]
    if not isinstance(value, Mapping):
        named = [("", item) for item in (value if isinstance(value, (list, tuple)) else [value])]
    else:
        named = list(value.items())
    one = Features(setting.name, setting.label, polygons=True)
    layers = []
    for name, item in named:
        item = os.fspath(item) if isinstance(item, os.PathLike) else item
        layer = _layer(one, {**given, setting.name: item}, main=False)
        layers.append(replace(layer, name=str(name)) if name else layer)
    return layers


def _sort_out(given: dict[str, Any], setting: Fields) -> None:
    """Among fields there may be arrays of values, and rasters."""
    fields, rasters = [], _items(given.get(setting.rasters, []))
    table = given.get(setting.layer, given.get("INPUT"))
    for key, item in _items(given[setting.name]):
        item = os.fspath(item) if isinstance(item, os.PathLike) else item
        if isinstance(item, str):
            is_raster = not (table and table.has(item)) and bool(Path(item).suffix)
        else:
            is_raster = isinstance(item, Result) or len(getattr(item, "dims", ())) > 1
        if is_raster and setting.rasters:
            rasters.append((key, item))
        else:
            fields.append(item if isinstance(item, str) else _add_column(given, setting, item, key))
    given[setting.name] = fields
    if rasters:
        given[setting.rasters] = [{key: item} for key, item in rasters]


def _items(value: Any) -> list[tuple[str, Any]]:
    """One thing, a list or a dictionary, as names and things. Names may be empty."""
    if hasattr(value, "data_vars"):
        value = maps_of(value) or value
    if isinstance(value, Mapping):
        return [(str(key), item) for key, item in value.items()]
    if hasattr(value, "columns"):
        return list(value.items())
    if isinstance(value, (list, tuple)) and not (value and isinstance(value[0], Real)):
        return [pair for item in value for pair in _items(item)]
    return [("", value)]


def _add_column(given: dict[str, Any], setting: Field | Fields, values: Any, name: str) -> str:
    """Values that were given in place of a field's name become a field, whose name is returned."""
    key = setting.layer if setting.layer in given else "INPUT"
    table = given.get(key)
    if table is not None and hasattr(values, "reindex") and table.index is not None:
        values = values if values.index.equals(table.index) else values.reindex(table.index)
    column = as_column(values)
    if table is None or len(column) != len(table.row_ids):
        if isinstance(setting, Field) and all(isinstance(item, str) for item in listed(values)):
            setting.checked(values)
        raise mismatch()
    plain = "value" if setting.name == "FIELD" else setting.keyword
    name = str(name or getattr(values, "name", None) or plain)
    if not np.array_equal(table.columns.get(name, column), column):
        name = free_names(list(table.columns), {name: None})[0][name]
    given[key] = table.with_column(name, column)
    return name


def _raster(value: Any, name: str, setting: Rasters) -> Raster:
    if isinstance(value, Result):
        raster = value._raster()
    elif isinstance(value, (str, os.PathLike)):
        raster = open_raster(os.fspath(value), PythonHost.geodesy)
    else:
        raster = from_xarray(value, setting.keyword, PythonHost.geodesy)
    return replace(raster, name=name or raster.name)
