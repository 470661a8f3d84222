"""A run's settings, and the `processing.run` call that repeats it."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingUtils,
)

from ...core.report.document import Recipe
from ...i18n import show, tr
from .parameters import Parameters


def recipe(parameters: Parameters) -> Recipe:
    settings, entries = [], []
    for definition in parameters.algorithm.parameterDefinitions():
        name = definition.name()
        if not parameters.given(name):
            continue
        value = parameters.values.get(name)
        value = definition.defaultValue() if value is None else value
        if definition.isDestination():
            # Repeating a run should not overwrite the results that it is checked against.
            code = "'TEMPORARY_OUTPUT'"
        else:
            code = python_code(definition, value, parameters)
            if (
                value != definition.defaultValue()
                or not definition.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
            ):
                settings.append(
                    (definition.description(), _shown(definition, value, code, parameters))
                )
        entries.append(f"{name!r}: {code}")
    return Recipe(
        settings,
        f"processing.run({'geostat:' + parameters.algorithm.name()!r}, {{{', '.join(entries)}}})",
    )


def python_code(definition: Any, value: Any, parameters: Parameters) -> str:
    layer = _layer(definition, value, parameters)
    if isinstance(layer, QgsMapLayer) and layer.providerType() == "memory":
        return repr(layer.id())  # Its source describes an empty layer.
    if isinstance(layer, QgsMapLayer) and layer.providerType() not in ("ogr", "gdal"):
        source = QgsProcessingUtils.encodeProviderKeyAndUri(layer.providerType(), layer.source())
        return repr(_without_password(source))
    if (
        definition.type() in ("file", "string", "expression")
        and isinstance(value, str)
        or isinstance(value, float)
    ):
        return repr(value)
    return _without_password(definition.valueAsPythonString(value, parameters.context))


def _without_password(source: str) -> str:
    """Reports get passed around, and a database's source string may hold its password."""
    return re.sub(r"password=(\\?'.*?\\?'|[^\s&'\"]+)", "", source)


def _shown(definition: Any, value: Any, code: str, parameters: Parameters) -> str:
    if isinstance(definition, QgsProcessingParameterEnum):
        name = definition.name()
        chosen = (
            parameters.read("Enums", name)
            if definition.allowMultiple()
            else [parameters.read("Enum", name)]
        )
        return ", ".join(definition.options()[index] for index in chosen)
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, (int, float)):
        return show(value, 10)
    items = [
        _layer(definition, item, parameters) or item
        for item in (value if isinstance(value, list) else [value])
    ]
    if all(isinstance(item, (QgsMapLayer, str)) for item in items):
        return _without_password(
            ", ".join(item if isinstance(item, str) else item.name() for item in items)
        )
    return code


def _layer(definition: Any, value: Any, parameters: Parameters) -> QgsMapLayer | None:
    if isinstance(value, str) and definition.type() in ("source", "raster", "multilayer"):
        return QgsProcessingUtils.mapLayerFromString(value, parameters.context, False)
    return value if isinstance(value, QgsMapLayer) else None
