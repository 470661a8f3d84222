"""geostat:probability"""

from __future__ import annotations

from ....core.mapping import geotiff
from ....core.report.uncertainty import probability_report, probability_title
from ....core.tools.probability import APPROACHES, SIDES, ProbabilitySettings, probability
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import area_definitions
from ..definitions import Definition
from ..inputs import Inputs
from ..map_outputs import read_map_settings
from ..model_parameters import predictor_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions


class Probability(Algorithm):
    KEY, TITLE, GROUP = "probability", phrase("Probability map"), "predict"
    HELP = (
        phrase(
            "Maps the chance, from 0 to 1, that the value is above or below a threshold such as a "
            "legal limit."
        ),
        phrase(
            "The Gaussian model uses the values themselves and assumes that they are normal after "
            "any transform. Indicator kriging assumes nothing of their distribution, but needs "
            "many samples on each side; a model file given with it must describe the 0 and 1 "
            "values."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            define.number("THRESHOLD", tr("Threshold"), required=True),
            define.choice("SIDE", tr("Chance of being"), SIDES),
            define.choice("APPROACH", tr("Computed"), APPROACHES),
            *area_definitions(),
            *predictor_definitions(),
            *cleaning_definitions(),
            define.raster_output("OUTPUT", tr("Probability")),
            define.model_output(),
            define.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model, sink = read_model_settings(inputs), outputs.rasters({"probability": "OUTPUT"})
        layer = read_samples(inputs, model.model)
        settings = ProbabilitySettings(
            inputs.read("Double", "THRESHOLD"),
            read_map_settings(inputs, model, layer),
            inputs.choice("APPROACH", APPROACHES),
            inputs.choice("SIDE", SIDES),
        )
        result = probability(layer.samples, settings, inputs.progress(0.05, 0.92), sink)
        sink.finish(geotiff.tags(result.name, result.map.analysis.model))
        outputs.present_raster(
            "OUTPUT", probability_title(result), "probability", result.map.summaries["probability"]
        )
        outputs.model(result.map.analysis.model)
        outputs.report(
            result.map.notes, lambda: probability_report(result, inputs.progress(0.92, 1))
        )
