"""Reading points and boundaries from files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from shapely import wkb

from ..core import limits
from ..core.data.crs import Crs, Geodesy
from ..core.data.points import PointTable
from ..core.data.samples import Origin
from ..core.data.table import (
    SHEET_SUFFIXES,
    TableSettings,
    choose_layer,
    read_text_table,
    table_from_rows,
)
from ..core.errors import GeostatError
from ..core.files import read_error
from ..core.mapping.polygons import Polygons, read_polygons
from ..i18n import tr

_TEXT = (".csv", ".tsv", ".txt", ".dat", ".tab", ".prn")


def read_points(
    path: Path, layer: str | None, settings: TableSettings, geodesy: Geodesy
) -> PointTable:
    if path.suffix.lower() in _TEXT:
        return read_text_table(path, settings, geodesy)
    if path.suffix.lower() in SHEET_SUFFIXES:
        columns = _read(path, layer, HEADERS="DISABLE", FIELD_TYPES="STRING")[2]
        return table_from_rows(list(zip(*columns.values())), settings, geodesy)
    declared, geometries, columns = _read(path, layer)
    if geometries is None:
        return table_from_rows([list(columns), *zip(*columns.values())], settings, geodesy)
    rows: list[int] = []
    xy: list[tuple[float, float]] = []
    for row, geometry in enumerate(geometries):
        shape = wkb.loads(geometry) if geometry else None
        if shape is not None and shape.geom_type not in ("Point", "MultiPoint"):
            raise GeostatError(
                tr("“{name}” holds lines or polygons. Give a layer of points.", name=path)
            )
        points = [part for part in getattr(shape, "geoms", [shape]) if part]
        xy += [(point.x, point.y) for point in points] or [(np.nan, np.nan)]
        rows += [row] * max(1, len(points))
    columns = {name: column[rows] for name, column in columns.items()}
    crs = geodesy.describe(settings.crs or declared)
    return PointTable(
        np.reshape(xy, (-1, 2)),
        columns,
        crs,
        decimal=settings.decimal,
        origin=Origin(np.array(rows) + 1),
    )


def read_boundary(
    path: Path, layer: str | None, points: Crs, target: Crs, geodesy: Geodesy
) -> Polygons:
    """A boundary without a CRS is taken to be in that of the points' file."""
    declared, geometries, _ = _read(path, layer, columns=[])
    source = geodesy.describe(declared)
    shapes = [] if geometries is None else list(geometries)
    return read_polygons(shapes, source, target, geodesy, path.name, points)


def _read(path: Path, layer: str | None, **options: Any) -> tuple[str, Any, dict[str, np.ndarray]]:
    try:
        path.stat()
        layers = [str(name) for name, _ in pyogrio.list_layers(path)]
        if path.suffix.lower() in SHEET_SUFFIXES and layer is None and len(layers) > 1:
            layers = [name for name in layers if pyogrio.read_info(path, layer=name)["features"]]
        layer = choose_layer(path, layers, layer)
        limits.check_points(pyogrio.read_info(path, layer=layer)["features"])
        meta, _, geometries, columns = pyogrio.raw.read(path, layer=layer, force_2d=True, **options)
    except (OSError, DataSourceError, DataLayerError) as error:
        raise read_error(path, error) from error
    return meta["crs"] or "", geometries, dict(zip(meta["fields"], columns))
