"""Which samples to use, and the layers that hold their covariates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Callable

import numpy as np

from ...core.data.codes import CODES as KINDS_OF_CODES
from ...core.data.companions import Companions
from ...core.data.detection import TREATMENTS
from ...core.data.measurements import ReadingSettings, with_measurements
from ...core.data.naming import title_and_unit
from ...core.data.points import PointTable, crs_notes, find_field
from ...core.data.repeats import fields_to_try, separating_column
from ...core.data.samples import Samples
from ...core.data.sites import lacking_term
from ...core.errors import Note, distinct, loss
from ...core.farm.stack import hectares
from ...core.fitting.settings import ModelSettings
from ...core.geometry.polygons import Polygons
from ...core.mapping.covariates import join_surfaces, with_surfaces
from ...core.mapping.outline import within_reach
from ...core.mapping.surfaces import Surface
from ...core.predictors.non_detects import with_estimates
from ...core.threads import interruptible
from ...i18n import tr
from ..layer import Layer, companions_of, ids_of, with_companions, with_heights, without
from ..settings import (
    Choice,
    Features,
    Field,
    Fields,
    Flag,
    Group,
    Numbers,
    OptionalNumber,
    Rasters,
    Text,
)
from ..tool import Inputs
from .covariates import COVARIATES, FACTORS, own_map_notes, read_surfaces

#: The field of a cleaned log from which the harvested ground can be redrawn.
TO_EDGE = "to_edge"
#: And the one that numbers the sensor's readings, where each is copied to several header sections.
READING = "reading"
#: A disc of ground that the log missed: its offset from the record and its radius, in metres.
GAP = ("gap_east", "gap_north", "gap_radius")
OF_A_LOG = (TO_EDGE, READING, *GAP)
INPUT = Features(
    "INPUT",
    "Sample points",
    help="Where the measurements were taken. A polygon, such as a sampling cell, counts as one "
    "sample at its centre, and a line, such as a contour, as its vertices.",
    required=True,
    lines=True,
    areas=True,
)
FIELD = Field(
    "FIELD",
    "Field with the values",
    required=True,
    help="The measurement. Numbers that are held as text are read too.",
)
MISSING = OptionalNumber(
    "MISSING",
    "Missing-value code, such as -9999",
    advanced=True,
    help="Rows with this value are skipped and counted.",
)
EXCLUDE = Numbers(
    "EXCLUDE",
    "Ids of features to leave out",
    advanced=True,
    help="Separated by spaces. The layer is not changed.",
)
NON_DETECTS = Choice(
    "NON_DETECTS",
    "Non-detects",
    options=TREATMENTS,
    help="What to do with values such as <0.5, ND or BDL. The estimate uses their neighbours.",
    advanced=True,
)
DETECTION_LIMIT = OptionalNumber(
    "DETECTION_LIMIT",
    "Detection limit",
    low=0,
    help="For non-detects that do not state one, such as ND.",
    advanced=True,
)
CODES = Choice(
    "CODES",
    "Codes among the values",
    options=KINDS_OF_CODES,
    help="Such as -1 for a missing gauge, a sounder's 0, or -2 for “<2”. Change it if the report "
    "shows a wrong guess.",
    advanced=True,
)
SNAP_RASTER = Rasters(
    "SNAP_RASTER",
    "Raster to match",
    several=False,
    help="The map gets its grid and CRS, so that the two can be compared cell by cell.",
    advanced=True,
)
USE_Z = Flag(
    "USE_Z",
    "Use the points' heights (Z) in place of a field",
    help="For soundings and survey points that hold their level in the geometry.",
    advanced=True,
)
FOR_FIELDS: Group = (MISSING, EXCLUDE, NON_DETECTS, DETECTION_LIMIT, CODES)
FOR_READING: Group = (*FOR_FIELDS, USE_Z)
ERROR_FIELD = Field(
    "ERROR_FIELD",
    "Field with the measurement errors",
    help="The standard deviation of each measurement, in the unit of the values. Precise samples "
    "then count for more.",
    advanced=True,
)
TITLE = Text(
    "TITLE",
    "Title",
    help="What legends, figures and reports call the values. Empty takes the field's alias or name.",
    advanced=True,
)
UNIT = Text(
    "UNIT",
    "Unit",
    help="Of the values, such as mg/kg. Empty looks for one in the field's alias or name.",
    advanced=True,
)
SECONDARY = Features(
    "SECONDARY",
    "Points of the secondary variables",
    help="This may be the layer of the samples itself.",
    areas=True,
)
SECONDARY_FIELDS = Fields(
    "SECONDARY_FIELDS",
    "Secondary variables (fields)",
    layer="SECONDARY",
    help="Measurements that rise and fall with the one to map, and have more samples.",
)


@dataclass(frozen=True, eq=False)
class SampleLayer:
    samples: Samples
    source: Layer
    #: The feature of each row that was read.
    ids: np.ndarray
    surfaces: tuple[Surface, ...]
    table: PointTable
    #: The covariates and factors that a sample may lack.
    optional: Sequence[str] = ()

    @cached_property
    def harvested(self) -> Polygons | None:
        """The outline of a cleaned log, with the ends of the passes that cleaning took away."""
        if not self.table.has(TO_EDGE):
            return None
        reach = self.table.numbers(TO_EDGE) / (self.table.crs.unit_metres or 1.0)
        if not np.mean(reach > 0) > 0.5:
            return None
        note = Note(
            tr("No boundary was given, so the map covers the field that the log shows."),
            kind="harvested_outline",
        )
        centres, radii = self._gaps
        outline = within_reach(np.vstack([self.table.xy, centres]), np.r_[reach, radii])
        return Polygons((outline,), (note,), automatic=True)

    @cached_property
    def _gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """The centres and radii of the discs that cover what a cleaned log missed."""
        if not all(map(self.table.has, GAP)):
            return np.empty((0, 2)), np.empty(0)
        metres = self.table.crs.unit_metres or 1.0
        east, north, radii = (self.table.numbers(name) / metres for name in GAP)
        rows = np.flatnonzero(radii > 0)
        return self.table.xy[rows] + np.column_stack([east, north])[rows], radii[rows]

    def unlogged_notes(self, field: Polygons) -> list[Note]:
        """Of the ground in this field that a cleaned log missed."""
        if not len(self._gaps[1]):
            return []
        whole = field.union()
        area = within_reach(*self._gaps).intersection(whole).area
        text = tr(
            "About {area} ha are not in the log, and were estimated from afar.",
            area=float(f"{hectares(area, self.table.crs):.2g}"),
        )
        return [loss(text, "unlogged_ground", area / whole.area)] if area else []

    def other_points(
        self,
        inputs: Inputs,
        source: Layer,
        fields: Sequence[str] = (),
        excluded: Sequence[float] = (),
        areas: bool = False,
    ) -> PointTable:
        """Another layer in the samples' CRS, with whatever it or the surfaces have of their covariates."""
        terms = filter(source.has, [*self.samples.covariates, *self.samples.factors])
        table = source.points([*fields, *terms], inputs.progress(0.05, 0.05), areas)
        table = without(table, excluded)
        table = replace(table, origin=replace(table.origin, foreign=source is not self.source))
        table = table.to_crs(self.samples.crs, inputs.geodesy, self.source.crs)
        own = [s.name for s in self.surfaces if self.table.has(s.name) or s.name in fields]
        return with_surfaces(table, self.surfaces, own)


