"""How results enter the project."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsMapLayer, QgsProject

from .presenting import Presented, about_of, is_filled, open_result, refresh


def load_group(
    title: str, outputs: Iterable[Presented], on_top: bool = False, above: str = ""
) -> list[QgsMapLayer]:
    """The first output is drawn uppermost.

    The group goes below any points and outlines on top, but above the layer with the id `above`.
    """
    root, place = QgsProject.instance().layerTreeRoot(), 0
    for node in () if on_top else root.children():
        layer: Any = getattr(node, "layer", lambda: None)()
        if is_filled(layer) or layer.id() == above:
            break
        place += 1
    return _load(root.insertGroup(place, title), 0, outputs)


def load_into(
    identifier: str, outputs: Iterable[Presented], alone: bool = True
) -> list[QgsMapLayer]:
    """Just above the layer with that id. If `alone`, earlier classes and contours there are switched off."""
    root = QgsProject.instance().layerTreeRoot()
    node = root.findLayer(identifier)
    if node is None:
        return _load(root, 0, outputs)
    group, run = node.parent(), about_of(node.layer()).run
    for other in group.findLayers() if alone else ():
        about = about_of(other.layer())
        if run and about.run == run and about.content in ("OUTPUT", "OUTPUT_LINES"):
            other.setItemVisibilityChecked(False)
    return _load(group, group.children().index(node), outputs)


def _load(group: Any, place: int, outputs: Iterable[Presented]) -> list[QgsMapLayer]:
    layers: list[QgsMapLayer] = []
    for output in outputs:
        layer = QgsProject.instance().addMapLayer(open_result(output), False)
        node = group.insertLayer(place + len(layers), layer)
        node.setItemVisibilityChecked(output.visible)
        refresh(layer, output, None)
        node.setExpanded(output.visible)
        layers.append(layer)
    return layers
