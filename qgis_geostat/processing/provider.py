"""The list of algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ... import resources
from ...i18n import tr
from .algorithms.clean_yield import CleanYield
from .algorithms.cokrige import Cokrige
from .algorithms.crossvalidate import CrossValidate
from .algorithms.explore import Explore
from .algorithms.fit import Fit
from .algorithms.import_table import ImportTable
from .algorithms.isotropy import Isotropy
from .algorithms.krige import Krige
from .algorithms.normality import Normality
from .algorithms.predict_points import PredictPoints
from .algorithms.predict_polygons import PredictPolygons
from .algorithms.prescription import Prescribe
from .algorithms.probability import Probability
from .algorithms.recommend import Recommend
from .algorithms.simulate import Simulate
from .algorithms.variogram import Variogram
from .algorithms.zones import Zones

ALGORITHMS = (
    Explore,
    Variogram,
    Fit,
    CrossValidate,
    Krige,
    PredictPoints,
    PredictPolygons,
    Cokrige,
    Probability,
    Simulate,
    Isotropy,
    Normality,
    Recommend,
    CleanYield,
    Zones,
    Prescribe,
    ImportTable,
)


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geostat"

    def name(self) -> str:
        return tr("Geostatistics")

    def icon(self) -> QIcon:
        return QIcon(str(resources.ICON))

    def svgIconPath(self) -> str:
        return str(resources.ICON)

    def versionInfo(self) -> str:
        return resources.version()

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """What QGIS 4 asks instead."""
        return [("GTiff", "tif"), ("GTiff", "tiff")]

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
