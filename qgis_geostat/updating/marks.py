"""The mark beside each layer whose result is out of date, and beside its groups."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from html import escape
from typing import Any, Callable

from qgis.core import QgsApplication, QgsMapLayer, QgsProject
from qgis.gui import QgsLayerTreeViewIndicator
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...i18n import tr
from ..bindings.sources import place_of_layer
from ..display.presenting import is_ours, listed_layers
from ..project.results import Listed, results_among

#: Milliseconds. Changes come in bursts, and one look serves them all.
_DELAY = 400
#: How often the files are looked at while QGIS is in front, since scripts change them unseen.
_EVERY = 15_000
_MOST_REASONS = 8  # In one tooltip.


class Marks(QObject):
    """The files are looked at in the background, so that no project waits for it."""

    #: The ids of the layers that have a recipe.
    found = pyqtSignal(list)
    _looked = pyqtSignal(object)

    def __init__(self, iface: Any, clicked: Callable[..., None]) -> None:
        super().__init__(iface.mainWindow())
        self._view = iface.layerTreeView()
        self._clicked = clicked
        #: By the ids of the layers.
        self.reasons: dict[str, list[str]] = {}
        self.results: list[Listed] = []
        #: By the ids of the layers that a click updates.
        self._marks: dict[tuple[str, ...], QgsLayerTreeViewIndicator] = {}
        self._pool = ThreadPoolExecutor(1)
        self._looking = False
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.setInterval(_DELAY)
        self._soon.timeout.connect(self._look)
        self._now_and_then = QTimer(self)
        self._now_and_then.timeout.connect(self._look_if_in_front)
        self._now_and_then.start(_EVERY)
        self._looked.connect(self._show)
        project = QgsProject.instance()
        self._links: list[tuple[Any, Callable[..., None]]] = [
            (project.layersAdded, self._watch),
            (project.projectSaved, self.look_soon),
            (project.layerTreeRoot().addedChildren, self.look_soon),
            (QgsApplication.instance().applicationStateChanged, self.look_soon),
            (QgsApplication.taskManager().allTasksFinished, self.look_soon),
        ]
        for signal, slot in self._links:
            signal.connect(slot)
        self._watch(list(project.mapLayers().values()))

    @property
    def settled(self) -> bool:
        """No look is under way or about to be."""
        return not (self._looking or self._soon.isActive())

    def look_soon(self, *_: object) -> None:
        """After anything that may have changed a file."""
        self._soon.start()

    def close(self) -> None:
        """Takes the marks away."""
        for signal, slot in self._links:
            signal.disconnect(slot)
        self._looked.disconnect(self._show)
        self._soon.stop()
        self._now_and_then.stop()
        self._pool.shutdown()
        self._mark({})
        self.deleteLater()

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            layer.dataSourceChanged.connect(self._soon.start)
            if hasattr(layer, "afterCommitChanges"):
                layer.afterCommitChanges.connect(self._soon.start)
        self.look_soon()

    def _look_if_in_front(self) -> None:
        if self.reasons and QgsApplication.activeWindow() is not None:
            self.look_soon()

    def _look(self) -> None:
        if self._looking:
            self.look_soon()
            return
        layers = listed_layers()
        places = {key: place_of_layer(layer) for key, layer in layers.items()}
        self._looking = True
        ours = [key for key, layer in layers.items() if is_ours(layer)]
        files = {key: place for key, place in places.items() if place}
        future = self._pool.submit(results_among, files, ours)
        future.add_done_callback(self._looked.emit)

    def _show(self, future: Future[list[Listed]]) -> None:
        self._looking = False
        self.results = future.result()
        self.reasons = {}
        for each in (each for each in self.results if each.recipe and not each.members):
            for key in each.layers:
                self.reasons.setdefault(key, []).extend(each.reasons)
        self._mark({key: reasons for key, reasons in self.reasons.items() if reasons})
        self.found.emit(list(self.reasons))

    def _mark(self, stale: Mapping[str, list[str]]) -> None:
        root = QgsProject.instance().layerTreeRoot()
        nodes = [(node, [node.layerId()]) for node in root.findLayers()]
        # A closed group hides the marks of its layers.
        nodes += [(group, group.findLayerIds()) for group in root.findGroups(True)]
        for node, held in nodes:
            keys = tuple(key for key in held if key in stale)
            shown = self._view.indicators(node)
            mark = (self._marks.get(keys) or self._new_mark(keys)) if keys else None
            for other in shown:
                if other is not mark and other.parent() is self:
                    self._view.removeIndicator(node, other)
            if mark is None:
                continue
            reasons = list(dict.fromkeys(reason for key in keys for reason in stale[key]))
            text = tr(
                "Out of date: {reasons} Click to update it.",
                reasons=" ".join(reasons[:_MOST_REASONS]),
            )
            mark.setToolTip(f"<p>{escape(text)}</p>")
            if mark not in shown:
                self._view.addIndicator(node, mark)
        self._view.viewport().update()

    def _new_mark(self, keys: tuple[str, ...]) -> QgsLayerTreeViewIndicator:
        mark = self._marks[keys] = QgsLayerTreeViewIndicator(self)
        mark.setIcon(QgsApplication.getThemeIcon("/mIconWarning.svg"))
        layer_of = QgsProject.instance().mapLayer
        mark.clicked.connect(lambda _: self._clicked(*filter(None, map(layer_of, keys))))
        return mark
