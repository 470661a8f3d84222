"""The combinations that have no meaning. They are refused here and nowhere else."""

from __future__ import annotations

from dataclasses import replace

from ...i18n import phrase, tr
from ..data.samples import Samples
from ..errors import GeostatError, Note, warning
from ..fitting.settings import Fixed
from ..kriging.inverse_distance import USUAL_POWER
from .plan import INTERPOLATORS, Plan
from .responses import Direction, Indicator, Response

_NAMES = {
    "model": phrase("a model file"),
    "fitting": phrase("settings for fitting a model"),
    "trend": phrase("a trend"),
    "covariates": phrase("covariates or factors"),
    "mean": phrase("a known mean"),
    "transform": phrase("a transform"),
    "bounds": phrase("bounds"),
    "damping": phrase("the damping of wild values"),
    "errors": phrase("measurement errors"),
    "non_detects": phrase("non-detects"),
    "secondary": phrase("secondary variables"),
    "quantiles": phrase("a quantile map"),
    "chances": phrase("the chance of passing a threshold"),
    "means": phrase("means over cells or polygons"),
    "realizations": phrase("simulation"),
    "checks": phrase("the tests of isotropy and normality"),
}
#: Only kriging has a model, and so errors and a distribution.
_NEED_A_MODEL = (
    "model", "fitting", "trend", "covariates", "mean", "transform", "errors", "secondary",
    "quantiles", "chances", "realizations", "checks",
)  # fmt: skip
#: Directions have no order and no sum.
_NOT_OF_DIRECTIONS = (
    "mean", "transform", "bounds", "damping", "non_detects", "secondary", "quantiles", "chances",
    "means", "realizations", "checks",
)  # fmt: skip


def require_meaning(samples: Samples, plan: Plan) -> list[Note]:
    """Refuse what cannot go together, and name what merely has nothing to do."""
    response = plan.response_to(samples)
    used = _in_use(samples, plan)
    clashing = [tr(_NAMES[name]) for name in _NEED_A_MODEL if name in used]
    if not plan.has_errors and clashing:
        raise GeostatError(
            tr(
                "{method} has no model and no standard error, so it does not go with {options}. "
                "Leave that out, or use kriging.",
                method=tr(INTERPOLATORS[plan.interpolator]).capitalize(),
                options="; ".join(clashing),
            )
        )
    clashing = [name for name in _NOT_OF_DIRECTIONS if name in used]
    if isinstance(response, Direction) and clashing:
        raise not_of_directions(clashing)
    if isinstance(response, Indicator) and "transform" in used:
        raise GeostatError(
            tr("Indicator kriging takes no transform. Remove it, or use the Gaussian model.")
        )
    return _idle(plan, response, used)


def not_of_directions(options: list[str]) -> GeostatError:
    return GeostatError(
        tr(
            "Directions are not amounts, so they do not go with {options}. Leave that out, or map "
            "the values as amounts.",
            options="; ".join(tr(_NAMES[name]) for name in options),
        )
    )


def _in_use(samples: Samples, plan: Plan) -> set[str]:
    settings = plan.model
    given = settings.model
    fitting = (settings.family, settings.method, settings.anisotropy)
    held = replace(settings.fixed, power=None)
    bounded = settings.lower_bound is not None or settings.upper_bound is not None
    transformed = settings.transform in ("log", "box_cox") or settings.fixed.power is not None
    found = {
        "model": given is not None,
        "fitting": set(fitting) != {"automatic"} or settings.nested or held != Fixed(),
        "trend": settings.trend != "constant",
        "covariates": samples.covariates or samples.factors,
        "mean": settings.mean is not None or (given and given.trend.mean is not None),
        "transform": transformed or (given and given.transform.active),
        "bounds": bounded or (given and given.bounds.active),
        "damping": settings.wild_values == "damp",
        "errors": samples.errors is not None,
        "non_detects": samples.non_detects is not None,
        "secondary": plan.secondary,
    }
    return {name for name, used in found.items() if used} | set(plan.questions)


def _idle(plan: Plan, response: Response, used: set[str]) -> list[Note]:
    notes = []
    given = plan.model.model
    if plan.interpolator != "idw" and plan.power != USUAL_POWER:
        text = tr("The power belongs to inverse distance, and was not used.")
        notes.append(warning(text, "power_not_used", interpolator="idw"))
    if isinstance(response, Indicator) and used & {"bounds", "errors"}:
        text = tr("Indicator kriging does not use bounds or measurement errors.")
        notes.append(warning(text, "indicator_ignores_settings"))
    if isinstance(response, Direction) and given and not given.circular:
        text = tr(
            "The given model is not marked as one of directions. It was taken to describe their "
            "east and north components, which run from −1 to 1."
        )
        notes.append(warning(text, "model_not_circular"))
    return notes
