"""Files of points that QGIS does not open as such: tables, monitors' exports and ZIPs."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from osgeo import gdal
from qgis.core import QgsVectorLayer

from ...core.data.crs import Geodesy
from ...core.data.points import PointTable
from ...core.files import read_error, unzipped
from ...core.paths import gdal_name
from ...core.progress import Progress
from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...core.tables.cells import Rows
from ...core.tables.reader import TABLE_SUFFIXES, read_points, table_from_rows
from ...core.tables.settings import TableSettings
from ...core.tables.workbooks import SHEET_SUFFIXES
from ...core.threads import interruptible
from ...i18n import tr
from ...toolbox.outputs import LayerOutput
from ...toolbox.results import NewLayer
from ..bindings.gdal_options import gdal_options
from ..bindings.sources import open_layer
from ..writing.tables import rows_of
from .features import FeatureLayer
from .point_files import PointFile


def is_table_file(value: object) -> bool:
    """A workbook may be followed by the name of its sheet, as in lab.xlsx|layername=wells."""
    if not isinstance(value, str):
        return False
    place = Place.of(value)
    suffixes = SHEET_SUFFIXES if place.layer else (*TABLE_SUFFIXES, ".zip")
    return place.path.name.lower().endswith(suffixes) and os.path.isfile(place.path)


def open_table(
    place: Place, settings: TableSettings, geodesy: Geodesy, progress: Progress
) -> FeatureLayer:
    path = place.path
    if path.suffix.lower() not in TABLE_SUFFIXES:
        return open_vector(path)
    settings = replace(settings, sheet=place.layer)
    table = interruptible(lambda: read_points(path, settings, geodesy, read_sheets), progress)
    reference = Reference(place=place, options=replace(settings, sheet="").stated)
    return _in_memory(table, path.name.partition(".")[0], reference, progress)


def placed_by_columns(
    layer: FeatureLayer, settings: TableSettings, geodesy: Geodesy, progress: Progress
) -> FeatureLayer:
    """A layer without geometry, as the points that its columns tell of."""
    columns = layer.points(layer.fields(), progress).columns
    rows = [list(columns), *zip(*columns.values())]
    table = interruptible(lambda: table_from_rows(rows, settings, geodesy), progress)
    reference = replace(layer.reference, options={**layer.reference.options, **settings.stated})
    return _in_memory(table, layer.name, reference, progress)


def read_sheets(path: Path, only: str) -> dict[str, Rows]:
    """A `SheetReader`."""
    kind = path.suffix.lstrip(".").upper().replace("XLSM", "XLSX")
    as_text = {f"OGR_{kind}_HEADERS": "DISABLE", f"OGR_{kind}_FIELD_TYPES": "STRING"}
    try:
        with gdal_options(as_text):
            book = gdal.OpenEx(gdal_name(path), gdal.OF_VECTOR)
            if book is None:
                raise RuntimeError(gdal.GetLastErrorMsg() or path.suffix)
            sheets = {
                layer.GetName(): layer for layer in map(book.GetLayer, range(book.GetLayerCount()))
            }
            names = [only] if only in sheets else list(sheets)
            return {name: [list(row.items().values()) for row in sheets[name]] for name in names}
    except RuntimeError as error:
        raise read_error(path, error) from error


def _in_memory(
    table: PointTable, name: str, reference: Reference, progress: Progress
) -> FeatureLayer:
    columns = interruptible(lambda: {name: table.typed(name) for name in table.columns}, progress)
    rows = rows_of(NewLayer(LayerOutput("", ""), "", columns, table.xy, table.crs), progress)
    layer = QgsVectorLayer("Point", name, "memory")
    layer.setCrs(rows.crs)
    layer.dataProvider().addAttributes(rows.fields.toList())
    layer.updateFields()
    layer.dataProvider().addFeatures(list(rows.features))
    return FeatureLayer(layer, None, notes=table.notes, place=reference.place, reference=reference)


def open_vector(path: Path) -> FeatureLayer:
    layer = open_layer(QgsVectorLayer, unzipped(path), path.stem, "ogr")
    if not layer.isValid():
        raise read_error(path, tr("it is not a layer of points"))
    place = Place(path)
    return FeatureLayer(layer, PointFile.of(layer), place=place, reference=Reference(place=place))
