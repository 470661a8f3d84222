"""What every predicting tool starts with: its predictor, and a check of it. Only this fits."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import percent, tr
from ..data.edges import with_thin_edge
from ..data.quantities import natural_limits
from ..data.samples import Samples
from ..data.space import PLANE
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.comparison import with_models
from ..fitting.fixed_mean import complete_for
from ..fitting.result import Fit
from ..kriging.fitted import Predicted
from ..kriging.hiding import Hiding
from ..kriging.inverse_distance import InverseDistance
from ..kriging.spline import Spline
from ..models.bounds import Bounds, natural_bounds
from ..models.model import Model
from ..models.transform import Transform
from ..progress import Progress, stage
from ..spaces.ground import on_ground
from ..threads import interruptible
from ..validation.criteria import Validation
from ..validation.schemes import ValidationSettings, validate, validate_like_map
from .methods import Kriged, Method
from .non_detects import with_estimates
from .plan import Plan
from .predictor import Predictor
from .refusals import require_meaning
from .regions import fit_on_ground, on_the_ground
from .responses import Direction, Response
from .secondary import cokriged
from .shores import with_shore
from .value_notes import Overshoot, bound_notes, median_note, noise_notes, wild_notes

#: Predictions that account for less of the variation than this are no better than the mean.
_USELESS = 0.05
#: A smaller shortfall of the intervals would not change what a user does.
_TOLERATED_SHORTFALL = 0.05
#: Nor does one count that is within this many of its own standard errors.
_BY_CHANCE = 3.0


@dataclass(frozen=True, eq=False)
class Analysis:
    predictor: Predictor
    #: The samples as they were measured, with any non-detects estimated.
    measured: Samples
    validation: Validation
    #: How samples are hidden to stand for the map's cells, their predictions, and the check of those.
    hiding: Hiding
    hidden: Predicted
    verdict: Validation

    @property
    def samples(self) -> Samples:
        return self.predictor.samples

    @property
    def data(self) -> Samples:
        """The samples with any wild values damped."""
        return self.predictor.data

    @property
    def modelled(self) -> Samples:
        """The numbers that the model describes, with any known edge."""
        working = self.predictor.working
        return modelled(self.samples) if working.edge is None else on_the_ground(working)

    @property
    def fit(self) -> Fit:
        """Of a method that has a model."""
        if self.predictor.method.fit is None:
            raise GeostatError(tr("Only kriging has a model. Use it to get one."))
        return self.predictor.method.fit

    @property
    def model(self) -> Model:
        """As used, with any nugget that was added for stability."""
        return self.predictor.model or self.fit.model

    @property
    def of_medians(self) -> bool:
        """Whether the values span orders of magnitude, so that only their ratios are known."""
        model = self.predictor.model
        return model is not None and model.median and model.transform.active

    @property
    def judged(self) -> Validation:
        """The verdict; or for a map of medians, the same on the scale of its logarithms."""
        check = self.verdict
        if not self.of_medians:
            return check
        least = self.samples.values[check.rows].min()
        observed, predicted = (
            np.log(np.maximum(values, least) + self.model.transform.shift)
            for values in (check.observed, check.predicted)
        )
        return replace(check, observed=observed, predicted=predicted)

    @property
    def explained(self) -> float:
        """The share of the variation that predictions account for, with that down to any edge."""
        working = self.predictor.working
        if working.edge is None or self.samples.circular or self.of_medians:
            return self.judged.r_squared
        variance = float(with_thin_edge(working).values.var())
        return 1 - self.verdict.rmse**2 / variance if variance else np.nan

    @property
    def informative(self) -> bool:
        return self.explained >= _USELESS

    def by_inverse_distance(self) -> Validation:
        """The same hidden samples, as the usual inverse distance predicts them."""
        weighted = self.predictor.by(InverseDistance(damp=bool(len(self.predictor.wild))))
        return validate_like_map(weighted, self.hiding, self.hiding.predict(weighted))

    def overshoot(self) -> Overshoot:
        """To count the predictions that the samples give no ground for."""
        model = self.predictor.model
        unbounded = (
            self.predictor.method.bounds.lower is None and not natural_limits(self.samples).signed
        )
        transform = model.transform if model else Transform()
        return Overshoot(
            None if self.samples.circular else self.predictor.range, unbounded, transform
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        predictor = self.predictor
        fit = predictor.method.fit
        notes = [
            *wild_notes(self.samples, bool(len(predictor.wild)), bool(len(predictor.peaks))),
            *self.samples.notes,
            *(fit.notes if fit else ()),
            *predictor.notes,
            *self.validation.notes,
        ]
        if predictor.response.measurable:
            notes += bound_notes(predictor.method.bounds, self.data)
            notes += noise_notes(self.model, self.data) if fit else []
            notes += [*self._structure_warnings(), *self._coverage_warnings()]
        return distinct(notes)

    def _structure_warnings(self) -> list[Note]:
        if self.of_medians:
            return [median_note(self.judged)]
        if self.informative or not self.samples.varies:
            return []
        if len(self.samples.wild.rows) > len(self.predictor.wild):
            text = tr(
                "The model predicts hidden samples hardly better than their mean, which a wild "
                "value can cause. Correct or damp it before acting on the map."
            )
            return [warning(text, "spoilt_by_wild_value")]
        text = tr(
            "No useful spatial structure was found: the model predicts hidden samples hardly "
            "better than their mean. Do not act on patterns in the map; sample more densely "
            "or add a covariate."
        )
        return [warning(text, "no_structure")]

    def _coverage_warnings(self) -> list[Note]:
        check = self.verdict
        shortfall = check.level - check.coverage
        by_chance = _BY_CHANCE * np.sqrt(
            check.level * (1 - check.level) / len(np.unique(check.rows))
        )
        if not shortfall > max(_TOLERATED_SHORTFALL, by_chance):
            return []
        text = tr(
            "The standard errors are too small: {level} intervals held only {coverage} of the "
            "hidden samples.",
            level=percent(check.level),
            coverage=percent(check.coverage),
        )
        if self.model.adaptive:
            remedy = tr("Go by the typical error (RMSE), and add samples in the gaps.")
        else:
            remedy = tr("Try a larger nugget, a transform, or the automatic model.")
        return [warning(f"{text} {remedy}", "errors_too_small")]


def analyse(
    samples: Samples, plan: Plan, places: np.ndarray | None, progress: Progress
) -> Analysis:
    """For predictions at `places`, or over the samples' outline."""
    idle = require_meaning(samples, plan)
    response = plan.response_to(samples)
    measured = prepared(complete_for(samples, plan.model), plan, stage(progress, 0, 0.1))
    drawn = plan.ground.boundary.notes if plan.ground.boundary else ()
    noted = measured.changed(notes=(*measured.notes, *idle, *drawn))
    observed = response.observed(with_shore(noted, plan))
    working = response.working(observed)
    if len(observed) > len(measured):
        observed = observed.take(slice(len(measured)))
    method = _method(working, plan, response, stage(progress, 0.1, 0.7))
    if method.fit is not None:
        observed, working = (each.without(method.fit.model.idle) for each in (observed, working))
    predictor = Predictor(observed, working, response, method, stage(progress, 0.7, 0.8))
    analysis = checked(predictor, places, plan.model.seed, stage(progress, 0.8, 1))
    return replace(analysis, measured=measured)


