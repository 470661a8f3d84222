"""Writing over files that the project has loaded.

Windows cannot replace such a file, and elsewhere the layer would go on showing the old one. So its
layers let go of it, and then open the new file. Only the thread that owns them can do that.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProject,
    QgsProviderRegistry,
)
from qgis.PyQt.QtCore import QEventLoop, QThread, QTimer

from ...core.errors import GeostatError
from ...i18n import tr


class LoadedFiles:
    """The layers of each file, at the start of a run."""

    def __init__(self, context: QgsProcessingContext) -> None:
        self._project = context.project() or QgsProject.instance()
        self._ids: dict[str, list[str]] = {}
        self._in_reach = self.on_own_thread()
        for layer in self._project.mapLayers().values():
            if layer.providerType() in ("gdal", "ogr"):
                parts = QgsProviderRegistry.instance().decodeUri(
                    layer.providerType(), layer.source()
                )
                self._ids.setdefault(_key(parts.get("path") or ""), []).append(layer.id())

    def on_own_thread(self) -> bool:
        return bool(QThread.currentThread() == self._project.thread())

    def holds(self, path: str | Path) -> bool:
        return _key(path) in self._ids

    def layers(self, path: str | Path) -> list[QgsMapLayer]:
        found = map(self._project.mapLayer, self._ids.get(_key(path), ()))
        return [layer for layer in found if layer is not None]

    def require_free(self, path: str | Path) -> None:
        """Refuse a file whose layers cannot let go of it."""
        for layer in self.layers(path):
            if layer.isEditable():
                text = tr(
                    "“{path}” is being edited as the layer “{name}”. Stop editing it, or choose "
                    "another file.",
                    path=path,
                    name=layer.name(),
                )
                raise GeostatError(text)
            if not self._in_reach:
                text = tr(
                    "“{path}” is loaded as the layer “{name}”, which a run in the background cannot "
                    "reload. Remove the layer, or choose another file.",
                    path=path,
                    name=layer.name(),
                )
                raise GeostatError(text)

    @contextmanager
    def released(self, paths: Iterable[Path]) -> Iterator[None]:
        """Whatever happens meanwhile, each layer then shows what its file holds."""
        sources = []
        for path in paths:
            self.require_free(path)
            sources += [(layer, layer.source()) for layer in self.layers(path)]
        try:
            for layer, _ in sources:
                layer.reload()  # Closes the connections that QGIS pools for a vector file.
                point_at(layer, "")
            if sources and utils.iface is not None:
                _stop_drawing()
            yield
        finally:
            for layer, source in sources:
                point_at(layer, source, keep_crs=False)
                layer.triggerRepaint()


def _stop_drawing() -> None:
    """A drawing in progress has its own handles, and needs the event loop to close them."""
    for canvas in utils.iface.mapCanvases():
        canvas.stopRendering()
    loop = QEventLoop()
    QTimer.singleShot(200, loop.quit)
    loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)


def point_at(layer: QgsMapLayer, source: str, provider: str = "", keep_crs: bool = True) -> None:
    """The layer keeps its id and its style."""
    options, crs = QgsDataProvider.ProviderOptions(), layer.crs()
    options.transformContext = layer.transformContext()
    layer.setDataSource(source, layer.name(), provider or layer.providerType(), options)
    if keep_crs:
        layer.setCrs(crs)


def _key(path: str | Path) -> str:
    return os.path.normcase(os.path.realpath(path))
