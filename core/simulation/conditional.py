"""Conditional realisations: a free field less its kriging, plus the map (Journel 1974)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...i18n import percent, tr
from .. import limits
from ..data.sites import Sites
from ..errors import GeostatError, Note, warning
from ..geometry.grid import Grid
from ..kriging.neighborhood import make_solver, solvable
from ..kriging.patch_solver import PatchSolver
from ..kriging.predictor import Kriging
from ..models.covariance import Points
from ..progress import Progress, stage, step
from ..threads import interruptible, slices
from .circulant import Embedding
from .points import covariance_root, site_covariance
from .sequential import Sequential

#: Up to this many cells and samples are drawn jointly and exactly.
_JOINT_UP_TO = 2500
_VALUES_A_BATCH = 8_000_000
#: A larger error of the simulated variogram, as a share of the sill, is worth a warning.
_NOTICEABLE = 0.02
_STENCIL = np.indices((4, 4)).reshape(2, -1).T - 1


class FreeFields:
    """Unconditional fields at some cells of a grid and at the samples, nugget included."""

    def __init__(self, predictor: Kriging, grid: Grid, centres: np.ndarray) -> None:
        model = predictor.model
        samples = predictor.samples
        self._model = model
        self._samples = predictor.observations.points
        self._cells = len(centres)
        self._root = None
        self._signal: Sequential | _OnGrid | None = None
        self.notes: list[Note] = []
        places = np.vstack([samples.coordinates_at(centres), samples.coordinates])
        if len(places) <= _JOINT_UP_TO:
            among = predictor.covariance.among
            noise = among(self._samples) - among(Points.of(self._samples.coordinates))
            matrix = site_covariance(model, places)
            matrix[len(centres) :, len(centres) :] += noise
            self._root = covariance_root(matrix)
        elif model.partial_sill and samples.further is None:
            self._signal = _OnGrid(predictor, grid, centres)
            self.notes += self._signal.notes
        elif model.partial_sill:
            _require_affordable(len(places), limits.SIMULATED_AROUND_BARRIERS)
            self._signal = Sequential(predictor.covariance, Points.of(places - places[0]))

    def fields(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Each holds the cells and then the samples."""
        while self._root is not None:
            yield self._root @ rng.standard_normal(len(self._root))
        own = self._samples
        cells = self._cells
        nugget = self._model.nugget
        shared = self._model.pass_error
        variance = np.full(cells + len(own), nugget)
        if isinstance(self._signal, _OnGrid):
            variance[cells:] += self._signal.unexplained
        if own.noise is not None:
            variance[cells:] += own.noise
        if shared and own.track is not None:
            variance[cells:] -= shared.share * nugget
        signals = self._signal and self._signal.fields(rng)
        while True:
            field = np.sqrt(variance.clip(0)) * rng.standard_normal(len(variance))
            if shared and own.track is not None:
                field[cells:] += np.sqrt(nugget) * shared.draw(own.track, rng)
            yield field + next(signals) if signals else field


class _OnGrid:
    """The signal by circulant embedding. A sample is drawn given the sixteen cells around it."""

    def __init__(self, predictor: Kriging, grid: Grid, centres: np.ndarray) -> None:
        model = predictor.model
        samples = predictor.samples
        at_samples = grid.to_cells(samples.xy) - 0.5
        at_cells = np.floor(grid.to_cells(centres)).astype(np.int64)
        corners = np.floor(at_samples).astype(np.int64)
        both = np.vstack([corners[~samples.remote], at_cells])
        low = both.min(axis=0) - 1
        columns, rows = (both.max(axis=0) + 3 - low).tolist()
        _require_affordable(rows * columns, limits.SIMULATED_CELLS)
        self._embedding = Embedding(replace(model, nugget=0.0), rows, columns, grid.steps)
        self._cells = (at_cells - low) @ (1, columns)
        self._corners = (corners - low) @ (1, columns)
        self._steps = _STENCIL @ (1, columns)
        signal = predictor.covariance.signal
        stencil = Points.of(_STENCIL * grid.steps)
        cross = signal(Points.of((at_samples - corners) * grid.steps), stencil)
        self._weights = cross @ np.linalg.pinv(signal(stencil, stencil), 1e-12)
        self._weights[samples.remote] = 0
        explained = np.einsum("ij,ij->i", self._weights, cross)
        #: The variance of each sample that the cells leave open.
        self.unexplained = np.maximum(model.partial_sill - explained, 0)
        self.notes: list[Note] = []
        if self._embedding.error > _NOTICEABLE:
            text = tr(
                "The range is long beside the grid, so the simulated variogram is off by up to "
                "{share}. Larger cells reduce this.",
                share=percent(self._embedding.error),
            )
            self.notes.append(warning(text, "simulation_approximate"))

    def fields(self, rng: np.random.Generator) -> Iterator[np.ndarray]:
        for image in self._embedding.fields(rng):
            signal = image.ravel()
            at_samples = np.zeros(len(self._corners))
            for offset, weights in zip(self._steps, self._weights.T):
                at_samples += weights * signal.take(self._corners + offset, mode="clip")
            yield np.r_[signal[self._cells], at_samples]


