"""Kriging many close targets from few terms.

Over a small block, the covariance with a distant sample is smooth, and a Chebyshev series gives it
closely (as in Fong and Darve 2009). Only the samples nearby need theirs worked out at each target.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .. import dense, triangular
from ..models.covariance import Covariance, Points
from ..models.families import FAMILIES
from ..models.single import SingleCovariance
from ..threads import slices
from .system import MANY_TARGETS, Targets

#: Covariances that are worked out in one step.
_IN_CACHE = 150_000
#: A prime step does not keep to a grid's columns.
_PROBE_STEP = 31
#: The targets that lie farthest in these directions are also worked out in full, as a check.
_WAYS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)], float)


@dataclass(eq=False)
class Series:
    """Of this `degree`, for samples beyond `near` times the block's longer half side from its edge.

    It may miss by the share `agreement` of a standard error. A block covers the ground of about
    `samples` of them, and holds at most `targets`. With `single`, the work for each target is in
    single precision.
    """

    degree: int
    near: float
    agreement: float
    samples: int
    targets: int
    single: bool = False

    def __post_init__(self) -> None:
        degree = self.degree
        axis = np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))
        self.nodes = np.column_stack([np.repeat(axis, len(axis)), np.tile(axis, len(axis))])
        used = np.flatnonzero(np.add.outer(*2 * [np.arange(degree + 1)]) <= degree)
        self.size = len(used)
        #: From values at the nodes to the coefficients of the terms, and to what those leave out.
        self.from_nodes = np.kron(*2 * [np.linalg.inv(chebvander(axis, degree))])[used].T
        to_nodes = np.kron(*2 * [chebvander(axis, degree)])[:, used]
        self.left_out = np.eye(len(self.nodes)) - self.from_nodes @ to_nodes.T

    def fill(self, terms: np.ndarray, within: np.ndarray) -> None:
        """The first rows of `terms`, from the targets' two coordinates in −1 to 1."""
        east, north = chebvander(within.astype(terms.dtype), self.degree).swapaxes(1, 2)
        row = 0
        for degree, factor in enumerate(east):
            rows = self.degree + 1 - degree
            np.multiply(north[:rows], factor, out=terms[row : row + rows])
            row += rows


#: As good as the rounding of a raster.
EXACT = Series(11, 1.8, 2e-6, 5, 8000)
#: The automatic model's: one that takes a quarter of that time, and one for where it misses.
QUICK = Series(6, 1.0, 1e-2, 22, 16_000, single=True)
CLOSE = replace(EXACT, agreement=3e-3)


@dataclass(frozen=True, eq=False)
class System:
    """The kriging system Σ of all the `points`, with the W that makes WΣW′ the identity.

    W is in the precision of the series.
    """

    covariance: Covariance
    points: Points
    whitener: np.ndarray
    #: Σ⁻¹ times the residual values, in the first `values` columns, and times the design.
    duals: np.ndarray
    values: int


def may_expand(covariance: Covariance, targets: Targets) -> bool:
    """Families that end at their range have a kink there, which no series follows."""
    families = [FAMILIES[structure.family] for structure, _ in covariance.terms]
    return (
        len(targets) >= MANY_TARGETS
        and len(targets.variables) == 1
        and targets.offsets is None
        and targets.further is None
        and targets.site.max() < 0
        and bool(families)
        and not any(family.compact for family in families)
    )


def blocks_of(places: np.ndarray, size: int) -> list[np.ndarray]:
    """Row numbers in squarish blocks of up to about `size`. `places` has a row for each axis.

    Each is halved at the median of a few of its places, which is much quicker than a search tree.
    """
    blocks = [np.arange(places.shape[1])]
    for _ in range(math.ceil(math.log2(places.shape[1] / size))):
        halves = []
        for rows in blocks:
            probes = places[:, rows[::_PROBE_STEP]]
            axis = np.ptp(probes, axis=1).argmax()
            below = places[axis].take(rows) < np.median(probes[axis])
            halves += [rows[below], rows[~below]]
        blocks = [rows for rows in halves if len(rows)]
    # Places that coincide cannot be halved.
    return [rows[part] for rows in blocks for part in slices(len(rows), 2 * size)]


