"""Rates as files for a machine."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable, Optional

import numpy as np
from shapely.ops import unary_union

from ...core.data.crs import Crs
from ...core.data.numbers import to_classes, to_numbers
from ...core.errors import GeostatError, distinct, said_once, warning
from ...core.farm.formulas import FORMULAS, Formula, load_formula, parse_values
from ...core.farm.isoxml import Names
from ...core.farm.plausible import RateRange
from ...core.farm.rate_maps import by_name, in_zones, stack_for_rates
from ...core.farm.stack import apart, hectares
from ...core.geometry.polygons import Polygons, polygon_parts
from ...core.progress import Progress, stage, step
from ...core.rasters.raster import Raster
from ...core.report.about import About
from ...core.report.prescription import prescription_findings, prescription_report
from ...core.tools import prescription as core
from ...core.tools.prescription import Export, Prescription, RateSettings
from ...i18n import show, tr
from ..layer import Layer, planar_polygons
from ..looks import Labelled, by_round_numbers
from ..outputs import REPORT, Output
from ..results import NewLayer, Results
from ..settings import (
    advanced,
)
from ..shared import maps
from ..shared.rates import Rater
from ..tool import Inputs, Tool
from .prescription_settings import (
    ADD,
    BOUNDARY,
    CELL_SIZE,
    CUSTOMER,
    EXPRESSION,
    FARM,
    FIELD_NAME,
    FOLDER,
    FORMULA,
    FORMULA_FILE,
    HEADING,
    INPUT,
    LOST_POSITION,
    MAX_POLYGONS,
    MAXIMUM,
    MINIMUM,
    NAME_FIELD,
    OUT_OF_FIELD,
    OUTPUT,
    PRICE,
    PRODUCT,
    RASTER,
    RASTERS,
    RATES,
    ROUNDING,
    SAVED,
    TERMINAL,
    UNIFORM,
    UNIT,
    VALUES,
    WIDTH,
    ZONE_FIELD,
)

#: From a field's boundary, its settings and a callback.
Prescriber = Callable[[Optional[Polygons], RateSettings, Progress], Prescription]


def run(inputs: Inputs) -> Results[Export]:
    zones, named, formula = inputs[INPUT], _maps(inputs), _formula(inputs)
    by_formula = bool(formula.expression or formula.is_table)
    if (zones is None and not named) or bool(inputs[RATES]) == by_formula:
        raise GeostatError(tr("Give zones or maps, and either rates, an expression or a formula."))
    if inputs[ADD] and not inputs[PRODUCT]:
        raise GeostatError(tr("Name the product, so that it can be told from the others."))
    settings = _settings(inputs)
    limits = RateRange.of(formula, settings.unit, settings.minimum, settings.maximum)
    rater = Rater(formula, limits, named, zones)
    outlines, prescribe = (_by_maps if zones is None else _by_zones)(inputs, rater, named)
    fields = _fields(inputs, outlines)
    found = []
    for index, (name, boundary) in enumerate(fields.items()):
        own = replace(settings, names=replace(settings.names, field=name))
        try:
            found.append(
                prescribe(boundary, own, step(inputs.progress(0.1, 0.9), index, len(fields)))
            )
        except GeostatError as error:
            raise GeostatError(f"{name}: {error}" if len(fields) > 1 else str(error)) from error
    notes = said_once({name: each.notes for name, each in zip(fields, found)})
    export = Export(found, distinct(rater.notes, notes), inputs[ADD], inputs[TERMINAL])
    return _results(export, rater)


def _maps(inputs: Inputs) -> dict[str, Raster]:
    single, several = inputs[RASTER], inputs[RASTERS]
    named = by_name([*several, *(r for r in single if r.name not in {s.name for s in several})])
    lone = single or (several if len(several) == 1 else ())
    return {"value": lone[0], **named} if lone else named


def _formula(inputs: Inputs) -> Formula:
    if inputs[FORMULA_FILE] and inputs[FORMULA] != "none":
        raise GeostatError(tr("Choose a formula or a saved one, and not both."))
    base = load_formula(inputs[FORMULA_FILE]) if inputs[FORMULA_FILE] else FORMULAS[inputs[FORMULA]]
    base = Formula() if base == FORMULAS["none"] else base
    formula = base.edited(inputs[EXPRESSION], parse_values(inputs[VALUES]))
    return replace(formula, unit=formula.unit or inputs[UNIT])


def _settings(inputs: Inputs) -> RateSettings:
    return RateSettings(
        unit=inputs[UNIT],
        minimum=inputs[MINIMUM],
        maximum=inputs[MAXIMUM],
        rounding=inputs[ROUNDING] or 0.0,
        uniform=inputs[UNIFORM],
        out_of_field=inputs[OUT_OF_FIELD],
        lost_position=inputs[LOST_POSITION],
        names=Names(inputs[PRODUCT], inputs[FIELD_NAME], inputs[FARM], inputs[CUSTOMER]),
        price=inputs[PRICE],
        width=inputs[WIDTH] or None,
        heading=inputs[HEADING],
        most_polygons=inputs[MAX_POLYGONS],
    )


def _fields(inputs: Inputs, boundary: Polygons | None) -> dict[str, Polygons | None]:
    """The boundary of each farm field, by its name."""
    source = inputs[BOUNDARY]
    if not inputs[NAME_FIELD]:
        return {inputs[FIELD_NAME]: boundary}
    names = to_classes(source.column(inputs[NAME_FIELD])).tolist() if source else [""]
    if boundary is None or not all(names):
        raise GeostatError(tr("Give a boundary in which every polygon has its farm field's name."))
    pairs = [(name, shape) for name, shape in zip(names, boundary.shapes) if not shape.is_empty]
    return {
        name: replace(boundary, shapes=tuple(shape for own, shape in pairs if own == name))
        for name, _ in pairs
    }


def _by_zones(
    inputs: Inputs, rater: Rater, named: dict[str, Raster]
) -> tuple[Polygons | None, Prescriber]:
    source, geodesy = inputs.layer(INPUT), inputs.geodesy
    polygons, crs = planar_polygons(source, geodesy)
    if inputs[RATES]:
        field = inputs[ZONE_FIELD] or "zone"
        numbers = to_numbers(source.column(field), field)
        rates = rater.checked(core.rates_by_zone(numbers, inputs[RATES]))
    else:
        used = {
            k: r if r.crs.definition else replace(r, crs=source.crs) for k, r in rater.used.items()
        }
        reading = inputs.progress(0, 0.1)
        values = in_zones(used, polygons.shapes, crs, geodesy, rater.coded, rater.notes, reading)
        rates = rater.of_zones(source, values, len(polygons.shapes))

    def prescribe(
        boundary: Polygons | None, settings: RateSettings, progress: Progress
    ) -> Prescription:
        own = polygons if boundary is None else _clipped(polygons, boundary, source, crs)
        areas = np.array([shape.area for shape in own.shapes])
        settings = core.with_uniform(settings, rater.at_mean(areas, source.evaluate))
        return core.prescribe_polygons(own, rates, crs, geodesy, settings, progress)

    return maps.read_boundary(inputs, crs, source.crs), prescribe


def _clipped(zones: Polygons, boundary: Polygons, source: Layer, crs: Crs) -> Polygons:
    field, notes = boundary.union(), [*zones.notes, *boundary.notes]
    cut = (
        [part for part in polygon_parts(shape.intersection(field)) if part.area > 1e-7 * field.area]
        for shape in zones.shapes
    )
    shapes = tuple(map(unary_union, cut))
    bare = field.area - sum(shape.area for shape in shapes)
    if all(shape.is_empty for shape in shapes):
        raise apart(source.name)
    if bare > 0.005 * field.area:
        text = tr(
            "{area} ha of the boundary are in no zone, and get the rate for outside the field.",
            area=hectares(bare, crs),
        )
        notes.append(warning(text, "ground_without_rate"))
    return Polygons(shapes, tuple(notes))


def _by_maps(
    inputs: Inputs, rater: Rater, named: dict[str, Raster]
) -> tuple[Polygons | None, Prescriber]:
    if inputs[RATES]:
        raise GeostatError(
            tr("A map takes an expression, such as 200 - 4 * value, and not a list of rates.")
        )
    used, geodesy = rater.used or dict(list(named.items())[:1]), inputs.geodesy
    rasters = list(used.values())
    crs, outlines = maps.read_ground(inputs, rasters)
    coded = [index for index, name in enumerate(used) if name in rater.coded]
    metres = core.CELL_METRES / (2 if inputs[WIDTH] else 1)
    size = inputs[CELL_SIZE] or metres / (crs.unit_metres or 1.0)

    def prescribe(
        boundary: Polygons | None, settings: RateSettings, progress: Progress
    ) -> Prescription:
        stack = stack_for_rates(rasters, geodesy, boundary, size, coded, stage(progress, 0, 0.2))
        evaluate = partial(inputs.host.evaluate, progress=stage(progress, 0.2, 0.5))
        core.require_few_cells(stack)
        rates = rater.of_cells(dict(zip(used, stack.values[:, stack.known])), evaluate)
        at_mean = rater.at_mean(np.ones(len(rates)), evaluate)
        settings = core.with_uniform(settings, at_mean)
        return core.prescribe_map(stack, rates, geodesy, settings, stage(progress, 0.5, 1))

    return outlines, prescribe


def _results(export: Export, rater: Rater) -> Results[Export]:
    first, rates, formula = export.fields[0], export.rates, rater.formula
    unit = tr(first.unit.label)
    labels = {rate: f"{show(rate, 6)} {unit}" for rate in np.unique(rates).tolist()}
    look = (
        Labelled("rate", labels)
        if len(labels) <= 12
        else replace(by_round_numbers("rate", rates), outlined=False)
    )
    title = ": ".join(filter(None, [tr("Prescription"), first.settings.names.product]))
    columns = {"rate": rates, "area_ha": export.areas}
    if len(export.fields) > 1:
        columns["field"] = np.array(
            [f.settings.names.field for f in export.fields for _ in f.rates]
        )
    return Results(
        export,
        export.notes,
        lambda _: prescription_report(export, formula, rater.rows),
        layers=[NewLayer(OUTPUT, title, columns, export.shapes, first.crs, look)],
        texts={SAVED.name: formula.to_json()} if formula.expression or formula.is_table else {},
        numbers={
            "TOTAL": export.total,
            "UNIFORM_TOTAL": export.uniform_total,
            "COST": export.cost(export.total),
            "UNIFORM_COST": export.cost(export.uniform_total),
        },
        about=About(title=title, unit=unit, note=prescription_findings(export)[0]),
        prescription=export,
    )


PRESCRIPTION = Tool(
    "prescription",
    "Export a prescription",
    "farm",
    help=(
        "Writes your rates as a shapefile and as ISOXML for a spreader, sprayer or planter, and "
        "totals the product. It gives no advice on what the rates should be.",
        "Give zones and one rate for each, such as 120 150 180. Or give an expression on maps and "
        "on the zones' fields, such as 200 - 4 * phosphorus. Or choose a formula for lime, for "
        "replacing nutrients or for soil classes, and give it your own targets.",
        "These files have not been tried on a terminal. Before you start, check that it shows "
        "these rates, this unit and this map.",
    ),
    settings=(
        INPUT, RATES, RASTERS, EXPRESSION, FORMULA, VALUES, UNIT, MINIMUM, MAXIMUM, ROUNDING,
        PRODUCT, PRICE, BOUNDARY, TERMINAL, ADD,
        *advanced(RASTER, FORMULA_FILE, NAME_FIELD, WIDTH, HEADING, MAX_POLYGONS),
        *advanced(ZONE_FIELD, CELL_SIZE, UNIFORM),
        *advanced(OUT_OF_FIELD, LOST_POSITION, FIELD_NAME, FARM, CUSTOMER),
    ),
    outputs=(
        FOLDER, OUTPUT, SAVED, REPORT,
        Output("TOTAL", "Total"),
        Output("UNIFORM_TOTAL", "Total at the uniform rate"),
        Output("COST", "Cost"),
        Output("UNIFORM_COST", "Cost at the uniform rate"),
    ),
    function=run,
    example="""
        >>> zoned = zones(sample_data("simulated_farm/elevation.asc"), crs="EPSG:32722", zones=3)
        >>> result = prescription(zoned, rates=[120, 150, 180], product="Urea")
        >>> result["rate"]
        array([120., 150., 180.])
    """,
)  # fmt: skip
