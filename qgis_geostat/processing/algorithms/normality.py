"""geostat:normality"""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ....core.report.checks import normality_report, normality_verdict
from ....core.tools.normality import TESTS, NormalitySettings, normality
from ....i18n import phrase, tr
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import read_model_settings
from ..outputs import Outputs
from ..sample_parameters import read_samples
from .isotropy import testing_definitions


class Normality(Algorithm):
    KEY, TITLE, GROUP = "normality", phrase("Test normality"), "checks"
    HELP = (
        phrase(
            "Tests whether the values could come from a Gaussian field, allowing for their spatial "
            "correlation, and says which transform helps if they could not. Values are transformed "
            "only if you ask for it."
        ),
        phrase(
            "TGGeo (Louzada 2011) is a graphical check, and its plausibility is not a p-value. In "
            "simulations it misses any stated level: it often rejects Gaussian fields and accepts "
            "others. The p-value is always that of the calibrated test."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *testing_definitions(TESTS),
            QgsProcessingOutputNumber("PLAUSIBILITY", tr("TGGeo's plausibility")),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        settings = NormalitySettings(
            read_model_settings(inputs), inputs.choice("TEST", TESTS), inputs.integer("REPLICATES")
        )
        result = normality(read_samples(inputs).samples, settings, inputs.progress(0.05, 0.95))
        outputs.results.update(
            P_VALUE=result.p_value,
            VERDICT=normality_verdict(result),
            PLAUSIBILITY=result.tggeo and result.tggeo.plausibility,
        )
        outputs.report(result.notes, lambda: normality_report(result))
