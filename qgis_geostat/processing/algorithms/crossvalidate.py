"""geostat:crossvalidate"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....core.report.points import crossvalidation_report
from ....core.tools.crossvalidate import CrossValidationSettings, crossvalidate
from ....core.validation.schemes import SCHEMES, ValidationSettings
from ....i18n import phrase, tr
from ...styles import graduated_style, residual_edges
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import predictor_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions
from ..tables import write_features


class CrossValidate(Algorithm):
    KEY, TITLE, GROUP = "crossvalidate", phrase("Cross-validate"), "model"
    HELP = (
        phrase(
            "Hides samples, predicts them from the rest and measures the errors. The report ranks "
            "the candidate models beside inverse distance weighting and the plain mean."
        ),
        phrase(
            "Leave-one-out tells how well gaps between samples are filled. Spatial blocks tell how "
            "well unsampled parts of the area are predicted, which is harder."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            define.choice("SCHEME", tr("Samples to hide"), SCHEMES),
            *define.advanced(
                define.integer("FOLDS", tr("Number of folds or blocks"), 10, 2, 1000),
                define.number("LEVEL", tr("Level of the intervals"), 0.9, 0, 1),
            ),
            *predictor_definitions(),
            *cleaning_definitions(),
            define.sink("OUTPUT", tr("Residuals"), define.POINTS),
            define.report_output(),
            QgsProcessingOutputNumber("RMSE", "RMSE"),
            QgsProcessingOutputNumber("R_SQUARED", "R²"),
            QgsProcessingOutputNumber("COVERAGE", tr("Inside the interval")),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model = read_model_settings(inputs)
        scheme = ValidationSettings(
            inputs.choice("SCHEME", SCHEMES),
            inputs.integer("FOLDS"),
            model.seed,
            inputs.read("Double", "LEVEL"),
        )
        layer = read_samples(inputs, model.model)
        settings = CrossValidationSettings(model, scheme, inputs.integer("NEIGHBORS"))
        result = crossvalidate(layer.samples, settings, inputs.progress(0.05, 0.85))
        check = result.analysis.validation
        rows = layer.rows_of(check.rows)
        names = write_features(
            inputs,
            outputs,
            "OUTPUT",
            layer.source,
            result.columns,
            layer.ids,
            rows,
            inputs.progress(0.85, 0.92),
        )
        style = graduated_style(names["residual"], residual_edges(check.residual), "residual")
        outputs.present("OUTPUT", tr("{name}: residuals", name=layer.samples.name), style)
        outputs.results.update(RMSE=check.rmse, R_SQUARED=check.r_squared, COVERAGE=check.coverage)
        outputs.report(
            result.analysis.notes, lambda: crossvalidation_report(result, inputs.progress(0.92, 1))
        )
