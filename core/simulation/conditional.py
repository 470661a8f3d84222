"""Conditional realisations: a free field less its kriging, plus the map (Journel 1974)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...i18n import percent, tr
from .. import limits
from ..data.samples import Sites
from ..errors import GeostatError, Note, warning
from ..kriging.neighborhood import make_solver, solvable
from ..kriging.patch_solver import PatchSolver
from ..kriging.predictor import Kriging
from ..mapping.grid import Grid
from ..models.covariance import Points
from ..progress import Progress, stage
from ..threads import interruptible, slices
from .circulant import Embedding
from .points import covariance_root, site_covariance

_JOINT_UP_TO, _VALUES_A_BATCH = 2500, 8_000_000
_STENCIL = np.indices((4, 4)).reshape(2, -1).T - 1


class FreeFields:
    """Unconditional fields at some cells of a grid and at the samples, nugget included."""

    def __init__(self, predictor: Kriging, grid: Grid, centres: np.ndarray) -> None:
        model, samples = predictor.model, predictor.samples
        self._root, self._nugget = None, model.nugget
        self._samples, self._pass_error = predictor.observations.points, model.pass_error
        self.notes: list[Note] = []
        if len(centres) + len(samples) <= _JOINT_UP_TO:
            matrix, own = site_covariance(model, np.vstack([centres, samples.xy])), self._samples
            noise = predictor.covariance.among(own) - predictor.covariance.among(Points.of(own.xy))
            matrix[len(centres) :, len(centres) :] += noise
            self._root = covariance_root(matrix)
            return
        at_samples = grid.to_cells(samples.xy) - 0.5
        at_cells = np.floor(grid.to_cells(centres)).astype(np.int64)
        corners = np.floor(at_samples).astype(np.int64)
        both = np.vstack([corners[~samples.remote], at_cells])
        low, high = both.min(axis=0) - 1, both.max(axis=0) + 3
        columns, rows = (high - low).tolist()
        if rows * columns > limits.SIMULATED_CELLS:
            raise GeostatError(
                tr(
                    "Simulation covers the map and the samples, which takes {cells} cells; the "
                    "limit is {limit}. Use larger cells, or select the samples near the map.",
                    cells=rows * columns,
                    limit=limits.SIMULATED_CELLS,
                )
            )
        signal = replace(model, nugget=0.0) if model.partial_sill else None
        self._embedding = signal and Embedding(signal, rows, columns, grid.steps)
        self._cells = (at_cells - low) @ (1, columns)
        # A sample lies between cells, so it is drawn given the sixteen around it.
        self._around = np.clip(
            (corners[:, None] + _STENCIL - low) @ (1, columns), 0, rows * columns - 1
        )
        stencil = Points.of(_STENCIL * grid.steps)
        cross = predictor.covariance.signal(Points.of((at_samples - corners) * grid.steps), stencil)
        self._weights = (
            cross
            @ np.linalg.pinv(predictor.covariance.signal(stencil, stencil), 1e-12)
            * ~samples.remote[:, None]
        )
        self._unexplained = np.maximum(model.partial_sill - (self._weights * cross).sum(axis=1), 0)
        if self._embedding and self._embedding.error > 0.02:
            text = tr(
                "The range is long beside the grid, so the simulated variogram is off by up to "
                "{share}. Larger cells reduce this.",
                share=percent(self._embedding.error),
            )
            self.notes.append(warning(text, "simulation_approximate"))

    def fields(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Each holds the cells and then the samples."""
        while self._root is not None:
            yield self._root @ rng.standard_normal(len(self._root))
        variance = self._nugget + np.r_[np.zeros(len(self._cells)), self._unexplained]
        own, cells, shared = self._samples, len(self._cells), self._pass_error
        if own.noise is not None:
            variance[cells:] += own.noise
        if shared and own.track is not None:
            variance[cells:] -= shared.share * self._nugget
        signals = self._embedding and self._embedding.fields(rng)
        while True:
            field = np.sqrt(variance.clip(0)) * rng.standard_normal(len(variance))
            if shared and own.track is not None:
                field[cells:] += np.sqrt(self._nugget) * shared.draw(own.track, rng)
            if signals:
                signal = next(signals).ravel()
                field += np.r_[
                    signal[self._cells], (signal[self._around] * self._weights).sum(axis=1)
                ]
            yield field


def realizations(
    predictor: Kriging, sites: Sites, free: FreeFields, count: int, seed: int, progress: Progress
) -> Iterator[np.ndarray]:
    """In the data's units, at sites that have all their covariates."""
    fields, targets = free.fields(np.random.default_rng(seed)), predictor.targets(sites)
    own, cells, model = predictor.observations, len(sites), predictor.model
    solver = predictor.solver
    for batch in slices(count, min(64, _VALUES_A_BATCH // (cells + len(own)))):
        part, drawn = stage(progress, batch.start / count, batch.stop / count), []
        for index in range(batch.stop - batch.start):
            part(0.5 * index / (batch.stop - batch.start))
            drawn.append(next(fields))
        columns = replace(own, values=np.column_stack([own.values, np.transpose(drawn)[cells:]]))
        system = predictor.covariance, columns, predictor.neighbors, predictor.samples.spacing
        if isinstance(solver, PatchSolver):
            solver = interruptible(partial(solver.with_values, columns), stage(part, 0.5, 0.5))
        else:
            solver, _ = interruptible(partial(make_solver, *system), stage(part, 0.5, 0.5))
        with solvable():
            estimate = solver.solve(targets, stage(part, 0.5, 1))
        mean, *kriged = estimate.mean.T
        local, variance = predictor.roughness, estimate.covariance[:, 0, 0]
        spread = np.sqrt(local.at(targets.xy, variance)) if local else 1.0
        for field, smooth in zip(drawn, kriged):
            values = predictor.known_mean + mean + spread * (field[:cells] - smooth)
            yield model.bounds.clip(model.transform.inverse(values))
