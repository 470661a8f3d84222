"""geostat:prescription"""

from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis.core import (
    QgsProcessingOutputNumber,
    QgsProcessingParameterExpression,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterLayer,
)

from ....core.data.crs import working_crs
from ....core.data.numbers import to_numbers
from ....core.errors import GeostatError
from ....core.farm.isoxml import Names
from ....core.farm.stack import planar_crs, stack_rasters
from ....core.farm.units import RATE_LABELS
from ....core.report.farm import prescription_report
from ....core.tools.prescription import (
    Prescription,
    RateSettings,
    prescribe_map,
    prescribe_polygons,
    rates_by_zone,
)
from ....i18n import phrase, show, tr
from ...expressions import evaluate, evaluate_on_values
from ...features import features, read_column, read_shapes
from ...geodesy import from_qgis
from ...shapefile import write_prescription
from ...styles import graduated_style, labelled_style, quantile_edges
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import boundary_definition, read_boundary
from ..definitions import Definition
from ..inputs import Inputs
from ..outputs import Outputs
from ..tables import write_table

_NAMES = {
    "PRODUCT": phrase("Product"),
    "FIELD_NAME": phrase("Farm field"),
    "FARM": phrase("Farm"),
    "CUSTOMER": phrase("Customer"),
}
_MAP_CELL_METRES = 10.0


