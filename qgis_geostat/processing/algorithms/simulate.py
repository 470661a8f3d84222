"""geostat:simulate"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....core import limits
from ....core.mapping import geotiff
from ....core.report.uncertainty import simulation_report
from ....core.tools.simulate import SimulationSettings, simulate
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


class Simulate(Algorithm):
    KEY, TITLE, GROUP = "simulate", phrase("Conditional simulation"), "predict"
    HELP = (
        phrase(
            "Draws many equally likely maps that agree with the samples, one in each band. The "
            "same seed gives the same maps."
        ),
        phrase(
            "A kriging map is smoother than reality, so it misjudges how much land is above a "
            "limit. Give a threshold to get that area with an interval, in hectares."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            define.integer(
                "REALIZATIONS", tr("Number of realisations"), 100, 1, limits.REALIZATIONS
            ),
            define.number("THRESHOLD", tr("Threshold")),
            *area_definitions(),
            *predictor_definitions(),
            *define.advanced(define.number("LEVEL", tr("Level of the intervals"), 0.9, 0, 1)),
            *cleaning_definitions(),
            define.raster_output("OUTPUT", tr("Realisations")),
            define.model_output(),
            define.report_output(),
            define.rmse_output(),
            QgsProcessingOutputNumber("AREA", tr("Area above the threshold")),
            QgsProcessingOutputNumber("AREA_LOWER", tr("Lower limit")),
            QgsProcessingOutputNumber("AREA_UPPER", tr("Upper limit")),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model, sink = read_model_settings(inputs), outputs.rasters({"realizations": "OUTPUT"})
        layer = read_samples(inputs, model.model)
        settings = SimulationSettings(
            read_map_settings(inputs, model, layer),
            inputs.integer("REALIZATIONS"),
            inputs.number("THRESHOLD"),
            inputs.read("Double", "LEVEL"),
        )
        result = simulate(layer.samples, settings, inputs.progress(0.05, 0.92), sink)
        name = layer.samples.name
        sink.finish(geotiff.tags(name, result.map.analysis.model))
        outputs.present_raster(
            "OUTPUT",
            tr("Simulation of {name}", name=name),
            "prediction",
            result.map.summaries["first"],
        )
        outputs.analysis(result.map.analysis)
        areas = (
            (float(result.areas.mean()), *result.area_interval)
            if len(result.areas)
            else (None,) * 3
        )
        outputs.results.update(zip(("AREA", "AREA_LOWER", "AREA_UPPER"), areas))
        outputs.report(
            result.map.notes, lambda: simulation_report(result, inputs.progress(0.92, 1))
        )
