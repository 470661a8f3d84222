"""Cokriging: the variables stacked in one system, each with its own columns of the design."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..data.space import joined
from ..errors import GeostatError, Note
from ..models.coregionalization import Coregionalization
from ..models.covariance import Covariance, Points
from ..models.model import Model, as_model
from ..models.trend import Design, Trend
from ..progress import Progress, silent
from .prediction import Prediction
from .predictor import Kriging
from .stability import ADDED_SHARE
from .system import Estimate, Observations
from .terms import Terms, basis_of


@dataclass(frozen=True, eq=False)
class Secondary:
    """A variable that helps to predict another.

    Parameters
    ----------
    samples, collocated
        Its samples, and whether each target has it too, as a covariate of the same name.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.Secondary(core.load_meuse("elev")).name
    'elev'
    """

    samples: Samples
    collocated: bool = False

    @property
    def name(self) -> str:
        return self.samples.name

    def used_by(self, model: Model) -> Samples:
        """The samples to use. A raster is taken as it is, since it is at the targets too."""
        return self.samples if self.collocated else model.used(self.samples)

    def trend(self, primary: Trend, mean: float | None = None) -> Trend:
        """The primary's mean, as far as this variable's samples carry its terms."""
        if mean is not None:
            return Trend(mean=mean)
        covariates = (
            name
            for name in primary.covariates
            if name in self.samples.covariates and name != self.name
        )
        factors = (name for name in primary.factors if name in self.samples.factors)
        return Trend(primary.order, tuple(covariates), tuple(factors))


def stack_points(sets: Sequence[np.ndarray], tolerance: float) -> Points:
    """The coordinates of each variable in turn. Those within `tolerance` become the same site."""
    known = sets[0]
    sites = [np.arange(len(known))]
    for xy in sets[1:]:
        distance, site = cKDTree(known, balanced_tree=False).query(
            xy, distance_upper_bound=tolerance * 2
        )
        new = np.ones(len(xy), bool)
        new[np.unique(site, return_index=True)[1]] = False
        new |= distance > tolerance
        site[new] = len(known) + np.arange(new.sum())
        known = np.vstack([known, xy[new]])
        sites.append(site)
    site = np.concatenate(sites)
    variable = np.repeat(np.arange(len(sets)), [len(xy) for xy in sets])
    return replace(Points.of(known[site]), variable=variable, site=site)


class Cokriging(Kriging):
    """A joint model set up on samples, ready to predict as `Kriging` does.

    Parameters
    ----------
    samples, secondary
        The primary variable, and a `Secondary` for each in the model's coregionalisation.
    model, neighbors, progress
        As in `Kriging`.

    Examples
    --------
    >>> from geostatistics import core
    >>> om, zinc = core.load_meuse("om"), core.load_meuse("zinc")
    >>> coarse = core.CokrigeSettings(core.MapSettings(area=core.AreaSettings(cell_size=200)))
    >>> model = core.cokrige(om, [zinc], coarse).map.analysis.model
    >>> core.Cokriging(om, [core.Secondary(zinc)], model).predict([(181072, 333611)]).value
    array([13.6])
    """

    def __init__(
        self,
        samples: Samples,
        secondary: Sequence[Secondary],
        model: Model,
        neighbors: int = 0,
        progress: Progress = silent,
    ) -> None:
        model = as_model(model)
        joint = model.coregionalization
        if joint is None or len(joint.secondary) != len(secondary):
            raise GeostatError(
                tr(
                    "The model describes {known} secondary variables, and {given} were given. "
                    "Leave the model empty to have one fitted.",
                    known=len(joint.secondary) if joint else 0,
                    given=len(secondary),
                )
            )
        self.secondary, self.joint = tuple(secondary), joint
        self._collocated = [i + 1 for i, variable in enumerate(secondary) if variable.collocated]
        super().__init__(samples, model, neighbors, progress)

    @property
    def label(self) -> str:
        if self.model.effects:
            return tr("cokriging with covariates")
        if not self.model.trend.constant:
            return tr("cokriging with regression")
        return tr("ordinary cokriging") if self.model.trend.mean is None else tr("simple cokriging")

    def predict_hidden(self, rows: np.ndarray, progress: Progress = silent) -> Prediction:
        points, remaining = self.observations.points, []
        hidden = self.samples.take(rows)
        known = dict(hidden.covariates)
        for index, variable in enumerate(self.secondary, 1):
            site = points.site[points.variable == index]
            remaining.append(replace(variable, samples=variable.samples.take(~np.isin(site, rows))))
            if variable.collocated:
                at_site = np.full(points.site.max() + 1, np.nan)
                at_site[site] = variable.samples.values
                known[variable.name] = at_site[rows]
        if not all(len(variable.samples) for variable in remaining):
            raise GeostatError(tr("A fold hides all of a secondary variable. Use more folds."))
        rest = self.samples.take(np.setdiff1d(np.arange(len(self.samples)), rows))
        predictor = Cokriging(rest, remaining, self.model, self.neighbors, progress)
        return predictor.predict(Sites(hidden.xy, known, hidden.factors), progress)

    def _size(self) -> int:
        return len(self.samples) + sum(len(variable.samples) for variable in self.secondary)

    def _stabilised(self, model: Model) -> tuple[Model, tuple[Note, ...]]:
        """Smooth variables and near copies of each other both need a trace of independent nugget."""
        joint = self.joint
        variance = np.diag(joint.total)
        if (
            np.linalg.eigvalsh(joint.nugget / np.sqrt(np.outer(variance, variance)))[0]
            > ADDED_SHARE / 2
        ):
            return model, ()
        nugget = joint.nugget + np.diag(ADDED_SHARE * variance)
        self.joint = Coregionalization(joint.secondary, nugget, joint.partial_sills)
        text = tr(
            "To keep the system solvable, a millionth of each variable's sill was added to its "
            "nugget."
        )
        return replace(model, nugget=float(nugget[0, 0]), coregionalization=self.joint), (
            Note(text, kind="nugget_added"),
        )

    def _terms(self) -> Terms:
        designs = [self.design]
        bases = list(super()._terms().bases)
        for index, (own, variable) in enumerate(zip(self.secondary, self.joint.secondary), 1):
            designs.append(Design(own.trend(self.model.trend, variable.mean), own.samples))
            nugget = self.joint.nugget[index][index]
            partial_sill = self.joint.total[index, index] - nugget
            bases.append(basis_of(variable.effects, own.samples, nugget, partial_sill))
        return Terms(designs, bases)

    def _system(self) -> tuple[Covariance, Observations]:
        own = super()._system()[1]
        others = [variable.used_by(self.model) for variable in self.secondary]
        places = [joined(s.xy - self.origin, self.samples.further_at(s.xy)) for s in others]
        points = stack_points([own.points.coordinates, *places], self.samples.tolerance)
        terms = [self.terms.at(samples, index) for index, samples in enumerate(others, 1)]
        if own.points.noise is not None:
            noise = [own.points.noise, *(each.loose + each.doubt for each in terms)]
            points = replace(points, noise=np.concatenate(noise))
        values = [own.values, *(self._scaled(i, s.values) for i, s in enumerate(others, 1))]
        design = np.vstack([own.design, *(each.matrix for each in terms)])
        sills = [np.array(matrix) for matrix in self.joint.partial_sills]
        covariance = Covariance(
            np.array(self.joint.nugget), self.model.structures, sills, self.samples.diameter
        )
        return covariance, replace(own, points=points, values=np.concatenate(values), design=design)

    def _own_nugget(self) -> float:
        """What the other variables share belongs to the site. Without it no system is valid."""
        return float(1 / np.linalg.inv(self.joint.nugget)[0, 0])

    def _predicted(self) -> list[int]:
        """The primary, and beside it each collocated variable."""
        return [0, *self._collocated]

    def _hidden(self) -> np.ndarray:
        """A variable measured at points would be unknown at a real target, so it is hidden too."""
        return np.setdiff1d(np.arange(1 + len(self.secondary)), self._collocated)

    def _primary(self, estimate: Estimate, sites: Sites, usable: np.ndarray) -> Estimate:
        """The collocated values correct the primary by its regression on their own errors."""
        if not self._collocated:
            return estimate
        observed = [
            self._scaled(i, sites.covariate(self.secondary[i - 1].name)[usable])
            for i in self._collocated
        ]
        surprise = np.column_stack(observed) - estimate.mean[:, 1:]
        errors = estimate.covariance
        floor = 1e-9 * np.diag(np.diag(self.covariance.total)[self._collocated])
        slope = np.linalg.solve(errors[:, 1:, 1:] + floor, errors[:, 1:, :1])[..., 0]
        slope[np.isnan(surprise).any(axis=1)] = np.nan

        def along(columns: np.ndarray) -> np.ndarray:
            return (slope * columns).sum(axis=1, keepdims=True)

        return Estimate(
            estimate.mean[:, :1] + along(surprise),
            errors[:, :1, :1] - along(errors[:, 0, 1:])[..., None],
            estimate.lagrange[:, :1] - along(estimate.lagrange[:, 1:]),
        )

    def _scaled(self, index: int, values: np.ndarray) -> np.ndarray:
        variable = self.joint.secondary[index - 1]
        return variable.transform.forward(values) - (variable.mean or 0.0)
