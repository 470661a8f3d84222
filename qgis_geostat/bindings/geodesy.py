"""Coordinate systems through QGIS, with the project's choice of datum transformations."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
    QgsUnitTypes,
)

from ...core.data.crs import UNDEFINED, Box, Crs, transform_halves, unknown_crs
from ...core.threads import slices

_WKB_HEADER = 9


def from_qgis(crs: QgsCoordinateReferenceSystem) -> Crs:
    if not crs.isValid() or crs.description().startswith(UNDEFINED):
        return Crs()
    code = crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else ""
    known = (
        not crs.isGeographic() and crs.mapUnits() != QgsUnitTypes.DistanceUnit.DistanceUnknownUnit
    )
    metres = QgsUnitTypes.fromUnitToUnitFactor(
        crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    return Crs(
        code or crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL),
        f"{crs.description()} ({code})" if code else crs.toProj() or crs.description(),
        crs.isGeographic(),
        crs.toProj().partition("+proj=")[2].partition(" ")[0],
        metres if known else None,
    )


def to_qgis(definition: str) -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem(
        "PROJ:" + definition if definition.startswith("+") else definition
    )


class QgisGeodesy:
    def __init__(self, context: QgsCoordinateTransformContext) -> None:
        self._context = QgsCoordinateTransformContext(context)

    def describe(self, definition: str) -> Crs:
        crs = to_qgis(definition)
        if definition and not crs.isValid():
            raise unknown_crs(definition)
        return from_qgis(crs)

    def area_of_use(self, crs: Crs) -> Box | None:
        box = to_qgis(crs.definition).bounds()
        sides = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        return sides if sides[1] < sides[3] else None

    def transform(self, xy: np.ndarray, source: Crs, target: Crs) -> np.ndarray:
        if len(xy) > 100_000:
            return np.vstack(
                [self.transform(xy[part], source, target) for part in slices(len(xy), 100_000)]
            )
        transform = QgsCoordinateTransform(
            to_qgis(source.definition), to_qgis(target.definition), self._context
        )
        if not transform.isValid():
            return np.full(xy.shape, np.nan)
        # A line is the one way to pass QGIS many points in a call.
        line = QgsLineString(*xy.T.tolist())
        try:
            line.transform(transform)
        except QgsCsException:
            return transform_halves(self, xy, source, target)
        return np.frombuffer(bytes(line.asWkb()), offset=_WKB_HEADER).reshape(-1, 2).copy()
