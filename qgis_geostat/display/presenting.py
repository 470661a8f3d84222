"""How a result appears in the project: named, styled, and above whatever would hide it."""

from __future__ import annotations

import json
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Callable, ClassVar

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDateTime, Qt, QTimer, QTimeZone

from ...core.files import staged_files
from ...core.report.about import About
from ...core.storage.places import Place
from ...i18n import tr
from ..bindings.geodesy import from_qgis
from ..bindings.sources import open_layer
from .own_style import give_style, renew_style
from .styles import Style

#: The name that a layer was given here, to tell it from one that the user chose.
_TITLE = "geostatistics/title"
_ABOUT = "geostatistics/about"
#: The id of the layer that a map was made within.
BOUNDARY = "geostatistics/boundary"


@dataclass(frozen=True)
class Presented:
    """An output layer as it should appear in a project."""

    path: str
    title: str
    style: Style
    visible: bool = True
    about: About = About()
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def place(self) -> Place:
        return Place.of(self.path)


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
    try_styling(partial(dress, layer, output), feedback)
    if layer.name() in (output.title, layer.customProperty(_TITLE)):
        layer.setName(output.title)
        layer.setCustomProperty(_TITLE, output.title)
    node = QgsProject.instance().layerTreeRoot().findLayer(layer)
    if node is not None and isinstance(layer, QgsRasterLayer):
        # In place of “Band 1 (Gray)”.
        heading = output.about.unit or output.about.title or output.title
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, heading)
        layer.legend().itemsChanged.emit()
    layer.triggerRepaint()


def renew(layer: QgsMapLayer, output: Presented, feedback: QgsProcessingFeedback | None) -> None:
    """After an update. The layer keeps its name, and whatever style the user gave it."""
    try_styling(partial(dress, layer, output, renew_style), feedback)
    layer.emitStyleChanged()
    layer.legend().itemsChanged.emit()
    layer.triggerRepaint()


def dress(
    layer: QgsMapLayer,
    output: Presented,
    styling: Callable[[QgsMapLayer, Style], None] = give_style,
) -> None:
    """All of a result that its file does not hold."""
    about = output.about
    brief = replace(about, model="", outline="", look="", values=about.percentiles and about.values)
    layer.setCustomProperty(_ABOUT, json.dumps(brief.tags))
    if layer.crs().isValid() and not from_qgis(layer.crs()).definition:
        layer.setCrs(QgsCoordinateReferenceSystem())
    for name, alias in output.aliases.items():
        layer.setFieldAlias(layer.fields().lookupField(name), alias)
    if output.about.period:
        start, end = (
            QDateTime.fromString(t, Qt.DateFormat.ISODate) for t in output.about.period.split("/")
        )
        if start.timeSpec() == Qt.TimeSpec.LocalTime:  # The controller counts in UTC.
            start, end = (QDateTime(t.date(), t.time(), QTimeZone.utc()) for t in (start, end))
        layer.temporalProperties().setFixedTemporalRange(QgsDateTimeRange(start, end.addSecs(-1)))
        layer.temporalProperties().setIsActive(True)
    styling(layer, output.style)


def open_result(output: Presented) -> QgsMapLayer:
    if output.path.lower().endswith((".tif", ".tiff")):
        return open_layer(QgsRasterLayer, output.path, output.title, "gdal")
    return open_layer(QgsVectorLayer, output.path, output.title, "ogr")


def save_style(output: Presented) -> None:
    """As a .qml beside the file, which QGIS applies whenever that is opened."""
    layer, path = open_result(output), Path(output.path)
    # A raster of the same name has the first claim on it.
    if isinstance(layer, QgsVectorLayer) and (
        not layer.isSpatial() or path.with_suffix(".tif").exists()
    ):
        return
    dress(layer, output)
    with staged_files() as staging:
        message, saved = layer.saveNamedStyle(str(staging.path(path.with_suffix(".qml"))))
        if not saved:
            raise OSError(message)


def is_ours(layer: QgsMapLayer) -> bool:
    return bool(layer.customProperty(_ABOUT))


def is_private(layer: QgsMapLayer) -> bool:
    """Whether it only serves a layout, and is in no list of layers."""
    return bool(layer.flags() & QgsMapLayer.LayerFlag.Private)


def listed_layers() -> dict[str, QgsMapLayer]:
    """Those of the project that the user knows of, by their ids."""
    layers = QgsProject.instance().mapLayers()
    return {key: layer for key, layer in layers.items() if not is_private(layer)}


def renamed(layer: QgsMapLayer) -> bool:
    """Whether the user has given it a name of their own."""
    return layer.customProperty(_TITLE, layer.name()) != layer.name()


def about_of(source: QgsMapLayer | Path | None) -> About:
    """Of a layer, or of a raster's file. It is empty for whatever was not made here."""
    if source is None:
        return About()
    if isinstance(source, Path) or source.providerType() == "gdal":
        with suppress(RuntimeError):
            file = gdal.Open(str(source) if isinstance(source, Path) else source.source())
            return About.of_tags(file.GetMetadata() if file else {})
        return About()
    return About.of_tags(json.loads(source.customProperty(_ABOUT, "{}")))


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
