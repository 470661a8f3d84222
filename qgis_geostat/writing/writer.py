"""Writing layers to files through QGIS and GDAL."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from osgeo import ogr, osr
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ...core.data.crs import Geodesy
from ...core.errors import Note
from ...core.mapping.geotiffs import Create
from ...core.paths import gdal_name
from ...core.progress import Progress
from ...core.tools.prescription import Prescription
from ...toolbox.results import CopiedLayer, NewLayer
from ...toolbox.saving.layer_files import LayerFile
from ..bindings.compat import make_field
from ..bindings.gdal_errors import checked
from ..bindings.geodesy import QgisGeodesy, to_qgis
from .rasters import GdalGeoTiff, copy_raster
from .tables import Rows, has_key, rows_of


class QgisWriter:
    """A `Writer`."""

    copy_raster = staticmethod(copy_raster)

    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self.geodesy: Geodesy = QgisGeodesy(context)
        self.create_raster: Create = GdalGeoTiff
        self._context = context
        #: By the name of each output, the fields that its new columns became.
        self.names: dict[str, dict[str, str]] = {}
        self.notes: list[Note] = []

    def can_write(self, path: Path) -> bool:
        return bool(QgsVectorFileWriter.driverForExtension(path.suffix.lower()))

    def rows(self, layer: NewLayer | CopiedLayer, progress: Progress) -> Rows:
        rows = rows_of(layer, progress)
        self.names[layer.output.name] = rows.names
        self.notes += rows.notes
        return rows

    def write_layer(
        self, layer: NewLayer | CopiedLayer, file: LayerFile, progress: Progress
    ) -> int:
        rows = self.rows(layer, progress)
        fields = [QgsField(field) for field in rows.fields]
        axes = file.coordinates(rows.fields.names())
        fields += [make_field(name, float) for name in axes]
        given = [field.name() for field in fields]
        names = file.field_names(given)
        self.names[layer.output.name] = {
            column: names[given.index(name)] for column, name in rows.names.items()
        }
        stored = QgsFields()
        for field, name in zip(fields, names):
            field.setName(name)
            stored.append(field)
        # The row number of a GeoPackage that was read is made anew, and is no field of the user's.
        keyed = isinstance(layer, CopiedLayer) and has_key(rows.fields)
        crs = rows.crs if file.crs == layer.crs else to_qgis(file.crs.definition)
        bare = file.format.table and file.geometry == "points"
        # Qt 5 and Qt 6 spell an empty set of flags differently.
        flags = [QgsFeatureSink.SinkFlag.RegeneratePrimaryKey] if keyed else []
        sink = QgsVectorFileWriter.create(
            gdal_name(file.path),
            stored,
            QgsWkbTypes.Type.NoGeometry if bare else rows.kind,
            crs,
            self._context,
            _options(file, names[1:] if keyed else names),
            *flags,
        )
        move = None if crs == rows.crs else QgsCoordinateTransform(rows.crs, crs, self._context)
        try:
            if sink.hasError():
                raise OSError(sink.errorMessage())
            count = fill(sink, _fitted(rows, file, stored, move, bool(axes)))
        finally:
            del sink  # Closes the file, even while a traceback holds this frame.
        _restore_name(file.path)
        return count

    def write_prescription(self, prescription: Prescription, path: Path) -> int:
        degrees = osr.SpatialReference()
        degrees.SetWellKnownGeogCS("WGS84")
        patches = list(prescription.patches())
        with checked():
            file = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(gdal_name(path))
            layer = None if file is None else file.CreateLayer("rates", degrees, ogr.wkbPolygon)
            if layer is None:
                raise RuntimeError(path.name)
            field = ogr.FieldDefn("RATE", ogr.OFTReal)
            field.SetWidth(15)
            field.SetPrecision(4)
            layer.CreateField(field)
            for patch, rate in patches:
                feature = ogr.Feature(layer.GetLayerDefn())
                feature.SetGeometry(ogr.CreateGeometryFromWkb(patch.wkb))
                feature.SetField("RATE", rate)
                layer.CreateFeature(feature)
            del layer, file
        return len(patches)

    def count(self, path: Path, layer: str) -> int:
        with checked():
            file = ogr.Open(gdal_name(path))
            found = None if file is None else file.GetLayer(layer or 0)
            return 0 if found is None else int(found.GetFeatureCount())


def fill(sink: Any, features: Iterable[QgsFeature]) -> int:
    """Returns their number. A failure is an `OSError`."""
    count = 0
    fast = QgsFeatureSink.Flag.FastInsert  # Looking it up takes as long as adding a feature.
    try:
        for feature in features:
            if not sink.addFeature(feature, fast):
                raise OSError(sink.lastError())
            count += 1
        if not sink.flushBuffer():
            raise OSError(sink.lastError())
    finally:
        del sink
    return count


def _restore_name(path: Path) -> None:
    """QGIS adds the suffix that it prefers, as in `zones.json.geojson`."""
    if not path.exists():
        for made in path.parent.iterdir():
            if made.stem == path.name:
                made.rename(path)


def _options(file: LayerFile, names: list[str]) -> Any:
    suffix = file.path.suffix.lower()
    options = QgsVectorFileWriter.SaveVectorOptions()
    # QGIS has a name of its own for MapInfo's text format.
    driver = "MapInfo MIF" if suffix == ".mif" else file.format.driver
    options.driverName = driver or QgsVectorFileWriter.driverForExtension(suffix)
    options.layerName = file.name
    options.fileEncoding = "UTF-8"
    for attribute, usual, own in (
        ("datasourceOptions", QgsVectorFileWriter.defaultDatasetOptions, file.format.file_options),
        ("layerOptions", QgsVectorFileWriter.defaultLayerOptions, file.options(names).items()),
    ):
        merged = dict(option.split("=", 1) for option in usual(options.driverName))
        merged.update(own)
        setattr(options, attribute, [f"{key}={value}" for key, value in merged.items()])
    if file.path.exists():
        options.actionOnExistingFile = (
            QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        )
    return options


def _fitted(
    rows: Rows, file: LayerFile, fields: QgsFields, move: Any, with_axes: bool
) -> Iterator[QgsFeature]:
    """In the file's CRS, with the texts that it can hold, and with any columns of positions."""
    texts = [
        (index, field.name())
        for index, field in enumerate(rows.fields)
        if file.changes_text and not field.isNumeric()
    ]
    width = len(fields)
    for feature in rows.features:
        if move is not None or texts or with_axes:
            feature = QgsFeature(feature)  # The points of a multipoint may share one.
        if move is not None and feature.hasGeometry():
            geometry = feature.geometry()
            geometry.transform(move)
            feature.setGeometry(geometry)
        for index, name in texts:
            if isinstance(feature[index], str):
                feature.setAttribute(index, file.text(name, feature[index]))
        if with_axes:
            feature.resizeAttributes(width)
            if not feature.geometry().isEmpty():
                point = feature.geometry().vertexAt(0)
                feature.setAttribute(width - 2, point.x())
                feature.setAttribute(width - 1, point.y())
        yield feature
