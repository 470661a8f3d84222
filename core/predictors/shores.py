"""The known value along a boundary, as further samples."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.edges import with_edge
from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import GeostatError, Note
from ..fitting.settings import ModelSettings
from ..geometry.polygons import along_edges, polygon_parts
from ..mapping.surfaces import sites_at
from .plan import Plan

#: The points lie this share of the ground's width inside it, so that each has one side.
_INSIDE = 1e-5
#: They are this share of the samples' even spacing apart, within these numbers of points in all.
_STEP = 0.25
_FEWEST = 200
_MOST = 5000


def with_shore(samples: Samples, plan: Plan) -> Samples:
    """Points along the boundary and its islands follow the samples, if the plan knows their value."""
    boundary = plan.ground.boundary
    value = plan.ground.edge_value
    if value is None:
        return samples
    if boundary is None or boundary.automatic:
        raise GeostatError(tr("A value along the edge needs a boundary. Give one."))
    whole = boundary.union()
    shapes = boundary.shapes if plan.ground.separate else polygon_parts(whole)
    inner = [shape.buffer(-_INSIDE * np.sqrt(whole.area), 1) for shape in shapes]
    length = sum(shape.length for shape in inner)
    step = np.clip(_STEP * np.sqrt(whole.area / len(samples)), length / _MOST, length / _FEWEST)
    xy = _apart(along_edges(inner, step), samples, step / 4)
    sites = _complete(sites_at(xy[samples.reaches(xy)], plan.surfaces), samples, plan.model)
    text = tr("The value along the boundary was taken to be {value}.", value=samples.amount(value))
    noted = samples.changed(notes=(*samples.notes, Note(text, kind="edge_value")))
    return with_edge(noted, sites, value)


def _apart(xy: np.ndarray, samples: Samples, gap: float) -> np.ndarray:
    """Sorted, and without those that would crowd a sample or each other."""
    xy = xy[np.lexsort(xy.T)]
    kept = samples.tree.query(xy)[0] > gap
    pairs = cKDTree(xy).query_pairs(gap, output_type="ndarray")
    sides = samples.space.sides(xy)[pairs]
    kept[pairs[sides[:, 0] == sides[:, 1], 1]] = False
    return xy[kept]


def _complete(sites: Sites, samples: Samples, settings: ModelSettings) -> Sites:
    """Those that have all the terms of the samples' mean."""
    lacking = {*samples.covariates, *samples.factors} - {*sites.covariates, *sites.factors}
    if lacking:
        raise GeostatError(
            tr(
                "A value along the edge needs the covariates there too, and these are known only "
                "at the samples: {names}. Give a raster or polygons of each.",
                names=", ".join(sorted(lacking)),
            )
        )
    samples = samples.without(settings.may_lack([*samples.covariates, *samples.factors]))
    known = np.ones(len(sites), bool)
    for name in samples.covariates:
        known &= np.isfinite(sites.covariate(name))
    for name, classes in samples.factors.items():
        known &= np.isin(sites.factor(name), classes)
    if not known.any():
        raise GeostatError(
            tr(
                "No part of the boundary can take its known value. Check that the covariates reach it."
            )
        )
    return sites.take(known)
