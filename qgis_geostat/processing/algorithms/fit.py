"""geostat:fit"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....core.report.fit import fit_report
from ....core.tools.fit import INFERENCE, FitSettings, fit_and_assess
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import (
    expert_definitions,
    family_definitions,
    known_mean_definition,
    mean_definitions,
    read_model_settings,
)
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions
from ..value_parameters import value_definitions


class Fit(Algorithm):
    KEY, TITLE, GROUP = "fit", phrase("Fit a model"), "model"
    HELP = (
        phrase(
            "Fits a variogram model and saves it for the other tools; no starting values are "
            "needed. With everything automatic it is the model that a map gets. Choose a method and "
            "leave the family automatic to have the best single family."
        ),
        phrase(
            "The nugget is the variation between samples at almost the same place, the partial "
            "sill is the variation that has a spatial pattern, and the scale sets how far that "
            "pattern reaches. Any parameter can be held fixed."
        ),
        phrase(
            "REML and ML fit the samples themselves; least squares fits the empirical variogram. "
            "To compare different trends by their AIC, use ML."
        ),
    )

    def definitions(self) -> list[Definition]:
        numbers = {
            "NUGGET": tr("Nugget"),
            "PARTIAL_SILL": tr("Partial sill"),
            "SCALE": tr("Scale"),
            "PRACTICAL_RANGE": tr("Practical range"),
            "LOG_LIKELIHOOD": tr("Log-likelihood"),
            "AIC": "AIC",
            "BIC": "BIC",
        }
        return [
            *sample_definitions(),
            *family_definitions(),
            *mean_definitions(),
            known_mean_definition(),
            *expert_definitions(),
            *define.advanced(
                define.choice("INFERENCE", tr("Profiles and ratio tests in the report"), INFERENCE)
            ),
            *value_definitions(),
            *cleaning_definitions(),
            define.model_output(),
            define.report_output(),
            *(QgsProcessingOutputNumber(name, label) for name, label in numbers.items()),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        inference = inputs.choice("INFERENCE", INFERENCE) if outputs.wanted("REPORT") else "never"
        settings = FitSettings(read_model_settings(inputs), inference)
        result = fit_and_assess(read_samples(inputs).samples, settings, inputs.progress(0.05, 0.95))
        fit, model = result.analysis.fit, result.analysis.fit.model
        outputs.model(model)
        reach = model.reach if model.adaptive else model.practical_range
        outputs.results.update(
            NUGGET=model.nugget,
            PARTIAL_SILL=model.partial_sill,
            SCALE=model.structures[0].scale if model.structures else 0.0,
            PRACTICAL_RANGE=reach if model.has_sill else None,
            LOG_LIKELIHOOD=fit.log_likelihood,
            AIC=fit.aic,
            BIC=fit.bic,
        )
        outputs.report(result.notes, lambda: fit_report(result, inputs.progress(0.95, 1)))
