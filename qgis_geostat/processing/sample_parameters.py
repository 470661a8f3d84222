"""The parameters that say which samples to use, and the layers that hold their covariates."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.data.crs import Crs
from ...core.data.numbers import to_classes
from ...core.data.points import crs_notes
from ...core.data.samples import Samples, lacking_term
from ...core.errors import GeostatError, Note, distinct
from ...core.mapping.covariates import join_surfaces, with_surfaces
from ...core.mapping.surfaces import PolygonSurface, RasterSurface, Surface
from ...core.models.model import Model
from ...core.models.trend import Trend
from ...core.threads import interruptible
from ...i18n import tr
from ..features import SourcePoints, present_fields, read_column, read_points, read_shapes
from . import definitions as define
from .definitions import Definition
from .inputs import Inputs


@dataclass(frozen=True, eq=False)
class SampleLayer:
    samples: Samples
    source: Any
    #: The layer's own CRS, and the feature of each row that was read.
    crs: Crs
    ids: np.ndarray
    surfaces: tuple[Surface, ...]

    def rows_of(self, chosen: np.ndarray) -> np.ndarray:
        """The first row that went into each of these samples."""
        numbers, first = np.unique(self.samples.sample_of_row, return_index=True)
        return first[numbers >= 0][chosen]

    def other_points(
        self,
        inputs: Inputs,
        source: Any,
        fields: Sequence[str] = (),
        excluded: Collection[int] = (),
    ) -> SourcePoints:
        """Another layer in the samples' CRS, with whatever it or the surfaces have of their covariates."""
        wanted = present_fields(source, [*self.samples.covariates, *self.samples.factors])
        points = read_points(source, [*fields, *wanted], inputs.progress(0.05, 0.05), excluded)
        table = points.table.to_crs(self.samples.crs, inputs.geodesy, self.crs)
        return replace(points, table=with_surfaces(table, self.surfaces))


def sample_definitions() -> list[Definition]:
    return [
        define.source("INPUT", tr("Sample points"), define.POINTS),
        define.field("FIELD", tr("Field with the values")),
    ]


def cleaning_definitions() -> list[Definition]:
    return define.advanced(
        define.number("MISSING", tr("Missing-value code, such as -9999")),
        define.text("EXCLUDE", tr("Ids of features to leave out")),
    )


def surface_definitions() -> list[Definition]:
    return [
        define.rasters("COVARIATE_RASTERS", tr("Covariates (rasters)")),
        define.rasters("FACTOR_RASTERS", tr("Factors (rasters of classes)")),
        define.source("FACTOR_POLYGONS", tr("Factor (polygons)"), define.POLYGONS, optional=True),
        define.field(
            "FACTOR_FIELD", tr("Field with the polygons' classes"), "FACTOR_POLYGONS", optional=True
        ),
    ]


def excluded_ids(inputs: Inputs) -> set[int]:
    return {int(value) for value in inputs.numbers("EXCLUDE") if np.isfinite(value)}


def read_samples(inputs: Inputs, model: Model | None = None, with_mean: bool = True) -> SampleLayer:
    """With the covariates and factors that the parameters or the model name."""
    source, field = inputs.source("INPUT"), inputs.text("FIELD")
    trend = model.trend if model else Trend()
    asked = [inputs.fields(name) if with_mean else () for name in ("COVARIATES", "FACTORS")]
    covariates, factors = (
        list(dict.fromkeys([*a, *b])) for a, b in zip((trend.covariates, trend.factors), asked)
    )
    fields = [
        field,
        *asked[0],
        *asked[1],
        *present_fields(source, [*trend.covariates, *trend.factors]),
    ]
    errors = inputs.text("ERROR_FIELD")
    if errors:
        fields.append(errors)
    points = read_points(source, fields, inputs.progress(0, 0.05), excluded_ids(inputs))
    table, declared = points.table.planar(inputs.geodesy), points.table.crs
    notes: list[Note] = []
    surfaces = _surfaces(inputs, table.crs, declared, notes) if with_mean else []
    joined = join_surfaces(
        replace(table, notes=distinct(table.notes, notes)), covariates, factors, surfaces
    )
    for name in (*trend.covariates, *trend.factors):
        if not joined.table.has(name):
            raise lacking_term(name)
    missing = inputs.number("MISSING")
    samples = interruptible(
        lambda: joined.table.samples(field, joined.covariates, joined.factors, missing, errors),
        inputs.progress(0.05, 0.05),
    )
    return SampleLayer(samples, source, declared, points.ids, joined.surfaces)


def raster_surfaces(
    inputs: Inputs, name: str, working: Crs, declared: Crs, notes: list[Note]
) -> list[Surface]:
    surfaces: list[Surface] = []
    for raster in inputs.rasters(name):
        notes += [*raster.notes, *crs_notes(raster.crs, working)]
        raster = raster if raster.crs.definition else replace(raster, crs=declared)
        surfaces.append(
            RasterSurface(raster.name, raster, working, inputs.geodesy, name == "FACTOR_RASTERS")
        )
    return surfaces


def _surfaces(inputs: Inputs, working: Crs, declared: Crs, notes: list[Note]) -> list[Surface]:
    surfaces = [
        s
        for name in ("COVARIATE_RASTERS", "FACTOR_RASTERS")
        for s in raster_surfaces(inputs, name, working, declared, notes)
    ]
    source, field = inputs.source("FACTOR_POLYGONS"), inputs.text("FACTOR_FIELD")
    if source is not None:
        if not field:
            raise GeostatError(
                tr("Choose the field that holds the classes of the factor polygons.")
            )
        polygons = read_shapes(source, working, inputs.geodesy, declared)
        notes += polygons.notes
        surfaces.append(PolygonSurface(field, polygons, to_classes(read_column(source, field))))
    return surfaces
