"""Which model to use, or how to fit one."""

from __future__ import annotations

from dataclasses import replace

from ...core import limits
from ...core.fitting import settings as core
from ...core.fitting.settings import Fixed, ModelSettings
from ...core.models.families import FAMILIES
from ...core.models.trend import TRENDS
from ...core.validation.schemes import SCHEMES
from ...core.variograms.empirical import ESTIMATORS, VariogramSettings
from ..settings import (
    Choice,
    Choices,
    Flag,
    Group,
    Integer,
    ModelFile,
    Number,
    OptionalNumber,
    advanced,
)
from ..tool import Inputs
from .covariates import FOR_COVARIATES
from .samples import ERROR_FIELD, TITLE, UNIT

MODEL = ModelFile(
    "MODEL",
    "Model file",
    help="A model saved by an earlier run. Leave it empty to have one fitted automatically.",
)
NEIGHBORS = Integer(
    "NEIGHBORS",
    "Nearest samples to use (0 is automatic)",
    help="A number at least that of the samples uses them all.",
)
LEVEL = Number(
    "LEVEL",
    "Level of the intervals",
    0.9,
    low=0,
    high=1,
    help="With 0.9, the true value should lie between the limits nine times in ten.",
)
SCHEME = Choice(
    "SCHEME",
    "Samples to hide",
    options=SCHEMES,
    help="One at a time is the usual way. Blocks show the error far from any sample.",
)
SEED = Integer(
    "SEED", "Random seed", advanced=True, help="The same number gives the same result again."
)

TREND = Choice(
    "TREND",
    "Trend",
    options=TRENDS,
    help="A steady change of the mean across the area, in x and y.",
)
MEAN = OptionalNumber(
    "MEAN",
    "Known mean, for simple kriging",
    advanced=True,
    help="Give it only if the true mean is known, on the scale of any transform. Empty is estimated.",
)
TRANSFORM = Choice(
    "TRANSFORM",
    "Rescale skewed values (transform)",
    options=core.TRANSFORMS,
    help="For skewed values above zero. Predictions always come back in the data's own units.",
)
SHIFT = Number(
    "SHIFT",
    "Shift added before a transform",
    advanced=True,
    help="A logarithm needs values above zero. This is added first, and taken off afterwards.",
)

FAMILY = Choice(
    "FAMILY",
    "Type of curve (family)",
    options=core.FAMILY_CHOICES,
    help="How fast likeness fades with distance. Automatic suits most data.",
)
SHAPE = OptionalNumber(
    "SHAPE",
    "Smoothness (shape)",
    low=0,
    help="For the Matérn, powered exponential, Cauchy and power families. Empty is estimated.",
)
METHOD = Choice(
    "METHOD",
    "Fitting method",
    options=core.METHODS,
    help="REML and ML fit the samples themselves; least squares fits the points of the variogram. "
    "Classical tries the spherical, exponential and Gaussian curves, and keeps the one that predicts best.",
)
ANISOTROPY = Choice(
    "ANISOTROPY",
    "Stretch in one direction (anisotropy)",
    options=core.ANISOTROPIES,
    help="Whether values stay alike for longer in one direction than in another.",
)
NESTED = Choices(
    "NESTED",
    "Further curves (nested structures)",
    options={name: label for name, label in core.FAMILY_CHOICES.items() if name in FAMILIES},
    help="Each adds a pattern with its own reach.",
)
FIXED = {
    name: OptionalNumber(
        f"FIXED_{name.upper()}",
        f"Hold fixed: {core.PLAIN_PARAMETERS[name][0]}",
        help=core.PLAIN_PARAMETERS[name][1],
    )
    for name in core.PARAMETERS
    if name != "shape"
}
WEIGHTS = Choice(
    "WEIGHTS",
    "Least-squares weights",
    options=core.WEIGHTINGS,
    help="How much each point of the variogram counts in a least-squares fit.",
)
WEIGHT_POWER = Number(
    "WEIGHT_POWER",
    "Power of the distance in the weights",
    2.0,
    low=0,
    high=8,
    help="Higher powers give short distances more say.",
)

