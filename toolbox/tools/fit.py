"""Fitting a model."""

from __future__ import annotations

from functools import partial

from ...core.report.fit import fit_report
from ...core.tools.fit import (
    INFERENCE,
    FitResult,
    FitSettings,
    fit_and_assess,
    model_numbers,
    validation_numbers,
)
from ..outputs import OUTPUT_MODEL, REPORT, RMSE, Output, TextOutput
from ..results import Results
from ..settings import Choice, advanced
from ..shared import model as shared
from ..shared.samples import FIELD, FOR_READING, INPUT, read_samples
from ..tool import Inputs, Tool

PROFILES = Choice(
    "INFERENCE",
    "Profiles and ratio tests in the report",
    options=INFERENCE,
    help="They show how well each parameter is known. Automatic makes them for up to 500 samples.",
)


def run(inputs: Inputs) -> Results[FitResult]:
    inference = inputs[PROFILES] if inputs.wants(REPORT) else "never"
    settings = FitSettings(shared.read_model_settings(inputs), inference)
    samples = read_samples(inputs, settings.model).samples
    result = fit_and_assess(samples, settings, inputs.progress(0.05, 0.95))
    fit, model = result.analysis.fit, result.analysis.fit.model
    found = {**model_numbers(result.analysis), **validation_numbers(result.analysis.validation)}
    numbers = {
        **{key.upper(): value for key, value in found.items()},
        "PARTIAL_SILL": model.partial_sill,
        "SCALE": model.structures[0].scale if model.structures else 0.0,
        "LOG_LIKELIHOOD": fit.log_likelihood,
        "AIC": fit.aic,
        "BIC": fit.bic,
    }
    return Results(result, result.notes, partial(fit_report, result), model=model, numbers=numbers)


FIT = Tool(
    "fit",
    "Fit a model",
    "model",
    help=(
        "Fits a variogram model and saves it for the other tools; no starting values are needed. "
        "With everything automatic it is the model that a map gets. Choose a method and leave the "
        "family automatic to have the best single family.",
        "The nugget is the variation between samples at almost the same place, the partial sill is "
        "the variation that has a spatial pattern, and the scale sets how far that pattern "
        "reaches. Any parameter can be held fixed.",
        "REML and ML fit the samples themselves; least squares fits the empirical variogram. To "
        "compare different trends by their AIC, use ML.",
    ),
    settings=(
        INPUT, FIELD, *shared.FOR_FAMILY, *shared.FOR_MEAN, shared.REGRESSION, shared.MEAN,
        *advanced(shared.NESTED, *shared.FIXED.values(), shared.WEIGHTS, shared.WEIGHT_POWER),
        *advanced(shared.CUTOFF, shared.LAGS, shared.ESTIMATOR, PROFILES),
        *shared.FOR_VALUES, *FOR_READING,
    ),
    outputs=(
        OUTPUT_MODEL,
        REPORT,
        Output("NUGGET", "Nugget"),
        Output("PARTIAL_SILL", "Partial sill"),
        Output("SCALE", "Scale"),
        Output("PRACTICAL_RANGE", "Practical range"),
        Output("LOG_LIKELIHOOD", "Log-likelihood"),
        Output("AIC", "AIC"),
        Output("BIC", "BIC"),
        Output("SILL", "Sill"),
        TextOutput("SILL_REACHED", "Sill reached"),
        Output("FIT_R2", "R² of the curve"),
        Output("FIT_RSS", "Residual sum of squares"),
        Output("NUGGET_SHARE", "Nugget's share (%)"),
        TextOutput("CAMBARDELLA", "Cambardella's class"),
        Output("SEIDEL_INDEX", "Seidel's index"),
        TextOutput("SEIDEL", "Seidel's class"),
        Output("MEAN_ERROR", "Mean error"),
        RMSE,
        Output("SLOPE", "Slope of observed on predicted"),
        Output("R2", "R²"),
    ),
    function=run,
    example="""
        >>> meuse = sample_data("meuse.csv")
        >>> fitted = fit(meuse, "zinc", family="spherical", transform="log")
        >>> krige(meuse, "zinc", model=fitted, cell_size=100).model.structures[0].family
        'spherical'
    """,
)  # fmt: skip
