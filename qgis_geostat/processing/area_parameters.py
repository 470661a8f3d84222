"""The parameters that say where to map."""

from __future__ import annotations

import re

from qgis.core import QgsProcessingParameterExtent, QgsRectangle

from ...core.data.crs import Crs
from ...core.mapping.area import AreaSettings
from ...core.mapping.grid import Bounds, reproject_bounds
from ...core.mapping.polygons import Polygons
from ...i18n import tr
from ..features import read_shapes
from ..geodesy import from_qgis
from . import definitions as define
from .definitions import Definition
from .inputs import Inputs


def boundary_definition() -> Definition:
    return define.source("BOUNDARY", tr("Boundary"), define.POLYGONS, optional=True)


def area_definitions() -> list[Definition]:
    return [
        define.explained(
            boundary_definition(), tr("Without one, the map follows an outline of the samples.")
        ),
        define.explained(
            define.number("CELL_SIZE", tr("Cell size (0 is automatic)"), 0.0, 0),
            tr("In the layer's units, or in metres where it is in degrees or Web Mercator."),
        ),
        *define.advanced(QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True)),
    ]


def read_boundary(inputs: Inputs, working: Crs, declared: Crs) -> Polygons | None:
    source = inputs.source("BOUNDARY")
    return None if source is None else read_shapes(source, working, inputs.geodesy, declared)


def read_area(inputs: Inputs, working: Crs, declared: Crs) -> AreaSettings:
    """`declared` is the CRS of the sample layer, and `working` that of the map."""
    extent = _extent(inputs, working, declared) if inputs.given("EXTENT") else None
    return AreaSettings(
        read_boundary(inputs, working, declared), extent, inputs.number("CELL_SIZE") or None
    )


def _extent(inputs: Inputs, working: Crs, declared: Crs) -> Bounds:
    box, value = inputs.read("Extent", "EXTENT"), inputs.parameters["EXTENT"]
    # For bare numbers QGIS would assume the project's CRS, which a script does not know of.
    bare = type(value) is QgsRectangle or (
        isinstance(value, str) and re.fullmatch(r"[-+\d.,eE\s]+(\[\s*\])?", value)
    )
    own = Crs() if bare else from_qgis(inputs.read("ExtentCrs", "EXTENT"))
    bounds = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
    return reproject_bounds(bounds, own if own.definition else declared, working, inputs.geodesy)
