"""geostat:isotropy"""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingOutputNumber, QgsProcessingOutputString

from ....core import limits
from ....core.report.checks import isotropy_report, isotropy_verdict
from ....core.tools.isotropy import TEST_FAMILIES, TESTS, IsotropySettings, isotropy
from ....core.variograms.empirical import VariogramSettings
from ....i18n import phrase, tr
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import lag_definitions, mean_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions
from ..value_parameters import trust_definitions


def testing_definitions(tests: dict[str, str]) -> list[Definition]:
    """What the two tests share. Their families are the first options of the usual FAMILY."""
    return [
        *sample_definitions(),
        define.choice("TEST", tr("Test"), tests),
        *define.advanced(
            define.integer(
                "REPLICATES", tr("Replicates (0 is automatic)"), 0, 0, limits.REPLICATES
            ),
            define.choice("FAMILY", tr("Family"), TEST_FAMILIES),
            *lag_definitions()[:2],
            *mean_definitions(),
        ),
        *cleaning_definitions(),
        define.report_output(),
        QgsProcessingOutputNumber("P_VALUE", tr("p-value")),
        QgsProcessingOutputString("VERDICT", tr("Verdict")),
    ]


class Isotropy(Algorithm):
    KEY, TITLE, GROUP = "isotropy", phrase("Test isotropy"), "checks"
    HELP = (
        phrase(
            "Tests whether values stay alike for longer in some direction, estimates that azimuth "
            "and ratio, and saves a model that is ready for the kriging map."
        ),
        phrase(
            "The default test holds its level and is the most powerful against a stretched "
            "pattern. Calibrated TArea and TDe also see a sill or nugget that changes with "
            "direction, but in simulations they miss their 5% level in some settings, most of all "
            "with skewed values."
        ),
        phrase(
            "TArea and TDe as published (Rossoni 2014) miss their level badly in simulations: they "
            "reject isotropic fields far too often or hardly ever. Use them only to repeat "
            "published work."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *testing_definitions(TESTS),
            *trust_definitions(),
            *define.advanced(
                define.integer("DIRECTIONS", tr("Number of directions"), 8, 2, limits.DIRECTIONS),
                define.number(
                    "TOLERANCE",
                    tr("Degrees either side of a direction (0 is automatic)"),
                    12.5,
                    0,
                    90,
                ),
            ),
            define.model_output(),
            *(
                QgsProcessingOutputNumber(name + suffix, label + end)
                for name, label in (("AZIMUTH", tr("Azimuth")), ("RATIO", tr("Ratio")))
                for suffix, end in (
                    ("", ""),
                    ("_LOWER", ": " + tr("Lower limit")),
                    ("_UPPER", ": " + tr("Upper limit")),
                )
            ),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model = read_model_settings(inputs)
        settings = IsotropySettings(
            replace(model, variogram=VariogramSettings()),
            inputs.choice("TEST", TESTS),
            inputs.integer("REPLICATES"),
            model.variogram,
        )
        result = isotropy(read_samples(inputs).samples, settings, inputs.progress(0.05, 0.95))
        outputs.model(result.fit.model)
        outputs.results.update(
            AZIMUTH=result.azimuth.estimate,
            AZIMUTH_LOWER=result.azimuth.lower,
            AZIMUTH_UPPER=result.azimuth.upper,
            P_VALUE=result.p_value,
            VERDICT=isotropy_verdict(result),
            RATIO=result.ratio.estimate,
            RATIO_LOWER=result.ratio.lower,
            RATIO_UPPER=result.ratio.upper,
        )
        outputs.report(result.notes, lambda: isotropy_report(result))
