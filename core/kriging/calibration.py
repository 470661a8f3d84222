"""Setting an adaptive model's variances against the errors that it makes on hidden samples."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from shapely.geometry import Polygon

from ..data.samples import pick_rows
from ..mapping.filling import places_in
from ..progress import Progress, stage
from ..threads import interruptible
from .hiding import Hiding
from .roughness import Roughness

if TYPE_CHECKING:
    from .predictor import Kriging

#: Samples hidden, at most. Neighbours on a pass with its own error would only repeat each other.
_HIDDEN, _HIDDEN_ON_PASSES = 6000, 800
#: Gaps are tested apart where places are on average this many spacings from a sample.
_WIDE_GAPS = 3.0


def calibrate(predictor: Kriging, progress: Progress) -> Roughness | None:
    """Of a predictor that has none yet. None where too few samples can be predicted."""
    samples, own_pass = predictor.samples, predictor.model.pass_error is not None
    rows = pick_rows(len(samples), _HIDDEN_ON_PASSES if own_pass else _HIDDEN)
    hiding = Hiding(rows, np.zeros(len(rows)), own_pass)
    rows, errors, variances = _errors(predictor, hiding, stage(progress, 0, 0.7))
    if len(rows) < 3:
        return None
    points = predictor.observations.points[rows]
    roughness = Roughness(points.xy, points.track, errors, variances, len(samples))
    if len(samples.hull) < 3:
        return roughness
    places = places_in(Polygon(samples.hull), 500)
    if samples.tree.query(places)[0].mean() > _WIDE_GAPS * samples.spacing:
        rest = stage(progress, 0.7, 1)
        hiding = interruptible(lambda: Hiding.like(places, predictor), rest, len(samples))
        roughness.allow_for_gaps(*_errors(predictor, hiding, rest)[1:])
    return roughness


def _errors(predictor: Kriging, hiding: Hiding, progress: Progress) -> tuple[np.ndarray, ...]:
    """The rows that count, with their errors and variances on the model's scale."""
    hidden, rows = hiding.predict(predictor, progress), hiding.rows
    errors = predictor.observations.values[rows] + predictor.known_mean - hidden.mean
    known = np.isfinite(errors) & (hidden.variance > 0) & ~np.isin(rows, predictor.wild)
    return rows[known], errors[known], hidden.variance[known]
