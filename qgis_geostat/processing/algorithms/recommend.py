"""geostat:recommend"""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ....core.data.points import predicts_itself
from ....core.kriging.cokriging import Secondary
from ....core.kriging.hiding import QUICK
from ....core.progress import Progress
from ....core.report.advice import advice_report
from ....core.tools.cokrige import at_samples
from ....core.tools.recommend import Recommendation, RecommendSettings, map_with_winner, recommend
from ....core.validation.schemes import SCHEMES, ValidationSettings
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import area_definitions
from ..definitions import Definition
from ..inputs import Inputs
from ..map_outputs import RASTERS, read_map_settings, store_map
from ..model_parameters import read_model_settings, transform_definitions
from ..outputs import Outputs
from ..sample_parameters import (
    SampleLayer,
    cleaning_definitions,
    raster_surfaces,
    read_samples,
    sample_definitions,
)
from ..secondary_parameters import read_secondary, read_variables, secondary_definitions
from ..value_parameters import value_definitions


class Recommend(Algorithm):
    KEY, TITLE, GROUP = "recommend", phrase("Recommend a predictor"), "checks"
    HELP = (
        phrase(
            "Says whether and how to use other variables. It applies the rule of Campos (2018), "
            "cross-validates every predictor that applies on the same samples, and explains any "
            "disagreement. Ask for the prediction output to have the winner make the map."
        ),
        phrase(
            "Give a covariate as a raster where you have one. One that is only a field is unknown "
            "between the samples, so it can serve in cokriging but not in regression."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            define.field(
                "COVARIATES", tr("Covariates (numeric fields)"), several=True, optional=True
            ),
            define.rasters("COVARIATE_RASTERS", tr("Covariates (rasters)")),
            *define.advanced(
                define.flag(
                    "KNOWN_AT_TARGETS", tr("The covariate fields will be known at the targets")
                ),
                *secondary_definitions(),
                define.choice("SCHEME", tr("Samples to hide"), SCHEMES),
                *transform_definitions(),
                *area_definitions(),
            ),
            *value_definitions(),
            *cleaning_definitions(),
            define.report_output(),
            define.raster_output("OUTPUT", tr("Prediction"), optional=True, by_default=False),
            define.raster_output(
                "OUTPUT_ERROR", tr("Standard error"), optional=True, by_default=False
            ),
            define.model_output(),
            define.rmse_output(),
            QgsProcessingOutputNumber("SCENARIO", tr("Scenario of the rule")),
            QgsProcessingOutputString("PREDICTOR", tr("Predictor of the rule")),
            QgsProcessingOutputString("WINNER", tr("Predictor chosen by cross-validation")),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        sink = outputs.rasters(RASTERS)
        advice, layer = advise(inputs, inputs.progress(0.05, 0.75))
        mapped = None
        if sink.destinations:
            settings = read_map_settings(inputs, read_model_settings(inputs), layer)
            mapped = map_with_winner(advice, settings, inputs.progress(0.75, 0.92), sink)
            store_map(outputs, sink, mapped)
        else:
            outputs.analysis(advice.analysis)
        outputs.results.update(
            SCENARIO=advice.scenario.number,
            PREDICTOR=advice.scenario.predictor,
            WINNER=advice.winner,
        )
        outputs.report(
            advice.notes, lambda: advice_report(advice, mapped, inputs.progress(0.92, 1))
        )


def advise(inputs: Inputs, progress: Progress) -> tuple[Recommendation, SampleLayer]:
    model, layer = read_model_settings(inputs), read_samples(inputs, with_mean=False)
    notes = list(layer.samples.notes)
    surfaces = raster_surfaces(inputs, "COVARIATE_RASTERS", layer.samples.crs, layer.crs, notes)
    if inputs.text("FIELD") in inputs.fields("COVARIATES"):
        raise predicts_itself(inputs.text("FIELD"))
    # A raster of the same name is the field's own map, and says more.
    fields = [
        name for name in inputs.fields("COVARIATES") if name not in {s.name for s in surfaces}
    ]
    covariates = [
        Secondary(s, inputs.flag("KNOWN_AT_TARGETS"))
        for s in read_variables(inputs, layer, layer.source, fields)
    ]
    covariates += [at_samples(layer.samples, surface) for surface in surfaces]
    covariates += map(Secondary, read_secondary(inputs, layer))
    scheme = ValidationSettings(inputs.choice("SCHEME", SCHEMES), seed=model.seed, limit=QUICK)
    advice = recommend(
        replace(layer.samples, notes=tuple(notes)),
        covariates,
        RecommendSettings(model, scheme),
        progress,
    )
    return advice, replace(layer, surfaces=tuple(surfaces))
