"""Keeping the style that a user gave a result, when that is made again."""

from __future__ import annotations

import hashlib
import json
from typing import Any, Callable

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsRenderContext

#: A digest of the look that a layer was given here, and the labels of its classes.
_GIVEN = "geostatistics/look"


def give_style(layer: QgsMapLayer, style: Callable[[QgsMapLayer], None]) -> None:
    """Notes the look, to tell it from the user's later."""
    style(layer)
    layer.setCustomProperty(_GIVEN, json.dumps([_look(layer), _labels(layer)]))


def renew_style(layer: QgsMapLayer, style: Callable[[QgsMapLayer], None]) -> None:
    """One that the user has changed stays, but its classes and the numbers in their labels follow."""
    look, labels = json.loads(layer.customProperty(_GIVEN, '["", {}]'))
    if layer.renderer() is None:
        return
    opacity = layer.opacity()
    if look == _look(layer):
        lettering = _lettering(layer)
        give_style(layer, style)
        lettering()
    elif _labels(layer):
        theirs = layer.renderer().clone()
        give_style(layer, style)
        _with_their_classes(layer, theirs, labels)
    layer.setOpacity(opacity)


def _lettering(layer: Any) -> Callable[[], None]:
    """What puts the labels of its features back as they are now."""
    labeling = None if isinstance(layer, QgsRasterLayer) else layer.labeling()
    if labeling is None:
        return lambda: None
    labeling = labeling.clone()
    shown = layer.labelsEnabled()

    def restore() -> None:
        layer.setLabeling(labeling)
        layer.setLabelsEnabled(shown)

    return restore


def _with_their_classes(layer: Any, theirs: Any, given: dict[str, str]) -> None:
    ours = layer.renderer()
    if ours.type() != theirs.type() or ours.classAttribute() != theirs.classAttribute():
        layer.setRenderer(theirs)
        return
    earlier = {str(each.value()): each for each in theirs.categories()}
    for index, key in enumerate([str(each.value()) for each in ours.categories()]):
        if key in earlier:
            ours.updateCategorySymbol(index, earlier[key].symbol().clone())
            ours.updateCategoryRenderState(index, earlier[key].renderState())
            if earlier[key].label() != given.get(key):
                ours.updateCategoryLabel(index, earlier[key].label())


def _labels(layer: Any) -> dict[str, str]:
    categories: list[Any] = getattr(layer.renderer(), "categories", list)()
    return {str(each.value()): each.label() for each in categories}


def _look(layer: Any) -> str:
    """Of what is drawn, and not of how a project happens to store it."""
    renderer = layer.renderer()
    if renderer is None:
        return ""
    if isinstance(layer, QgsRasterLayer):
        shader = getattr(renderer, "shader", lambda: None)()
        ramp = shader.rasterShaderFunction() if shader else None
        items = ramp.colorRampItemList() if ramp else getattr(renderer, "classes", list)()
        parts = [(f"{each.value:.6g}", each.color.name(), each.label) for each in items]
        parts += [int(ramp.colorRampType())] if ramp else []  # type: ignore[list-item]
    else:
        symbols = renderer.symbols(QgsRenderContext())
        parts = [each.label() for each in renderer.legendSymbolItems()]
        parts += [_drawn(part) for symbol in symbols for part in symbol.symbolLayers()]
    return hashlib.sha256(ascii([renderer.type(), parts]).encode()).hexdigest()[:16]


def _drawn(part: Any) -> Any:
    sizes = [
        part.properties().get(key)
        for key in ("size", "outline_width", "line_width", "style", "name")
    ]
    return (
        part.layerType(),
        part.color().name(),
        part.color().alpha(),
        part.strokeColor().name(),
        sizes,
    )
