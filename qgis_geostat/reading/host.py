"""What tools ask of their host, done with QGIS and GDAL."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from qgis.core import QgsProcessingContext

from ...core.data.crs import Geodesy
from ...core.progress import Progress
from ..bindings.geodesy import QgisGeodesy
from .expressions import evaluate_on_values
from .table_files import open_vector, read_sheets


class QgisHost:
    def __init__(self, context: QgsProcessingContext) -> None:
        self.geodesy: Geodesy = QgisGeodesy(context.transformContext())
        self._context = context

    vector_layer = staticmethod(open_vector)
    sheets = staticmethod(read_sheets)

    def evaluate(
        self, expression: str, columns: Mapping[str, np.ndarray], progress: Progress
    ) -> np.ndarray:
        return evaluate_on_values(expression, columns, self._context.expressionContext(), progress)
