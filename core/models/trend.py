"""The mean of a model, and its design matrix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import phrase, tr
from ..data.sites import Sites
from ..errors import GeostatError, require_between, require_choice

TRENDS = {
    "constant": phrase("constant"),
    "linear": phrase("linear"),
    "quadratic": phrase("quadratic"),
}
MAX_LEVELS = 200


@dataclass(frozen=True)
class Trend:
    """The mean of a model.

    Parameters
    ----------
    order
        constant, linear or quadratic in x and y.
    covariates, factors
        The names of further terms.
    mean
        A known mean, which gives simple kriging.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.Trend().constant, core.Trend(covariates=("elev",)).constant
    (True, False)
    """

    order: str = "constant"
    covariates: tuple[str, ...] = ()
    factors: tuple[str, ...] = ()
    mean: float | None = None

    def __post_init__(self) -> None:
        require_choice("trend", self.order, TRENDS)
        require_between("mean", self.mean, -1e300)
        if self.mean is not None and not self.constant:
            raise GeostatError(
                tr("A known “mean” cannot go with a trend, covariates or factors. Leave one out.")
            )

    @property
    def constant(self) -> bool:
        return self.order == "constant" and not self.covariates and not self.factors

    @property
    def label(self) -> str:
        if self.mean is not None:
            return tr("known, {mean}", mean=self.mean)
        polynomial = (
            [] if self.order == "constant" and not self.constant else [tr(TRENDS[self.order])]
        )
        return " + ".join([*polynomial, *self.factors, *self.covariates])


class Design:
    """The columns of a trend, centred and scaled on the samples so that units do not matter."""

    def __init__(self, trend: Trend, samples: Sites, check: bool = True) -> None:
        self.trend = trend
        self.levels = {
            name: _in_order(set(samples.factor(name).tolist())) for name in trend.factors
        }
        for name, levels in self.levels.items():
            if len(levels) > MAX_LEVELS:
                raise GeostatError(
                    tr(
                        "The factor “{name}” has {count} classes, and the limit is {limit}. Use "
                        "it as a numeric covariate, or merge classes.",
                        name=name,
                        count=len(levels),
                        limit=MAX_LEVELS,
                    )
                )
        self._origin = np.array([column.mean() for column in samples.xy.T])
        self.names, columns = self._columns(samples)
        if np.isnan(columns).any() or any("" in levels for levels in self.levels.values()):
            raise GeostatError(
                tr(
                    "Regression needs its covariates at every sample. Leave out those that lack one, "
                    "or use the automatic model."
                )
            )
        self._centre, self._spread = columns.mean(axis=0), columns.std(axis=0)
        self._spread[self._spread <= 1e-13 * np.abs(self._centre)] = np.inf
        self._centre[:1], self._spread[:1] = 0.0, 1.0
        if check:
            self._check((columns - self._centre) / self._spread)

    def matrix(self, sites: Sites) -> np.ndarray:
        """A row holds NaN where a covariate is missing or a class had no samples."""
        return (self._columns(sites)[1] - self._centre) / self._spread

    def unsampled_levels(self, sites: Sites) -> set[tuple[str, str]]:
        return {
            (name, level)
            for name, levels in self.levels.items()
            for level in set(sites.factor(name).tolist()) - {"", *levels}
        }

    def to_user_units(self) -> np.ndarray:
        """The matrix that turns coefficients of `matrix` into those of the plain variables."""
        unscale = np.diag(1.0 / self._spread)
        unscale[:1] -= self._centre / self._spread
        unshift = np.eye(len(self.names))
        x, y = self._origin
        if self.trend.order != "constant":
            unshift[0, 1:3] = -x, -y
        if self.trend.order == "quadratic":
            unshift[:3, 3:6] = [[x * x, x * y, y * y], [-2 * x, -y, 0], [0, -x, -2 * y]]
        return unshift @ unscale

    def _columns(self, sites: Sites) -> tuple[list[str], np.ndarray]:
        if self.trend.mean is not None:
            return [], np.empty((len(sites), 0))
        constant = np.ones(len(sites))
        columns = [(tr("intercept"), constant)]
        if self.trend.order != "constant":
            x, y = (sites.xy - self._origin).T
            columns += [("x", x), ("y", y)]
        if self.trend.order == "quadratic":
            columns += [("x²", x * x), ("x·y", x * y), ("y²", y * y)]
        for name, levels in self.levels.items():
            classes = sites.factor(name)
            constant[~np.isin(classes, levels)] = np.nan
            columns += [(f"{name} = {level}", 1.0 * (classes == level)) for level in levels[1:]]
        columns += [(name, sites.covariate(name)) for name in self.trend.covariates]
        return [name for name, _ in columns], np.column_stack([column for _, column in columns])

    def _check(self, matrix: np.ndarray) -> None:
        count, terms = matrix.shape
        if terms > 1 and count <= terms:
            raise GeostatError(
                tr(
                    "The mean has {terms} terms and there are only {count} samples. Simplify the "
                    "trend or add samples.",
                    terms=terms,
                    count=count,
                )
            )
        values, vectors = np.linalg.eigh(matrix.T @ matrix / count)
        involved = (np.abs(vectors[:, values < 1e-11]) > 1e-4).any(axis=1)
        if involved.any():
            raise GeostatError(
                tr(
                    "These terms of the mean are constant or repeat each other at the samples: "
                    "{names}. Remove one of them; samples on one line allow no trend in x and y.",
                    names=", ".join(np.array(self.names)[involved]),
                )
            )


def _in_order(levels: set[str]) -> list[str]:
    """Sorted with “2” before “10”. The first is the baseline."""
    return sorted(levels, key=lambda level: (len(level) if level.isdigit() else 10**6, level))
