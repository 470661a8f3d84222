"""Estimates for the samples that were below a detection limit.

Each becomes its mean below the limit, given the other samples of its region. The model is lognormal,
and is fitted to drawn values in turn (Celeux and Diebolt 1985).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr, ndtri

from ...i18n import tr
from ..data.censored import NonDetects
from ..data.samples import Samples
from ..errors import GeostatError, Note
from ..fitting.fit import MIN_SAMPLES, fit_model
from ..fitting.settings import ModelSettings
from ..kriging.predictor import Kriging
from ..progress import Progress, stage, step

_FEWEST_MEASURED = 5
#: The model is fitted this often, and after each fit every non-detect is drawn this often.
_FITS = 4
_SWEEPS = 4
#: They are drawn in this many turns, since neighbours that follow each other at once would swing.
_TURNS = 3
_SETTINGS = ModelSettings(transform="none", family="exponential", anisotropy="none")


def with_estimates(samples: Samples, progress: Progress) -> Samples:
    """The samples themselves, unless they have non-detects that wait to be estimated."""
    below = samples.non_detects
    if below is None or below.deviation is not None:
        return samples
    if (below.share == 1).all():
        raise GeostatError(
            tr(
                "Every sample of “{name}” is a non-detect, so there is nothing to map but that it "
                "is below {limit} everywhere. Choose another field or date.",
                name=samples.name,
                limit=samples.amount(below.limit.max()),
            )
        )
    # Where nothing more is known, any value under the limit is as likely as another.
    found = below.limit[:, None] * np.array([1 / 2, 1 / 2, 12**-0.5])
    guessed = np.zeros(len(samples), bool)
    for index, rows in enumerate(samples.members.values()):
        own = samples.take(rows)
        if own.non_detects is None:
            continue
        if _estimable(own):
            part = step(progress, index, len(samples.members))
            found[rows[own.non_detects.share > 0]] = _estimated(own, own.non_detects, part)
        else:
            guessed[rows] = own.non_detects.share > 0
    measured = _measured_part(samples)
    estimate, possible, deviation = below.share * found.T
    censored = measured[:, None] + np.column_stack([estimate, possible])
    censored[below.share == 0] = np.nan
    return samples.changed(
        values=measured + estimate,
        censored=censored,
        non_detects=replace(below, deviation=deviation),
        notes=(*samples.notes, *_guess_notes(samples, guessed)),
    )


def _guess_notes(samples: Samples, guessed: np.ndarray) -> list[Note]:
    text = tr(
        "Non-detects with too few measured values around them to be estimated, which got half "
        "their limit: {count}.",
        count=guessed.sum(),
    )
    rows = samples.ids_of(guessed)
    return [Note(text, kind="non_detects_halved", rows=rows)] if guessed.any() else []


def _measured_part(samples: Samples) -> np.ndarray:
    """What the measured readings at each place add to its mean."""
    below = samples.non_detects
    if below is None:
        return samples.values
    return np.where(below.share == 1, 0.0, samples.values - below.share * below.limit / 2)


def _measured(samples: Samples) -> np.ndarray:
    """The mean of the measured readings at each place that has a positive one, and otherwise NaN."""
    part = _measured_part(samples)
    share = 0.0 if samples.non_detects is None else samples.non_detects.share
    return np.where(part > 0, part, np.nan) / np.maximum(1 - share, 1e-300)


def _estimable(samples: Samples) -> bool:
    measured = _measured(samples)
    measured = measured[np.isfinite(measured)]
    enough = len(measured) >= _FEWEST_MEASURED and np.sum(samples.values > 0) >= MIN_SAMPLES
    return bool(enough and np.ptp(measured))


def _estimated(samples: Samples, below: NonDetects, progress: Progress) -> np.ndarray:
    """For each place with non-detects: their mean, one possible value, and their deviation."""
    usable = np.flatnonzero((samples.values > 0) | (below.share > 0))
    share = below.share[usable]
    rows = np.flatnonzero(share)
    limits = np.log(below.limit[usable][rows])
    rest = _measured_part(samples)[usable].clip(0)
    plain = samples.changed(covariates={}, factors={}, edge=None).take(usable)
    # A wild value would scatter the draws, and so widen every error of the map.
    damped = plain.with_values(rest + share * below.limit[usable]).damped.values
    measured = np.where(share == 0, damped, _measured(samples)[usable])
    logs = np.log(damped)
    start = _censored_normal(np.log(measured[np.isfinite(measured)]), limits)
    mean, deviation = (np.full(len(rows), number) for number in start)
    drawn = np.empty(len(rows))
    rng = np.random.default_rng(0)

    def draw(some: np.ndarray) -> None:
        drawn[some] = np.exp(_draw_below(mean[some], deviation[some], limits[some], rng))
        logs[rows[some]] = np.log(rest[rows[some]] + share[rows[some]] * drawn[some])

    draw(np.arange(len(rows)))
    moments = []
    for turn in range(_FITS):
        part = step(progress, turn, _FITS)
        model = fit_model(plain.with_values(logs.copy()), _SETTINGS, stage(part, 0, 0.3)).model
        for sweep in range(_SWEEPS):
            waiting = stage(step(stage(part, 0.3, 1), sweep, _SWEEPS), 0, 0)
            for some in filter(len, np.array_split(rng.permutation(len(rows)), _TURNS)):
                kriging = Kriging(plain.with_values(logs.copy()), model)
                hidden = kriging.leave_one_out(rows[some], waiting)
                mean[some] = hidden.mean
                deviation[some] = np.sqrt(np.maximum(hidden.variance, 1e-6))
                draw(some)
            moments.append([_moment_below(mean, deviation, limits, order) for order in (1, 2)])
    first, second = np.mean(moments[_SWEEPS:], axis=0)
    return np.column_stack([first, drawn, np.sqrt(np.maximum(second - first**2, 0))])


def _moment_below(
    mean: np.ndarray, deviation: np.ndarray, limits: np.ndarray, order: int
) -> np.ndarray:
    """Of a lognormal variable whose logarithm is below the limit."""
    z = (limits - mean) / deviation
    spread = order * deviation
    return np.exp(order * mean + spread**2 / 2 + log_ndtr(z - spread) - log_ndtr(z))


def _censored_normal(measured: np.ndarray, limits: np.ndarray) -> tuple[float, float]:
    """The mean and standard deviation by maximum likelihood (Cohen 1959)."""
    levels, counts = np.unique(limits, return_counts=True)
    centre = measured.mean()
    variance = measured.var()

    def misfit(point: np.ndarray) -> float:
        mean = point[0]
        deviation = np.exp(point[1])
        seen = point[1] + (variance + (centre - mean) ** 2) / (2 * deviation**2)
        return float(len(measured) * seen - counts @ log_ndtr((levels - mean) / deviation))

    best = minimize(misfit, [centre, np.log(variance) / 2], method="Nelder-Mead").x
    return float(best[0]), float(np.exp(best[1]))


def _draw_below(
    mean: np.ndarray, deviation: np.ndarray, limits: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    chance = ndtr((limits - mean) / deviation) * rng.uniform(1e-6, 1, len(mean))
    return np.where(chance > 0, np.minimum(mean + deviation * ndtri(chance), limits), limits)
