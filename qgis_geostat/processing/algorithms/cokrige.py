"""geostat:cokrige"""

from __future__ import annotations

from dataclasses import replace

from ....core.errors import Note
from ....core.report.cokriging import cokriging_report
from ....core.tools.cokrige import CokrigeSettings, cokrige
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import area_definitions
from ..definitions import Definition
from ..inputs import Inputs
from ..map_outputs import RASTERS, map_output_definitions, read_map_settings, store_map
from ..model_parameters import predictor_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import (
    cleaning_definitions,
    raster_surfaces,
    read_samples,
    sample_definitions,
)
from ..secondary_parameters import read_secondary, secondary_definitions


class Cokrige(Algorithm):
    KEY, TITLE, GROUP = "cokrige", phrase("Cokriging map"), "predict"
    HELP = (
        phrase(
            "Maps a variable with few samples with the help of related ones that have more. They "
            "may be measured at the same sites, at other sites, or everywhere as rasters."
        ),
        phrase(
            "The joint model is fitted automatically and saved in the model file. The report says "
            "whether the secondary variables helped. Covariates give cokriging with regression, "
            "and known means give simple cokriging."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            *secondary_definitions(),
            define.rasters("SECONDARY_RASTERS", tr("Secondary variables (rasters)")),
            *area_definitions(),
            *predictor_definitions(),
            *define.advanced(
                define.text(
                    "SECONDARY_MEANS",
                    tr("Known means of the secondary variables, separated by spaces"),
                )
            ),
            *cleaning_definitions(),
            *map_output_definitions(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model, sink = read_model_settings(inputs), outputs.rasters(RASTERS)
        layer = read_samples(inputs, model.model)
        notes: list[Note] = list(layer.samples.notes)
        collocated = raster_surfaces(
            inputs, "SECONDARY_RASTERS", layer.samples.crs, layer.crs, notes
        )
        settings = CokrigeSettings(
            read_map_settings(inputs, model, layer),
            tuple(collocated),
            inputs.numbers("SECONDARY_MEANS"),
        )
        samples = replace(layer.samples, notes=tuple(notes))
        result = cokrige(
            samples, read_secondary(inputs, layer), settings, inputs.progress(0.05, 0.92), sink
        )
        store_map(outputs, sink, result.map)
        outputs.report(result.map.notes, lambda: cokriging_report(result, inputs.progress(0.92, 1)))
