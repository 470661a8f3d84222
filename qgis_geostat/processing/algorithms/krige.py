"""geostat:krige"""

from __future__ import annotations

from ....core.report.maps import map_report
from ....core.tools.krige import krige
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..area_parameters import area_definitions
from ..definitions import Definition
from ..inputs import Inputs
from ..map_outputs import RASTERS, map_output_definitions, read_map_settings, store_map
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
        phrase(
            "Under the advanced parameters, a trend gives universal kriging, a known mean gives "
            "simple kriging, and covariate rasters or polygons give regression kriging. They may "
            "have any CRS and resolution."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            *area_definitions(),
            *predictor_definitions(),
            *define.advanced(
                define.flag("BLOCK", tr("Predict the mean of each cell (block kriging)"))
            ),
            *define.advanced(
                define.flag("CHECKS", tr("Test isotropy and normality for the report"))
            ),
            *cleaning_definitions(),
            *map_output_definitions(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model, sink = read_model_settings(inputs), outputs.rasters(RASTERS)
        layer = read_samples(inputs, model.model)
        result = krige(
            layer.samples,
            read_map_settings(inputs, model, layer),
            inputs.progress(0.05, 0.92),
            sink,
        )
        store_map(outputs, sink, result)
        outputs.report(result.notes, lambda: map_report(result, inputs.progress(0.92, 1)))
