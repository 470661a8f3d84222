"""Kriging of one variable: simple, ordinary, universal or with external drift, as the model says."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.samples import FOUND_EDGE, GIVEN_EDGE, Samples
from ..data.sites import Sites
from ..errors import GeostatError, Note
from ..models.covariance import Covariance, Points
from ..models.model import Model, as_model
from ..models.noise import SampleNoise
from ..models.trend import Design
from ..progress import Progress, silent, step
from ..threads import interruptible
from ..variograms.pairs import compact_groups
from .buffered_solver import BufferedSolver, hidden_groups
from .calibration import calibrate
from .doubt import with_doubt_of_non_detects
from .global_solver import GlobalSolver
from .neighborhood import make_solver, solvable
from .peaks import Peaks
from .prediction import Prediction
from .roughness import Roughness
from .stability import ADDED_SHARE, stabilise
from .system import Estimate, Observations, Targets
from .terms import Terms, basis_of

#: A median is at most this many times the highest sample.
_HIGHEST = 2.0
#: Learnt effects make the design wide, so only this many targets have theirs at one time.
_AT_ONCE = 40_000


class Kriging:
    """A model set up on samples, ready to predict.

    Parameters
    ----------
    samples, model
        The data, and a `Model` or a `Fit`.
    neighbors
        How many of the nearest samples to use; 0 is automatic.
    progress
        Gets the share done, and may raise `Cancelled`.

    Examples
    --------
    >>> from geostatistics import core
    >>> samples = core.load_meuse("zinc")
    >>> kriging = core.Kriging(samples, core.fit_model(samples))
    >>> samples.to_rows(kriging.leave_one_out().value).shape  # In the order of the file.
    (155,)
    """

    def __init__(
        self, samples: Samples, model: Model, neighbors: int = 0, progress: Progress = silent
    ) -> None:
        model = as_model(model)
        self.samples = samples = samples.without(model.unused)
        self.neighbors = neighbors
        if model.circular and samples.columns is None:
            raise GeostatError(
                tr("This model describes directions. Use it with krige or predictpoints.")
            )
        interruptible(lambda: self._set_up(model), progress, self._size())
        self.roughness: Roughness | None = None
        if model.adaptive:
            tested = self
            if samples.censored is not None:
                tested = copy(self)
                tested.samples = samples.completed
                interruptible(lambda: tested._set_up(model), progress, self._size())
            self.roughness = calibrate(tested, model.pass_error is not None, progress)

    def _size(self) -> int:
        return len(self.samples)

    def _set_up(self, model: Model) -> None:
        samples = self.samples
        self.model, self.notes = self._stabilised(model)
        #: The rows that were damped, and the samples with the values that are kriged.
        self.wild = samples.wild.rows if model.damp_wild else np.empty(0, np.intp)
        self.data = model.used(samples)
        self.design = Design(model.trend, samples)
        self.terms = self._terms()
        # Map coordinates have many digits; centring keeps them for the distances.
        self.origin = np.median(samples.xy[:: 1 + len(samples) // 20_000], axis=0)
        self.peaks = Peaks(samples, model, self.origin)
        self.known_mean = model.trend.mean or 0.0
        #: The rows that were left out first, which the scaling of errors does, and their results.
        self._first_left_out: tuple[np.ndarray, Estimate] | None = None
        self.covariance, self.observations = self._system()
        self.solver, self.neighborhood = make_solver(
            self.covariance, self.observations, self.neighbors, samples.spacing, model.adaptive
        )

    @property
    def label(self) -> str:
        trend = self.model.trend
        if self.model.effects:
            return tr("kriging with covariates")
        if not self.model.partial_sill:
            return tr("the mean") if trend.constant else tr("linear regression")
        if trend.covariates or trend.factors:
            return tr("regression kriging")
        if not trend.constant:
            return tr("universal kriging")
        return tr("ordinary kriging") if trend.mean is None else tr("simple kriging")

    @property
    def doubtful(self) -> np.ndarray:
        """A slip, or a value with a stated error, is not the truth at its place."""
        errors = self.samples.errors
        slips = np.setdiff1d(self.wild, self.peaks.rows)
        return slips if errors is None else np.r_[slips, np.flatnonzero(errors)]

    def predict(
        self,
        sites: Sites | np.ndarray,
        progress: Progress = silent,
        *,
        honor_samples: bool = True,
        block: np.ndarray | None = None,
        design: np.ndarray | None = None,
    ) -> Prediction:
        """At points, or as means over the `block` of offsets around each, with their mean `design`.

        With `honor_samples`, a target on a sample gets that sample's value. Maps turn it off:
        with a nugget, a cell whose centre hit a sample would stand out as a spike.
        """
        sites = sites if isinstance(sites, Sites) else Sites(np.asarray(sites, float))
        if self.terms.learnt and len(sites) > _AT_ONCE:
            groups = self.batches(sites.xy)
            parts = [
                self.predict(
                    sites.take(rows),
                    step(progress, index, len(groups)),
                    honor_samples=honor_samples,
                    block=block,
                    design=None if design is None else design[rows],
                )
                for index, rows in enumerate(groups)
            ]
            return Prediction.gathered(parts, groups)
        targets = replace(self.targets(sites), offsets=block)
        if design is not None:
            targets.design[:, 0, : design.shape[1]] = design
        east, north = np.isfinite(targets.xy).T
        usable = east & north & np.isfinite(targets.design).all(axis=(1, 2))
        if honor_samples and block is None:
            self._place_on_samples(targets, usable)
        if len(sites) and usable.all():
            estimate = self._solved(targets, sites, usable, progress)
        else:
            estimate = Estimate.empty(len(sites), columns=self.observations.columns.shape[1])
            rows = np.flatnonzero(usable)
            if len(rows):
                estimate.put(rows, self._solved(targets, sites, usable, progress))
        if targets.doubt is not None:
            estimate.covariance[:, 0, 0] += targets.doubt[:, 0]
            # The back-transform goes by the variance less twice this.
            estimate.lagrange[:, 0] += targets.doubt[:, 0] / 2
        self._remove_rounding(estimate, targets)
        variance = estimate.covariance[:, 0, 0]
        local = self.roughness.at(targets.coordinates, variance) if self.roughness else None
        prediction = self.peaks.added_to(self.prediction(estimate, local), targets.coordinates)
        if block is not None:
            return prediction
        return with_doubt_of_non_detects(prediction, self.samples, sites.xy, targets)

    def weighted(self, values: np.ndarray, sites: Sites, progress: Progress) -> np.ndarray:
        """Other `values` of the samples, under the weights that kriging gives them at the sites."""
        observations = replace(self.observations, values=values)
        system = self.covariance, observations, self.neighbors, self.samples.spacing
        solver = interruptible(lambda: make_solver(*system)[0], progress, len(values))
        with solvable():
            return solver.solve(self.targets(sites), progress).mean[:, 0]

    def batches(self, xy: np.ndarray) -> list[np.ndarray]:
        """The rows of these places, in groups whose designs fit in memory."""
        size = _AT_ONCE if self.terms.learnt else len(xy)
        return compact_groups(np.where(np.isfinite(xy), xy, self.origin), size)

    def leave_one_out(
        self, rows: np.ndarray | None = None, progress: Progress = silent
    ) -> Prediction:
        """Each of the samples in `rows`, or all, predicted from the others.

        Samples are sorted by position. `samples.to_rows` brings values back to the input's order.
        """
        rows = np.arange(len(self.samples)) if rows is None else rows
        return self.leave_out_around(rows, np.zeros(len(rows)), False, progress)

    def leave_out_around(
        self, rows: np.ndarray, radius: np.ndarray, own_pass: bool, progress: Progress = silent
    ) -> Prediction:
        """The same without the samples within `radius` of each and, if asked, those on its pass."""
        own = self.observations.take(rows)
        points = own.points
        targets = Targets(points.xy, own.design[:, None], points.site, further=points.further)
        track = self.samples.track if own_pass else None
        hidden = self._hidden()
        with solvable():
            if track is None and not radius.any():
                estimate = self._left_out(rows, targets, progress)
            elif self.terms.learnt and isinstance(self.solver, GlobalSolver):
                # What the hidden neighbours have taught about the covariates must go with them.
                groups = hidden_groups(self.observations.points, rows, hidden, radius, track)
                exactly = partial(self.solver.leave_out_groups, groups, len(rows))
                estimate = interruptible(exactly, progress)
            else:
                solver = interruptible(lambda: self._buffered, progress, len(self.samples))
                estimate = solver.leave_out(targets, hidden, radius, track, progress)
        variance = estimate.covariance[:, 0, 0]
        if own.points.noise is not None:
            variance += own.points.noise
        along = None if track is None else track[rows]
        rough = self.roughness
        local = rough.at_hidden(targets.coordinates, variance, radius, along) if rough else None
        return self.prediction(estimate, local)

    def _left_out(self, rows: np.ndarray, targets: Targets, progress: Progress) -> Estimate:
        """One at a time. A check need not repeat the work of scaling the errors."""
        if self._first_left_out is not None:
            known, estimate = self._first_left_out
            places = np.searchsorted(known, rows).clip(max=len(known) - 1)
            if np.array_equal(known[places], rows):
                return estimate.take(places)
        estimate = self.solver.leave_out(targets, self._hidden(), progress)
        if self._first_left_out is None and self.model.adaptive and len(rows):
            order = np.argsort(rows)
            self._first_left_out = rows[order], estimate.take(order)
        return estimate

    def model_variance(self, rows: np.ndarray, xy: np.ndarray, radius: np.ndarray) -> float:
        """The mean kriging variance at places with these samples' covariates, and none within `radius`."""
        targets = self._targets_at(xy, self.observations.design[rows, None])
        with solvable():
            estimate = self._buffered.leave_out(targets, self._hidden(), radius, None, silent)
        return float(estimate.covariance[:, 0, 0].mean())

    def distrusts_passes(self, close: bool) -> bool:
        """The automatic model has looked for errors along passes. Any other has not."""
        model = self.model
        looked = model.adaptive and model.coregionalization is None
        return model.pass_error is not None or (close and not looked)

    def predict_hidden(self, rows: np.ndarray, progress: Progress = silent) -> Prediction:
        """The samples in `rows`, predicted with all of them left out together."""
        rest = self.samples.take(np.setdiff1d(np.arange(len(self.samples)), rows))
        predictor = Kriging(rest, self.model, self.neighbors, progress)
        return predictor.predict(self.samples.take(rows), progress)

    def targets(self, sites: Sites) -> Targets:
        variables = self._predicted()
        found = [self.terms.at(sites, variable) for variable in variables]
        design = found[0].matrix[:, None]
        if len(found) > 1:
            design = np.stack([each.matrix for each in found], axis=1)
        targets = replace(self._targets_at(sites.xy, design), variables=np.array(variables))
        if not self.terms.learnt:
            return targets
        loose = np.column_stack([each.loose for each in found])
        return replace(targets, loose=loose, doubt=np.column_stack([each.doubt for each in found]))

    def _targets_at(self, xy: np.ndarray, design: np.ndarray) -> Targets:
        further = self.samples.further_at(xy)
        # By rows, or every `take` of a few would first copy them all.
        centred = np.subtract(xy, self.origin, order="C")
        return Targets(centred, design, np.full(len(xy), -1), further=further)

    def prediction(self, estimate: Estimate, roughness: np.ndarray | None = None) -> Prediction:
        """From what a solver gave."""
        factor = 1.0 if roughness is None else roughness
        return Prediction(
            estimate.mean[:, 0] + self.known_mean,
            factor * np.maximum(estimate.covariance[:, 0, 0], 0.0),
            factor * estimate.lagrange[:, 0],
            self.model.transform,
            self.model.bounds,
            roughness,
            columns=None if self.samples.columns is None else estimate.mean,
            median_up_to=_HIGHEST * self.samples.values.max() if self.model.median else None,
        )

    def _solved(
        self, targets: Targets, sites: Sites, usable: np.ndarray, progress: Progress
    ) -> Estimate:
        """Of the `usable` targets."""
        some = targets if usable.all() else targets.take(np.flatnonzero(usable))
        with solvable():
            solved = self.solver.solve(some, progress)
        if targets.loose is not None:
            variances = np.einsum("mii->mi", solved.covariance)
            variances += targets.loose[usable]
        return self._primary(solved, sites, usable)

    def _stabilised(self, model: Model) -> tuple[Model, tuple[Note, ...]]:
        return stabilise(replace(model, coregionalization=None), self.samples)

    def _terms(self) -> Terms:
        model = self.model
        basis = basis_of(model.effects, self.samples, model.nugget, model.partial_sill)
        return Terms([self.design], [basis])

    def _system(self) -> tuple[Covariance, Observations]:
        """The samples are the first observations, and their row numbers are their sites."""
        samples = self.data
        model = self.model
        values = samples.values if samples.columns is None else samples.columns
        terms = self.terms.at(samples)
        noise = self._noise()
        if self.terms.learnt:
            noise = terms.loose + terms.doubt + (0.0 if noise is None else noise)
        observations = Observations(
            replace(
                Points.of(samples.xy - self.origin),
                noise=noise,
                track=samples.track if model.pass_error else None,
                further=samples.further,
            ),
            self.model.transform.forward(values) - self.known_mean,
            terms.matrix,
            self.terms.intercepts,
            self.terms.learnt,
        )
        reach = float(np.hypot(*observations.points.xy.T).max())
        if samples.further is not None:
            reach += float(np.linalg.norm(np.ptp(samples.further, axis=0)))
        return Covariance.of(self.model, max(samples.diameter, reach)), observations

    def _noise(self) -> np.ndarray | None:
        """Each sample's variance beyond the nugget. A known edge has none of the nugget itself."""
        samples = self.data
        model = self.model
        nugget = self._own_nugget()
        own = SampleNoise.of(samples, model.transform, model.adaptive)
        noise = own.beyond(nugget, model.pass_error) if own else None
        if samples.edge is None:
            return noise
        exact = samples.edge >= (FOUND_EDGE if model.adaptive else GIVEN_EDGE)
        # A trace stays, so that close points along the edge can be solved.
        less = min(ADDED_SHARE * model.sill - nugget, 0.0)
        return np.where(exact, less, 0.0 if noise is None else noise)

    def _own_nugget(self) -> float:
        """The most that repeats can average out."""
        return self.model.nugget

    def _predicted(self) -> list[int]:
        """The variables that the solver predicts at a target."""
        return [0]

    def _hidden(self) -> np.ndarray:
        """The variables that are unknown at a target."""
        return np.zeros(1, np.intp)

    def _primary(self, estimate: Estimate, sites: Sites, usable: np.ndarray) -> Estimate:
        """The primary variable's part of what the solver gave."""
        return estimate

    def _place_on_samples(self, targets: Targets, usable: np.ndarray) -> None:
        rows = np.flatnonzero(usable)
        distance, nearest = self._tree.query(targets.xy[rows])
        hit = (distance <= self.samples.tolerance) & ~np.isin(nearest, self.doubtful)
        found = self.observations.points[nearest[hit]]
        targets.site[rows[hit]] = found.site
        targets.xy[rows[hit]] = found.xy
        if targets.further is not None:
            targets.further[rows[hit]] = found.further

    @cached_property
    def _buffered(self) -> BufferedSolver:
        return BufferedSolver(self.covariance, self.observations)

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.observations.points.xy, balanced_tree=False)

    @cached_property
    def _rounding(self) -> np.ndarray:
        """Of each column of the design. Learnt ones are in the unit of the values."""
        own = self.observations
        return np.repeat([1e-9, 1e-3 * np.sqrt(self.model.sill)], [own.fixed, own.learnt])

    def _remove_rounding(self, estimate: Estimate, targets: Targets) -> None:
        """A square root would turn a variance of 1e-16 at a sample into an error of 1e-8."""
        rows = np.flatnonzero((targets.site >= 0) & (targets.site < len(self.samples)))
        own = self.observations.take(targets.site[rows])
        same = (np.abs(targets.design[rows, 0] - own.design) < self._rounding).all(axis=1)
        estimate.mean[rows[same]] = own.columns[same]
        estimate.covariance[rows[same]] = estimate.lagrange[rows[same]] = 0.0
