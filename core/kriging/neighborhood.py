"""Which solver serves a number of samples and a choice of neighbours."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import numpy as np

from ...i18n import tr
from .. import limits
from ..errors import GeostatError, require_between
from ..models.covariance import Covariance
from ..threads import single_blas_thread
from .global_solver import GlobalSolver
from .local_mean import LocalMean
from .local_solver import LocalSolver
from .patch_solver import PatchSolver
from .search import Search
from .system import Observations, Solver

#: The automatic neighbourhood is global up to this many observations.
GLOBAL_UP_TO = 1200


def make_solver(
    covariance: Covariance,
    observations: Observations,
    neighbors: int,
    spacing: float,
    quick: bool = False,
) -> tuple[Solver, str]:
    """The solver and its description. `neighbors` counts for each variable; 0 is automatic.

    With `quick`, a large map in the automatic neighbourhood may be a trace less exact.
    """
    require_between("neighbors", neighbors, 0)
    count = len(observations)
    if neighbors:
        everything = neighbors >= np.bincount(observations.points.variable).max()
    else:
        everything = count <= GLOBAL_UP_TO
    if count > limits.GLOBAL_SAMPLES if everything else neighbors > limits.LOCAL_NEIGHBORS:
        raise GeostatError(
            tr(
                "{neighbors} neighbours are too many. Use 0 for automatic, up to {local} nearest, "
                "or all samples where there are at most {total}.",
                neighbors=neighbors,
                local=limits.LOCAL_NEIGHBORS,
                total=limits.GLOBAL_SAMPLES,
            )
        )
    with solvable():
        if everything:
            with single_blas_thread() if count <= GLOBAL_UP_TO else nullcontext():
                solver = GlobalSolver(covariance, observations, quick and not neighbors)
                return solver, tr("all samples")
        mean = LocalMean(covariance, observations, neighbors > 0)
    search = Search(observations.points, covariance.search_metric(spacing))
    parts = covariance, observations, mean, search
    if not neighbors:
        return PatchSolver(*parts, quick), tr("automatic, in overlapping patches")
    return LocalSolver(*parts, neighbors), tr("the {count} nearest samples", count=neighbors)


@contextmanager
def solvable() -> Iterator[None]:
    try:
        yield
    except np.linalg.LinAlgError as error:
        raise GeostatError(
            tr(
                "The kriging system cannot be solved with this model. Add a nugget, choose a "
                "rougher family such as the exponential, or simplify the trend."
            )
        ) from error
