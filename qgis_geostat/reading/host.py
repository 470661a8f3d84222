"""What tools ask of their host, done with QGIS and GDAL."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingContext

from ...core.data.crs import Geodesy
from ...core.data.table import choose_layer
from ...core.files import read_error
from ...core.progress import Progress
from ..bindings.gdal_options import gdal_options
from ..bindings.geodesy import QgisGeodesy
from .expressions import evaluate_on_values
from .table_files import open_vector


class QgisHost:
    def __init__(self, context: QgsProcessingContext) -> None:
        self.geodesy: Geodesy = QgisGeodesy(context.transformContext())
        self._context = context

    vector_layer = staticmethod(open_vector)

    def evaluate(
        self, expression: str, columns: Mapping[str, np.ndarray], progress: Progress
    ) -> np.ndarray:
        return evaluate_on_values(expression, columns, self._context.expressionContext(), progress)

    def sheet_rows(self, path: Path, sheet: str) -> list[list[Any]]:
        kind = path.suffix.lstrip(".").upper().replace("XLSM", "XLSX")
        as_text = {f"OGR_{kind}_HEADERS": "DISABLE", f"OGR_{kind}_FIELD_TYPES": "STRING"}
        try:
            with gdal_options(as_text):
                book = gdal.OpenEx(str(path), gdal.OF_VECTOR)
                if book is None:
                    raise RuntimeError(gdal.GetLastErrorMsg() or path.suffix)
                layers = map(book.GetLayer, range(book.GetLayerCount()))
                filled = {layer.GetName(): layer for layer in layers if layer.GetFeatureCount()}
                chosen = filled[choose_layer(path, list(filled), sheet)]
                return [list(feature.items().values()) for feature in chosen]
        except RuntimeError as error:
            raise read_error(path, error) from error
