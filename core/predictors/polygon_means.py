"""Unbiased means over polygons. Only kriging gives them an interval."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.special import ndtri, stdtrit

from ...i18n import percent, tr
from ..data.sites import Sites
from ..errors import Note, warning
from ..geometry.filling import fill
from ..geometry.polygons import Shape
from ..kriging.blocks import variance_of_sum
from ..kriging.global_solver import GlobalSolver
from ..kriging.prediction import Prediction
from ..kriging.predictor import Kriging
from ..mapping.outline import convex_outline
from ..mapping.surfaces import Surface, sites_at
from ..progress import Progress, stage
from .analysis import Analysis
from .balance import balances
from .predictor import Part

#: Points that stand for a polygon: for each sample in its box, at least, and at most.
_POINTS_A_SAMPLE = 8
_FEWEST_POINTS = 400
_MOST_POINTS = 40_000
#: The error needs every pair of points, so it makes do with this many.
_MOST_FOR_ERROR = 2500
#: The automatic model's errors are scaled to hidden points, which tell little about the errors of
#: areas. Their variance is raised by this factor, and this share of a point's variance is taken to
#: average out only as slowly as the samples do. benchmarks/totals.py measures the outcome.
_ALLOWANCE = 1.2
_UNSEEN = 0.1
_FEWEST_DEGREES = 3.0
#: A smaller gap between a mean and that of its map would not change what a user does.
_NOTICEABLE = 0.02
#: How much each place counts, such as the thickness of a layer there. NaN leaves it out.
Weight = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class PolygonMean:
    mean: float = np.nan
    error: float = np.nan
    lower: float = np.nan
    upper: float = np.nan
    #: The shares of the polygon that have a sample on their side, and that have a prediction.
    reached: float = 1.0
    predicted: float = 1.0
    #: The mean of the map itself, and that of the weights.
    mapped: float = np.nan
    weight: float = np.nan


@dataclass(frozen=True, eq=False)
class Piece:
    """The sites of a polygon that one part can predict. Their `values` are in balance."""

    part: Part
    sites: Sites
    points: Prediction
    values: np.ndarray
    weights: np.ndarray


class PolygonMeans:
    """`edge` is the ground's outline, where the value along it is known. Intervals are at this `level`."""

    def __init__(
        self,
        analysis: Analysis,
        surfaces: Sequence[Surface],
        edge: Shape | None,
        level: float,
        progress: Progress,
        most_points: int = _MOST_POINTS,
    ) -> None:
        self._most = most_points
        self._analysis = analysis
        self._predictor = analysis.predictor
        self._surfaces = self._predictor.needed(surfaces)
        self._level = level
        self._balances = balances(self._predictor, edge, self._surfaces, most_points, progress)

    def of(
        self,
        shape: Shape,
        progress: Progress,
        weight: Weight | None = None,
        fewest: float = 0,
    ) -> PolygonMean:
        """Over the part of it that can be predicted, from at least the `fewest` points."""
        if shape.is_empty:
            return PolygonMean()
        count = max(
            _FEWEST_POINTS,
            int(fewest),
            min(_POINTS_A_SAMPLE * self._samples_in_box(shape), self._most),
        )
        xy = fill(shape, count)
        pieces = self.pieces(xy, progress, weight)
        reached = float(self._predictor.reaches(xy).mean())
        if not pieces:
            return PolygonMean(reached=reached, predicted=0.0)
        weights = np.concatenate([each.weights for each in pieces])
        shares = weights if weights.any() else None
        found = PolygonMean(
            mean=float(
                np.average(np.concatenate([each.values for each in pieces]), weights=shares)
            ),
            reached=reached,
            predicted=len(weights) / len(xy),
            mapped=float(
                np.average(np.concatenate([each.points.value for each in pieces]), weights=shares)
            ),
            weight=float(weights.mean()),
        )
        if not self._predictor.has_errors:
            return found
        if count > _MOST_FOR_ERROR:
            pieces = (
                self.pieces(fill(shape, _MOST_FOR_ERROR), stage(progress, 1, 1), weight) or pieces
            )
        return self.with_limits(
            replace(found, error=self._error(pieces, shape.area * found.predicted))
        )

    def pieces(
        self, xy: np.ndarray, progress: Progress, weight: Weight | None = None
    ) -> list[Piece]:
        """Of those places that can be predicted."""
        sites = sites_at(xy, self._surfaces)
        weights = np.ones(len(xy)) if weight is None else weight(xy)
        pieces = []
        for part, rows in self._predictor.among_parts(xy):
            rows = rows[part.covers(sites.take(rows)) & np.isfinite(weights[rows])]
            if len(rows):
                own = sites.take(rows)
                points = part.fitted.predict(own, progress, honor_samples=False)
                values = self._predictor.method.bounds.clip(
                    self._balances[part.region].of(points.value)
                )
                pieces.append(Piece(part, own, points, values, weights[rows]))
        return pieces

    def with_limits(self, found: PolygonMean) -> PolygonMean:
        """The interval is even on the model's scale, and so longer upwards for skewed values."""
        model = self._predictor.model
        if model is None:
            return found
        probability = (1 + self._level) / 2
        score = stdtrit(self._degrees, probability) if model.adaptive else ndtri(probability)
        steps = score * found.error * np.array([-1.0, 1.0])
        height = found.mean + model.transform.shift
        power = model.transform.power
        if power == 0 and height > 0:
            spread = np.sqrt(np.log1p((found.error / height) ** 2))
            steps = height * np.expm1(score * spread * np.array([-1.0, 1.0]))
        elif power is not None and 0 < power < 1 and height > 0:
            steps = height * (np.maximum(1 + power * steps / height, 0) ** (1 / power) - 1)
        if model.median:  # A few wells leave the far tail open, and it would run to any size.
            steps[1] = min(steps[1], max(self._predictor.range[1] - found.mean, found.mean))
        lower, upper = model.bounds.clip(found.mean + steps).tolist()
        return replace(found, lower=lower, upper=upper)

    def notes(self, found: Sequence[PolygonMean]) -> list[Note]:
        """Those of the analysis that hold for means, and what is to be said of these."""
        notes = [note for note in self._analysis.notes if note.kind != "median_map"]
        notes += _partial_notes(found)
        kriged = [part.fitted for part in self._predictor.parts if isinstance(part.fitted, Kriging)]
        if not all(isinstance(kriging.solver, GlobalSolver) for kriging in kriged):
            text = tr(
                "The standard errors use a subset of the nearby samples, and so err on the large side."
            )
            notes.append(Note(text, kind="errors_from_subset"))
        own = np.nansum([each.mean for each in found])
        mapped = np.nansum([each.mapped for each in found])
        if mapped and abs(own / mapped - 1) > _NOTICEABLE:
            text = tr(
                "These results are {share} of what the map adds up to. The map weighs extreme values "
                "to suit each single place, but a mean or a total must count them as they were measured.",
                share=percent(own / mapped),
            )
            notes.append(Note(text, kind="differs_from_map"))
        return notes

    def _samples_in_box(self, shape: Shape) -> int:
        xy = self._predictor.samples.xy
        return int(((xy >= shape.bounds[:2]) & (xy <= shape.bounds[2:])).all(axis=1).sum())

    def _error(self, pieces: Sequence[Piece], area: float) -> float:
        """The errors of different regions are independent."""
        total = sum(float(each.weights.sum()) for each in pieces)
        variance = 0.0
        for each in pieces:
            kriging = each.part.fitted
            if not isinstance(kriging, Kriging) or not total:
                continue
            shares = self._balances[each.part.region].factor * each.weights / total
            own = variance_of_sum(kriging, each.sites, each.points, shares)
            if kriging.model.adaptive:
                together = float(np.sum((shares * each.points.standard_error) ** 2)) * len(shares)
                held = self._density * area * float(each.weights.sum()) / total
                own = _ALLOWANCE * own + _UNSEEN * together / (1 + held)
            variance += own
        return float(np.sqrt(variance))

    @cached_property
    def _density(self) -> float:
        samples = self._predictor.samples
        return len(samples) / convex_outline(samples).area if len(samples.hull) > 2 else 0.0

    @cached_property
    def _degrees(self) -> float:
        """Of freedom, after Satterthwaite (1946): a few large misses leave the error itself unsure."""
        squares = self._analysis.judged.only_counted().residual ** 2
        spread = float(squares.var())
        degrees = 2 * len(squares) * float(squares.mean()) ** 2 / spread if spread else np.inf
        return float(np.clip(degrees, _FEWEST_DEGREES, max(len(squares) - 1, _FEWEST_DEGREES)))


def _partial_notes(found: Sequence[PolygonMean]) -> list[Note]:
    notes = []
    lacking = sum(each.predicted < each.reached for each in found)
    if lacking:
        text = tr(
            "Polygons that lack a covariate, a thickness or a density in places, and "
            "were averaged over the rest or left "
            "empty: {count}.",
            count=lacking,
        )
        notes.append(warning(text, "polygons_lack_covariate"))
    unreached = sum(each.reached < 1 for each in found)
    if unreached:
        text = tr(
            "Polygons that lie on a barrier or have no sample on their side in places, and were "
            "averaged over the rest or left empty: {count}.",
            count=unreached,
        )
        notes.append(warning(text, "polygons_unreached"))
    return notes
