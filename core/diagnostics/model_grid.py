"""REML for thousands of fields at the same sites at once, as Monte Carlo tests need.

The likelihood is evaluated on a grid of models that all fields share, and peaks are located
between its nodes. One eigendecomposition serves every field and every nugget.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import pdist, squareform

from .. import dense
from ..data.samples import Samples, pick_rows
from ..models.families import FAMILIES
from ..models.model import Structure
from ..progress import Progress, silent, stage, step
from ..threads import parallel, slices

GRID_FAMILIES = ("spherical", "exponential", "gaussian")
#: Azimuth and ratio.
Shape = tuple[float, float]
ISOTROPIC: Shape = (0.0, 1.0)
_RANGES = 10
_LOG_NUGGETS = np.linspace(np.log(2e-4), np.log(60), 30)


@dataclass(frozen=True)
class GridModel:
    """`reach` is the mean practical range, and `nugget` is relative to the partial sill."""

    family: str
    reach: float
    nugget: float
    shape: Shape = ISOTROPIC


class ModelGrid:
    def __init__(self, sites: Samples, design: np.ndarray) -> None:
        self._xy = sites.xy - sites.xy.mean(axis=0)
        self._trend = np.linalg.qr(design)[0]
        self._log_reaches = np.linspace(
            np.log(1.5 * sites.spacing), np.log(1.5 * sites.diameter), _RANGES
        )

    def residuals(self, fields: np.ndarray) -> np.ndarray:
        """Rows less their least-squares trend, scaled to unit variance."""
        rest = fields - fields @ self._trend @ self._trend.T
        return rest / np.maximum(rest.std(axis=-1, keepdims=True), 1e-300)

    def heights(
        self, fields: np.ndarray, family: str, shapes: Sequence[Shape], progress: Progress = silent
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each shape and field: the highest log-likelihood, and the reach and nugget there."""
        data = self.residuals(fields).astype(np.float32)

        def work(node: tuple[Shape, float]) -> tuple[np.ndarray, np.ndarray]:
            values, vectors = self._spectrum(family, float(np.exp(node[1])), node[0])
            variances = values[:, None] + np.exp(_LOG_NUGGETS)
            vectors, inverse = vectors.astype(np.float32), (1 / variances).astype(np.float32)
            squares = np.vstack(
                [
                    dense.product(np.square(dense.product(data[part], vectors)), inverse)
                    for part in slices(len(data), 512)
                ]
            )
            return _peak(
                -0.5 * (np.log(variances).sum(axis=0) + len(values) * np.log(squares, dtype=float)),
                _LOG_NUGGETS,
            )

        nodes = [(shape, reach) for shape in shapes for reach in self._log_reaches]
        found = np.array(list(parallel(work, nodes, progress))).reshape(
            len(shapes), _RANGES, 2, len(data)
        )
        by_reach, nuggets = found.transpose(2, 0, 3, 1)
        heights, reaches = _peak(by_reach, self._log_reaches)
        closeness = np.maximum(
            1 - np.abs(reaches[..., None] - self._log_reaches) / np.diff(self._log_reaches)[0], 0
        )
        return heights, np.exp(reaches), np.exp((closeness * nuggets).sum(axis=-1))

    def fit(
        self,
        fields: np.ndarray,
        families: Sequence[str] = GRID_FAMILIES,
        progress: Progress = silent,
    ) -> list[GridModel]:
        """The likeliest isotropic model of each field."""
        found = np.array(
            [
                self.heights(fields, f, [ISOTROPIC], step(progress, i, len(families)))
                for i, f in enumerate(families)
            ]
        )[:, :, 0]
        return [
            GridModel(families[best], *found[best, 1:, index])
            for index, best in enumerate(found[:, 0].argmax(axis=0))
        ]

    def simulate(self, model: GridModel, count: int, rng: np.random.Generator) -> np.ndarray:
        matrix = self._correlation(model.family, model.reach, model.shape)
        root = dense.cholesky(matrix + model.nugget * np.eye(len(matrix)))
        return dense.product(rng.standard_normal((count, len(matrix))), root.T)

    def whiten(self, fields: np.ndarray, progress: Progress = silent) -> np.ndarray:
        """Each field by its own likeliest node. The symmetric root makes row order irrelevant."""
        data, models = self.residuals(fields), self.fit(fields, progress=stage(progress, 0, 0.6))
        nodes = [
            (m.family, int(np.abs(self._log_reaches - np.log(m.reach)).argmin())) for m in models
        ]
        distinct_nodes = sorted(set(nodes))

        def work(node: tuple[str, int]) -> tuple[np.ndarray, np.ndarray]:
            rows = np.flatnonzero([other == node for other in nodes])
            values, vectors = self._spectrum(
                node[0], float(np.exp(self._log_reaches[node[1]])), ISOTROPIC
            )
            nuggets = np.array([models[row].nugget for row in rows])
            scores = dense.product(data[rows], vectors) / np.sqrt(values + nuggets[:, None])
            return rows, dense.product(scores, vectors.T)

        whitened = np.empty_like(data)
        for rows, part in parallel(work, distinct_nodes, stage(progress, 0.6, 1)):
            whitened[rows] = part
        return whitened

    def _correlation(self, family: str, reach: float, shape: Shape) -> np.ndarray:
        scale = reach * np.sqrt(shape[1]) / FAMILIES[family].practical_range(1.0)
        structure = Structure(family, 1.0, scale, None, *shape)
        return squareform(structure.correlation(pdist(self._xy @ structure.metric))) + np.eye(
            len(self._xy)
        )

    def _spectrum(self, family: str, reach: float, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
        """Within the contrasts that are free of the trend, which is what makes it REML."""
        matrix, trend = self._correlation(family, reach, shape), self._trend
        matrix -= trend @ (trend.T @ matrix)
        matrix -= (matrix @ trend + trend) @ trend.T
        values, vectors = dense.eigh(matrix)
        return np.maximum(values[trend.shape[1] :], 0), vectors[:, trend.shape[1] :]


def spread_subsample(samples: Samples, limit: int, seed: int) -> Samples:
    """Random sites, and around some of them companions at several distances.

    A plain subsample of dense data would lose the short distances that show its structure.
    """
    if len(samples) <= 3 * limit:
        return samples.subsample(limit, seed)
    rng = np.random.default_rng(seed)
    anchors = pick_rows(len(samples), limit // 2, seed)
    reach = min(400, len(samples) // len(anchors) * 2)
    centres = rng.choice(anchors, limit // 4, replace=False).repeat(2)
    ranks = np.exp(rng.uniform(np.log(2), np.log(reach), len(centres))).astype(int)
    companions = samples.tree.query(samples.xy[centres], reach)[1][np.arange(len(centres)), ranks]
    return samples.take(np.union1d(anchors, companions))


def _peak(heights: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The top of the parabola through the highest entry of the last axis and its neighbours."""
    best = heights.argmax(axis=-1)
    middle = np.clip(best, 1, len(places) - 2)
    left, centre, right = (
        np.take_along_axis(heights, middle[..., None] + k, axis=-1)[..., 0] for k in (-1, 0, 1)
    )
    bend, slope = left + right - 2 * centre, (right - left) / 2
    shift = np.where(bend < 0, np.clip(-slope / np.minimum(bend, -1e-30), -1, 1), best - middle)
    return centre + shift * (slope + shift * bend / 2), places[middle] + shift * (
        places[1] - places[0]
    )
