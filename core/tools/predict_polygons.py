"""The mean of each field or plot, with its error."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import Note, distinct, warning
from ..geometry.filling import places_in
from ..geometry.polygons import Polygons
from ..mapping.area import check_overlap
from ..mapping.surfaces import Surface, sites_at
from ..predictors.analysis import Analysis, analyse
from ..predictors.averages import PolygonMean, errors_from_subsets, polygon_mean
from ..predictors.extrapolation import Extrapolation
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
    found = []
    for index, shape in enumerate(polygons.shapes):
        part = step(stage(progress, 0.4, 1), index, len(polygons.shapes))
        found.append(polygon_mean(analysis.predictor, shape, surfaces, settings.level, part))
    notes += _partial_notes(found)
    if errors_from_subsets(analysis.predictor):
        text = tr(
            "The standard errors use a subset of the nearby samples, and so err on the large side."
        )
        notes.append(Note(text, kind="errors_from_subset"))
    columns = {
        field: np.array([getattr(each, name) for each in found]) for field, name in _FIELDS.items()
    }
    overshoot = analysis.overshoot()
    overshoot.add(columns["pred"])
    said = distinct(analysis.notes, notes, extrapolation.notes, overshoot.notes)
    return PolygonResult(analysis, polygons, columns, settings.level, said)


def _partial_notes(found: Sequence[PolygonMean]) -> list[Note]:
    notes = []
    lacking = sum(each.predicted < each.reached for each in found)
    if lacking:
        text = tr(
            "Polygons that lack a covariate in places, and were averaged over the rest or left "
            "empty: {count}.",
            count=lacking,
        )
        notes.append(warning(text, "polygons_lack_covariate"))
    unreached = sum(each.reached < 1 for each in found)
    if unreached:
        text = tr(
            "Polygons that lie on a barrier or have no sample on their side in places, and were "
            "averaged over the rest or left empty: {count}.",
            count=unreached,
        )
        notes.append(warning(text, "polygons_unreached"))
    return notes