class Prescribe(Algorithm):
    KEY, TITLE, GROUP = "prescription", phrase("Export a prescription"), "farm"
    HELP = (
        phrase(
            "Writes your rates as a shapefile and as ISOXML for a spreader, sprayer or planter, "
            "and totals the product. It gives no advice on what the rates should be."
        ),
        phrase(
            "Give zones and one rate for each, such as 120 150 180. Or give an expression: on the "
            "zones' fields, or on a map, whose cells are called “value”, such as 200 - 4 * value."
        ),
        phrase(
            "These files have not been tried on a terminal. Before you start, check that it shows "
            "these rates, this unit and this map."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            define.source("INPUT", tr("Zones"), define.POLYGONS, optional=True),
            define.text("RATES", tr("A rate for each zone, from zone 1 up, separated by spaces")),
            QgsProcessingParameterRasterLayer("RASTER", tr("Or a map"), optional=True),
            QgsProcessingParameterExpression(
                "EXPRESSION", tr("Or an expression for the rate"), None, "INPUT", True
            ),
            define.choice("UNIT", tr("Unit of the rates"), RATE_LABELS),
            define.number("MINIMUM", tr("Lowest rate"), None, 0),
            define.number("MAXIMUM", tr("Highest rate"), None, 0),
            define.number("ROUNDING", tr("Round to steps of"), None, 0),
            define.text("PRODUCT", tr("Product")),
            *define.advanced(
                define.field(
                    "ZONE_FIELD", tr("Field with the zone numbers (empty is “zone”)"), optional=True
                ),
                define.explained(boundary_definition(), tr("For a map.")),
                define.number("CELL_SIZE", tr("Cell size for a map (0 is 10 m)"), 0.0, 0),
                define.number(
                    "UNIFORM", tr("Uniform rate to compare with (empty is the highest)"), None, 0
                ),
                define.number("OUT_OF_FIELD", tr("Rate outside the field"), 0.0, 0),
                define.number(
                    "LOST_POSITION",
                    tr("Rate when the position is lost (empty is the mean)"),
                    None,
                    0,
                ),
                *(define.text(name, tr(label)) for name, label in list(_NAMES.items())[1:]),
            ),
            QgsProcessingParameterFolderDestination(
                "OUTPUT_FOLDER", tr("Folder for the machine's files")
            ),
            define.sink("OUTPUT", tr("Prescription"), define.POLYGONS, optional=True),
            define.report_output(),
            QgsProcessingOutputNumber("TOTAL", tr("Total")),
            QgsProcessingOutputNumber("UNIFORM_TOTAL", tr("Total at the uniform rate")),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        if inputs.given("INPUT") == inputs.given("RASTER") or inputs.given("RATES") == inputs.given(
            "EXPRESSION"
        ):
            raise GeostatError(tr("Give either zones or a map, and either rates or an expression."))
        settings = RateSettings(
            inputs.choice("UNIT", RATE_LABELS),
            inputs.number("MINIMUM"),
            inputs.number("MAXIMUM"),
            inputs.number("ROUNDING") or 0.0,
            inputs.number("UNIFORM"),
            inputs.read("Double", "OUT_OF_FIELD"),
            inputs.number("LOST_POSITION"),
            Names(*map(inputs.text, _NAMES)),
        )
        result = outputs.outcome = (_from_zones if inputs.given("INPUT") else _from_map)(
            inputs, settings
        )
        folder = Path(inputs.read("FileOutput", "OUTPUT_FOLDER"))
        write_prescription(result, folder / "prescription.shp", outputs.staging)
        for name, content in result.files.items():
            outputs.staging.write_bytes(folder / "TASKDATA" / name, content)
        write_table(
            outputs,
            "OUTPUT",
            {"rate": result.rates, "area_ha": result.areas},
            result.shapes,
            result.crs.definition,
        )
        labels = {
            rate: f"{show(rate, 6)} {tr(result.unit.label)}"
            for rate in np.unique(result.rates).tolist()
        }
        style = (
            labelled_style("rate", labels)
            if len(labels) <= 12
            else graduated_style("rate", quantile_edges(result.rates))
        )
        outputs.present("OUTPUT", tr("Prescription"), style)
        outputs.results.update(
            OUTPUT_FOLDER=str(folder), TOTAL=result.total, UNIFORM_TOTAL=result.uniform_total
        )
        outputs.report(result.notes, lambda: prescription_report(result))


def _from_zones(inputs: Inputs, settings: RateSettings) -> Prescription:
    source, geodesy = inputs.source("INPUT"), inputs.geodesy
    if inputs.given("BOUNDARY"):
        raise GeostatError(
            tr("A boundary applies only to a map. Clip the zones first, or leave it out.")
        )
    declared = from_qgis(source.sourceCrs())
    corners = np.reshape(read_shapes(source, declared, geodesy, declared).union().bounds, (2, 2))
    crs = working_crs(corners, declared, geodesy)[0]
    if inputs.given("RATES"):
        field = inputs.text("ZONE_FIELD") or "zone"
        rates = rates_by_zone(
            to_numbers(read_column(source, field), field), inputs.numbers("RATES")
        )
    else:
        rates = evaluate(
            inputs.text("EXPRESSION"),
            source.fields(),
            features(source, None),
            inputs.context.expressionContext(),
        )
    return prescribe_polygons(
        read_shapes(source, crs, geodesy, declared),
        rates,
        crs,
        geodesy,
        settings,
        inputs.progress(0.1, 0.9),
    )


def _from_map(inputs: Inputs, settings: RateSettings) -> Prescription:
    (raster,), geodesy = inputs.rasters("RASTER"), inputs.geodesy
    if inputs.given("RATES"):
        raise GeostatError(
            tr("A map takes an expression, such as 200 - 4 * value, and not a list of rates.")
        )
    crs = planar_crs(raster, geodesy)[0]
    size = inputs.number("CELL_SIZE") or _MAP_CELL_METRES / (crs.unit_metres or 1.0)
    stack = stack_rasters(
        [raster], geodesy, read_boundary(inputs, crs, raster.crs), size, inputs.progress(0, 0.2)
    )

    def rate_of(values: np.ndarray) -> np.ndarray:
        return evaluate_on_values(
            inputs.text("EXPRESSION"),
            values,
            inputs.context.expressionContext(),
            inputs.progress(0.2, 0.5),
        )

    return prescribe_map(stack, rate_of, geodesy, settings, inputs.progress(0.5, 0.9))
