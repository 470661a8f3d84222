"""The mean of each field or plot, with its error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..data.samples import Samples
from ..errors import Note, distinct
from ..geometry.filling import places_in
from ..geometry.polygons import Polygons
from ..mapping.area import check_overlap
from ..mapping.surfaces import Surface, sites_at
from ..predictors.analysis import Analysis, analyse
from ..predictors.balance import known_edge
from ..predictors.extrapolation import Extrapolation
from ..predictors.polygon_means import PolygonMeans
from ..progress import Progress, silent, stage, step
from .krige import require_surfaces
from .predict_points import PointSettings

_FIELDS = {"pred": "mean", "stderr": "error", "lower": "lower", "upper": "upper"}


@dataclass(frozen=True, eq=False)
class PolygonResult:
    analysis: Analysis
    polygons: Polygons
    columns: dict[str, np.ndarray]
    level: float
    notes: tuple[Note, ...]


def predict_polygons(
    samples: Samples,
    polygons: Polygons,
    settings: PointSettings = PointSettings(),
    progress: Progress = silent,
    surfaces: Sequence[Surface] = (),
) -> PolygonResult:
    require_surfaces(samples, surfaces)
    whole = polygons.union()
    notes = [*polygons.notes, *check_overlap(samples, whole)]
    plan = replace(settings.plan, questions=("means",))
    places = places_in(whole)
    analysis = analyse(samples, plan, places, stage(progress, 0, 0.4))
    surfaces = analysis.predictor.needed(surfaces)
    extrapolation = Extrapolation(analysis.predictor)
    extrapolation.add(sites_at(places, surfaces))
    means = PolygonMeans(
        analysis, surfaces, known_edge(plan), settings.level, stage(progress, 0.4, 0.5)
    )
    found = [
        means.of(shape, step(stage(progress, 0.5, 1), index, len(polygons.shapes)))
        for index, shape in enumerate(polygons.shapes)
    ]
    notes = [*means.notes(found), *notes]
    columns = {
        field: np.array([getattr(each, name) for each in found]) for field, name in _FIELDS.items()
    }
    overshoot = analysis.overshoot()
    overshoot.add(columns["pred"])
    said = distinct(notes, extrapolation.notes, overshoot.notes)
    return PolygonResult(analysis, polygons, columns, settings.level, said)
