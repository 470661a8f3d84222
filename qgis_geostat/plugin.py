"""What QGIS loads. qgis_process calls `initProcessing` alone, and has no `iface`."""

from __future__ import annotations

import sys
from typing import Any

from qgis import utils
from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .. import resources
from ..i18n import set_language, tr
from .requirements import obstacle

NAME = "Geostatistics"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self._provider: Any = None
        self._keeper: Any = None
        self._action: Any = None
        self.workbench: Any = None
        self.results: Any = None
        # QGIS often names the language alone, and the decimal mark depends on the country.
        language, country = QgsApplication.locale(), QLocale().name()
        set_language(country if country.startswith(language) else language)
        self._obstacle = obstacle()

    def initProcessing(self) -> None:
        if self._obstacle:
            QgsMessageLog.logMessage(self._obstacle, NAME, Qgis.MessageLevel.Critical)
        elif self._provider is None:
            from .processing.provider import Provider
            from .project.keeper import Keeper

            self._provider, self._keeper = Provider(), Keeper()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._action = QAction(QIcon(str(resources.ICON)), tr("Workbench"), self.iface.mainWindow())
        self._action.setObjectName("GeostatisticsWorkbenchAction")
        self._action.setToolTip(tr("Geostatistics Workbench"))
        self._action.triggered.connect(lambda _: self.open_workbench())
        self.iface.addToolBarIcon(self._action)
        self.iface.addPluginToRasterMenu(tr("Geostatistics"), self._action)
        if self._obstacle:
            self.open_workbench()
        else:
            from .updating.menu import ResultMenu

            self.results = ResultMenu(self.iface)

    def open_workbench(self) -> None:
        if self._obstacle:
            self.iface.messageBar().pushMessage(NAME, self._obstacle, Qgis.MessageLevel.Critical, 0)
            return
        if self.workbench is None:
            from .gui.workbench import Workbench

            self.workbench = Workbench(self.iface, self.results)
        self.workbench.open()

    def unload(self) -> None:
        if self.workbench is not None:
            self.workbench.shut_down()
        if self.results is not None:
            self.results.close()
        if self._action is not None:
            self.iface.removeToolBarIcon(self._action)
            self.iface.removePluginRasterMenu(tr("Geostatistics"), self._action)
            self._action.deleteLater()
        self.workbench = self.results = self._action = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._keeper.close()
            self._provider = self._keeper = None
        _forget_subpackages()


def _forget_subpackages() -> None:
    """QGIS forgets only modules that were imported by name. The rest would break an upgrade."""
    package = __name__.partition(".")[0]
    tracked = getattr(utils, "_plugin_modules", {}).get(package, ())
    for name in [name for name in sys.modules if name.startswith(package + ".")] if tracked else ():
        if name not in tracked:
            del sys.modules[name]