def _require_affordable(cells: int, limit: int) -> None:
    if cells > limit:
        raise GeostatError(
            tr(
                "Simulation covers the map and the samples, which takes {cells} cells; the limit "
                "is {limit}. Use larger cells, or select the samples near the map.",
                cells=cells,
                limit=limit,
            )
        )


def realizations(
    predictor: Kriging,
    sites: Sites,
    free: FreeFields,
    count: int,
    rng: np.random.Generator,
    progress: Progress,
) -> Iterator[np.ndarray]:
    """In the data's units, at sites that have all their covariates."""
    fields = free.fields(rng)
    groups = predictor.batches(sites.xy)
    only = predictor.targets(sites.take(groups[0]))
    own = predictor.observations
    cells = len(sites)
    model = predictor.model
    solver = predictor.solver
    for batch in slices(count, min(64, _VALUES_A_BATCH // (cells + len(own)))):
        part = stage(progress, batch.start / count, batch.stop / count)
        drawn = []
        for index in range(batch.stop - batch.start):
            part(0.5 * index / (batch.stop - batch.start))
            drawn.append(next(fields))
        fields_drawn = np.transpose(drawn)
        # The learnt effects are a part of each free field.
        effects = rng.standard_normal((own.learnt, len(drawn)))
        at_samples = fields_drawn[cells:] + own.design[:, own.fixed :] @ effects
        columns = replace(own, values=np.column_stack([own.values, at_samples]))
        system = predictor.covariance, columns, predictor.neighbors, predictor.samples.spacing
        if isinstance(solver, PatchSolver):
            solver = interruptible(partial(solver.with_values, columns), stage(part, 0.5, 0.5))
        else:
            solver, _ = interruptible(partial(make_solver, *system), stage(part, 0.5, 0.5))
        values = fields_drawn[:cells]
        # What is not known of the covariates may err to one side over all the cells that lack it.
        shared = rng.standard_normal(len(drawn) if own.learnt else 0)
        for index, rows in enumerate(groups):
            targets = predictor.targets(sites.take(rows)) if len(groups) > 1 else only
            free_field = values[rows]
            with solvable():
                estimate = solver.solve(targets, step(stage(part, 0.5, 1), index, len(groups)))
            variance = estimate.covariance[:, 0, 0]
            if targets.loose is not None and targets.doubt is not None:
                free_field += targets.design[:, 0, own.fixed :] @ effects
                free_field += np.sqrt(targets.loose) * rng.standard_normal(free_field.shape)
                free_field += np.sqrt(targets.doubt) * shared
                variance = variance + targets.loose[:, 0] + targets.doubt[:, 0]
            mean = estimate.mean[:, 0] + predictor.peaks.lift(targets.coordinates)[0]
            errors = free_field - estimate.mean[:, 1:]
            if predictor.roughness:
                errors *= np.sqrt(predictor.roughness.at(targets.coordinates, variance))[:, None]
            values[rows] = predictor.known_mean + mean[:, None] + errors
        for field in values.T:
            yield model.bounds.clip(model.transform.inverse(field))
