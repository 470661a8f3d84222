"""geostat:zones"""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterRasterLayer

from ....core import limits
from ....core.data.crs import Crs
from ....core.data.samples import Samples
from ....core.errors import GeostatError
from ....core.farm.classes import DISTANCES, METHODS, ClassSettings
from ....core.farm.stack import planar_crs
from ....core.mapping import geotiff
from ....core.mapping.render import Summary
from ....core.mapping.surfaces import Raster
from ....core.report.farm import zone_report
from ....core.tools.zones import ZoneResult, ZoneSettings, make_zones
from ....i18n import phrase, show, tr
from ...features import read_points
from ...raster_writer import GeoTiffs
from ...styles import labelled_style, white_points, zone_raster_style
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import boundary_definition, read_boundary
from ..definitions import Definition
from ..inputs import Inputs
from ..outputs import Outputs
from ..tables import write_table


class Zones(Algorithm):
    KEY, TITLE, GROUP = "zones", phrase("Management zones"), "farm"
    HELP = (
        phrase(
            "Divides a field into zones that are alike in the chosen rasters, which may have any "
            "grid and CRS. The zones are smoothed, small patches are merged, and zone 1 has the "
            "lowest mean of the first raster."
        ),
        phrase(
            "Give independent samples or a yield raster under the advanced parameters, and the "
            "report says whether the zones really differ. It also suggests where to sample each "
            "zone."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            define.rasters("LAYERS", tr("Rasters"), optional=False),
            boundary_definition(),
            define.integer("ZONES", tr("Number of zones (0 is automatic)"), 0, 0, limits.ZONES),
            define.number("MIN_AREA", tr("Smallest patch (ha)"), ZoneSettings.min_area, 0),
            *define.advanced(
                define.number(
                    "SMOOTHING", tr("Smoothing (m; 0 is none)"), ZoneSettings.smoothing, 0, 1000
                ),
                define.number("CELL_SIZE", tr("Cell size (0 is automatic)"), 0.0, 0),
                define.choice("METHOD", tr("Method"), METHODS),
                define.text("BREAKS", tr("Breaks, separated by spaces")),
                define.text("WEIGHTS", tr("A weight for each raster, separated by spaces")),
                define.flag("COMPONENTS", tr("Cluster the principal components")),
                define.choice("DISTANCE", tr("Distance"), DISTANCES),
                define.number(
                    "EXPONENT", tr("Fuzziness exponent"), ClassSettings.exponent, 1.05, 4
                ),
                define.source(
                    "CHECK_POINTS",
                    tr("Independent points to test the zones"),
                    define.POINTS,
                    optional=True,
                ),
                define.field(
                    "CHECK_FIELD", tr("Field with the values"), "CHECK_POINTS", optional=True
                ),
                QgsProcessingParameterRasterLayer(
                    "CHECK_RASTER", tr("Independent raster to test the zones"), optional=True
                ),
                define.integer(
                    "POINTS_PER_ZONE",
                    tr("Sampling points in each zone"),
                    ZoneSettings.points_per_zone,
                    1,
                    100,
                ),
                define.integer("SEED", tr("Random seed"), 0),
            ),
            define.sink("OUTPUT", tr("Zones"), define.POLYGONS),
            define.raster_output("OUTPUT_RASTER", tr("Zones as a raster"), optional=True),
            define.raster_output("OUTPUT_CERTAINTY", tr("Certainty"), optional=True),
            define.sink("OUTPUT_POINTS", tr("Sampling points"), define.POINTS, optional=True),
            define.report_output(),
            QgsProcessingOutputNumber("ZONE_COUNT", tr("Number of zones")),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        rasters = inputs.rasters("LAYERS")
        sink = outputs.rasters({"zones": "OUTPUT_RASTER", "certainty": "OUTPUT_CERTAINTY"})
        declared = rasters[0].crs if rasters else Crs()
        crs = planar_crs(rasters[0], inputs.geodesy)[0] if rasters else declared
        classes = ClassSettings(
            inputs.integer("ZONES"),
            inputs.choice("METHOD", METHODS),
            inputs.numbers("BREAKS"),
            inputs.numbers("WEIGHTS"),
            inputs.flag("COMPONENTS"),
            inputs.choice("DISTANCE", DISTANCES),
            inputs.read("Double", "EXPONENT"),
            inputs.integer("SEED"),
        )
        settings = ZoneSettings(
            classes,
            read_boundary(inputs, crs, declared),
            inputs.number("CELL_SIZE") or None,
            inputs.read("Double", "SMOOTHING"),
            inputs.read("Double", "MIN_AREA"),
            inputs.integer("POINTS_PER_ZONE"),
            _check_data(inputs, crs, declared),
        )
        result = outputs.outcome = make_zones(
            rasters, inputs.geodesy, settings, inputs.progress(0.02, 0.92)
        )
        _store(outputs, sink, result)
        outputs.report(result.notes, lambda: zone_report(result))


def _check_data(inputs: Inputs, crs: Crs, declared: Crs) -> Samples | Raster | None:
    source, field = inputs.source("CHECK_POINTS"), inputs.text("CHECK_FIELD")
    if source is None:
        return next(iter(inputs.rasters("CHECK_RASTER")), None)
    if not field or inputs.given("CHECK_RASTER"):
        raise GeostatError(
            tr("To test the zones, give either points and their field, or a raster.")
        )
    return (
        read_points(source, [field], inputs.progress(0, 0.02))
        .table.to_crs(crs, inputs.geodesy, declared)
        .samples(field)
    )


def _store(outputs: Outputs, sink: GeoTiffs, result: ZoneResult) -> None:
    grid = result.stack.grid
    labels = {
        number: tr("Zone {number} ({area} ha)", number=number, area=show(area, 3))
        for number, area in enumerate(result.areas, 1)
    }
    write_table(outputs, "OUTPUT", result.columns, result.shapes, grid.crs.definition)
    write_table(
        outputs, "OUTPUT_POINTS", {"zone": result.point_zones}, result.points, grid.crs.definition
    )
    sink.write(
        "zones",
        grid,
        grid.whole,
        np.where(result.zones > 0, result.zones, np.nan).astype(np.float32),
    )
    sink.write("certainty", grid, grid.whole, result.certainty.astype(np.float32))
    sink.finish(geotiff.tags(", ".join(result.stack.names)))
    outputs.present("OUTPUT_POINTS", tr("Sampling points"), white_points)
    outputs.present("OUTPUT", tr("Management zones"), labelled_style("zone", labels))
    outputs.present_styled_raster(
        "OUTPUT_RASTER", tr("Zones as a raster"), zone_raster_style(labels)
    )
    outputs.present_raster(
        "OUTPUT_CERTAINTY", tr("Certainty"), "certainty", Summary.of(grid, result.certainty)
    )
    outputs.results["ZONE_COUNT"] = len(result.shapes)
