"""Likelihood-ratio tests between nested models."""

from __future__ import annotations

from dataclasses import dataclass, replace

from scipy.special import chdtrc

from ...i18n import tr
from ..errors import GeostatError
from ..models.trend import Trend
from ..progress import Progress, silent, stage, step
from .likelihood import Likelihood
from .maximize import maximize
from .result import Fit
from .settings import Fixed
from .space import Form


@dataclass(frozen=True)
class RatioTest:
    label: str
    method: str
    statistic: float
    freedom: int
    p_value: float


def likelihood_ratio(simple: Fit, full: Fit, label: str = "") -> RatioTest:
    """Test a model against a fuller one that contains it, both fitted to the same samples.

    Parameters
    ----------
    simple, full, label
        The two fits, and a name for the test.

    Examples
    --------
    >>> from geostatistics import core
    >>> from dataclasses import replace
    >>> flat = core.ModelSettings(family="exponential", method="ml", anisotropy="none")
    >>> pair = [replace(flat, transform="log", trend=t) for t in ("constant", "linear")]
    >>> core.likelihood_ratio(*(core.fit_model(core.load_meuse(), s) for s in pair)).freedom
    2
    """
    if (
        simple.log_likelihood is None
        or full.log_likelihood is None
        or (
            (simple.method, simple.description, simple.observations)
            != (full.method, full.description, full.observations)
        )
    ):
        raise GeostatError(
            tr("A ratio test needs two fits of the same likelihood to the same samples.")
        )
    if full.method == "reml" and simple.model.trend != full.model.trend:
        raise GeostatError(
            tr("REML values cannot be compared across different means. Fit both by ML.")
        )
    freedom = full.parameters - simple.parameters
    if freedom < 1:
        raise GeostatError(tr("The full model must have more parameters than the simple one."))
    statistic = max(0.0, 2 * (full.log_likelihood - simple.log_likelihood))
    return RatioTest(label, full.method, statistic, freedom, float(chdtrc(freedom, statistic)))


def ratio_tests(
    own: Likelihood, fit: Fit, seed: int = 0, progress: Progress = silent
) -> list[RatioTest]:
    """Whether each part of the model earns its place. Parts of the mean are always tested by ML."""
    samples, trend = own.samples, fit.model.trend
    if fit.form.priors:  # The χ² reference is that of plain maxima.
        fit = maximize(own, replace(fit.form, priors=None), stage(progress, 0, 0), start=fit.model)
    forms, trends = _simpler_forms(fit.form), _simpler_trends(trend)
    parts = (
        step(progress, i, len(forms) + len(trends) + 1) for i in range(len(forms) + len(trends) + 1)
    )
    tests = []
    for label, form in forms.items():
        simple = maximize(own, form, next(parts), start=fit.model, precision=1e-5)
        if simple.parameters < fit.parameters:
            tests.append(likelihood_ratio(simple, fit, label))

    def by_ml(trend: Trend) -> Fit:
        part = next(parts)
        likelihood = Likelihood(samples, trend, False, fit.effort, seed, part)
        return maximize(likelihood, fit.form, part, start=fit.model)

    if trends:
        full = by_ml(trend)
        tests += [
            likelihood_ratio(by_ml(simpler), full, label) for label, simpler in trends.items()
        ]
    return tests


def _simpler_forms(form: Form) -> dict[str, Form]:
    forms, fixed = {}, form.fixed
    if form.families:
        forms[tr("Spatial dependence")] = replace(
            form, families=(), anisotropic=False, passes=False, fixed=Fixed(power=fixed.power)
        )
    if len(form.families) > 1:
        forms[tr("The last structure")] = replace(form, families=form.families[:-1])
    if form.anisotropic and fixed.ratio is None:
        forms[tr("Anisotropy")] = replace(form, anisotropic=False)
    if form.transformed and fixed.power is None:
        forms[tr("Box-Cox against no transform")] = replace(form, fixed=replace(fixed, power=1.0))
        forms[tr("Box-Cox against the log")] = replace(form, fixed=replace(fixed, power=0.0))
    return forms


def _simpler_trends(trend: Trend) -> dict[str, Trend]:
    trends = {}
    if trend.order == "quadratic":
        trends[tr("Quadratic terms")] = replace(trend, order="linear")
    if trend.order != "constant":
        trends[tr("Trend in x and y")] = replace(trend, order="constant")
    for name in (*trend.factors, *trend.covariates):
        trends[f"“{name}”"] = replace(
            trend,
            covariates=tuple(other for other in trend.covariates if other != name),
            factors=tuple(other for other in trend.factors if other != name),
        )
    return trends
