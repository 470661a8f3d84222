"""A map as classes and contour lines."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core import limits
from ...core.data.naming import labelled
from ...core.errors import GeostatError, Note
from ...core.mapping.scale import exact
from ...core.mapping.scheme import METHODS, Scheme, by_percentiles, load_scheme, percentile_names
from ...core.mapping.stored_outline import own_outline
from ...core.report.about import About, numbers_in, ranked_text
from ...core.report.classes import classes_report
from ...core.tools.classify import Classification, ClassifySettings, classify
from ...i18n import phrase, tr
from ..looks import Contours, Labelled, Stretched, stored_look
from ..outputs import REPORT, JsonOutput, LayerOutput
from ..results import NewLayer, Results
from ..settings import Choice, File, Integer, Names, Numbers, OptionalNumber, Rasters, advanced
from ..shared import maps
from ..shared.maps import REVERSE, read_ground
from ..shared.predictor import BOUNDARY
from ..shared.samples import TITLE, UNIT
from ..tool import Inputs, Tool

RASTER = Rasters("RASTER", "Map", required=True, several=False, help="Any raster of amounts.")
BREAKS = Numbers(
    "BREAKS",
    "Breaks, separated by spaces",
    help="Such as 20 50, for three classes. A value on a break is in the class above it.",
)
LABELS = Names(
    "LABELS",
    "Names, separated by semicolons",
    help="One for each class from the lowest up, such as Low; Medium; High.",
)
METHOD = Choice(
    "METHOD",
    "Without breaks, use",
    options=METHODS,
    help="How the limits between the classes are found.",
)
COUNT = Integer(
    "CLASSES",
    "Number of classes, without breaks",
    5,
    low=2,
    high=limits.CLASSES,
    help="There may be fewer where the values do not have that many.",
)
RAMP = replace(
    maps.RAMP,
    default="automatic",
    options={**maps.RAMP.options, "automatic": phrase("the saved scheme's, or purple to yellow")},
)
SCHEME = File(
    "SCHEME",
    "Saved class scheme",
    help="The breaks, names and colours of an earlier run. Maps with one scheme have one legend.",
)
SHARED_WITH = Rasters(
    "SHARED_WITH",
    "Other maps that will share the legend",
    help="Their values count too when the breaks are found.",
)
PERCENTILES = Numbers(
    "PERCENTILES",
    "Or percentiles of the samples",
    help="Such as 25 50 75 90 98, of the samples that the map was made from. Its page marks those "
    "above the last, and has their histogram.",
)
INTERVAL = OptionalNumber(
    "INTERVAL",
    "Interval between contours",
    low=0,
    help="Without breaks, the classes take the same steps. Empty puts the contours at the breaks.",
)
LEVELS = Numbers(
    "LEVELS", "Or levels of the contours", help="Separated by spaces, such as 1 10 100."
)
LIMIT = replace(
    maps.LIMIT, help="It gets a contour that stands out. Empty is the map's own, if any."
)
OUTPUT = LayerOutput("OUTPUT", "Classes", geometry="polygons")
LINES = LayerOutput("OUTPUT_LINES", "Contour lines", optional=True, geometry="lines")
SAVED = JsonOutput("OUTPUT_SCHEME", "Class scheme", optional=True, echoes=SCHEME.name)


def run(inputs: Inputs) -> Results[Classification]:
    (raster,) = inputs[RASTER]
    about = About.of_tags(raster.tags)
    title = inputs[TITLE] or about.title or about.field or raster.name
    scheme = _scheme(inputs, inputs[UNIT] or raster.unit)
    notes: list[Note] = []
    percentiles: tuple[float, ...] = ()
    if inputs[PERCENTILES]:
        scheme, percentiles, samples = _by_percentiles(inputs, scheme, notes)
        about = replace(about, values=ranked_text(samples))
    limit = (
        inputs[LIMIT]
        if inputs[LIMIT] is not None
        else next(iter(numbers_in(about.limit).tolist()), None)
    )
    plane, boundary = read_ground(inputs, [raster])
    look = stored_look(about.look)
    settings = ClassifySettings(
        scheme,
        names=inputs[LABELS],
        method=inputs[METHOD],
        count=inputs[COUNT],
        boundary=boundary,
        shared_with=inputs[SHARED_WITH],
        interval=inputs[INTERVAL],
        levels=inputs[LEVELS],
        limit=limit,
        outline=None if boundary else own_outline(raster, plane, inputs.geodesy),
        legend=look.scale.stops if isinstance(look, Stretched) else (),
    )
    result = classify(raster, inputs.geodesy, settings, inputs.progress(0, 0.85))
    result = replace(result, notes=(*notes, *result.notes))
    about = replace(
        about,
        title=title,
        unit=scheme.unit,
        breaks=" ".join(map(repr, result.scheme.breaks)),
        percentiles=" ".join(map(repr, percentiles)),
        limit="" if limit is None else repr(limit),
    )
    return Results(
        result,
        result.notes,
        lambda _: classes_report(result, title),
        layers=_layers(result, labelled(title, scheme.unit), limit),
        about=about,
        texts={SAVED.name: result.scheme.to_json()},
    )


def _by_percentiles(
    inputs: Inputs, scheme: Scheme, notes: list[Note]
) -> tuple[Scheme, tuple[float, ...], np.ndarray]:
    """Of the samples of all the maps that share the legend, which are returned too."""
    if scheme.breaks:
        raise GeostatError(tr("Give either percentiles, or breaks, or a saved scheme."))
    found = []
    for raster in (*inputs[RASTER], *inputs[SHARED_WITH]):
        found.append(numbers_in(About.of_tags(raster.tags).values))
        if not len(found[-1]):
            raise GeostatError(
                tr(
                    "“{name}” does not hold the values of its samples. Make it again with this "
                    "release, or give breaks.",
                    name=raster.name,
                )
            )
    samples = np.concatenate(found)
    breaks, percentiles = by_percentiles(samples, inputs[PERCENTILES])
    if len(percentiles) < len(inputs[PERCENTILES]):
        text = tr(
            "Many samples have the same value, so the percentiles make only {count} classes.",
            count=len(breaks) + 1,
        )
        notes.append(Note(text, kind="fewer_classes"))
    return replace(scheme, breaks=breaks, names=percentile_names(percentiles)), percentiles, samples


def _scheme(inputs: Inputs, unit: str) -> Scheme:
    ramp = "" if inputs[RAMP] == "automatic" else inputs[RAMP]
    if not inputs[SCHEME]:
        return Scheme(inputs[BREAKS], (), ramp or maps.RAMP.default, inputs[REVERSE], unit)
    if inputs[BREAKS]:
        raise GeostatError(tr("Give either breaks or a saved scheme."))
    saved = load_scheme(inputs[SCHEME])
    if unit and saved.unit and unit != saved.unit and not inputs[UNIT]:
        raise GeostatError(
            tr(
                "The scheme is in {saved}, and the map in {own}. If they are the same, set the unit.",
                saved=saved.unit,
                own=unit,
            )
        )
    reverse = saved.reverse or inputs[REVERSE]
    return replace(saved, ramp=ramp or saved.ramp, reverse=reverse, unit=unit or saved.unit)


def _layers(result: Classification, label: str, limit: float | None) -> list[NewLayer]:
    scheme, areas, crs = result.scheme, result.areas, result.stack.grid.crs
    present = np.flatnonzero(areas)
    columns = {
        "class": present + 1,
        "label": np.array(scheme.labels)[present],
        "lower": result.limits[present],
        "upper": result.limits[present + 1],
        "area_ha": areas[present],
        "share": areas[present] / areas.sum(),
    }
    look = Labelled(
        "class", dict(enumerate(scheme.legend, 1)), colors=scheme.colors, outlined=False
    )
    levels = list(result.lines)
    lines = {"value": np.array(levels, float), "label": np.array(list(map(exact, levels)), str)}
    amount = ""
    if limit in result.lines:
        lines["is_limit"] = (lines["value"] == limit).astype(int)
        amount = f"{exact(limit or 0)} {scheme.unit}".strip()
    return [
        NewLayer(
            LINES,
            tr("{name}: contours", name=label),
            lines,
            list(result.lines.values()),
            crs,
            Contours("label", amount),
        ),
        NewLayer(
            OUTPUT,
            tr("{name}: classes", name=label),
            columns,
            [result.shapes[index] for index in present],
            crs,
            look,
        ),
    ]


CLASSIFY = Tool(
    "classify",
    "Classify a map",
    "present",
    help=(
        "Turns a map into smooth polygons of classes, without gaps, with the hectares and share of "
        "each, and into labelled contour lines.",
        "Give your own breaks and names, or have the breaks found. Save the scheme and give it to "
        "other runs, and their maps get the same legend.",
    ),
    settings=(
        RASTER, BREAKS, LABELS, METHOD, COUNT, BOUNDARY,
        *advanced(SCHEME, SHARED_WITH), TITLE, UNIT, RAMP, REVERSE,
        PERCENTILES, INTERVAL, *advanced(LEVELS), LIMIT,
    ),
    outputs=(OUTPUT, LINES, SAVED, REPORT),
    function=run,
    example="""
        >>> zinc = krige(sample_data("meuse.csv"), "zinc", crs=28992, cell_size=50)
        >>> classify(zinc, breaks=[200, 500], labels=["Low", "Medium", "High"])["label"].tolist()
        ['Low', 'Medium', 'High']
    """,
)  # fmt: skip
