"""Predicting hidden samples."""

from __future__ import annotations

from ...core.predictors.analysis import Analysis
from ...core.progress import Progress, stage
from ...core.report.document import Report
from ...core.report.points import crossvalidation_report
from ...core.tools import crossvalidate as core
from ...core.validation.schemes import ValidationSettings
from ...i18n import tr
from ..looks import about_zero
from ..outputs import REPORT, LayerOutput, Output
from ..results import CopiedLayer, Results
from ..settings import Integer, advanced
from ..shared.model import FOR_PREDICTOR, LEVEL, SCHEME, SEED, read_model_settings
from ..shared.predictor import CIRCULAR, FOR_GROUND, FOR_METHOD, of_their_kind, read_plan
from ..shared.samples import FIELD, FOR_READING, INPUT, SampleLayer, read_samples
from ..tool import Inputs, Tool

FOLDS = Integer(
    "FOLDS",
    "Number of folds or blocks",
    10,
    low=2,
    high=1000,
    help="The samples are split into this many groups, and each is hidden in turn.",
)
OUTPUT = LayerOutput("OUTPUT", "Residuals")


def run(inputs: Inputs) -> Results[Analysis]:
    scheme = ValidationSettings(inputs[SCHEME], inputs[FOLDS], inputs[SEED], inputs[LEVEL])
    layer = read_samples(inputs, read_model_settings(inputs))
    settings = core.CrossValidationSettings(read_plan(inputs, layer), scheme)
    analysis = core.validated(of_their_kind(inputs, layer), settings, inputs.progress(0.05, 0.5))
    return results_of(layer, analysis, settings)


def results_of(
    layer: SampleLayer, analysis: Analysis, settings: core.CrossValidationSettings
) -> Results[Analysis]:
    check = analysis.validation

    def report(progress: Progress) -> Report:
        # Nothing else shows the rivals, and they take longer than the model itself.
        result = core.beside_rivals(analysis, settings, stage(progress, 0, 0.9))
        return crossvalidation_report(result, stage(progress, 0.9, 1))

    residuals = CopiedLayer(
        OUTPUT,
        tr("{name}: residuals", name=layer.samples.label),
        core.residual_columns(check),
        source=layer.source,
        ids=layer.ids,
        rows=layer.samples.input_rows[check.rows],
        look=about_zero("residual", check.residual),
    )
    return Results(
        analysis,
        analysis.notes,
        report,
        layers=[residuals],
        numbers={"RMSE": check.rmse, "R_SQUARED": check.r_squared, "COVERAGE": check.coverage},
    )


CROSSVALIDATE = Tool(
    "crossvalidate",
    "Cross-validate",
    "model",
    help=(
        "Hides samples, predicts them from the rest and measures the errors. The report ranks the "
        "candidate models beside inverse distance, a spline and the plain mean.",
        "Leave-one-out tells how well gaps between samples are filled. Spatial blocks tell how "
        "well unsampled parts of the area are predicted, which is harder.",
    ),
    settings=(
        INPUT,
        FIELD,
        SCHEME,
        *advanced(FOLDS, LEVEL),
        *FOR_PREDICTOR,
        *FOR_READING,
        *FOR_GROUND,
        CIRCULAR,
        *FOR_METHOD,
    ),
    outputs=(
        OUTPUT,
        REPORT,
        Output("RMSE", "RMSE"),
        Output("R_SQUARED", "R²"),
        Output("COVERAGE", "Inside the interval"),
    ),
    function=run,
    example="""
        >>> result = crossvalidate(sample_data("meuse.csv"), "zinc")
        >>> result["observed"][:3], result.r_squared > 0.5
        (array([1022., 1141.,  640.]), True)
    """,
)
