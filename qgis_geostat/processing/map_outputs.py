"""What the algorithms that make a prediction map share."""

from __future__ import annotations

from ...core.fitting.settings import ModelSettings
from ...core.mapping import geotiff
from ...core.tools.krige import MapResult, MapSettings
from ...i18n import percent, tr
from ..raster_writer import GeoTiffs
from . import definitions as define
from .area_parameters import read_area
from .definitions import Definition
from .inputs import Inputs
from .outputs import Outputs
from .sample_parameters import SampleLayer

RASTERS = {"prediction": "OUTPUT", "error": "OUTPUT_ERROR", "quantile": "OUTPUT_QUANTILE"}


def map_output_definitions() -> list[Definition]:
    quantile = define.explained(
        define.number("QUANTILE", tr("Probability of the quantile map"), 0.9, 0, 1),
        tr("The quantile map shows the value that is not exceeded with this probability."),
    )
    return [
        *define.advanced(quantile),
        define.raster_output("OUTPUT", tr("Prediction")),
        define.raster_output("OUTPUT_ERROR", tr("Standard error"), optional=True),
        define.raster_output(
            "OUTPUT_QUANTILE", tr("Quantile map"), optional=True, by_default=False
        ),
        define.model_output(),
        define.report_output(),
        define.rmse_output(),
    ]


def read_map_settings(inputs: Inputs, model: ModelSettings, layer: SampleLayer) -> MapSettings:
    return MapSettings(
        model,
        read_area(inputs, layer.samples.crs, layer.crs),
        inputs.integer("NEIGHBORS"),
        layer.surfaces,
        inputs.flag("BLOCK"),
        inputs.number("QUANTILE") if inputs.given("OUTPUT_QUANTILE") else None,
        inputs.flag("CHECKS"),
    )


def store_map(outputs: Outputs, sink: GeoTiffs, result: MapResult) -> None:
    name, model = result.analysis.samples.name, result.analysis.model
    sink.finish(geotiff.tags(name, model))
    titles = {
        "prediction": tr("{name}: prediction", name=name),
        "error": tr("{name}: standard error", name=name),
        "quantile": f"{name}: "
        + tr("{share} quantile", share=percent(result.settings.quantile or 0)),
    }
    for key, summary in result.summaries.items():
        outputs.present_raster(RASTERS[key], titles[key], key, summary)
    outputs.analysis(result.analysis)
    outputs.outcome = result
