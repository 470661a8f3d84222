"""Bringing a map's level to that of its samples, so that its means and totals are unbiased.

The best map of skewed values works on a transformed scale and holds lone peaks in, and so its sum
is a little off. Kriging's weights on the values as they were measured give a sum that is right on
average. The map says how that sum is spread over the ground.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.sites import Sites
from ..geometry.filling import fill
from ..geometry.polygons import Shape
from ..kriging.predictor import Kriging
from ..mapping.outline import outline
from ..mapping.surfaces import Surface, sites_at
from ..progress import Progress, stage, step
from .plan import Plan
from .predictor import Predictor

#: Points that stand for the sampled ground: for each sample, and at least.
_POINTS_A_SAMPLE = 8
_FEWEST_POINTS = 1500


@dataclass(frozen=True)
class Balance:
    """What turns a value of the map into its part in an unbiased mean."""

    factor: float = 1.0
    offset: float = 0.0

    def of(self, values: np.ndarray) -> np.ndarray:
        return self.factor * values + self.offset


def known_edge(plan: Plan) -> Shape | None:
    """The ground, if the value along its outline is known."""
    ground = plan.ground
    return ground.boundary.union() if ground.boundary and ground.edge_value is not None else None


def balances(
    predictor: Predictor,
    edge: Shape | None,
    surfaces: Sequence[Surface],
    most: int,
    progress: Progress,
) -> dict[int, Balance]:
    """By region. They hold for the ground that was sampled, or for that within a known `edge`.

    The `most` points that stand for that ground set its cost.
    """
    found = {}
    for index, part in enumerate(predictor.parts):
        kriging = part.fitted
        found[part.region] = Balance()
        if not (isinstance(kriging, Kriging) and _may_be_biased(kriging)):
            continue
        own = kriging.samples
        count = min(max(_POINTS_A_SAMPLE * len(own), _FEWEST_POINTS), most)
        xy = fill(outline(own) if edge is None else edge, count)
        sites = sites_at(xy[predictor.samples.space.regions(xy) == part.region], surfaces)
        sites = sites.take(np.flatnonzero(part.covers(sites)))
        if len(sites):
            found[part.region] = _balance(
                kriging, sites, step(progress, index, len(predictor.parts))
            )
    return found


def _may_be_biased(kriging: Kriging) -> bool:
    """Weights that need not sum to one, as under a known mean, cannot tell."""
    model = kriging.model
    is_linear = not (model.transform.active or len(kriging.peaks.rows))
    return not is_linear and model.trend.mean is None and model.coregionalization is None


def _balance(kriging: Kriging, sites: Sites, progress: Progress) -> Balance:
    values = kriging.data.values.copy()
    values[kriging.peaks.rows] = kriging.samples.values[kriging.peaks.rows]
    unbiased = float(kriging.weighted(values, sites, stage(progress, 0, 0.5)).mean())
    mapped = float(
        kriging.predict(sites, stage(progress, 0.5, 1), honor_samples=False).value.mean()
    )
    model = kriging.model
    if not model.transform.active:
        return Balance(offset=unbiased - mapped)
    floor = -model.transform.shift if model.bounds.lower is None else model.bounds.lower
    if min(unbiased, mapped) <= floor:
        return Balance()
    factor = (unbiased - floor) / (mapped - floor)
    return Balance(factor, floor * (1 - factor))
