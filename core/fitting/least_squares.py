"""Fitting a model to an empirical variogram. It needs no starting values.

For any geometry the best sills are a non-negative linear fit, so only the geometry is searched:
over a grid first, then from its best points.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares, nnls

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, warning
from ..models.model import Model, Structure, lag_vectors
from ..variograms.empirical import Variogram
from .result import Fit
from .settings import WEIGHTINGS
from .space import Form, Geometry, Position, not_converged


@dataclass(frozen=True, eq=False)
class Weights:
    """`covariance` is that of the class estimates, for generalised least squares."""

    kind: str = "pairs_distance"
    distance_power: float = 2.0
    covariance: np.ndarray | None = None

    def root(self, variogram: Variogram) -> np.ndarray:
        """R such that the criterion is |R · misfit|²; for Cressie's weights, a first guess."""
        if self.covariance is not None:
            size = np.sqrt(np.diag(self.covariance))
            correlation = self.covariance / np.outer(size, size) + 1e-8 * np.eye(len(size))
            return np.linalg.inv(np.linalg.cholesky(correlation)) / size
        weights = np.ones(len(variogram.pairs)) if self.kind == "equal" else 1.0 * variogram.pairs
        if self.kind == "cressie":
            weights /= np.maximum(variogram.gamma, 0.05 * variogram.gamma.mean()) ** 2
        elif self.kind in ("pairs_distance", "generalized"):
            weights /= variogram.distance**self.distance_power
        return np.diag(np.sqrt(weights))


def fit_variogram(variogram: Variogram, samples: Samples, form: Form, weights: Weights) -> Fit:
    """The model has a constant mean and no transform: the caller knows what the variogram is of."""
    geometry = Geometry(form, samples)
    curve = _Curve(variogram, form, weights, geometry)
    unknowns = len(geometry.bounds) + int(curve.free.sum())
    if len(variogram.gamma) < unknowns:
        raise GeostatError(
            tr(
                "The variogram has {classes} classes with pairs, too few for {count} parameters. "
                "Raise the cutoff or the lags, or choose a simpler model.",
                classes=len(variogram.gamma),
                count=unknowns,
            )
        )
    starts = geometry.starts(60 if len(form.families) == 1 else 12)
    starts.sort(key=lambda start: float(np.sum(curve.misfit(start) ** 2)))
    names, position, converged = list(geometry.bounds), starts[0], True
    if names:
        low, high = np.array(list(geometry.bounds.values())).T
        results = [
            least_squares(
                lambda vector: curve.misfit(dict(zip(names, vector))),
                np.clip([start[name] for name in names], low + 1e-3, high - 1e-3),
                bounds=(low, high),
                xtol=1e-11,
                ftol=1e-13,
                gtol=1e-13,
            )
            for start in starts[:3]
        ]
        best = min(results, key=lambda result: result.cost)
        position, converged = dict(zip(names, best.x)), best.status > 0
    structures = geometry.structures(position)
    sills = curve.sills(curve.basis(structures)) * curve.unit
    sills[~curve.free] = curve.held[~curve.free]
    fitted = (replace(s, partial_sill=float(c)) for s, c in zip(structures, sills[1:]))
    model = Model(float(sills[0]), tuple(fitted))
    notes = geometry.bound_notes(position) if model.partial_sill else []
    if not converged:
        notes.append(not_converged())
    if structures and (sills[1:].min() == 0 or model.practical_range < variogram.distance.min()):
        text = tr(
            "A structure has no sill or ends before the first class, so the variogram does not "
            "identify it. Use shorter lags or a simpler model."
        )
        notes.append(warning(text, "structure_not_identified"))
    description = tr("least squares, weights: {weights}", weights=tr(WEIGHTINGS[weights.kind]))
    return Fit(
        model,
        "least_squares",
        description,
        form,
        converged,
        (*variogram.notes, *notes),
        parameters=unknowns,
        variogram=variogram,
        residual_squares=float(np.sum((curve.basis(structures) @ sills - variogram.gamma) ** 2)),
    )


class _Curve:
    """The criterion, with semivariances in units of their mean so that tolerances are relative."""

    def __init__(
        self, variogram: Variogram, form: Form, weights: Weights, geometry: Geometry
    ) -> None:
        self.unit = float(variogram.gamma.mean())
        if self.unit <= 0:
            raise GeostatError(
                tr(
                    "The variogram is zero throughout. Raise the cutoff or use Matheron's "
                    "estimator."
                )
            )
        self._gamma, self._pairs = variogram.gamma / self.unit, variogram.pairs
        self._geometry, self._cressie = geometry, weights.kind == "cressie"
        root = weights.root(variogram)
        self._root = root / np.linalg.norm(root @ self._gamma)
        # A class gathers pairs from a whole sector, so the model is averaged over it too.
        spread = np.linspace(-0.8, 0.8, 5) if form.anisotropic else np.zeros(1)
        angles = np.nan_to_num(variogram.azimuth)[:, None] + spread * variogram.settings.half_angle
        self._lags = lag_vectors(variogram.distance[:, None], angles)
        held = [form.fixed.nugget, form.fixed.partial_sill, *[None] * len(form.families)]
        self.held = np.array(held[: 1 + len(form.families)], float)
        self.free = np.isnan(self.held)

    def basis(self, structures: list[Structure]) -> np.ndarray:
        rises = [1.0 - s.correlation_at(self._lags).mean(axis=1) for s in structures]
        return np.column_stack([np.ones(len(self._gamma)), *rises])

    def sills(self, basis: np.ndarray) -> np.ndarray:
        sills = np.nan_to_num(self.held) / self.unit
        if not self.free.any():
            return sills
        rest, columns = basis @ sills, basis[:, self.free]
        sills[self.free] = _non_negative(self._root @ columns, self._root @ (self._gamma - rest))
        for _ in range(50 if self._cressie else 0):
            # Gauss–Newton on ΣN (γ̂/γ − 1)² itself; plain reweighting stops elsewhere.
            curve = np.maximum(basis @ sills, 1e-12)
            slope = np.sqrt(self._pairs) * self._gamma / curve**2
            target = slope * (curve - rest) + np.sqrt(self._pairs) * (self._gamma / curve - 1)
            change = _non_negative(slope[:, None] * columns, target) - sills[self.free]
            sills[self.free] += 0.7 * change
            if np.abs(change).max() < 1e-12 * sills.max():
                break
        return sills

    def misfit(self, position: Position) -> np.ndarray:
        basis = self.basis(self._geometry.structures(position))
        curve = basis @ self.sills(basis)
        if self._cressie:
            return np.sqrt(self._pairs / self._pairs.sum()) * (
                self._gamma / np.maximum(curve, 1e-12) - 1
            )
        return self._root @ (self._gamma - curve)


def _non_negative(columns: np.ndarray, target: np.ndarray) -> np.ndarray:
    size = np.linalg.norm(columns, axis=0) + 1e-300
    return nnls(columns / size, target, maxiter=200)[0] / size
