"""Maps of several fields, for each depth, date or farm field."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.colors import COMPASS
from ...core.data.groups import groups_of, periods
from ...core.data.months import are_months, month_in, month_title
from ...core.data.naming import labelled, title_and_unit
from ...core.data.points import PointTable
from ...core.data.qualifiers import commonest
from ...core.data.repeats import dividing_fields
from ...core.data.units import factor_between
from ...core.errors import GeostatError, Note, warning
from ...core.figures.maps import MOST_SAMPLES
from ...core.files import safe_name
from ...core.mapping.scale import BEARINGS, Scale, round_scale, shared_scale
from ...core.progress import Progress
from ...core.report.about import About, run_id
from ...core.report.series import series_notes, series_report, series_table
from ...core.threads import interruptible
from ...core.tools.map_series import Key, Series, Survey, as_parts, key_name, map_series, whole_of
from ...i18n import tr
from ..layer import Layer, companions_of, rows_of_table, with_companions, without
from ..looks import Look, Stretched
from ..outputs import RASTERS, REPORT, FolderOutput, LayerOutput, RasterOutput
from ..results import FolderMap, MapLayer, Results
from ..settings import Field, Fields, Flag, advanced
from ..shared import maps, samples
from ..shared.covariates import COVARIATES, FACTORS
from ..shared.model import FOR_PREDICTOR, MODEL
from ..shared.predictor import CIRCULAR, EDGE_VALUE, FOR_DIVISIONS, FOR_METHOD
from ..shared.sample_points import naming_fields, sample_points
from ..shared.samples import FIELD, INPUT
from ..tool import Inputs, Tool
from . import cokrige, krige

FIELDS = Fields(
    "FIELDS", "Fields with the values", required=True, help="Each gets its own map and model."
)
GROUP_FIELD = Field(
    "GROUP_FIELD",
    "Split by (depth, date or farm field)",
    help="Each of its values gets its own map.",
)
PARTS = Flag(
    "PARTS",
    "The fields are parts of a whole",
    help="Such as sand, silt and clay. Their maps then sum to that whole in every cell.",
    advanced=True,
)
SHARED_LEGEND = Flag(
    "SHARED_LEGEND",
    "One legend for all",
    help="Gives all the fields the same colours and classes. They should have one unit.",
    advanced=True,
)
SECONDARY_FIELDS = replace(samples.SECONDARY_FIELDS, layer=INPUT.name, advanced=True)
FOLDER = FolderOutput("OUTPUT_FOLDER", "Folder for the maps")
_MOST = 500
#: The endings of the files that go with each map.
BESIDE_A_MAP = ("_samples.gpkg", "_error.tif", "_extrapolation.tif")
_ENDINGS = (".tif", *BESIDE_A_MAP)
_SUMMARY = "summary.csv"


class _Rows:
    """Rows that have been read already, in the place of their layer."""

    def __init__(self, source: Layer, table: PointTable) -> None:
        self.name, self.crs, self.alias, self.has = source.name, source.crs, source.alias, table.has
        self._table = table
        self.fields = source.fields
        self.layout = source.layout

    def points(self, fields: Sequence[str], progress: Progress, areas: bool) -> PointTable:
        return self._table


def run(inputs: Inputs) -> Results[Series]:
    fields, notes = list(dict.fromkeys(inputs[FIELDS])), list[Note]()
    if are_months(fields):
        fields.sort(key=month_in)
    table = read_table(inputs, fields)
    groups = _groups(table, inputs[GROUP_FIELD], len(fields), notes)
    whole = whole_of([table.numbers(field) for field in fields]) if inputs[PARTS] else 0
    stems = _stems([(field, group) for field in fields for group in groups])
    inputs.claim([_SUMMARY, *(s + end for s in stems.values() for end in _ENDINGS)])
    surveys, failures = dict[Key, Survey](), dict[Key, str]()
    sources = members(inputs, table, {key: groups[key[1]] for key in stems})
    for key, own in sources.items():
        is_joint = bool(own[SECONDARY_FIELDS]) or len(inputs[cokrige.SECONDARY_RASTERS]) > 0
        try:
            surveys[key] = (cokrige if is_joint else krige).job(own).survey
        except GeostatError as error:
            failures[key] = str(error)
    series = map_series(surveys, failures, inputs.progress(0.05, 0.92))
    series.notes.extend(notes)
    if whole:
        as_parts(series, whole)
    waiting = inputs.progress(0.92, 0.92)
    ramp = maps.read_ramp(inputs)
    scales = interruptible(lambda: field_scales(series, ramp, inputs[SHARED_LEGEND]), waiting)
    found = interruptible(
        lambda: _folder_maps(series, stems, scales, sources, periods(list(groups))), waiting
    )
    return Results(
        series,
        series_notes(series),
        lambda _: series_report(series, scales, ramp),
        maps=[each.layer for each in found],
        folder_maps=found,
        folder_texts={_SUMMARY: interruptible(lambda: series_table(series), waiting)},
    )


def members(
    inputs: Inputs, table: PointTable, groups: Mapping[Key, PointTable]
) -> dict[Key, Inputs]:
    """For each field and group, the inputs of a run on its own rows of the `table`."""
    fields = list(dict.fromkeys(field for field, _ in groups))
    companions = companions_of(inputs.layer(INPUT), fields)
    found = {}
    for key, rows in groups.items():
        field = key[0]
        values: dict[Any, Any] = {
            INPUT: _Rows(inputs.layer(INPUT), rows),
            FIELD: field,
            samples.EXCLUDE: (),
            samples.TITLE: _title(inputs, field, fields),
            samples.UNIT: inputs[samples.UNIT] or _shared_unit(table, rows, companions[field].unit),
            SECONDARY_FIELDS: tuple(name for name in inputs[SECONDARY_FIELDS] if name != field),
        }
        found[key] = inputs.changed(values)
        found[key].sink = None
    return found


def _title(inputs: Inputs, field: str, fields: list[str]) -> str:
    """One title for several fields must still tell them apart."""
    title = inputs[samples.TITLE]
    header = title_and_unit(inputs.layer(INPUT).alias(field) or field)[0]
    if are_months(fields):
        return month_title(title, title_and_unit(field)[0])
    return f"{title}: {header}" if title and len(fields) > 1 else title


def read_table(inputs: Inputs, fields: list[str]) -> PointTable:
    """Projected once, so that all the groups are in one plane."""
    source, model = inputs.layer(INPUT), inputs[MODEL]
    terms = [*model.covariates, *model.factors] if model else []
    measured = [*fields, *inputs[SECONDARY_FIELDS]]
    names = with_companions(companions_of(source, measured)) + dividing_fields(source.fields())
    names += naming_fields(source)
    names += [inputs[GROUP_FIELD], inputs[samples.ERROR_FIELD]]
    names += [*inputs[COVARIATES], *inputs[FACTORS]]
    names += filter(source.has, [*terms, "cleaned", *samples.OF_A_LOG])
    table = source.points(list(filter(None, names)), inputs.progress(0, 0.05), areas=True)
    return without(table, inputs[samples.EXCLUDE]).planar(inputs.geodesy)


def _shared_unit(table: PointTable, group: PointTable, column: str) -> str:
    """The commonest in a column of units, since the maps of a field share a legend."""
    if not column:
        return ""
    unit = commonest(table.classes(column))
    own = commonest(group.classes(column))
    return unit if own != unit and factor_between(own, unit) else ""


def _groups(table: PointTable, field: str, fields: int, notes: list[Note]) -> dict[str, PointTable]:
    if not field:
        return {"": table}
    rows = groups_of(table, field)
    if not 0 < fields * len(rows) <= _MOST:
        raise GeostatError(
            tr(
                "“{name}” would give {count} maps, and a series holds 1 to {most}. Choose a field "
                "that names the depth, date or farm field.",
                name=field,
                count=fields * len(rows),
                most=_MOST,
            )
        )
    blank = np.setdiff1d(np.arange(len(table.xy)), np.concatenate(list(rows.values())))
    if len(blank):
        text = tr("Rows without a group were left out: {count}.", count=len(blank))
        notes.append(warning(text, "no_group", table.origin.ids_of(blank)))
    return {label: rows_of_table(table, own) for label, own in rows.items()}


def field_scales(series: Series, ramp: str, is_shared: bool = False) -> dict[str, Scale]:
    """One legend for all the maps of a field; or if it `is_shared`, for all the fields."""
    fields = list(dict.fromkeys(field for field, _ in series.maps))
    if ramp == COMPASS:
        return dict.fromkeys(fields, BEARINGS)
    units = sorted({each.samples.unit for each in series.maps.values()} - {""})
    if is_shared and len(units) > 1:
        text = tr(
            "The maps share a legend, though their units differ: {units}.", units=", ".join(units)
        )
        series.notes.append(warning(text, "legend_of_several_units"))
    scales = {}
    for together in [fields] if is_shared else [[field] for field in fields]:
        own = [each for (field, _), each in series.maps.items() if field in together]
        cells = (each.rasters["prediction"] for each in own)
        is_of_ratios = any(each.result and each.result.analysis.of_medians for each in own)
        scales.update(dict.fromkeys(together, shared_scale(cells, is_of_ratios, ramp)))
    return scales


def _stems(keys: Sequence[Key]) -> dict[Key, str]:
    """Of their files. Maps may differ only in what a file name cannot hold."""
    stems: dict[Key, str] = {}
    taken = set[str]()
    for key in keys:
        stem = plain = safe_name("_".join(filter(None, key)))
        while {stem.lower() + end for end in _ENDINGS} & taken:
            stem = f"{plain}_{2 * len(stems)}" if stem == plain else stem + "_"
        taken |= {stem.lower() + end for end in _ENDINGS}
        stems[key] = stem
    return stems


def _folder_maps(
    series: Series,
    stems: dict[Key, str],
    scales: dict[str, Scale],
    sources: dict[Key, Inputs],
    times: dict[str, str],
) -> list[FolderMap]:
    found = []
    for (field, group), each in series.maps.items():
        stem = stems[field, group]
        inputs = sources[field, group]
        ramp = maps.read_ramp(inputs)
        title = key_name((each.samples.heading, group))
        about = About.of_map(each.result) if each.result else About(field, unit=each.samples.unit)
        about = maps.with_origin(about, inputs)
        about = replace(
            about, title=title, period=times.get(group, ""), run=run_id(about.run, stem)
        )
        colors = Stretched(scales[field], ramp)
        look: Look = colors
        name = labelled(title, each.samples.unit)
        shown = [("prediction", stem, name, look)]
        if "error" in each.rasters:
            label = tr("{name}: standard error", name=name)
            look = Stretched(round_scale(each.rasters["error"]), "error")
            shown.append(("error", f"{stem}_error", label, look))
        for extra in maps.extrapolation_layers(each.result) if each.result else ():
            label = tr("{name}: extrapolation", name=title)
            shown.append(("extrapolation", f"{stem}_extrapolation", label, extra.look))
        for content, file, label, look in shown:
            output = RasterOutput(file, label, key=file)
            layer = MapLayer(output, label, look, each.grid, each.rasters[content])
            points = None
            if content == "prediction" and len(each.samples) <= MOST_SAMPLES:
                into = LayerOutput(f"{stem}_samples", label)
                limit = inputs[maps.LIMIT]
                points = sample_points(inputs.layer(INPUT), each.samples, into, name, colors, limit)
            found.append(FolderMap(layer, about.of_raster(content), points))
    return found


MAP_SERIES = Tool(
    "mapseries",
    "Series of maps",
    "predict",
    help=(
        "Makes a kriging map of each field, and of each depth, date or farm field within it. Maps "
        "of the same ground share a grid, and those of one field share a legend.",
        "The folder also gets their standard errors, their samples and a summary table. Maps of years or ISO "
        "dates follow the temporal controller.",
    ),
    settings=(
        INPUT, FIELDS, GROUP_FIELD, PARTS, *maps.FOR_AREA, *FOR_DIVISIONS, EDGE_VALUE, CIRCULAR, *FOR_METHOD,
        *FOR_PREDICTOR, *samples.FOR_FIELDS, maps.RAMP, maps.REVERSE,
        maps.BLOCK, SECONDARY_FIELDS, *advanced(cokrige.SECONDARY_RASTERS), SHARED_LEGEND, maps.LIMIT,
    ),
    outputs=(FOLDER, REPORT, RASTERS),
    function=run,
    example="""
        >>> result = mapseries(sample_data("meuse.csv"), ["zinc", "lead"], cell_size=100)
        >>> list(result.to_xarray())
        ['zinc', 'zinc_error', 'lead', 'lead_error']
    """,
)  # fmt: skip
