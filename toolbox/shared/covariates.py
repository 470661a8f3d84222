"""The fields and layers that hold covariates, and their way to surfaces."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.data.crs import Crs
from ...core.data.numbers import to_classes
from ...core.data.points import PointTable, crs_notes, find_field
from ...core.errors import GeostatError, Note, warning
from ...core.fitting.settings import ModelSettings
from ...core.mapping.surfaces import PolygonSurface, RasterSurface, Surface, amounts_or_classes
from ...core.mapping.terrain import MEASURES, likely_elevation, terrain_name, terrain_of
from ...core.rasters.raster import Raster
from ...core.report.about import About
from ...i18n import tr
from ..layer import Layer
from ..settings import Features, Field, Fields, Flag, Group, Names, PolygonLayers, Rasters, advanced
from ..tool import Inputs

COVARIATES = Fields(
    "COVARIATES",
    "Related amounts (covariate fields)",
    rasters="COVARIATE_RASTERS",
    help="Amounts such as elevation that explain part of the values. A map needs them as rasters.",
)
FACTORS = Fields(
    "FACTORS",
    "Related classes (factor fields)",
    rasters="FACTOR_RASTERS",
    help="Classes such as soil types, each with its own mean.",
)
COVARIATE_RASTERS = Rasters(
    "COVARIATE_RASTERS",
    "Related amounts (covariate rasters)",
    help="Known everywhere, such as elevation. They may have any grid and CRS.",
)
FACTOR_RASTERS = Rasters(
    "FACTOR_RASTERS",
    "Related classes (factor rasters)",
    help="Classes such as soil types, each with its own mean.",
)
FACTOR_POLYGONS = Features(
    "FACTOR_POLYGONS",
    "Related classes (factor polygons)",
    polygons=True,
    help="Classes such as soil types, each with its own mean.",
)
FACTOR_FIELD = Field(
    "FACTOR_FIELD",
    "Field with the polygons' classes",
    layer="FACTOR_POLYGONS",
    help="Polygons with the same value are one class.",
)
COVARIATE_POLYGONS = PolygonLayers(
    "COVARIATE_POLYGONS",
    "Related amounts and classes (covariate polygons)",
    help="Such as a soil map and a geological map. Text and a few whole numbers are classes, and "
    "other numbers are amounts.",
)
POLYGON_FIELDS = Names(
    "POLYGON_FIELDS",
    "Fields of the covariate polygons",
    help="Separated by semicolons, each as “field” or “layer.field”. Empty takes them all.",
)
TERRAIN = Flag(
    "TERRAIN",
    "Add slope, curvature and relative height",
    help="They are worked out from the covariate raster that is named like an elevation model, or "
    "else from the first.",
)
FOR_COVARIATES: Group = (
    COVARIATES,
    FACTORS,
    *advanced(COVARIATE_RASTERS, TERRAIN, FACTOR_RASTERS, FACTOR_POLYGONS, FACTOR_FIELD),
    *advanced(COVARIATE_POLYGONS, POLYGON_FIELDS),
)


def read_surfaces(
    inputs: Inputs, table: PointTable, declared: Crs, settings: ModelSettings, notes: list[Note]
) -> list[Surface]:
    """In the table's CRS. Layers without a CRS are taken to be in the `declared` one."""
    given = settings.model
    named = {*given.covariates, *given.factors, *given.unused} if given else set()
    # Regression takes the first band alone, unless its model names another.
    rasters = [
        band
        for raster in inputs[COVARIATE_RASTERS]
        for band in _bands(raster, settings.learns, named)
    ]
    amounts = raster_surfaces(inputs, rasters, table.crs, declared, notes)
    surfaces: list[Surface] = [*amounts, *_terrain(inputs, amounts, table, named, notes)]
    classes = raster_surfaces(inputs, inputs[FACTOR_RASTERS], table.crs, declared, notes)
    surfaces += [replace(surface, categorical=True) for surface in classes]
    source = inputs[FACTOR_POLYGONS]
    field = inputs[FACTOR_FIELD]
    if source is not None:
        if not field:
            raise GeostatError(
                tr("Choose the field that holds the classes of the factor polygons.")
            )
        polygons = source.polygons(table.crs, inputs.geodesy, declared)
        notes += polygons.notes
        surfaces.append(PolygonSurface(field, polygons, to_classes(source.column(field))))
    taken = [surface.name for surface in surfaces]
    return surfaces + _polygon_surfaces(inputs, table.crs, declared, taken, notes)