def read_samples(
    inputs: Inputs,
    settings: ModelSettings = ModelSettings(regression=True),
    with_mean: bool = True,
    as_numbers: Callable[[PointTable], PointTable] | None = None,
) -> SampleLayer:
    """With the covariates and factors that the settings or the model name.

    `as_numbers` is for a field that does not hold amounts.
    """
    source, field, errors = inputs.layer(INPUT), inputs[FIELD], inputs[ERROR_FIELD]
    model = settings.model
    amounts, classes = (model.covariates, model.factors) if model else ((), ())
    covariates, factors = (inputs[COVARIATES], inputs[FACTORS]) if with_mean else ((), ())
    found = Companions() if inputs[USE_Z] or as_numbers else companions_of(source, [field])[field]
    fields = [field, *found.names, *covariates, *factors, *filter(source.has, amounts + classes)]
    if errors:
        fields.append(errors)
    if source.has(TO_EDGE) and source.has("cleaned"):
        fields += filter(source.has, OF_A_LOG)
    stored = fields[1:] if inputs[USE_Z] else fields
    table = source.points(stored, inputs.progress(0, 0.05), areas=True)
    if inputs[USE_Z]:
        table = with_heights(table, source, field)
    table = _in_plane(inputs, without(table, inputs[EXCLUDE]))
    table = as_numbers(table) if as_numbers else measured(inputs, table, field, found, inputs[UNIT])
    notes: list[Note] = []
    surfaces = read_surfaces(inputs, table, source.crs, settings, notes) if with_mean else []
    notes += own_map_notes(inputs, field)
    xy = _one_place_a_reading(table, notes) if TO_EDGE in fields and READING in fields else table.xy
    joined = join_surfaces(
        replace(table, xy=xy, notes=distinct(table.notes, notes)),
        list(dict.fromkeys(amounts + covariates)),
        list(dict.fromkeys(classes + factors)),
        surfaces,
    )
    for name in amounts + classes:
        if not joined.table.has(name):
            raise lacking_term(name)
    optional = settings.may_lack(joined.covariates + joined.factors)
    samples = interruptible(
        lambda: joined.table.samples(
            field, joined.covariates, joined.factors, inputs[MISSING], errors, optional
        ),
        inputs.progress(0.05, 0.05),
        len(table.xy),
    )
    notes = inputs.void_notes
    names = fields_to_try(samples, source.fields())
    if names:
        others = source.points(names, inputs.progress(0.05, 0.05), areas=True)
        notes += separating_column(samples, table.numbers(field), without(others, inputs[EXCLUDE]))
    samples = samples.changed(notes=(*samples.notes, *notes))
    name = find_field(field, list(table.columns))
    header = field if name.casefold() == field.casefold() else name
    title, unit = title_and_unit(tr("Height") if inputs[USE_Z] else source.alias(name) or header)
    unit = table.units.get(name) or unit
    samples = samples.changed(title=inputs[TITLE] or title, unit=inputs[UNIT] or unit)
    return SampleLayer(samples, source, ids_of(table), joined.surfaces, table, optional)


