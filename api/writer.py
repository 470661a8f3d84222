"""Writing layers through pyogrio."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from shapely import wkb
from shapely.geometry import LineString, Polygon

from ..core.data.crs import WGS84, Crs, Geodesy, reproject
from ..core.files import require_room
from ..core.geometry.polygons import moved_ring
from ..core.mapping.geotiffs import Create
from ..core.progress import Progress
from ..core.storage.formats import format_of
from ..core.tools.prescription import Prescription
from ..toolbox.results import CopiedLayer, NewLayer
from ..toolbox.saving.layer_files import LayerFile
from .geodesy import RasterioGeodesy
from .plain_paths import for_reading, for_writing
from .raster_files import RasterioGeoTiff, copy_raster
from .table import Table

_GEOMETRIES = {"points": "Point", "lines": "MultiLineString", "polygons": "MultiPolygon"}
#: Catching warnings changes the whole process.
_ONE_AT_A_TIME = threading.Lock()


class PythonWriter:
    """A `Writer`. `tables` are the run's layers, by the names of their outputs."""

    geodesy: Geodesy = RasterioGeodesy()
    copy_raster = staticmethod(copy_raster)

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self.create_raster: Create = RasterioGeoTiff
        self._tables = tables

    def can_write(self, path: Path) -> bool:
        try:
            return bool(format_of(path).driver or pyogrio.detect_write_driver(f"a{path.suffix}"))
        except ValueError:
            return False

    def write_layer(
        self, layer: NewLayer | CopiedLayer, file: LayerFile, progress: Progress
    ) -> int:
        held = self._tables.get(layer.output.name)
        table = self._in_crs(Table.of_result(layer) if held is None else held, file.crs)
        columns = dict(table.columns)
        axes = file.coordinates(list(columns))
        if axes:
            columns = {**dict(zip(axes, table.positions()[0].T.copy())), **columns}
        names = file.field_names(list(columns))
        kind = _GEOMETRIES.get(file.geometry, "")
        bare = file.format.table and kind == "Point"
        geometry = None if bare else table.well_known_binary()
        _write(
            file.path,
            geometry,
            {new: _plain(values, old, file) for new, (old, values) in zip(names, columns.items())},
            layer=file.name,
            driver=file.format.driver or None,
            geometry_type=None if geometry is None else kind,
            crs=table.crs.definition or None,
            promote_to_multi=kind.startswith("Multi"),
            dataset_options=dict(file.format.file_options),
            layer_options=file.options(names),
        )
        return len(table.row_ids)

    def write_prescription(self, prescription: Prescription, path: Path) -> int:
        shapes, rates = zip(*prescription.patches())
        geometry = np.array([shape.wkb for shape in shapes], object)
        _write(path, geometry, {"RATE": np.round(rates, 4)}, geometry_type="Polygon", crs=WGS84)
        return len(rates)

    def count(self, path: Path, layer: str) -> int:
        with _checked(), for_reading(path) as source:
            encoding = "UTF-8" if path.suffix.lower() == ".csv" else None
            found = pyogrio.read_info(source, layer or 0, encoding, force_feature_count=True)
        return int(found["features"])

    def _in_crs(self, table: Table, crs: Crs) -> Table:
        if crs == table.crs or table.geometry is None:
            return table
        if table.geometry.ndim == 2:
            return table.moved(reproject(table.geometry, table.crs, crs, self.geodesy), crs)

        def line(part: Any) -> np.ndarray:
            return moved_ring(
                np.asarray(part.coords)[:, :2], table.crs, crs, self.geodesy, table.name
            )

        def move(shape: Any) -> Any:
            if shape.is_empty:
                return shape
            if hasattr(shape, "geoms"):
                return type(shape)([move(part) for part in shape.geoms])
            if shape.geom_type == "Polygon":
                return Polygon(line(shape.exterior), list(map(line, shape.interiors)))
            return LineString(line(shape))

        shapes = [each and move(wkb.loads(each)).wkb for each in table.geometry]
        return table.moved(np.array(shapes, object), crs)


def _write(path: Path, geometry: Any, columns: Mapping[str, np.ndarray], **options: Any) -> None:
    """Always in UTF-8, as pyogrio would take the locale's encoding for some formats."""
    values = list(columns.values())
    names = list(columns)
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with _checked(), for_writing(path) as target:
            pyogrio.raw.write(target, geometry, values, names, encoding="UTF-8", **options)
        # On a full disk, GDAL warns of every value, and of the wrong cause.
        require_room(path.parent)
    for each in [each for each in caught if each.category is RuntimeWarning][:1]:
        warnings.warn(each.message, stacklevel=2)


def _plain(values: np.ndarray, field: str, file: LayerFile) -> np.ndarray:
    """Whatever is not a number or a date is written as text."""
    if values.dtype.kind not in "OUS":
        return values
    texts = [None if value is None else file.text(field, str(value)) for value in values.tolist()]
    return np.array(texts, object)


@contextmanager
def _checked() -> Iterator[None]:
    try:
        yield
    except (DataSourceError, DataLayerError, ValueError) as error:
        raise OSError(str(error)) from error
