"""Maximum likelihood and REML for one form of model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logit

from ...i18n import tr
from ..errors import GeostatError, Note, warning
from ..models.families import FAMILIES
from ..models.model import Model, Structure
from ..models.noise import PassError
from ..models.transform import POWER_SPAN, Transform
from ..progress import Progress, silent, stage
from ..threads import parallel, single_blas_thread
from .likelihood import Evaluation, Likelihood
from .result import Fit
from .settings import METHODS
from .space import Form, Geometry, Position, at_limit, not_converged
from .variogram_fit import make_transform

_STEP = 1e-5


def maximize(
    likelihood: Likelihood,
    form: Form,
    progress: Progress = silent,
    *,
    start: Model | None = None,
    precision: float = 1e-7,
    other_peaks: bool = True,
) -> Fit:
    """`start` is a related fit; `precision` is the gain in log-likelihood at which to stop."""
    surface = Surface(likelihood, form, progress)
    with single_blas_thread():
        position = surface.position(start) if start and start.partial_sill else surface.best_start()
        position, converged = surface.climb(position, precision)
        others = _off_the_flats(position) if start and not form.priors else []
        if other_peaks and any(FAMILIES[name].many_peaks for name in form.families):
            others += surface.peaks_near(position)
        for other in others:
            other, settled = surface.climb(other, precision)
            if surface.height(other) > surface.height(position) + 1e-4:
                position, converged = other, settled
        return surface.fit(position, converged)


def _off_the_flats(position: Position) -> list[Position]:
    """Without a nugget, or at a large shape, a search sees hardly any slope and stays where it began."""
    others = []
    if position.get("nugget", 0.0) < np.log(0.015):
        others.append({**position, "nugget": float(np.log(0.25))})
    if position.get("shape0", 0.0) > np.log(5):
        others.append({**position, "shape0": 0.0})
    return others


def _key(position: Position) -> frozenset[tuple[str, float]]:
    return frozenset(position.items())


class Surface:
    """The log-likelihood and any priors over the free parameters; mean and variance are profiled out.

    The nugget is searched as ln(nugget ÷ partial sill + knee): even in steps of its logarithm
    when it is large, yet able to reach zero.
    """

    def __init__(self, likelihood: Likelihood, form: Form, progress: Progress = silent) -> None:
        if not all(FAMILIES[name].has_sill for name in form.families):
            raise GeostatError(
                tr("The power and linear families have no likelihood. Fit them by least squares.")
            )
        self._likelihood, self._form, self._progress = likelihood, form, progress
        self._geometry = Geometry(form, likelihood.samples)
        self._transform = make_transform(likelihood.samples, form, form.fixed.power or 0.0)
        fixed, self._evaluations = form.fixed, 0
        self._known: dict[frozenset[tuple[str, float]], float] = {}
        rough = all((fixed.shape or 1) <= FAMILIES[name].rough_up_to for name in form.families)
        # Smooth models need a trace of nugget to be factorised at all.
        self._floor = 0.0 if rough else 1e-6 if fixed.nugget is None else 1e-10
        self._knee = 0.0 if fixed.nugget else 0.02 if rough else 1e-3
        self.bounds: dict[str, tuple[float, float]] = {}
        if form.families and (fixed.nugget is None or (fixed.nugget and not fixed.partial_sill)):
            self.bounds["nugget"] = (float(np.log(self._knee or 1e-12)), float(np.log(1e3)))
        if form.transformed and fixed.power is None:
            self.bounds["power"] = POWER_SPAN
        self.bounds.update({f"share{i}": (-8.0, 8.0) for i in range(1, len(form.families))})
        self.bounds.update(self._geometry.bounds)
        if form.passes:
            step = np.log(likelihood.samples.spacing / likelihood.samples.diameter)
            self.bounds.update(pass_share=(-6.0, 7.0), pass_scale=(float(step), 2.0))
        if likelihood.uneven and not (fixed.nugget or (fixed.partial_sill and form.families)):
            self.bounds["variance"] = (-16.0, 12.0)

    def evaluate(self, position: Position) -> tuple[Model, Evaluation]:
        """The model's sills are still to be multiplied by the evaluation's variance."""
        model, variance = self._model(position)
        return model, self._likelihood.evaluate(model, variance)

    def _model(self, position: Position) -> tuple[Model, float | None]:
        """With the factor on its sills, unless that is free."""
        fixed, structures = self._form.fixed, self._structures(position)
        variance = fixed.partial_sill if structures else fixed.nugget
        if not structures:
            nugget = 1.0
        elif "nugget" in position:
            nugget = max(float(np.exp(position["nugget"])) - self._knee, 0.0) + self._floor
            variance = variance or (fixed.nugget / nugget if fixed.nugget else None)
        else:
            nugget = max((fixed.nugget or 0.0) / (variance or 1.0), self._floor)
        transform, shared, samples = self._transform, None, self._likelihood.samples
        if "power" in position:
            transform = replace(transform, power=float(np.clip(position["power"], *POWER_SPAN)))
        if "variance" in position:
            variance = float(np.exp(position["variance"])) * self._spread(transform)
        if "pass_share" in position:
            reach = float(np.exp(position["pass_scale"])) * samples.diameter
            shared = PassError(float(expit(position["pass_share"])), reach)
        trend = self._likelihood.trend
        return Model(nugget, tuple(structures), trend, transform, pass_error=shared), variance

    def height(self, position: Position) -> float:
        return self.heights([position])[0]

    def heights(self, positions: Sequence[Position]) -> list[float]:
        self._evaluations += len(positions)
        done = 1 - 1 / (1 + self._evaluations / 80)
        unknown = sum(_key(position) not in self._known for position in positions)
        if self._likelihood.heavy and unknown > 1:
            return list(parallel(self._height, positions, stage(self._progress, done, done)))
        found = []
        for position in positions:
            self._progress(done)
            found.append(self._height(position))
        return found

    def _height(self, position: Position) -> float:
        key = _key(position)
        if key not in self._known:
            try:
                model, evaluation = self.evaluate(position)
                self._known[key] = evaluation.log_likelihood + self._log_prior(model)
            except np.linalg.LinAlgError:
                self._known[key] = -np.inf
        return self._known[key]

    def _heights_around(self, position: Position, steps: np.ndarray) -> list[float]:
        """At a position, and after a very small step along each of its axes."""
        moved = [{**position, name: position[name] + s} for name, s in zip(self.bounds, steps)]
        if not all(_key(each) in self._known for each in moved):
            self._learn_slopes(position, moved)
        return self.heights([position, *moved])

    def _learn_slopes(self, position: Position, moved: list[Position]) -> None:
        """Of the steps that change the covariance alone, where there are enough of them."""
        model, variance = self._model(position)
        others = {}
        for each in moved:
            other, factor = self._model(each)
            if (other.transform, factor) == (model.transform, variance):
                others[_key(each)] = other
        if len(others) < self._likelihood.slopes_pay_from:
            return
        try:
            own, near = self._likelihood.around(model, variance, list(others.values()))
        except np.linalg.LinAlgError:
            own, near = -np.inf, [-np.inf] * len(others)
        self._known[_key(position)] = own + self._log_prior(model)
        for (key, other), height in zip(others.items(), near):
            self._known[key] = height + self._log_prior(other)

    def highest(self, models: Sequence[Model]) -> Model:
        return models[int(np.argmax(self.heights(list(map(self.position, models)))))]

    def position(self, model: Model) -> Position:
        sills = [max(s.partial_sill, 1e-6 * model.sill) for s in model.structures] or [1.0]
        fixed = self._form.fixed
        nugget = (fixed.nugget or model.nugget) / (fixed.partial_sill or sills[0])
        position = {
            **dict.fromkeys(self.bounds, 0.0),
            **self._geometry.position(model),
            **{f"share{i}": np.log(sill / sills[0]) for i, sill in enumerate(sills)},
            "nugget": np.log(nugget + self._knee + 1e-300),
            "power": model.transform.power if model.transform.active else 0.5,
        }
        if "variance" in self.bounds:
            size = sills[0] if self._form.families else model.sill
            position["variance"] = np.log(size / self._spread(model.transform))
        if model.pass_error is not None:
            position["pass_share"] = logit(model.pass_error.share)
            position["pass_scale"] = np.log(
                model.pass_error.scale / self._likelihood.samples.diameter
            )
        return {name: float(np.clip(position[name], *span)) for name, span in self.bounds.items()}

    def best_start(self) -> Position:
        count = 30 if any(FAMILIES[name].oscillates for name in self._form.families) else 6
        starts = [
            {**dict.fromkeys(self.bounds, 0.5), **start, **nugget}
            for start in self._geometry.starts(count)
            for nugget in ([{"nugget": -2.3}, {"nugget": 0.0}] if "nugget" in self.bounds else [{}])
        ]
        return max(starts, key=self.height)

    def climb(self, position: Position, precision: float) -> tuple[Position, bool]:
        names = list(self.bounds)
        if not names:
            return position, True
        low, high = np.array(list(self.bounds.values())).T

        def around(vector: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            steps = np.where(vector + _STEP > high, -_STEP, _STEP)
            return np.array(self._heights_around(dict(zip(names, vector.tolist())), steps)), steps

        start = np.array([position[name] for name in names])
        base = around(start)[0][0]
        if base == -np.inf:
            return position, False
        # Per observation the surface has curvature near one, which suits the first step.
        weight = 6.0 / self._likelihood.count

        def with_slope(vector: np.ndarray) -> tuple[float, np.ndarray]:
            heights, steps = around(vector)
            depths = np.minimum(weight * (base - heights), 1e3)
            return float(depths[0]), (depths[1:] - depths[0]) / steps

        result = minimize(
            with_slope,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=list(self.bounds.values()),
            options={
                "ftol": precision * weight,
                "gtol": np.sqrt(precision) * weight / 2,
                "maxiter": 200,
                "maxls": 10,
            },
        )
        # A line search also gives up at the top, where differences are all rounding.
        slope = np.abs(np.clip(result.x - result.jac, low, high) - result.x).max()
        return dict(zip(names, result.x.tolist())), bool(result.success or slope < 5e-3)

    def peaks_near(self, position: Position) -> list[Position]:
        """Other summits along the ridge on which the variogram keeps its slope at the origin."""
        if "scale0" not in position:
            return []
        path = []
        for shift in np.arange(-7, 10) * 0.14:
            moved = {**position, "scale0": position["scale0"] + shift}
            if "nugget" in position:
                nugget = (np.exp(position["nugget"]) - self._knee) * np.exp(-shift)
                moved["nugget"] = np.log(max(nugget, 1e-12) + self._knee)
            if all(low <= moved[name] <= high + 1e-9 for name, (low, high) in self.bounds.items()):
                path.append(moved)
        heights = np.array([-np.inf, *map(self.height, path), -np.inf])
        inner = heights[1:-1]
        peak = (
            (inner > heights[:-2])
            & (inner > heights[2:])
            & (inner > inner.max(initial=-np.inf) - 1.5)
        )
        others = [
            i for i in np.argsort(-inner) if peak[i] and path[i]["scale0"] != position["scale0"]
        ]
        return [path[i] for i in others[:2]]

    def fit(self, position: Position, converged: bool) -> Fit:
        likelihood, fixed = self._likelihood, self._form.fixed
        try:
            model, evaluation = self.evaluate(position)
        except np.linalg.LinAlgError as error:
            raise GeostatError(
                tr(
                    "This model's likelihood cannot be computed. Free the nugget or change the "
                    "family."
                )
            ) from error
        variance = evaluation.variance
        structures = tuple(
            replace(s, partial_sill=s.partial_sill * variance) for s in model.structures
        )
        nugget = model.nugget * variance if fixed.nugget is None else fixed.nugget
        model = replace(model, nugget=nugget, structures=structures)
        notes = self._geometry.bound_notes(position)
        if position.get("power", 0) > POWER_SPAN[1] - 1e-3:
            notes.append(at_limit("power"))
        if fixed.nugget is None and structures and nugget <= 2e-6 * variance:
            notes.append(Note(tr("The nugget is at its lower limit of zero."), kind="zero_nugget"))
        if not converged:
            notes.append(not_converged())
        coefficients = likelihood.coefficients(evaluation)
        profiled = not (fixed.nugget or (fixed.partial_sill and structures) or likelihood.uneven)
        method = "reml" if likelihood.restricted else "ml"
        return Fit(
            model,
            method,
            description=f"{tr(METHODS[method])}, {likelihood.description}",
            form=self._form,
            converged=converged,
            notes=tuple(notes),
            log_likelihood=evaluation.log_likelihood,
            parameters=len(self.bounds) + profiled + len(coefficients),
            observations=likelihood.count,
            coefficients=coefficients,
            log_prior=self._log_prior(model),
        )

    def identification_notes(self, fit: Fit) -> list[Note]:
        """Warn where halving or doubling a scale, the rest adjusting, barely lowers the likelihood."""
        position = self.position(fit.model)
        names = [
            n for n, (low, high) in self.bounds.items() if low + 0.05 < position[n] < high - 0.05
        ]
        scales = [i for i, name in enumerate(names) if name.startswith("scale")]
        if not scales:
            return []

        def at(*moves: int) -> float:
            moved = dict(position)
            for move in moves:
                moved[names[move]] += 0.02
            return self.height(moved)

        with single_blas_thread():
            base, single = at(), [at(i) for i in range(len(names))]
            curvature = np.zeros((len(names),) * 2)
            for i, j in combinations_with_replacement(range(len(names)), 2):
                curvature[i, j] = curvature[j, i] = (
                    single[i] + single[j] - base - at(i, j)
                ) / 0.02**2
        if np.isfinite(curvature).all():
            values, vectors = np.linalg.eigh(curvature)
            if (vectors[scales] ** 2 / np.maximum(np.abs(values), 1e-9)).sum(axis=1).max() < 1.0:
                return []
        text = tr(
            "The likelihood is nearly flat along the scale, so range and sill are poorly "
            "identified. Predictions depend little on them, but do not quote them as findings."
        )
        return [warning(text, "flat_likelihood")]

    def _log_prior(self, model: Model) -> float:
        priors = self._form.priors
        return priors.log_density(model, self._likelihood.samples.diameter) if priors else 0.0

    def _spread(self, transform: Transform) -> float:
        values = self._likelihood.samples.values
        return float(transform.forward(values[:: 1 + len(values) // 2000]).var()) or 1.0

    def _structures(self, position: Position) -> list[Structure]:
        structures = self._geometry.structures(position)
        for i in range(1, len(structures)):
            structures[i] = replace(
                structures[i], partial_sill=float(np.exp(position[f"share{i}"]))
            )
        return structures
