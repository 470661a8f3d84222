"""Predictions for each feature of a layer: at its point, or as the mean over its polygon."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any, Callable

import numpy as np

from ...core.errors import distinct
from ...core.geometry.polygons import no_polygon
from ...core.report.about import About, warning_lines
from ...core.report.document import Report
from ...core.report.findings import weak_verdict
from ...core.report.points import point_report, polygon_report
from ...core.tools.predict_points import PointResult, PointSettings, predict_points
from ...core.tools.predict_polygons import PolygonResult, predict_polygons
from ...i18n import tr
from ..layer import ids_of
from ..looks import by_round_numbers
from ..outputs import OUTPUT_MODEL, REPORT, RMSE, LayerOutput
from ..results import CopiedLayer, Results
from ..settings import Features
from ..shared.model import FOR_PREDICTOR, LEVEL, read_model_settings
from ..shared.predictor import (
    CIRCULAR,
    FOR_GROUND,
    FOR_METHOD,
    of_their_kind,
    read_plan,
)
from ..shared.samples import FIELD, FOR_READING, INPUT, MISSING, read_samples
from ..tool import Inputs, Tool

TARGETS = Features(
    "TARGETS",
    "Target points",
    required=True,
    help="They are copied, with the prediction, its error and its limits added.",
)
PLOTS = Features(
    "TARGETS",
    "Fields or plots",
    required=True,
    polygons=True,
    help="They are copied, with the prediction, its error and its limits added.",
)
POINTS = LayerOutput("OUTPUT", "Predictions")
POLYGONS = replace(POINTS, geometry="polygons")


def at_points(inputs: Inputs) -> Results[PointResult]:
    layer = read_samples(inputs, read_model_settings(inputs))
    samples = of_their_kind(inputs, layer)
    table = layer.other_points(inputs, inputs.layer(TARGETS))
    sites = table.sites(list(samples.covariates), list(samples.factors), inputs[MISSING])
    settings = PointSettings(read_plan(inputs, layer), inputs[LEVEL])
    result = predict_points(samples, sites, settings, inputs.progress(0.1, 0.85))
    result = replace(result, notes=distinct(result.notes, table.notes))
    return _results(inputs, POINTS, result, ids_of(table), point_report)


def over_polygons(inputs: Inputs) -> Results[PolygonResult]:
    layer = read_samples(inputs, read_model_settings(inputs))
    source = inputs.layer(PLOTS)
    polygons = source.polygons(layer.samples.crs, inputs.geodesy, layer.source.crs)
    if any(note.kind == "closed_lines" for note in polygons.notes):  # They are copied as polygons.
        raise no_polygon(source.name)
    result = predict_polygons(
        of_their_kind(inputs, layer),
        polygons,
        PointSettings(read_plan(inputs, layer), inputs[LEVEL]),
        inputs.progress(0.05, 0.9),
        layer.surfaces,
    )
    return _results(inputs, POLYGONS, result, source.ids(), polygon_report)


def _results(
    inputs: Inputs, output: LayerOutput, result: Any, ids: np.ndarray, report: Callable[..., Report]
) -> Results[Any]:
    samples = result.analysis.samples
    predictions = CopiedLayer(
        output,
        tr("{name}: prediction", name=samples.label),
        result.columns,
        source=inputs.layer(TARGETS),
        ids=ids,
        rows=np.arange(len(ids)),
        look=by_round_numbers("pred", result.columns["pred"]),
        aliases={"pred": samples.label} if samples.unit else {},
    )
    return Results(
        result,
        result.notes,
        partial(report, result),
        layers=[predictions],
        about=About(
            samples.name,
            samples.heading,
            samples.unit,
            verdict=weak_verdict(result.analysis),
            warnings=warning_lines(result.notes),
        ),
        model=result.analysis.predictor.model,
        numbers={"RMSE": result.analysis.verdict.rmse},
    )


PREDICT_POINTS = Tool(
    "predictpoints",
    "Predict at points",
    "predict",
    help=(
        "Copies the target points and adds the prediction (pred), its standard error (stderr) and "
        "an interval (lower, upper). A target on a sample gets that sample's value.",
        "Covariate and factor fields must have the same names in both layers.",
    ),
    settings=(
        INPUT,
        FIELD,
        TARGETS,
        LEVEL,
        *FOR_PREDICTOR,
        *FOR_READING,
        *FOR_GROUND,
        CIRCULAR,
        *FOR_METHOD,
    ),
    outputs=(POINTS, OUTPUT_MODEL, REPORT, RMSE),
    function=at_points,
    example="""
        >>> result = predictpoints(sample_data("meuse.csv"), "zinc", [(181072, 333611)])
        >>> result["pred"].round()
        array([1022.])
    """,
)
PREDICT_POLYGONS = Tool(
    "predictpolygons",
    "Predict polygon means",
    "predict",
    help=(
        "Block kriging: copies the polygons and adds the mean over each (pred), its standard error "
        "(stderr) and an interval (lower, upper). A polygon need not hold any sample.",
    ),
    settings=(INPUT, FIELD, PLOTS, LEVEL, *FOR_PREDICTOR, *FOR_READING, *FOR_GROUND, *FOR_METHOD),
    outputs=(POLYGONS, OUTPUT_MODEL, REPORT, RMSE),
    function=over_polygons,
    example="""
        >>> from shapely.geometry import box
        >>> plots = [box(180000, 331000, 180200, 331200), box(181000, 333000, 181200, 333200)]
        >>> predictpolygons(sample_data("meuse.csv"), "zinc", plots).to_geodataframe().shape
        (2, 5)
    """,
)
