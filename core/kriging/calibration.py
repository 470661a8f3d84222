"""Setting an adaptive model's variances against the errors that it makes on hidden samples."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from shapely.geometry import Polygon

from ..data.samples import pick_rows
from ..geometry.filling import places_in
from ..progress import Progress, stage
from ..threads import interruptible
from .fitted import Fitted
from .hiding import Hiding
from .prediction import Prediction
from .roughness import Roughness
from .system import Observations

#: Samples hidden, at most. Neighbours on a pass with its own error would only repeat each other.
_HIDDEN = 6000
_HIDDEN_ON_PASSES = 800
_FEWEST = 3
#: Gaps are tested apart where places are on average this many spacings from a sample.
_WIDE_GAPS = 3.0


class Uncalibrated(Fitted[Prediction], Protocol):
    """A `Kriging` whose variances are still the model's own."""

    observations: Observations
    known_mean: float


def calibrate(predictor: Uncalibrated, own_pass: bool, progress: Progress) -> Roughness | None:
    """None where too few samples can be predicted. With `own_pass`, each pass has its own error."""
    samples = predictor.samples
    rows = np.flatnonzero(samples.measured)
    rows = rows[pick_rows(len(rows), _HIDDEN_ON_PASSES if own_pass else _HIDDEN)]
    if len(rows) < _FEWEST:
        return None
    hiding = Hiding(rows, np.zeros(len(rows)), own_pass)
    rows, errors, variances = _errors(predictor, hiding, stage(progress, 0, 0.7))
    if len(rows) < _FEWEST:
        return None
    points = predictor.observations.points[rows]
    count = int(samples.measured.sum())
    roughness = Roughness(points.coordinates, points.track, errors, variances, count)
    if len(samples.hull) < 3:
        return roughness
    places = places_in(Polygon(samples.hull), 500)
    places = places[samples.reaches(places)]
    distance = samples.ways.query(samples.coordinates_at(places))[0]
    if len(places) and distance.mean() > _WIDE_GAPS * samples.spacing:
        rest = stage(progress, 0.7, 1)
        hiding = interruptible(lambda: Hiding.like(places, predictor), rest, len(samples))
        roughness.allow_for_gaps(*_errors(predictor, hiding, rest)[1:])
    return roughness


def _errors(predictor: Uncalibrated, hiding: Hiding, progress: Progress) -> tuple[np.ndarray, ...]:
    """The rows that count, with the size of their errors and their variances on the model's scale."""
    rows = hiding.rows
    hidden = predictor.leave_out_around(rows, hiding.radius, hiding.own_pass, progress)
    predicted = hidden.mean[:, None] if hidden.columns is None else hidden.columns
    misses = predictor.observations.columns[rows] + predictor.known_mean - predicted
    errors = np.sqrt(np.mean(misses**2, axis=1))
    known = np.isfinite(errors) & (hidden.variance > 0) & ~np.isin(rows, predictor.wild)
    return rows[known], errors[known], hidden.variance[known]
