"""Writing over files that the project has loaded.

Windows cannot replace such a file, and elsewhere the layer would go on showing the old one. So its
layers let go of it, and then open the new file. Only the thread that owns them can do that.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProject,
)
from qgis.PyQt.QtCore import QEventLoop, QThread, QTimer

from ...core.errors import GeostatError
from ...core.paths import resolved_key
from ...core.storage.places import Place
from ...i18n import tr
from ..bindings.sources import place_of_layer


class LoadedFiles:
    """The layers of each file, at the start of a run."""

    def __init__(self, context: QgsProcessingContext) -> None:
        self.project = context.project() or QgsProject.instance()
        #: By file, each layer's id and its name in the file.
        self._ids: dict[str, dict[str, str]] = {}
        self._in_reach = self.on_own_thread()
        for layer in self.project.mapLayers().values():
            place = place_of_layer(layer) if layer.providerType() in ("gdal", "ogr") else None
            if place is not None:
                self._ids.setdefault(resolved_key(place.path), {})[layer.id()] = place.layer

    def on_own_thread(self) -> bool:
        return bool(QThread.currentThread() == self.project.thread())

    def holds(self, path: str | Path) -> bool:
        return resolved_key(path) in self._ids

    def layers(self, place: Place) -> list[QgsMapLayer]:
        """Those of a whole file, or of one layer in it."""
        named = self._ids.get(resolved_key(place.path), {})
        ids = [
            key for key, name in named.items() if place.layer.casefold() in ("", name.casefold())
        ]
        return [layer for layer in map(self.project.mapLayer, ids) if layer is not None]

    def require_free(self, path: str | Path) -> None:
        """Refuse a file whose layers cannot let go of it."""
        for layer in self.layers(Place(Path(path))):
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
    def released(self, places: Iterable[Place]) -> Iterator[None]:
        """Whatever happens meanwhile, each layer then shows what its file holds."""
        sources = []
        for place in places:
            self.require_free(place.path)
            sources += [(layer, layer.source()) for layer in self.layers(place)]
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
