"""geostat:variogram"""

from __future__ import annotations

from ....core import limits
from ....core.report.variogram import variogram_report
from ....core.tools.variogram import variogram
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import (
    lag_definitions,
    mean_definitions,
    model_file_definition,
    read_model_settings,
)
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions
from ..tables import write_table


class Variogram(Algorithm):
    KEY, TITLE, GROUP = "variogram", phrase("Empirical variogram"), "model"
    HELP = (
        phrase(
            "Shows how much samples differ as the distance between them grows. A curve that rises "
            "and then levels off means that nearby samples can predict each other."
        ),
        phrase(
            "Cressie–Hawkins and the median resist outliers. With several directions, azimuths are "
            "spread evenly, in degrees clockwise from north. Values are transformed only if you "
            "or the model file ask for it."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            *lag_definitions(),
            define.integer(
                "DIRECTIONS", tr("Number of directions (1 pools them all)"), 1, 0, limits.DIRECTIONS
            ),
            *define.advanced(
                define.number("AZIMUTH", tr("Azimuth of the first direction"), 0.0, -360, 360),
                define.number(
                    "TOLERANCE",
                    tr("Degrees either side of a direction (0 is automatic)"),
                    0.0,
                    0,
                    90,
                ),
                define.integer(
                    "REPLICATES",
                    tr("Replicates for a quantile variogram (0 is none)"),
                    0,
                    0,
                    limits.REPLICATES,
                ),
                model_file_definition(),
                *mean_definitions(),
            ),
            *cleaning_definitions(),
            define.sink("OUTPUT", tr("Variogram"), define.TABLE),
            define.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        settings = read_model_settings(inputs)
        samples = read_samples(inputs, settings.model).samples
        result = variogram(
            samples, settings, inputs.progress(0.05, 0.95), inputs.integer("REPLICATES")
        )
        write_table(outputs, "OUTPUT", result.columns)
        outputs.present("OUTPUT", tr("Variogram of {name}", name=samples.name))
        outputs.report(result.notes, lambda: variogram_report(result))