def raster_surfaces(
    inputs: Inputs, rasters: Sequence[Raster], working: Crs, declared: Crs, notes: list[Note]
) -> list[RasterSurface]:
    """Rasters without a CRS are taken to be in the `declared` one."""
    surfaces = []
    for raster in rasters:
        notes += [*raster.notes, *crs_notes(raster.crs, working)]
        if not raster.crs.definition:
            raster = replace(raster, crs=declared)
        surfaces.append(RasterSurface(raster.name, raster, working, inputs.geodesy))
    return surfaces


def _bands(raster: Raster, every: bool, named: set[str]) -> list[Raster]:
    first, *others = raster.bands
    wanted = [band for band in others if every or band.name in named]
    return [first, *wanted] if wanted else [raster]


def own_map_notes(inputs: Inputs, field: str) -> list[Note]:
    """Of the covariate rasters that were made here, as maps of that very field."""
    notes = []
    for raster in inputs[COVARIATE_RASTERS]:
        about = About.of_tags(raster.tags)
        if about.field == field and about.content in ("", "prediction", "quantile"):
            text = tr(
                "“{name}” is itself a map of “{field}”. If it was made from these samples, it gives "
                "their values away and all errors are too small. Then leave it out.",
                name=raster.name,
                field=about.field,
            )
            notes.append(warning(text, "covariate_is_own_map"))
    return notes


def _terrain(
    inputs: Inputs,
    rasters: list[RasterSurface],
    table: PointTable,
    named: set[str],
    notes: list[Note],
) -> list[Surface]:
    """Of the raster whose measures the given model names, or else as the settings ask."""
    by_name = {raster.name: raster for raster in rasters}
    chosen = [name for name in by_name if named & {terrain_name(name, m) for m in MEASURES}]
    if inputs[TERRAIN] and not chosen:
        chosen = [likely_elevation(list(by_name))]
    placed = table.xy[np.isfinite(table.xy).all(axis=1)]
    surfaces: list[Surface] = []
    for name in chosen if len(placed) else ():
        found = terrain_of(by_name[name], np.median(placed, axis=0))
        text = tr(
            "Slope, curvature and relative height were worked out from “{name}”, in steps of {step} "
            "{unit}.",
            name=name,
            step=found[0].step,
            unit=table.crs.unit,
        )
        notes.append(Note(text, kind="terrain_derived"))
        surfaces += found
    return surfaces


def _polygon_surfaces(
    inputs: Inputs, working: Crs, declared: Crs, taken: list[str], notes: list[Note]
) -> list[Surface]:
    """Each is named by its field, and by its layer too where that is not enough."""
    chosen = _polygon_fields(inputs[COVARIATE_POLYGONS], inputs[POLYGON_FIELDS])
    uses = Counter([*taken, *(field for _, fields in chosen for field in fields)])
    surfaces: list[Surface] = []
    for layer, fields in chosen:
        polygons = layer.polygons(working, inputs.geodesy, declared)
        notes += polygons.notes
        for field in fields:
            name = field if uses[field] == 1 else f"{layer.name}.{field}"
            values = amounts_or_classes(layer.column(field), name)
            if inputs[POLYGON_FIELDS] or (to_classes(values) != "").any():
                surfaces.append(PolygonSurface(name, polygons, values))
    if surfaces:
        text = tr(
            "Fields of the polygons that were taken as classes: {classes}. As amounts: {amounts}.",
            classes=", ".join(s.name for s in surfaces if s.categorical) or "–",
            amounts=", ".join(s.name for s in surfaces if not s.categorical) or "–",
        )
        notes.append(Note(text, kind="polygon_fields_read"))
    return surfaces


def _polygon_fields(
    layers: Sequence[Layer], wanted: Sequence[str]
) -> list[tuple[Layer, list[str]]]:
    if not wanted:
        return [(layer, [f for f in layer.fields() if f.casefold() != "fid"]) for layer in layers]
    if not layers:
        raise GeostatError(tr("Give the covariate polygons that hold these fields."))
    spellings = [field for layer in layers for field in layer.fields()]
    spellings += [f"{layer.name}.{field}" for layer in layers for field in layer.fields()]
    found = {find_field(name, list(dict.fromkeys(spellings))) for name in wanted}
    return [
        (layer, [f for f in layer.fields() if found & {f, f"{layer.name}.{f}"}]) for layer in layers
    ]