CUTOFF = Number(
    "CUTOFF",
    "Largest distance (0 is automatic)",
    low=0,
    help="The largest distance at which samples are compared.",
)
LAGS = Integer(
    "LAGS",
    "Number of distance classes (lags; 0 is automatic)",
    high=limits.LAGS,
    help="Each is one point of the variogram. Fewer are steadier.",
)
ESTIMATOR = Choice(
    "ESTIMATOR",
    "Estimator",
    options=ESTIMATORS,
    help="Matheron's is the usual one; the others resist outliers.",
)
DIRECTIONS = Integer(
    "DIRECTIONS",
    "Number of directions (1 pools them all)",
    1,
    high=limits.DIRECTIONS,
    help="Several show whether the pattern is stretched one way.",
)
AZIMUTH = Number(
    "AZIMUTH",
    "First direction (azimuth)",
    low=-360,
    high=360,
    help="In degrees clockwise from north.",
)
TOLERANCE = Number(
    "TOLERANCE",
    "Degrees either side of a direction (0 is automatic)",
    low=0,
    high=90,
    help="Wider angles hold more pairs, but blur the directions.",
)

BOUNDS_HELP = (
    "No prediction or limit passes a bound. If these are empty, the automatic model goes by the "
    "unit and the field's name: an amount stays above 0 and a percentage below 100, and a "
    "temperature is free."
)
LOWER_BOUND = OptionalNumber("LOWER_BOUND", "Lower bound", help=BOUNDS_HELP, advanced=True)
UPPER_BOUND = OptionalNumber("UPPER_BOUND", "Upper bound", help=BOUNDS_HELP, advanced=True)
WILD_VALUES = Choice(
    "WILD_VALUES",
    "Wild values",
    options=core.WILD_VALUES,
    help="A lone value that its neighbours and the other values both contradict is always named. "
    "The automatic model leaves it out of the fit, and out of the map too if it reads as a slip.",
    advanced=True,
)
REGRESSION = Flag(
    "REGRESSION",
    "Use the covariates by classical regression",
    help="Each gets one coefficient in the mean, as it does under any model, family or method that "
    "you set. Otherwise the automatic model learns which of them help, and how.",
    advanced=True,
)

FOR_MEAN: Group = (TREND, *FOR_COVARIATES, TRANSFORM, SHIFT, SEED)
FOR_FAMILY: Group = (FAMILY, SHAPE, METHOD, ANISOTROPY)
FOR_VALUES: Group = (LOWER_BOUND, UPPER_BOUND, WILD_VALUES, ERROR_FIELD)
#: All is automatic, so all but the model file is advanced.
FOR_PREDICTOR: Group = (
    MODEL,
    *advanced(NEIGHBORS, *FOR_MEAN, REGRESSION, MEAN, *FOR_FAMILY),
    *FOR_VALUES,
    TITLE,
    UNIT,
)


def read_model_settings(inputs: Inputs) -> ModelSettings:
    return ModelSettings(
        model=inputs[MODEL],
        trend=inputs[TREND],
        mean=inputs[MEAN],
        transform=inputs[TRANSFORM],
        shift=inputs[SHIFT],
        family=inputs[FAMILY],
        nested=inputs[NESTED],
        method=inputs[METHOD],
        anisotropy=inputs[ANISOTROPY],
        fixed=Fixed(shape=inputs[SHAPE], **{name: inputs[held] for name, held in FIXED.items()}),
        weighting=inputs[WEIGHTS],
        distance_power=inputs[WEIGHT_POWER],
        variogram=VariogramSettings(
            cutoff=inputs[CUTOFF] or None,
            lags=inputs[LAGS] or None,
            estimator=inputs[ESTIMATOR],
            directions=inputs[DIRECTIONS] or 1,
            azimuth=inputs[AZIMUTH],
            tolerance=inputs[TOLERANCE] or None,
        ),
        seed=inputs[SEED],
        lower_bound=inputs[LOWER_BOUND],
        upper_bound=inputs[UPPER_BOUND],
        wild_values=inputs[WILD_VALUES],
        regression=inputs[REGRESSION],
    )


def read_regression(inputs: Inputs) -> ModelSettings:
    """For the tools that examine the values, and take any covariates into their mean."""
    return replace(read_model_settings(inputs), regression=True)
