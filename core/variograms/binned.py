"""Pairs binned once, for the variograms of many fields at the same sites."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial.distance import pdist

from ..data.samples import Samples
from .empirical import VariogramSettings, empirical_variogram
from .pairs import in_direction, lag_classes

#: Callers subsample to this, as all pairs are held.
MAX_SITES = 1500


class BinnedPairs:
    """`members[k]` are the pairs of entry k of `variogram`, which uses Matheron's estimator."""

    def __init__(self, samples: Samples, settings: VariogramSettings) -> None:
        self.variogram = empirical_variogram(samples, replace(settings, estimator="matheron"))
        self._sites = len(samples)
        cutoff, lags = settings.classes(samples)
        first, second = np.triu_indices(len(samples), 1)
        east, north = (samples.xy[first] - samples.xy[second]).T
        distance = pdist(samples.coordinates)
        lag = lag_classes(distance, cutoff, lags)
        self.members: list[tuple[np.ndarray, np.ndarray]] = []
        for azimuth in settings.azimuths:
            inside = (lag >= 1) & (lag <= lags)
            if not np.isnan(azimuth):
                inside &= in_direction(east, north, distance, azimuth, settings.half_angle)
            rows = np.flatnonzero(inside)
            groups = (rows[lag[rows] == k] for k in np.unique(lag[rows]))
            self.members += [(first[group], second[group]) for group in groups]
        self.forms = [self._form(*pair) for pair in self.members]

    def _form(self, first: np.ndarray, second: np.ndarray) -> csr_matrix:
        """The matrix A with γ = z′Az."""
        weights = np.repeat([1.0, 1.0, -1.0, -1.0], len(first)) / (2 * len(first))
        index = np.r_[first, second, first, second], np.r_[first, second, second, first]
        return csr_matrix((weights, index), shape=(self._sites,) * 2)

    def gamma(self, fields: np.ndarray) -> np.ndarray:
        """A row of semivariances for each row of `fields`."""
        columns = np.ascontiguousarray((fields - fields.mean(axis=1, keepdims=True)).T)
        return np.column_stack([np.einsum("ij,ij->j", columns, a @ columns) for a in self.forms])

    def covariance(self, site_covariance: np.ndarray) -> np.ndarray:
        """Of the class estimates, for a Gaussian field: 2 tr(A Σ B Σ)."""
        products = np.array([form @ site_covariance for form in self.forms])
        flat = products.reshape(len(products), -1)
        return 2 * np.array([flat @ product.T.ravel() for product in products])
