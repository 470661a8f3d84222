"""Kriging as a scikit-learn regressor. Without scikit-learn it still fits and predicts."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from ..core.data.crs import crs_definition
from ..core.data.points import PointTable
from ..core.errors import GeostatError, GeostatWarning, distinct
from ..core.fitting.settings import ModelSettings
from ..core.predictors.analysis import analyse
from ..core.predictors.plan import Plan
from ..core.progress import silent
from ..core.tables.axes import plain_pair
from ..core.tables.settings import TableSettings
from ..i18n import tr
from ..toolbox.shared.model import MODEL
from .frames import as_column, as_table, mismatch
from .geodesy import RasterioGeodesy

try:
    from sklearn.base import BaseEstimator, RegressorMixin

    _BASES: Any = (RegressorMixin, BaseEstimator)
except ImportError:
    _BASES = ()


class KrigingRegressor(*_BASES):  # type: ignore[misc]
    """Kriging with `fit` and `predict`, for pipelines, `cross_val_score` and grid searches.

    X holds the coordinates and any covariates. In a data frame the coordinates are the geometry,
    or are found by their headers; otherwise they are the first two columns, x before y.

    Parameters
    ----------
    crs : EPSG code or pyproj CRS, optional
        That of the coordinates. Degrees are projected.
    trend, family, anisotropy, model, neighbors, lower_bound, upper_bound, seed
        As in `krige`.
    value_transform : {'automatic', 'none', 'log', 'box_cox'}
        What `krige` calls `transform`, a name that scikit-learn keeps for itself.

    Examples
    --------
    >>> import pandas
    >>> from geostatistics import KrigingRegressor, sample_data
    >>> from sklearn.model_selection import KFold, cross_val_score
    >>> meuse = pandas.read_csv(sample_data("meuse.csv"))
    >>> folds = KFold(5, shuffle=True, random_state=0)
    >>> scores = cross_val_score(KrigingRegressor(), meuse[["x", "y"]], meuse["zinc"], cv=folds)
    >>> float(scores.mean()) > 0.5
    True
    """

    def __init__(
        self,
        *,
        crs: Any = None,
        trend: str = "constant",
        value_transform: str = "automatic",
        family: str = "automatic",
        anisotropy: str = "automatic",
        model: Any = None,
        neighbors: int = 0,
        lower_bound: float | None = None,
        upper_bound: float | None = None,
        seed: int = 0,
    ) -> None:
        self.crs, self.trend, self.value_transform = crs, trend, value_transform
        self.family, self.anisotropy, self.model = family, anisotropy, model
        self.neighbors, self.seed = neighbors, seed
        self.lower_bound, self.upper_bound = lower_bound, upper_bound

    def fit(self, X: Any, y: Any) -> KrigingRegressor:
        """Fit the model to the values `y` at the rows of `X`. It is then `model_`."""
        table, values = self._table(X), as_column(y)
        if len(values) != len(table.xy):
            raise mismatch()
        self._declared, self._covariates = table.crs, list(table.columns)
        name = max(["value", *self._covariates], key=len) + ("_" if table.has("value") else "")
        table = PointTable(table.xy, {**table.columns, name: values}, table.crs)
        settings = ModelSettings(
            model=None if self.model is None else MODEL.checked(self.model),
            trend=self.trend,
            transform=self.value_transform,
            family=self.family,
            anisotropy=self.anisotropy,
            seed=self.seed,
            lower_bound=self.lower_bound,
            upper_bound=self.upper_bound,
        )
        optional = settings.may_lack(self._covariates)
        samples = table.planar(RasterioGeodesy()).samples(name, self._covariates, optional=optional)
        analysis = analyse(samples, Plan(settings, self.neighbors), None, silent)
        self._kriging, self.model_ = analysis.predictor, analysis.model
        for note in distinct(analysis.notes):
            if note.warning:
                warnings.warn(note.text, GeostatWarning, stacklevel=2)
        return self

    def predict(self, X: Any, return_std: bool = False) -> Any:
        """The predictions at the rows of `X`, and with `return_std` their standard errors too."""
        if not hasattr(self, "model_"):
            raise GeostatError(tr("Call fit before predict."))
        crs = self._kriging.samples.crs
        table = self._table(X).to_crs(crs, RasterioGeodesy(), self._declared)
        found = self._kriging.predict(table.sites(self._covariates))
        return (found.value, found.standard_error) if return_std else found.value

    def _table(self, X: Any) -> PointTable:
        """With the covariates alone as its columns."""
        axes: tuple[str, ...] = ()
        if not hasattr(X, "geom_type"):
            if not hasattr(X, "columns"):
                rows = np.asarray(X, float)
                if rows.ndim != 2 or rows.shape[1] < 2:
                    raise mismatch()
                X = {f"column {number}": column for number, column in enumerate(rows.T)}
            names = [str(name) for name in X]
            axes = plain_pair(names) or tuple(names[:2])
        x, y = axes or ("", "")
        table = as_table(X, "X", TableSettings(x, y, crs_definition(self.crs)), RasterioGeodesy())
        return table.points([name for name in table.columns if name not in axes], silent)
