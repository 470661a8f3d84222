"""A tool's settings and outputs as those of Processing."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExpression,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from ...i18n import tr
from ...toolbox import outputs
from ...toolbox import settings as kinds
from ...toolbox.outputs import Destination, Output
from ...toolbox.settings import Setting

_GEOMETRIES = {
    "points": QgsProcessing.SourceType.TypeVectorPoint,
    "lines": QgsProcessing.SourceType.TypeVectorLine,
    "polygons": QgsProcessing.SourceType.TypeVectorPolygon,
    "none": QgsProcessing.SourceType.TypeVector,
}


def parameter(setting: Setting[Any], required: bool) -> Any:
    definition = _parameter(setting, setting.name, tr(setting.label), not required)
    definition.setHelp(tr(setting.help))
    if setting.advanced:
        definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return definition


def _parameter(setting: Setting[Any], name: str, label: str, optional: bool) -> Any:
    if isinstance(setting, kinds.Quantity):
        return _number(setting, name, label)
    if isinstance(setting, kinds.Flag):
        return QgsProcessingParameterBoolean(name, label, setting.default)
    if isinstance(setting, kinds.Options):
        labels, many = list(map(tr, setting.options.values())), isinstance(setting, kinds.Choices)
        index = None if many else list(setting.options).index(setting.default)
        return QgsProcessingParameterEnum(name, label, labels, many, index, many)
    if isinstance(setting, (kinds.Field, kinds.Fields)):
        many = isinstance(setting, kinds.Fields)
        return QgsProcessingParameterField(
            name, label, None, setting.layer, allowMultiple=many, optional=optional
        )
    if isinstance(setting, kinds.Features):
        types = [_GEOMETRIES["polygons" if setting.polygons else "points"]]
        if setting.lines:
            types.append(_GEOMETRIES["lines"])
        if setting.tables:
            types.append(_GEOMETRIES["none"])
        if setting.areas:
            types.append(_GEOMETRIES["polygons"])
        return QgsProcessingParameterFeatureSource(name, label, types, optional=optional)
    if isinstance(setting, kinds.Rasters) and setting.several:
        kind = QgsProcessing.SourceType.TypeRaster
        return QgsProcessingParameterMultipleLayers(name, label, kind, optional=optional)
    if isinstance(setting, kinds.PolygonLayers):
        kind = _GEOMETRIES["polygons"]
        return QgsProcessingParameterMultipleLayers(name, label, kind, optional=optional)
    if isinstance(setting, kinds.ProjectLayers) and setting.polygons:
        polygons = [_GEOMETRIES["polygons"]]
        return QgsProcessingParameterVectorLayer(name, label, polygons, optional=optional)
    if isinstance(setting, kinds.ProjectLayers):
        kind = QgsProcessing.SourceType.TypeMapLayer
        return QgsProcessingParameterMultipleLayers(name, label, kind, optional=optional)
    if isinstance(setting, kinds.Paths):
        kind = QgsProcessing.SourceType.TypeFile
        return QgsProcessingParameterMultipleLayers(name, label, kind, optional=optional)
    if isinstance(setting, kinds.Expression):
        return QgsProcessingParameterExpression(name, label, None, "INPUT", optional)
    if isinstance(setting, kinds.ModelFile):
        # The second filter is also what lets a script pass the model's text in place of a path.
        files = f"JSON (*.json);;{tr('All files')} (*)"
        return QgsProcessingParameterFile(name, label, optional=optional, fileFilter=files)
    if isinstance(setting, kinds.FileOrFolder):
        # QGIS's own filter would refuse a name without a dot.
        files = f"{tr('All files')} (*)"
        return QgsProcessingParameterFile(name, label, optional=optional, fileFilter=files)
    plain: dict[type, Any] = {
        kinds.Rasters: QgsProcessingParameterRasterLayer,
        kinds.Extent: QgsProcessingParameterExtent,
        kinds.File: QgsProcessingParameterFile,
        kinds.CrsCode: QgsProcessingParameterCrs,
        kinds.Text: QgsProcessingParameterString,
        kinds.Pairs: QgsProcessingParameterString,
        kinds.Numbers: QgsProcessingParameterString,
        kinds.Names: QgsProcessingParameterString,
    }
    return plain[type(setting)](name, label, optional=optional)


def _number(setting: kinds.Quantity[Any], name: str, label: str) -> Any:
    whole = isinstance(setting, kinds.Integer)
    definition = QgsProcessingParameterNumber(
        name,
        label,
        QgsProcessingParameterNumber.Type.Integer
        if whole
        else QgsProcessingParameterNumber.Type.Double,
        None if setting.required else setting.default,
        isinstance(setting, kinds.OptionalNumber),
    )
    if setting.low is not None:
        definition.setMinimum(setting.low)
    if setting.high is not None or whole:
        definition.setMaximum(2**31 - 1 if setting.high is None else setting.high)
    return definition


def destination(output: Destination) -> Any:
    name, label = output.name, tr(output.label)
    ending = None, output.optional, output.by_default
    if isinstance(output, outputs.RasterOutput):
        return QgsProcessingParameterRasterDestination(name, label, *ending)
    if isinstance(output, outputs.LayerOutput):
        kind = _GEOMETRIES[output.geometry]
        return QgsProcessingParameterFeatureSink(name, label, kind, *ending)
    if isinstance(output, outputs.FolderOutput):
        return QgsProcessingParameterFolderDestination(name, label, *ending)
    files = f"{output.suffix[1:].upper()} (*{output.suffix})"
    if isinstance(output, outputs.PdfOutput):
        files += ";;SVG (*.svg);;PNG (*.png)"
    return QgsProcessingParameterFileDestination(name, label, files, *ending)


def result(output: Output) -> Any:
    if isinstance(output, outputs.PathsOutput):
        return QgsProcessingOutputMultipleLayers(output.name, tr(output.label))
    if isinstance(output, outputs.TextOutput):
        return QgsProcessingOutputString(output.name, tr(output.label))
    return QgsProcessingOutputNumber(output.name, tr(output.label))
