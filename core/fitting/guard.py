"""Holding the automatic model's guesses against hidden samples, on the user's own scale.

Each guess is right on the ground that it was made for, and can be ruinous on other ground. The check
is cheap, and a model is fitted again only when it raises doubt.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np
from shapely.geometry import MultiPoint, Polygon

from ...i18n import percent, phrase, tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import GeostatError, Note
from ..geometry.filling import places_in
from ..kriging.hiding import Hiding
from ..kriging.inverse_distance import InverseDistance, Weighted
from ..kriging.neighborhood import GLOBAL_UP_TO
from ..kriging.predictor import Kriging
from ..mapping.outline import outline
from ..models.model import Model
from ..progress import Progress, stage, step
from .result import Fit

GUESSES = {
    "passes": phrase("an error along passes"),
    "transform": phrase("a transform"),
    "anisotropy": phrase("a stretched pattern"),
    "smoothness": phrase("a smooth part"),
    "flatness": phrase("a flat map"),
}
#: Samples hidden, places predicted, and the most samples that the check looks at.
_HIDDEN = 300
_PLACES = 200
_WINDOW = 3000
#: Of those places, among many samples.
_GAPS = 40
#: A model is in doubt if its error is this many times that of inverse distance.
_DOUBT = 1.1
#: A guess clearly loses if the error without it is under the first share of that with it, and by
#: this many standard errors; or under the second share, as a few huge misses are never significant.
_CLEARLY = 0.9
_SIGNIFICANT = 1.645
_GROSSLY = 0.7
#: An error along passes takes detail out of the map, so it stays only if it does no harm at all.
_FOR_PASSES = 0.98
#: A prediction is absurd if it passes the ends of the samples' range by this share of it. The
#: second share is for the wide bays between them, which a map leaves out unless it has a boundary.
_ABSURD = 0.5
_ABSURD_IN_BAYS = 1.0
#: A model that is not absurd is preferred to one that is, up to this many times its error.
_FOR_SANITY = 1.25


@dataclass(frozen=True, eq=False)
class _Score:
    """The squared miss of each hidden sample, and whether the map would be absurd."""

    squares: np.ndarray
    absurd: bool = False

    @property
    def error(self) -> float:
        return float(np.sqrt(self.squares.mean()))

    def beats(self, other: _Score, of_passes: bool) -> bool:
        if self.absurd != other.absurd:
            sane, absurd = (other, self) if self.absurd else (self, other)
            return (sane.error < _FOR_SANITY * absurd.error) != self.absurd
        if self.error < (_FOR_PASSES if of_passes else _GROSSLY) * other.error:
            return True
        gain = other.squares - self.squares
        significant = gain.mean() * np.sqrt(len(gain)) > _SIGNIFICANT * gain.std()
        return bool(significant and self.error < _CLEARLY * other.error)


class Trial:
    """The same hidden samples for every model. They are as far from the rest as a map's cells are."""

    def __init__(self, samples: Samples, first: Model, progress: Progress) -> None:
        samples = _window(samples)
        self._samples = samples
        self._progress = progress
        places = np.empty((0, 2))
        if len(samples.hull) > 2:
            places = places_in(Polygon(samples.hull), _PLACES)
        self._watched = _emptiest(samples, places[samples.reaches(places)])
        self._first = first, self._kriging(first)
        self._hiding = Hiding.like(places, self._first[1]).thinned(_HIDDEN)
        self._scores: dict[Model, _Score] = {}

    def score(self, model: Model) -> _Score:
        if model not in self._scores:
            kriging = self._first[1] if model == self._first[0] else self._kriging(model)
            hidden = self._hiding.predict(kriging, self._progress)
            self._scores[model] = _Score(self._squares(hidden.value), self._absurd(kriging))
        return self._scores[model]

    def yardstick(self) -> float:
        """The error of inverse distance."""
        weighted = Weighted(self._samples, InverseDistance())
        return _Score(self._squares(self._hiding.predict(weighted, self._progress).value)).error

    def _kriging(self, model: Model) -> Kriging:
        # Scaling the errors takes time, and changes a prediction only after a transform.
        model = replace(model, adaptive=model.transform.active)
        return Kriging(self._samples, model, progress=self._progress)

    def _squares(self, predicted: np.ndarray) -> np.ndarray:
        """A sample that cannot be predicted, as the only one of its class, counts for no model."""
        return np.nan_to_num((predicted - self._samples.values[self._hiding.rows]) ** 2)

    def _absurd(self, kriging: Kriging) -> bool:
        """A trend or a covariate may rightly carry a map beyond its samples."""
        places = self._watched
        if not (len(places) and kriging.model.trend.constant):
            return False
        found = kriging.predict(Sites(places), self._progress, honor_samples=False).value
        values = self._samples.values
        beyond = np.maximum(found - values.max(), values.min() - found) / (np.ptp(values) or 1.0)
        if not _ABSURD < beyond.max() <= _ABSURD_IN_BAYS:
            return bool(beyond.max() > _ABSURD)
        return bool(
            outline(self._samples).intersects(MultiPoint(places[beyond > _ABSURD].tolist()))
        )