def by_series(
    system: System, targets: Points, variance: float, series: Series
) -> tuple[np.ndarray, np.ndarray] | None:
    """The duals times the covariances c of a block of targets of this `variance`, and c′Σ⁻¹c.

    None where little would be saved, and unless the series fits its nodes and agrees with the full
    sums at the block's edges.
    """
    points = system.points
    metric = system.covariance.terms[0][0].metric
    places = metric.T @ targets.xy.T
    low, high = places.min(axis=1), places.max(axis=1)
    centre = (low + high) / 2
    half = np.maximum(high - low, 1e-3 * (high - low).max()) / 2
    gaps = np.maximum(np.abs(points.xy @ metric - centre) - half, 0)
    near = np.flatnonzero(np.hypot(*gaps.T) < series.near * half.max())
    if not half.all() or series.size + len(near) > len(points):
        return None
    covariance = SingleCovariance(system.covariance) if series.single else system.covariance
    nodes = (centre + half * series.nodes) @ np.linalg.inv(metric)
    alike = targets[np.zeros(len(nodes), np.intp)]
    at_nodes = covariance.signal(points, replace(alike, xy=nodes)).astype(float, copy=False)
    at_nodes[near] = 0
    edges = (_WAYS @ places).argmax(axis=1)
    at_edges = system.covariance.signal(points, targets[edges])

    # One pass over W serves the check and the polynomials.
    columns = np.hstack([at_edges, dense.product(at_nodes, series.from_nodes)])
    full, mixing = np.hsplit(dense.product(system.duals.T, columns), [len(edges)])
    columns = columns.astype(system.whitener.dtype, copy=False)
    triangular.multiply(system.whitener[None], columns[None])
    whitened_edges, whitened = np.hsplit(columns, [len(edges)])
    mixing = np.hstack([mixing, system.duals[near].T])
    whitened = np.hstack([whitened, system.whitener.take(near, axis=1)]).astype(float, copy=False)

    # A column for each target: the polynomials, and the covariances of the samples nearby.
    terms = np.empty((mixing.shape[1], len(targets)), columns.dtype)
    series.fill(terms, (places - centre[:, None]) / half[:, None])
    for part in slices(len(targets), _IN_CACHE // len(near)) if len(near) else ():
        terms[series.size :, part] = covariance.signal(points[near], targets[part])
    products = dense.product(mixing.astype(terms.dtype), terms)
    explained = _squared_lengths(whitened, terms)

    rest = variance - (whitened_edges**2).sum(axis=0)
    # A short series must also do for the surest cell, which may lie beside a sample.
    least = np.minimum(rest, variance - explained.max()) if series.single else rest
    allowed = series.agreement**2 * least
    values = slice(system.values)
    misfit = dense.product(system.duals.T[values], at_nodes) @ series.left_out
    close = (products[values, edges] - full[values]) ** 2 <= allowed
    sure = np.abs(variance - explained[edges] - rest) <= series.agreement * rest
    smooth = (misfit**2).max() <= np.median(allowed)
    return (products, explained) if smooth and close.all() and sure.all() else None


def _squared_lengths(matrix: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Of the tall `matrix` times each of the columns, which are used up."""
    # Factorised from its far corner, matrix′·matrix is R′R with R lower triangular.
    try:
        root = dense.cholesky(dense.product(matrix.T, matrix)[::-1, ::-1]).T
    except np.linalg.LinAlgError:  # The polynomials may be nothing where no sample is in range.
        root = np.asarray(np.linalg.qr(matrix[:, ::-1], mode="r"))
    root = root[::-1, ::-1]
    triangular.multiply(np.ascontiguousarray(root, columns.dtype)[None], columns[None])
    return np.einsum("km,km->m", columns, columns)
