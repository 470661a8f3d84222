"""Processing's own form, but starting on a field that could be a measurement and not on the first."""

from __future__ import annotations

from contextlib import suppress
from importlib import import_module
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProject

from ..reading.features import likely_field_of

#: From QGIS 4.2, and before it. Both take the algorithm, whether to edit in place, and a parent.
_FORMS = (
    ("processing.gui.algorithm_widget", "AlgorithmWidget"),
    ("processing.gui.AlgorithmDialog", "AlgorithmDialog"),
)


def form_class() -> Any:
    """Processing's own, wherever this QGIS keeps it; or None."""
    for module, name in _FORMS:
        with suppress(ImportError, AttributeError):
            return getattr(import_module(module), name)
    return None


def guessing_form(algorithm: QgsProcessingAlgorithm, parent: Any) -> Any:
    """None, which gives the plain form, where QGIS has no such class."""
    kind = form_class()
    if kind is None:
        return None
    form = kind(algorithm.create(), False, parent)
    wrappers, context = getattr(form.mainWidget(), "wrappers", {}), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    seen = [None]

    def guess(*_: object) -> None:
        value = wrappers["INPUT"].parameterValue()
        identifier = value.source.staticValue() if hasattr(value, "source") else value
        layer = QgsProject.instance().mapLayer(identifier) if isinstance(identifier, str) else None
        # Only for another layer: ticking “selected features” must not undo the user's choice.
        if layer is not None and identifier != seen[0]:
            field = likely_field_of(layer)
            if field:
                wrappers["FIELD"].setParameterValue(field, context)
        seen[0] = identifier

    if {"INPUT", "FIELD"} <= set(wrappers):
        wrappers["INPUT"].widgetValueHasChanged.connect(guess)
        guess()
    return form
