"""The list of algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ... import resources
from ...i18n import tr
from ...toolbox.tools import TOOLS
from ...toolbox.tools.update import REPEAT, UPDATE
from ..updating.algorithms import FollowingAlgorithm
from .algorithm import Algorithm
from .map_book import MapBookAlgorithm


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
        for tool in TOOLS:
            self.addAlgorithm(Algorithm(tool))
        self.addAlgorithm(MapBookAlgorithm())
        for tool in (UPDATE, REPEAT):
            self.addAlgorithm(FollowingAlgorithm(tool))
