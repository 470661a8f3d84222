"""How a result appears in the project: named, styled, and above whatever would hide it."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import Callable, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QTimer

from ...i18n import tr
from .styles import Style

#: The name that a layer was given here, to tell it from one that the user chose.
_TITLE = "geostatistics/title"


@dataclass(frozen=True)
class Presented:
    """An output layer as it should appear in a project."""

    path: str
    title: str
    style: Style
    visible: bool = True


class Presenter(QgsProcessingLayerPostProcessorInterface):
    #: QGIS silently skips a post-processor that Python no longer refers to.
    waiting: ClassVar[deque[Presenter]] = deque(maxlen=1000)

    def __init__(self, output: Presented) -> None:
        super().__init__()
        self._output = output
        self.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        refresh(layer, self._output, feedback)
        project = context.project() or QgsProject.instance()
        node = project.layerTreeRoot().findLayer(layer)
        if node is not None and not self._output.visible:
            node.setItemVisibilityChecked(False)
        elif node is not None:
            # Later, as QGIS is still arranging the run's layers.
            QTimer.singleShot(0, partial(_uncover, project, layer.id()))


def on_loading(context: QgsProcessingContext, output: Presented, label: str, main: bool) -> None:
    """Name and style an output, if Processing is going to load it."""
    if not context.willLoadLayerOnCompletion(output.path):
        return
    details = context.layerToLoadOnCompletionDetails(output.path)
    if details.name in ("", label):  # A name given in a model is the user's own.
        details.name, details.forceName = output.title, True
    if hasattr(details, "layerSortKey"):
        details.layerSortKey = int(main)
    details.setPostProcessor(Presenter(output))


def refresh(layer: QgsMapLayer, output: Presented, feedback: QgsProcessingFeedback | None) -> None:
    """Give a layer its output's style, and its title unless the user has named it."""
    try_styling(partial(output.style, layer), feedback)
    if layer.name() in (output.title, layer.customProperty(_TITLE)):
        layer.setName(output.title)
        layer.setCustomProperty(_TITLE, output.title)
    layer.triggerRepaint()


def _uncover(project: QgsProject, identifier: str) -> None:
    """QGIS puts a result above the active layer, which may lie beneath an earlier map."""
    root = project.layerTreeRoot()
    node = root.findLayer(identifier)
    for other in root.findLayers() if node is not None else ():
        if other.layerId() == identifier:
            return
        if other.isVisible() and other.layer() is not None and is_filled(other.layer()):
            while other.parent().findLayer(identifier) is None:  # It stays out of others' groups.
                other = other.parent()
            group = other.parent()
            # The copy comes first: a layer without a node would be taken out of the project.
            group.insertChildNode(group.children().index(other), node.clone())
            node.parent().removeChildNode(node)
            return


def is_filled(layer: QgsMapLayer) -> bool:
    """Whether the layer would hide a map beneath it."""
    if not isinstance(layer, QgsVectorLayer):
        return True
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return False
    symbol = getattr(layer.renderer(), "symbol", lambda: None)()
    return symbol is None or symbol.symbolLayer(0).properties().get("style") != "no"


def try_styling(styling: Callable[[], None], feedback: QgsProcessingFeedback | None) -> None:
    try:
        styling()
    except Exception as error:  # No failure of a style may cost the user the results.
        if feedback is not None:
            feedback.pushWarning(
                tr("The results are saved, but could not be styled: {cause}", cause=error)
            )
