"""Straight lines that the values plainly follow, and whether they hold past the samples.

Temperature goes on falling above the highest station, but a river's pollution does not go on falling
with the distance from it. Only the samples can tell which it is, so those at each end of the
covariate are hidden, and predicted with the line carried on and with it stopped.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import GeostatError
from ..kriging.predictor import Kriging
from ..models.effects import Amount, Effects
from ..models.model import Model
from ..models.scores import Scoring
from ..progress import Progress, step
from .effects_likelihood import EffectsLikelihood

_MOST_LINES = 3
#: A line's slope is at least this many times its standard error, with this many samples to spare.
_PLAINLY = 4.0
_SPARE = 4
#: The shares of the samples that are hidden at one end. The first shows the law, and the second
#: whether it gives out.
_HIDDEN = (1 / 3, 1 / 8)
#: How far a line carries on, in sampled ranges. After a transform it would soon explode.
_REACH = 2.0
_REACH_TRANSFORMED = 0.5


def with_lines(effects: Effects, likelihood: EffectsLikelihood, precision: np.ndarray) -> Effects:
    """The clearest are chosen in turn, by least squares with the plain model's `precision`."""
    if likelihood.values.shape[1] > 1 or not effects.amounts:
        return effects
    samples = likelihood.samples
    units = np.array([amount.unit for amount in effects.amounts])
    values = Scoring(effects, samples).of(samples).values
    columns = np.column_stack([likelihood.design, (values - values.mean(axis=0)) / units])
    root = np.linalg.cholesky(precision).T
    columns = root @ columns
    target = root @ likelihood.values[:, 0]
    fixed = likelihood.design.shape[1]
    chosen = list(range(fixed))
    while len(chosen) < min(fixed + _MOST_LINES, len(samples) - _SPARE):
        basis = np.linalg.qr(columns[:, chosen])[0]
        rest, others = (part - basis @ (basis.T @ part) for part in (target, columns))
        sizes = (others**2).sum(axis=0)
        new = sizes > 1e-6 * (columns**2).sum(axis=0)
        gains = np.where(new, (rest @ others) ** 2 / np.maximum(sizes, 1e-300), 0.0)
        best = int(gains.argmax())
        scatter = (rest @ rest - gains[best]) / (len(samples) - len(chosen) - 1)
        if gains[best] <= _PLAINLY**2 * scatter:
            break
        chosen.append(best)
    slopes = np.zeros(columns.shape[1])
    slopes[chosen] = np.linalg.lstsq(columns[:, chosen], target, rcond=None)[0]
    found = (slopes[fixed:] / units).tolist()
    return replace(
        effects, amounts=tuple(replace(a, slope=s) for a, s in zip(effects.amounts, found))
    )


def carried_on(effects: Effects, model: Model, samples: Samples, progress: Progress) -> Effects:
    """The model's effects, with each line carried on to the sides where hidden samples bear it out."""
    reach = _REACH_TRANSFORMED if model.transform.active else _REACH
    amounts = tuple(replace(each, below=reach, above=reach) for each in effects.amounts)
    free = replace(model, effects=replace(effects, amounts=amounts), adaptive=False)
    found = []
    for index, amount in enumerate(effects.amounts):
        part = step(progress, index, len(amounts))
        below, above = (
            reach if amount.slope and _holds(amount, side, free, samples, part) else 0.0
            for side in (-1, 1)
        )
        found.append(replace(amount, below=below, above=above))
    return replace(effects, amounts=tuple(found))


def _holds(amount: Amount, side: int, model: Model, samples: Samples, progress: Progress) -> bool:
    """Whether carrying it on lowers the errors, by their geometric mean over the trials."""
    outward = side * samples.covariate(amount.name)
    ratio = 1.0
    for share in _HIDDEN:
        progress(0)
        outer = outward > np.nanquantile(outward, 1 - share)
        if not outer.any():
            continue
        hidden = samples.take(outer)
        end = np.full(len(hidden), side * np.nanmax(outward[~outer]))
        held = Sites(hidden.xy, {**hidden.covariates, amount.name: end}, hidden.factors)
        try:
            kriging = Kriging(samples.take(~outer), model)
        except GeostatError:  # Those that are left may not determine the mean.
            continue
        truth = model.transform.forward(hidden.values)
        carried, stopped = (
            np.nansum((kriging.predict(sites).mean - truth) ** 2) for sites in (hidden, held)
        )
        ratio *= carried / stopped if stopped else 1.0
    return bool(ratio < 1)
