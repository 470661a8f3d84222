"""Short ways to declare parameters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

from ...i18n import tr

Definition = Any
POINTS = QgsProcessing.SourceType.TypeVectorPoint
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector
RASTERS = QgsProcessing.SourceType.TypeRaster


def advanced(*definitions: Definition) -> list[Definition]:
    for definition in definitions:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return list(definitions)


def explained(definition: Definition, text: str) -> Definition:
    definition.setHelp(text)
    return definition


def source(name: str, label: str, kind: Any, optional: bool = False) -> Definition:
    return QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional)


def field(
    name: str, label: str, parent: str = "INPUT", *, several: bool = False, optional: bool = False
) -> Definition:
    """Of any type, as numbers are often held as text."""
    return QgsProcessingParameterField(
        name, label, None, parent, allowMultiple=several, optional=optional
    )


def rasters(name: str, label: str, optional: bool = True) -> Definition:
    return QgsProcessingParameterMultipleLayers(name, label, RASTERS, optional=optional)


def choice(
    name: str, label: str, options: Mapping[str, str], *, several: bool = False
) -> Definition:
    """The first option is the default. Scripts pass positions, so new options go last."""
    labels = [tr(text) for text in options.values()]
    return QgsProcessingParameterEnum(name, label, labels, several, None if several else 0, several)


def integer(name: str, label: str, default: int, low: int = 0, high: int = 2**31 - 1) -> Definition:
    return QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Type.Integer, default, False, low, high
    )


def number(
    name: str, label: str, default: float | None = None, *limits: float, required: bool = False
) -> Definition:
    """Optional where it has no default."""
    optional = default is None and not required
    return QgsProcessingParameterNumber(
        name, label, QgsProcessingParameterNumber.Type.Double, default, optional, *limits
    )


def flag(name: str, label: str, default: bool = False) -> Definition:
    return QgsProcessingParameterBoolean(name, label, default)


def text(name: str, label: str) -> Definition:
    return QgsProcessingParameterString(name, label, optional=True)


def raster_output(
    name: str, label: str, optional: bool = False, by_default: bool = True
) -> Definition:
    return QgsProcessingParameterRasterDestination(name, label, None, optional, by_default)


def sink(
    name: str, label: str, kind: Any, optional: bool = False, by_default: bool = True
) -> Definition:
    return QgsProcessingParameterFeatureSink(name, label, kind, None, optional, by_default)


def model_output() -> Definition:
    return QgsProcessingParameterFileDestination(
        "OUTPUT_MODEL", tr("Saved model"), "JSON (*.json)", None, True, True
    )


def rmse_output() -> Definition:
    return QgsProcessingOutputNumber("RMSE", tr("Typical error of the predictions (RMSE)"))


def report_output() -> Definition:
    return QgsProcessingParameterFileDestination(
        "REPORT", tr("Report"), "HTML (*.html)", None, True, True
    )
