"""What QGIS loads. qgis_process calls `initProcessing` alone, and has no `iface`."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog

from ..i18n import set_language
from .requirements import advice, missing_packages

NAME = "Geostatistics"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self._provider: Any = None
        set_language(QgsApplication.locale())
        self._missing = missing_packages()

    def initProcessing(self) -> None:
        if self._missing:
            QgsMessageLog.logMessage(advice(self._missing), NAME, Qgis.MessageLevel.Critical)
        elif self._provider is None:
            from .processing.provider import Provider

            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self._missing:
            self.iface.messageBar().pushMessage(
                NAME, advice(self._missing), Qgis.MessageLevel.Critical, 0
            )

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
