"""Lone high or low values that may be real. They are kriged damped, and put back as local peaks.

Kriged at full weight, such a value would be spread far, or smoothed away, by a model that was
fitted without it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..data.samples import Samples
from ..models.model import Model
from .prediction import Prediction


class Peaks:
    """Each fades out at the nearest other sample. `rows` are empty where the model keeps none."""

    def __init__(self, samples: Samples, model: Model, origin: np.ndarray) -> None:
        wild = samples.wild if model.damp_wild and model.keep_peaks else None
        self.rows = np.empty(0, np.intp) if wild is None else wild.rows[~wild.slip]
        if wild is None or not len(self.rows):
            return
        # A pit below all that a transform allows goes as deep as it does.
        lowest = 1e-6 * np.abs(wild.damped[~wild.slip]) - model.transform.shift
        values = samples.values[self.rows]
        values = np.maximum(values, lowest) if model.transform.active else values
        forward = model.transform.forward
        self._excess = forward(values) - forward(wild.damped[~wild.slip])
        places = samples.coordinates[self.rows]
        self._reach = samples.ways.query(places, [2])[0][:, 0]
        places[:, :2] -= origin
        self._tree = cKDTree(places)

    def lift(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What they add to the mean and to the variance, on the model's scale."""
        mean, variance = np.zeros((2, len(places)))
        if not len(self.rows):
            return mean, variance
        known = np.flatnonzero(np.isfinite(places).all(axis=1))
        distance, nearest = self._tree.query(places[known], distance_upper_bound=self._reach.max())
        near = np.isfinite(distance)
        nearest = nearest[near]
        share = np.maximum(1 - (distance[near] / self._reach[nearest]) ** 2, 0) ** 2
        mean[known[near]] = share * self._excess[nearest]
        # Nobody knows how wide it is. Halfway, two deviations span all from none of it to the whole.
        variance[known[near]] = share * (1 - share) * self._excess[nearest] ** 2 / 4
        return mean, variance

    def added_to(self, prediction: Prediction, places: np.ndarray) -> Prediction:
        if not len(self.rows):
            return prediction
        mean, variance = self.lift(places)
        return replace(
            prediction,
            mean=prediction.mean + mean,
            variance=prediction.variance + variance,
            # The back-transform goes by the variance less twice this.
            lagrange=prediction.lagrange + variance / 2,
        )
