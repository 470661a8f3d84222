"""geostat:krige"""

from __future__ import annotations

from ....core.mapping import geotiff
from ....core.report.maps import map_report
from ....core.tools.krige import MapSettings, krige
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import area_definitions, read_area
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import predictor_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions


class Krige(Algorithm):
    KEY, TITLE, GROUP = "krige", phrase("Kriging map"), "predict"
    HELP = (
        phrase(
            "Makes a map from point samples, with a second map of its standard error and a report "
            "that says how far to trust it. Choose a layer and a field; all else is automatic."
        ),
        phrase(
            "Empty values are skipped and repeated positions averaged, and the report counts "
            "both. Longitude and latitude are projected to metres."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            *area_definitions(),
            *predictor_definitions(),
            *cleaning_definitions(),
            define.raster_output("OUTPUT", tr("Prediction")),
            define.raster_output("OUTPUT_ERROR", tr("Standard error"), optional=True),
            define.model_output(),
            define.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model = read_model_settings(inputs)
        sink = outputs.rasters({"prediction": "OUTPUT", "error": "OUTPUT_ERROR"})
        layer = read_samples(inputs, model.model)
        samples = layer.samples
        settings = MapSettings(
            model, read_area(inputs, samples.crs, layer.crs), inputs.integer("NEIGHBORS")
        )
        result = krige(samples, settings, inputs.progress(0.05, 0.92), sink)
        sink.finish(geotiff.tags(samples.name, result.analysis.model))
        outputs.present_raster(
            "OUTPUT",
            tr("{name}: prediction", name=samples.name),
            "prediction",
            result.summaries["prediction"],
        )
        outputs.present_raster(
            "OUTPUT_ERROR",
            tr("{name}: standard error", name=samples.name),
            "error",
            result.summaries["error"],
        )
        outputs.model(result.analysis.model)
        outputs.report(result.notes, lambda: map_report(result, inputs.progress(0.92, 1)))
