"""geostat:explore"""

from __future__ import annotations

import numpy as np

from ....core.report.explore import explore_report
from ....core.tools.explore import explore
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import mean_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions
from ..tables import write_features


class Explore(Algorithm):
    KEY, TITLE, GROUP = "explore", phrase("Explore samples"), "model"
    HELP = (
        phrase(
            "A first look before mapping: statistics, histogram, box and quantile plots, a map by "
            "quartile, trends, the variogram cloud and map, and possible outliers. Nothing is "
            "changed or removed."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            *define.advanced(*mean_definitions()),
            *cleaning_definitions(),
            define.report_output(),
            define.sink("OUTLIERS", tr("Outliers"), define.POINTS, optional=True, by_default=False),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        layer = read_samples(inputs)
        result = explore(layer.samples, read_model_settings(inputs), inputs.progress(0.05, 0.7))
        found = result.outliers
        columns = {
            "reason": np.array(found.reasons, str),
            "neighbors": found.neighbors,
            "score": found.scores,
        }
        write_features(
            inputs, outputs, "OUTLIERS", layer.source, columns, layer.ids, layer.rows_of(found.rows)
        )
        outputs.present("OUTLIERS", tr("{name}: outliers", name=layer.samples.name))
        outputs.report(result.notes, lambda: explore_report(result))