def prepared(samples: Samples, plan: Plan, progress: Progress) -> Samples:
    """On their ground, and with their non-detects estimated there. Doing it again changes nothing."""
    if samples.space is PLANE:
        samples = on_ground(samples, plan.ground, plan.response.fewest, stage(progress, 0, 0.5))
    return with_estimates(samples, stage(progress, 0.5, 1))


def modelled(samples: Samples) -> Samples:
    """The numbers that a model of these prepared samples describes."""
    return on_the_ground(Direction().working(samples) if samples.circular else samples)


def _method(working: Samples, plan: Plan, response: Response, progress: Progress) -> Method:
    damp = plan.model.wild_values == "damp"
    if plan.interpolator == "idw":
        return InverseDistance(plan.power, plan.neighbors, plan.model.bounds_within(Bounds()), damp)
    if plan.interpolator == "spline":
        return Spline(plan.neighbors, plan.model.bounds_within(natural_bounds(working)), damp)
    settings = response.settings(plan.model, working)
    if plan.secondary:
        return cokriged(working, settings, plan, progress)

    def marked(model: Model) -> Model:
        own = [replace(each, model=response.marked(each.model)) for each in model.polygons]
        return replace(response.marked(model), polygons=tuple(own))

    return Kriged(with_models(fit_on_ground(working, settings, progress), marked), plan.neighbors)


def checked(
    predictor: Predictor, places: np.ndarray | None, seed: int, progress: Progress
) -> Analysis:
    """A predictor with its check on samples that are hidden to stand for the `places`."""

    def plan() -> Hiding:
        if places is None:
            return Hiding.over_outline(predictor, seed)
        return Hiding.like(places, predictor, seed)

    hiding = interruptible(plan, progress, len(predictor.samples))
    hidden = hiding.predict(predictor, progress)
    check = validate_like_map(predictor, hiding, hidden)
    return Analysis(predictor, predictor.samples, check, hiding, hidden, check)


def under_scheme(analysis: Analysis, scheme: ValidationSettings, progress: Progress) -> Analysis:
    """With the validation that the user chose. It gives the verdict too, unless it would flatter."""
    done = analysis.hiding.one_at_a_time and len(analysis.hiding.rows) == len(analysis.samples)
    if done and scheme == ValidationSettings(folds=scheme.folds, seed=scheme.seed):
        return analysis
    check = validate(analysis.predictor, scheme, progress)
    fair = analysis.hiding.one_at_a_time or scheme.scheme == "spatial_blocks"
    return replace(analysis, validation=check, verdict=check if fair else analysis.verdict)