def estimated(inputs: Inputs, samples: Samples) -> Samples:
    """With any non-detects estimated, for the tools that make no predictor."""
    return with_estimates(samples, inputs.progress(0.05, 0.05))


def _in_plane(inputs: Inputs, table: PointTable) -> PointTable:
    """That of the raster to match, if there is one and distances in it are true."""
    raster, geodesy = next(iter(inputs[SNAP_RASTER]), None), inputs.geodesy
    if raster is None:
        return table.planar(geodesy)
    if not (raster.crs.definition and table.crs.definition):
        notes = table.notes + crs_notes(raster.crs, table.crs)
        table = replace(table, notes=notes, crs=table.crs if table.crs.definition else raster.crs)
    table = table.planar(geodesy)
    if not raster.crs.definition or not raster.crs.true_distances:
        return table
    origin = replace(table.origin, xy=table.xy) if table.origin.xy is None else table.origin
    return replace(table.to_crs(raster.crs, geodesy), origin=origin)


def measured(
    inputs: Inputs, table: PointTable, field: str, found: Companions, unit: str = ""
) -> PointTable:
    """With the numbers that the field's cells stand for."""
    settings = ReadingSettings(
        inputs[NON_DETECTS], inputs[DETECTION_LIMIT] or None, inputs[MISSING], inputs[CODES], unit
    )
    work = partial(with_measurements, table, field, found, settings)
    return interruptible(work, inputs.progress(0, 0), len(table.xy))


def _one_place_a_reading(table: PointTable, notes: list[Note]) -> np.ndarray:
    """Copies would pass for perfect agreement across the header, and streak the map."""
    readings = table.numbers(READING)
    known = np.isfinite(readings) & np.isfinite(table.xy).all(axis=1)
    _, member, counts = np.unique(readings[known], return_inverse=True, return_counts=True)
    xy = table.xy.copy()
    for axis in (0, 1):
        xy[known, axis] = (np.bincount(member, xy[known, axis]) / counts)[member]
    notes.append(
        Note(
            tr("The header's sections share one reading, which counts once."), kind="shared_reading"
        )
    )
    return xy


def read_secondary(inputs: Inputs, layer: SampleLayer) -> list[Samples]:
    source = inputs[SECONDARY] or layer.source
    return read_variables(inputs, layer, source, inputs[SECONDARY_FIELDS])


def read_variables(
    inputs: Inputs, layer: SampleLayer, source: Layer, fields: Sequence[str]
) -> list[Samples]:
    """Each from all the rows that have it, whether or not they have the primary."""
    if not fields:
        return []
    excluded = inputs[EXCLUDE] if source is layer.source else ()
    found = companions_of(source, fields)
    table = layer.other_points(inputs, source, with_companions(found), excluded, areas=True)
    factors = list(filter(table.has, layer.samples.factors))

    def variable(field: str) -> Samples:
        others = [name for name in layer.samples.covariates if table.has(name) and name != field]
        detected = measured(inputs, table, field, found[field])
        return detected.samples(field, others, factors, inputs[MISSING], optional=layer.optional)

    return [interruptible(partial(variable, name), inputs.progress(0.05, 0.05)) for name in fields]
