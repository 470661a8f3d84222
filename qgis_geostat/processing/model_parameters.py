"""The parameters that say which model to use, or how to fit one."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFile

from ...core import limits
from ...core.fitting.settings import (
    ANISOTROPIES,
    FAMILY_CHOICES,
    METHODS,
    PARAMETERS,
    TRANSFORMS,
    WEIGHTINGS,
    WILD_VALUES,
    Fixed,
    ModelSettings,
    parameter_label,
)
from ...core.models.families import FAMILIES
from ...core.models.file import read_model
from ...core.models.trend import TRENDS
from ...core.variograms.empirical import ESTIMATORS, VariogramSettings
from ...i18n import tr
from . import definitions as define
from .definitions import Definition
from .inputs import Inputs
from .sample_parameters import surface_definitions
from .value_parameters import value_definitions

_FIXED = {name: f"FIXED_{name.upper()}" for name in PARAMETERS} | {"shape": "SHAPE"}


def model_file_definition() -> Definition:
    # The second filter is also what lets a script pass the model's text in place of a path.
    kinds = f"JSON (*.json);;{tr('All files')} (*)"
    return define.explained(
        QgsProcessingParameterFile("MODEL", tr("Model file"), optional=True, fileFilter=kinds),
        tr("A model saved by an earlier run. Leave it empty to have one fitted automatically."),
    )


def mean_definitions() -> list[Definition]:
    return [
        define.explained(
            define.choice("TREND", tr("Trend"), TRENDS),
            tr("A steady change of the mean across the area, in x and y."),
        ),
        define.field("COVARIATES", tr("Covariates (numeric fields)"), several=True, optional=True),
        define.field("FACTORS", tr("Factors (fields of classes)"), several=True, optional=True),
        *define.advanced(*surface_definitions()),
        *transform_definitions(),
    ]


def transform_definitions() -> list[Definition]:
    return [
        define.explained(
            define.choice("TRANSFORM", tr("Transform"), TRANSFORMS),
            tr(
                "For skewed values above zero. Predictions always come back in the data's own "
                "units."
            ),
        ),
        *define.advanced(
            define.number("SHIFT", tr("Shift added before a transform"), 0.0),
            define.integer("SEED", tr("Random seed"), 0),
        ),
    ]


def family_definitions() -> list[Definition]:
    return [
        define.choice("FAMILY", tr("Family"), FAMILY_CHOICES),
        define.explained(
            define.number("SHAPE", tr("Shape"), None, 0),
            tr(
                "For the Matérn, powered exponential, Cauchy and power families. Empty is "
                "estimated."
            ),
        ),
        define.choice("METHOD", tr("Fitting method"), METHODS),
        define.explained(
            define.choice("ANISOTROPY", tr("Anisotropy"), ANISOTROPIES),
            tr("Whether values stay alike for longer in one direction than in another."),
        ),
    ]


def lag_definitions() -> list[Definition]:
    return [
        define.number("CUTOFF", tr("Largest distance (0 is automatic)"), 0.0, 0),
        define.integer("LAGS", tr("Number of lags (0 is automatic)"), 0, 0, limits.LAGS),
        define.choice("ESTIMATOR", tr("Estimator"), ESTIMATORS),
    ]


def expert_definitions() -> list[Definition]:
    held = [name for name in PARAMETERS if name != "shape"]
    return define.advanced(
        define.choice(
            "NESTED",
            tr("Further structures"),
            {k: f.label for k, f in FAMILIES.items()},
            several=True,
        ),
        *(
            define.number(_FIXED[name], tr("Hold fixed: {name}", name=parameter_label(name)))
            for name in held
        ),
        define.choice("WEIGHTS", tr("Least-squares weights"), WEIGHTINGS),
        define.number("WEIGHT_POWER", tr("Power of the distance in the weights"), 2.0, 0, 8),
        *lag_definitions(),
    )


def known_mean_definition() -> Definition:
    return define.advanced(define.number("MEAN", tr("Known mean, for simple kriging")))[0]


def predictor_definitions() -> list[Definition]:
    """For tools that predict: all is automatic, so all but the model file is advanced."""
    neighbors = define.explained(
        define.integer("NEIGHBORS", tr("Nearest samples to use (0 is automatic)"), 0),
        tr("A number at least that of the samples uses them all."),
    )
    return [
        model_file_definition(),
        *define.advanced(
            neighbors, *mean_definitions(), known_mean_definition(), *family_definitions()
        ),
        *value_definitions(),
    ]


def read_model_settings(inputs: Inputs) -> ModelSettings:
    power = inputs.number("WEIGHT_POWER")
    return ModelSettings(
        model=read_model(inputs.text("MODEL")) if inputs.given("MODEL") else None,
        trend=inputs.choice("TREND", TRENDS),
        mean=inputs.number("MEAN"),
        transform=inputs.choice("TRANSFORM", TRANSFORMS),
        shift=inputs.number("SHIFT") or 0.0,
        family=inputs.choice("FAMILY", FAMILY_CHOICES),
        nested=inputs.choices("NESTED", FAMILIES),
        method=inputs.choice("METHOD", METHODS),
        anisotropy=inputs.choice("ANISOTROPY", ANISOTROPIES),
        fixed=Fixed(**{name: inputs.number(parameter) for name, parameter in _FIXED.items()}),
        weighting=inputs.choice("WEIGHTS", WEIGHTINGS),
        distance_power=2.0 if power is None else power,
        variogram=VariogramSettings(
            inputs.number("CUTOFF") or None,
            inputs.integer("LAGS") or None,
            inputs.choice("ESTIMATOR", ESTIMATORS),
            inputs.integer("DIRECTIONS") or 1,
            inputs.number("AZIMUTH") or 0.0,
            inputs.number("TOLERANCE") or None,
        ),
        seed=inputs.integer("SEED"),
        lower_bound=inputs.number("LOWER_BOUND"),
        upper_bound=inputs.number("UPPER_BOUND"),
        wild_values=inputs.choice("WILD_VALUES", WILD_VALUES),
    )
