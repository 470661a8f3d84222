"""Files of points that QGIS does not open as such: text tables, monitors' exports and ZIPs."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsVectorLayer

from ...core.data.crs import Geodesy
from ...core.data.table import TEXT_SUFFIXES, TableSettings, read_text_table
from ...core.files import read_error, unzipped
from ...core.progress import Progress
from ...core.storage.places import Place
from ...core.threads import interruptible
from ...i18n import tr
from ...toolbox.outputs import LayerOutput
from ...toolbox.results import NewLayer
from ..writing.tables import rows_of
from .features import FeatureLayer
from .point_files import PointFile


def is_table_file(value: object) -> bool:
    return (
        isinstance(value, str)
        and value.lower().endswith((*TEXT_SUFFIXES, ".zip"))
        and Path(value).is_file()
    )


def open_table(path: Path, geodesy: Geodesy, progress: Progress) -> FeatureLayer:
    if path.suffix.lower() not in TEXT_SUFFIXES:
        return open_vector(path)
    table = interruptible(lambda: read_text_table(path, TableSettings(), geodesy), progress)
    columns = interruptible(lambda: {name: table.typed(name) for name in table.columns}, progress)
    rows = rows_of(NewLayer(LayerOutput("", ""), "", columns, table.xy, table.crs), progress)
    layer = QgsVectorLayer("Point", path.name.partition(".")[0], "memory")
    layer.setCrs(rows.crs)
    layer.dataProvider().addAttributes(rows.fields.toList())
    layer.updateFields()
    layer.dataProvider().addFeatures(list(rows.features))
    return FeatureLayer(layer, None, notes=table.notes, place=Place(path))


def open_vector(path: Path) -> FeatureLayer:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(unzipped(path), path.stem, "ogr", options)
    if not layer.isValid():
        raise read_error(path, tr("it is not a layer of points"))
    return FeatureLayer(layer, PointFile.of(layer), place=Place(path))
