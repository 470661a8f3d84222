"""Rates as files for a machine."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.data.crs import working_crs
from ...core.data.numbers import to_numbers
from ...core.errors import GeostatError
from ...core.farm.isoxml import Names
from ...core.farm.stack import planar_crs, stack_rasters
from ...core.farm.units import RATE_LABELS
from ...core.report.about import About
from ...core.report.farm import prescription_findings, prescription_report
from ...core.tools import prescription as core
from ...core.tools.prescription import Prescription, RateSettings
from ...i18n import show, tr
from ..looks import Labelled, by_round_numbers
from ..outputs import REPORT, FolderOutput, LayerOutput, Output
from ..results import NewLayer, Results
from ..settings import (
    Choice,
    Expression,
    Features,
    Field,
    Number,
    Numbers,
    OptionalNumber,
    Rasters,
    Text,
    advanced,
)
from ..shared.maps import BOUNDARY, read_boundary
from ..tool import Inputs, Tool

INPUT = Features("INPUT", "Zones", polygons=True)
RATES = Numbers("RATES", "A rate for each zone, from zone 1 up, separated by spaces")
RASTER = Rasters("RASTER", "Or a map", several=False)
EXPRESSION = Expression("EXPRESSION", "Or an expression for the rate")
UNIT = Choice("UNIT", "Unit of the rates", options=RATE_LABELS)
MINIMUM = OptionalNumber("MINIMUM", "Lowest rate", low=0)
MAXIMUM = OptionalNumber("MAXIMUM", "Highest rate", low=0)
ROUNDING = OptionalNumber("ROUNDING", "Round to steps of", low=0)
PRODUCT = Text("PRODUCT", "Product")
ZONE_FIELD = Field("ZONE_FIELD", "Field with the zone numbers (empty is “zone”)")
CELL_SIZE = Number("CELL_SIZE", "Cell size for a map (0 is 10 m)", low=0)
UNIFORM = OptionalNumber("UNIFORM", "Uniform rate to compare with (empty is the highest)", low=0)
OUT_OF_FIELD = Number("OUT_OF_FIELD", "Rate outside the field", low=0)
LOST_POSITION = OptionalNumber(
    "LOST_POSITION", "Rate when the position is lost (empty is the mean)", low=0
)
FIELD_NAME = Text("FIELD_NAME", "Farm field")
FARM = Text("FARM", "Farm")
CUSTOMER = Text("CUSTOMER", "Customer")
FOLDER = FolderOutput("OUTPUT_FOLDER", "Folder for the machine's files")
OUTPUT = LayerOutput("OUTPUT", "Prescription", optional=True, geometry="polygons")
_MAP_CELL_METRES = 10.0


def run(inputs: Inputs) -> Results[Prescription]:
    zoned = inputs[INPUT] is not None
    if zoned == bool(inputs[RASTER]) or bool(inputs[RATES]) == bool(inputs[EXPRESSION]):
        raise GeostatError(tr("Give either zones or a map, and either rates or an expression."))
    settings = RateSettings(
        unit=inputs[UNIT],
        minimum=inputs[MINIMUM],
        maximum=inputs[MAXIMUM],
        rounding=inputs[ROUNDING] or 0.0,
        uniform=inputs[UNIFORM],
        out_of_field=inputs[OUT_OF_FIELD],
        lost_position=inputs[LOST_POSITION],
        names=Names(inputs[PRODUCT], inputs[FIELD_NAME], inputs[FARM], inputs[CUSTOMER]),
    )
    result = _from_zones(inputs, settings) if zoned else _from_map(inputs, settings)
    rates = np.unique(result.rates).tolist()
    labels = {rate: f"{show(rate, 6)} {tr(result.unit.label)}" for rate in rates}
    look = Labelled("rate", labels) if len(labels) <= 12 else by_round_numbers("rate", result.rates)
    title = ": ".join(filter(None, [tr("Prescription"), inputs[PRODUCT]]))
    columns = {"rate": result.rates, "area_ha": result.areas}
    return Results(
        result,
        result.notes,
        lambda _: prescription_report(result),
        layers=[NewLayer(OUTPUT, tr("Prescription"), columns, result.shapes, result.crs, look)],
        numbers={"TOTAL": result.total, "UNIFORM_TOTAL": result.uniform_total},
        about=About(title=title, unit=tr(result.unit.label), note=prescription_findings(result)[0]),
        prescription=result,
    )


def _from_zones(inputs: Inputs, settings: RateSettings) -> Prescription:
    source, geodesy = inputs.layer(INPUT), inputs.geodesy
    if inputs[BOUNDARY] is not None:
        raise GeostatError(
            tr("A boundary applies only to a map. Clip the zones first, or leave it out.")
        )
    corners = np.reshape(source.polygons(source.crs, geodesy, source.crs).union().bounds, (2, 2))
    crs = working_crs(corners, source.crs, geodesy)[0]
    if inputs[RATES]:
        field = inputs[ZONE_FIELD] or "zone"
        rates = core.rates_by_zone(to_numbers(source.column(field), field), inputs[RATES])
    else:
        rates = source.evaluate(inputs[EXPRESSION])
    polygons, progress = source.polygons(crs, geodesy, source.crs), inputs.progress(0.1, 0.9)
    return core.prescribe_polygons(polygons, rates, crs, geodesy, settings, progress)


def _from_map(inputs: Inputs, settings: RateSettings) -> Prescription:
    (raster,), geodesy = inputs[RASTER], inputs.geodesy
    if inputs[RATES]:
        raise GeostatError(
            tr("A map takes an expression, such as 200 - 4 * value, and not a list of rates.")
        )
    crs = planar_crs(raster, geodesy)[0]
    size = inputs[CELL_SIZE] or _MAP_CELL_METRES / (crs.unit_metres or 1.0)
    boundary = read_boundary(inputs, crs, raster.crs)
    stack = stack_rasters([raster], geodesy, boundary, size, inputs.progress(0, 0.2))

    def rate_of(values: np.ndarray) -> np.ndarray:
        return inputs.host.evaluate(inputs[EXPRESSION], values, inputs.progress(0.2, 0.5))

    return core.prescribe_map(stack, rate_of, geodesy, settings, inputs.progress(0.5, 0.9))


PRESCRIPTION = Tool(
    "prescription",
    "Export a prescription",
    "farm",
    help=(
        "Writes your rates as a shapefile and as ISOXML for a spreader, sprayer or planter, and "
        "totals the product. It gives no advice on what the rates should be.",
        "Give zones and one rate for each, such as 120 150 180. Or give an expression: on the "
        "zones' fields, or on a map, whose cells are called “value”, such as 200 - 4 * value.",
        "These files have not been tried on a terminal. Before you start, check that it shows "
        "these rates, this unit and this map.",
    ),
    settings=(
        INPUT, RATES, RASTER, EXPRESSION, UNIT, MINIMUM, MAXIMUM, ROUNDING, PRODUCT,
        *advanced(ZONE_FIELD, replace(BOUNDARY, help="For a map."), CELL_SIZE, UNIFORM),
        *advanced(OUT_OF_FIELD, LOST_POSITION, FIELD_NAME, FARM, CUSTOMER),
    ),
    outputs=(
        FOLDER, OUTPUT, REPORT,
        Output("TOTAL", "Total"),
        Output("UNIFORM_TOTAL", "Total at the uniform rate"),
    ),
    function=run,
    example="""
        >>> zoned = zones(sample_data("simulated_farm/elevation.asc"), crs="EPSG:32722", zones=3)
        >>> result = prescription(zoned, rates=[120, 150, 180], product="Urea")
        >>> result.total < result.uniform_total
        True
    """,
)  # fmt: skip
