"""The tests of isotropy and of normality."""

from __future__ import annotations

from dataclasses import replace

from ...core import limits
from ...core.report import checks
from ...core.tools import isotropy, normality
from ...core.tools.diagnose import Checks, diagnose
from ...core.variograms.empirical import VariogramSettings
from ..outputs import OUTPUT_MODEL, REPORT, Output, TextOutput
from ..results import Results
from ..settings import Choice, Integer, advanced
from ..shared import model as shared
from ..shared.samples import ERROR_FIELD, FIELD, FOR_READING, INPUT, estimated, read_samples
from ..tool import Inputs, Tool

ISOTROPY_TEST = Choice(
    "TEST",
    "Test",
    options=isotropy.TESTS,
    help="Let the first one decide. The others are for repeating published work.",
)
NORMALITY_TEST = Choice(
    "TEST",
    "Test",
    options=normality.TESTS,
    help="Let the first one decide. The others are for repeating published work.",
)
REPLICATES = Integer(
    "REPLICATES",
    "Replicates (0 is automatic)",
    high=limits.REPLICATES,
    help="The number of simulated fields to compare with. More give a steadier answer, and "
    "take longer.",
)
_FAMILY = replace(shared.FAMILY, options=isotropy.TEST_FAMILIES)
_SHARED = advanced(REPLICATES, _FAMILY, shared.CUTOFF, shared.LAGS, *shared.FOR_MEAN, *FOR_READING)
_VERDICT = (Output("P_VALUE", "p-value"), TextOutput("VERDICT", "Verdict"))


def run_isotropy(inputs: Inputs) -> Results[isotropy.IsotropyResult]:
    model = shared.read_regression(inputs)
    settings = isotropy.IsotropySettings(
        replace(model, variogram=VariogramSettings()),
        inputs[ISOTROPY_TEST],
        inputs[REPLICATES],
        model.variogram,
    )
    samples = estimated(inputs, read_samples(inputs).samples)
    result = isotropy.isotropy(samples, settings, inputs.progress(0.05, 0.95))
    return Results(
        result,
        result.notes,
        lambda _: checks.isotropy_report(result),
        model=result.fit.model,
        numbers={
            "P_VALUE": result.p_value,
            "VERDICT": checks.isotropy_verdict(result),
            "AZIMUTH": result.azimuth.estimate,
            "AZIMUTH_LOWER": result.azimuth.lower,
            "AZIMUTH_UPPER": result.azimuth.upper,
            "RATIO": result.ratio.estimate,
            "RATIO_LOWER": result.ratio.lower,
            "RATIO_UPPER": result.ratio.upper,
        },
    )


def run_normality(inputs: Inputs) -> Results[normality.NormalityResult]:
    settings = normality.NormalitySettings(
        shared.read_regression(inputs), inputs[NORMALITY_TEST], inputs[REPLICATES]
    )
    samples = estimated(inputs, read_samples(inputs).samples)
    result = normality.normality(samples, settings, inputs.progress(0.05, 0.95))
    return Results(
        result,
        result.notes,
        lambda _: checks.normality_report(result),
        numbers={
            "P_VALUE": result.p_value,
            "VERDICT": checks.normality_verdict(result),
            "PLAUSIBILITY": result.tggeo.plausibility if result.tggeo else None,
        },
    )


def run_both(inputs: Inputs) -> Results[Checks]:
    samples = estimated(inputs, read_samples(inputs).samples)
    settings = shared.read_regression(inputs)
    result = diagnose(samples, settings, inputs.progress(0.05, 0.9), inputs[REPLICATES])
    model = result.isotropy.fit.model if result.isotropy else None
    return Results(
        result, result.notes, lambda _: checks.checks_report(result, samples.name), model=model
    )


ISOTROPY = Tool(
    "isotropy",
    "Test for a direction (isotropy)",
    "checks",
    help=(
        "Tests whether values stay alike for longer in some direction, estimates that azimuth and "
        "ratio, and saves a model that is ready for the kriging map.",
        "The default test holds its level and is the most powerful against a stretched pattern. "
        "Calibrated TArea and TDe also see a sill or nugget that changes with direction, but in "
        "simulations they miss their 5% level in some settings, most of all with skewed values.",
        "TArea and TDe as published (Rossoni 2014) miss their level badly in simulations: they "
        "reject isotropic fields far too often or hardly ever. Use them only to repeat published "
        "work.",
    ),
    settings=(
        INPUT, FIELD, ISOTROPY_TEST, *_SHARED, shared.WILD_VALUES, ERROR_FIELD,
        replace(shared.DIRECTIONS, label="Number of directions", default=8, low=2, advanced=True),
        replace(shared.TOLERANCE, default=12.5, advanced=True),
    ),
    outputs=(
        REPORT, OUTPUT_MODEL, *_VERDICT,
        Output("AZIMUTH", "Azimuth"),
        Output("AZIMUTH_LOWER", "Azimuth: Lower limit"),
        Output("AZIMUTH_UPPER", "Azimuth: Upper limit"),
        Output("RATIO", "Ratio"),
        Output("RATIO_LOWER", "Ratio: Lower limit"),
        Output("RATIO_UPPER", "Ratio: Upper limit"),
    ),
    function=run_isotropy,
    example="""
        >>> result = isotropy(sample_data("meuse.csv"), "zinc", replicates=99)
        >>> result.p_value <= 0.05, 10 < result.azimuth < 50
        (True, True)
    """,
)  # fmt: skip
NORMALITY = Tool(
    "normality",
    "Test for a bell shape (normality)",
    "checks",
    help=(
        "Tests whether the values could come from a Gaussian field, allowing for their spatial "
        "correlation, and says which transform helps if they could not. Values are transformed "
        "only if you ask for it.",
        "TGGeo (Louzada 2011) is a graphical check, and its plausibility is not a p-value. In "
        "simulations it misses any stated level: it often rejects Gaussian fields and accepts "
        "others. The p-value is always that of the calibrated test.",
    ),
    settings=(INPUT, FIELD, NORMALITY_TEST, *_SHARED),
    outputs=(REPORT, *_VERDICT, Output("PLAUSIBILITY", "TGGeo's plausibility")),
    function=run_normality,
    example="""
        >>> normality(sample_data("meuse.csv"), "zinc", replicates=99).p_value <= 0.05
        True
    """,
)
#: Only a command.
DIAGNOSE = Tool(
    "diagnose",
    "Test isotropy and normality",
    "checks",
    help=(),
    settings=(
        INPUT, FIELD, REPLICATES, *shared.FOR_MEAN,
        shared.WILD_VALUES, ERROR_FIELD, *FOR_READING,
    ),
    outputs=(REPORT, OUTPUT_MODEL),
    function=run_both,
)  # fmt: skip