def _emptiest(samples: Samples, places: np.ndarray) -> np.ndarray:
    """Among many samples each place needs a system of its own, and a map runs wild only in gaps."""
    if len(samples) <= GLOBAL_UP_TO or len(places) <= _GAPS:
        return places
    return places[np.argsort(samples.tree.query(places)[0])[-_GAPS:]]


def _window(samples: Samples) -> Samples:
    """Of very many samples, those around the middle."""
    if len(samples) <= _WINDOW:
        return samples
    middle = samples.tree.query(
        np.median(samples.xy[:: 1 + len(samples) // _WINDOW], axis=0), _WINDOW
    )
    return samples.take(np.sort(middle[1]))


def guarded(
    samples: Samples,
    fit: Fit,
    guesses: Callable[[Fit], list[str]],
    refit: Callable[[Collection[str], Progress], Fit],
    progress: Progress,
) -> Fit:
    """The fit, or one without the guesses that clearly lose. `refit` fits without some of them."""
    try:
        trial = Trial(samples, fit.model, stage(progress, 0, 0))
        yardstick = trial.yardstick()
        trial.score(fit.model)
    except GeostatError:  # The samples in a window may not carry every term of the mean.
        return fit
    dropped: list[str] = []
    notes = []
    for turn in range(len(GUESSES)):
        own = trial.score(fit.model)
        suspects = [guess for guess in guesses(fit) if guess not in dropped]
        if not (own.absurd or own.error > _DOUBT * yardstick):
            # An error along passes can swallow the pattern itself and still beat inverse distance.
            suspects = [guess for guess in suspects if guess == "passes"]
        options = [[guess] for guess in suspects] + [suspects] * (len(suspects) > 1)
        part = step(progress, turn, len(GUESSES))
        rivals = [refit([*dropped, *o], step(part, i, len(options))) for i, o in enumerate(options)]
        scores = [trial.score(rival.model) for rival in rivals]
        better = [i for i, score in enumerate(scores) if score.beats(own, options[i] == ["passes"])]
        if not better:
            break
        best = min(better, key=lambda index: (scores[index].absurd, scores[index].error))
        fit = rivals[best]
        dropped += options[best]
        notes.append(_note(options[best], own, scores[best]))
    return replace(fit, notes=(*fit.notes, *notes))


def _note(guesses: list[str], before: _Score, after: _Score) -> Note:
    names = "; ".join(tr(GUESSES[guess]) for guess in guesses)
    if before.absurd and not after.absurd:
        text = tr(
            "The automatic model first chose {guess}. That was dropped, as it predicted far beyond "
            "the samples' values.",
            guess=names,
        )
    else:
        text = tr(
            "The automatic model first chose {guess}. That was dropped, as hidden samples were "
            "predicted with {share} less error without it.",
            guess=names,
            share=percent(round(1 - after.error / before.error, 2)),
        )
    return Note(text, kind="guess_dropped")
