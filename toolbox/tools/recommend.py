"""Advice on the predictor."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...core.data.points import predicts_itself
from ...core.kriging.cokriging import Secondary
from ...core.kriging.hiding import QUICK
from ...core.report.advice import advice_report
from ...core.tools.cokrige import at_samples
from ...core.tools.recommend import Recommendation, RecommendSettings, map_with_winner, recommend
from ...core.validation.schemes import ValidationSettings
from ..outputs import OUTPUT_MODEL, REPORT, RMSE, Output, TextOutput
from ..results import Results
from ..settings import Flag, advanced
from ..shared import samples as shared
from ..shared.covariates import COVARIATE_RASTERS, COVARIATES, raster_surfaces
from ..shared.maps import ERROR, FOR_AREA, PREDICTION, RAMP, REVERSE, read_map_settings, with_maps
from ..shared.model import FOR_VALUES, SCHEME, SEED, SHIFT, TRANSFORM, read_model_settings
from ..shared.samples import (
    FIELD,
    FOR_READING,
    INPUT,
)
from ..tool import Inputs, Tool

KNOWN_AT_TARGETS = Flag(
    "KNOWN_AT_TARGETS",
    "The covariate fields will be known at the targets",
    help="Then regression on them can compete. Otherwise they can serve only in cokriging.",
)


def run(inputs: Inputs) -> Results[Recommendation]:
    model = read_model_settings(inputs)
    layer = shared.read_samples(inputs, with_mean=False)
    layer = replace(layer, samples=shared.estimated(inputs, layer.samples))
    notes = list(layer.samples.notes)
    rasters = inputs[COVARIATE_RASTERS]
    surfaces = raster_surfaces(inputs, rasters, layer.samples.crs, layer.source.crs, notes)
    if inputs[FIELD] in inputs[COVARIATES]:
        raise predicts_itself(inputs[FIELD])
    # A raster of the same name is the field's own map, and says more.
    fields = [name for name in inputs[COVARIATES] if name not in {s.name for s in surfaces}]
    variables = shared.read_variables(inputs, layer, layer.source, fields)
    covariates = [
        Secondary(shared.estimated(inputs, own), inputs[KNOWN_AT_TARGETS]) for own in variables
    ]
    covariates += [at_samples(layer.samples, surface) for surface in surfaces]
    covariates += [
        Secondary(shared.estimated(inputs, own)) for own in shared.read_secondary(inputs, layer)
    ]
    scheme = ValidationSettings(inputs[SCHEME], seed=model.seed, limit=QUICK)
    advice = recommend(
        replace(layer.samples, notes=tuple(notes)),
        covariates,
        RecommendSettings(model, scheme),
        inputs.progress(0.05, 0.75),
    )
    mapped = None
    if inputs.wants(PREDICTION) or inputs.wants(ERROR):
        settings = read_map_settings(inputs, replace(layer, surfaces=tuple(surfaces)))
        mapped = map_with_winner(advice, settings, inputs.progress(0.75, 0.92), inputs.sink)
    results = Results(
        advice,
        advice.notes,
        partial(advice_report, advice, mapped),
        model=advice.analysis.model,
        numbers={
            "RMSE": advice.analysis.verdict.rmse,
            "SCENARIO": advice.scenario.number,
            "PREDICTOR": advice.scenario.predictor,
            "WINNER": advice.winner,
        },
    )
    return with_maps(inputs, results, mapped) if mapped else results


RECOMMEND = Tool(
    "recommend",
    "Recommend a predictor",
    "checks",
    help=(
        "Says whether and how to use other variables. It applies the rule of Campos (2018), "
        "cross-validates every predictor that applies on the same samples, and explains any "
        "disagreement. Ask for the prediction output to have the winner make the map.",
        "Give a covariate as a raster where you have one. One that is only a field is unknown "
        "between the samples, so it can serve in cokriging but not in regression.",
    ),
    settings=(
        INPUT, FIELD, COVARIATES, COVARIATE_RASTERS,
        *advanced(KNOWN_AT_TARGETS, shared.SECONDARY, shared.SECONDARY_FIELDS, SCHEME),
        *advanced(TRANSFORM, SHIFT, SEED, *FOR_AREA, *FOR_VALUES, *FOR_READING),
        shared.TITLE, shared.UNIT, RAMP, REVERSE,
    ),
    outputs=(
        REPORT,
        replace(PREDICTION, optional=True, by_default=False),
        replace(ERROR, by_default=False),
        OUTPUT_MODEL,
        RMSE,
        Output("SCENARIO", "Scenario of the rule"),
        TextOutput("PREDICTOR", "Predictor of the rule"),
        TextOutput("WINNER", "Predictor chosen by cross-validation"),
    ),
    function=run,
    example="""
        >>> meuse = sample_data("meuse.csv")
        >>> result = recommend(meuse, "zinc", covariates="elev", known_at_targets=True)
        >>> result.winner != "ordinary_kriging"
        True
    """,
)  # fmt: skip
