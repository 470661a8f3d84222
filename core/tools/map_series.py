"""Maps of several fields and groups, on shared grids."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import chain, takewhile
from typing import Callable, cast

import numpy as np
from scipy.sparse.csgraph import connected_components
from shapely.geometry import MultiPoint

from ...i18n import tr
from .. import limits
from ..data.cleaning import make_samples
from ..data.samples import Samples
from ..errors import GeostatError, Note, warning
from ..fitting.settings import ModelSettings
from ..fitting.wells import over_orders
from ..geometry.grid import Grid
from ..geometry.owners import contains
from ..geometry.polygons import Polygons, Shape, polygon_parts
from ..mapping.area import AreaSettings, map_area
from ..mapping.render import MemoryRasters, precision_for
from ..models.bounds import Bounds
from ..models.model import Model
from ..predictors.analysis import Analysis
from ..progress import Progress, stage, step
from ..threads import two_at_once
from .krige import MapResult, MapSettings, krige

#: A group with fewer samples borrows the shape of its model.
_THIN = 30
#: Maps of more samples keep all cores busy on their own.
_SMALL = 5000
#: A field and a group, which is empty where there are none.
Key = tuple[str, str]
Mapper = Callable[[Samples, MapSettings, Progress], MapResult]


@dataclass(frozen=True, eq=False)
class Survey:
    """What one map needs. `mapper` takes the other two, or ones that the series has changed."""

    samples: Samples
    settings: MapSettings
    mapper: Mapper
    #: The mapper keeps nothing of its own, so that two can run at once.
    plain: bool = False
    #: Surveys share a grid only if they are alike in this.
    frame: Hashable = None


@dataclass(frozen=True, eq=False)
class SeriesMap:
    """`result` is None where all the samples were the same."""

    samples: Samples
    grid: Grid
    rasters: dict[str, np.ndarray]
    result: MapResult | None
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Series:
    maps: dict[Key, SeriesMap]
    failures: dict[Key, str]
    notes: list[Note]


def key_name(key: Key) -> str:
    return " ".join(filter(None, key))


def not_mapped(name: str, cause: object) -> Note:
    """The warning that one of several maps has failed."""
    return warning(
        tr("“{name}” could not be mapped. {cause}", name=name, cause=cause), "map_failed"
    )


def map_series(
    surveys: Mapping[Key, Survey], failures: Mapping[Key, str], progress: Progress
) -> Series:
    """In the order given. One that fails does not stop the others, but all may not fail."""
    series = attempt_series(surveys, failures, progress)
    if not series.maps:
        key, cause = next(iter(series.failures.items()))
        raise GeostatError(f"{key_name(key)}: {cause}")
    return series


def attempt_series(
    surveys: Mapping[Key, Survey], failures: Mapping[Key, str], progress: Progress
) -> Series:
    """As `map_series`, for a caller that can go on without any map."""
    areas, maps, failed = _shared_areas(surveys), dict[Key, SeriesMap](), dict(failures)
    by_size = sorted(surveys, key=lambda key: -len(surveys[key].samples))

    def attempt(key: Key, progress: Progress) -> SeriesMap | GeostatError:
        survey = replace(surveys[key], settings=replace(surveys[key].settings, area=areas[key]))
        earlier = {} if key in paired else maps
        donors = [m.result for (field, _), m in earlier.items() if field == key[0] and m.result]
        try:
            return _one_map(survey, donors, progress)
        except GeostatError as error:
            return error

    paired = list(takewhile(lambda key: _independent(surveys[key], areas[key]), by_size))
    for key in paired:  # Two threads must not share a shapely geometry.
        areas[key] = replace(areas[key], boundary=deepcopy(areas[key].boundary))
    rest, split = by_size[len(paired) :], len(paired) / max(len(by_size), 1)
    first = two_at_once(attempt, paired, stage(progress, 0, split))
    later = (
        attempt(key, step(stage(progress, split, 1), i, len(rest))) for i, key in enumerate(rest)
    )
    for made, key in zip(chain(first, later), by_size):
        if isinstance(made, GeostatError):
            failed[key] = str(made)
        else:
            maps[key] = made
        if sum(each.grid.cells for each in maps.values()) > 4 * limits.CELLS_IN_MEMORY:
            raise GeostatError(
                tr("These maps are too large together. Use larger cells, or fewer maps.")
            )
    notes = [not_mapped(key_name(key), cause) for key, cause in failed.items()]
    return Series({key: maps[key] for key in surveys if key in maps}, failed, notes)


def as_parts(series: Series, whole: float) -> None:
    """Scales each group's maps, in place, so that they come to the whole in every cell."""
    for group in dict.fromkeys(group for _, group in series.maps):
        parts = [each for (_, own), each in series.maps.items() if own == group]
        if any(own == group for _, own in series.failures) or len({p.grid for p in parts}) > 1:
            text = tr(
                "The parts of “{name}” were not scaled, as one has no map.", name=group or "–"
            )
            series.notes.append(warning(text, "parts_not_scaled"))
            continue
        shares = [np.maximum(part.rasters["prediction"], 0) for part in parts]
        total = np.sum(shares, axis=0)
        for part, share in zip(parts, shares):
            part.rasters["prediction"][:] = whole * share / np.where(total > 0, total, np.nan)
    text = tr("The maps were scaled to sum to {whole} in every cell.", whole=whole)
    series.notes.append(Note(text, kind="parts_scaled"))


def whole_of(columns: Sequence[np.ndarray]) -> float:
    """What the samples' parts sum to, which is taken to be a round number if it is near one."""
    sums = np.sum(columns, axis=0)
    sums = sums[np.isfinite(sums)]
    usual = float(np.median(sums)) if len(sums) and len(columns) > 1 else 0.0
    if usual <= 0 or np.mean(np.abs(sums / usual - 1) < 0.05) < 0.8:
        raise GeostatError(
            tr(
                "The fields do not sum to one whole in the samples. Choose all its parts, and no other."
            )
        )
    rounded = 10.0 ** round(np.log10(usual))
    return rounded if abs(usual / rounded - 1) < 0.02 else usual


def _independent(survey: Survey, area: AreaSettings) -> bool:
    """It borrows no model, is small, and calls on none of the host's rasters or projections."""
    return (
        survey.plain
        and not (survey.settings.surfaces or survey.settings.barriers)
        and _THIN <= len(survey.samples) <= _SMALL
        and area.grid is not None
        and area.grid.crs == survey.samples.crs
    )


def _one_map(survey: Survey, donors: Sequence[MapResult], progress: Progress) -> SeriesMap:
    samples = survey.samples
    settings = survey.settings
    mapper = survey.mapper
    below = samples.non_detects
    if below is not None and (below.share == 1).all() and below.deviation is None:
        return _clean(samples, float(below.limit.max()), settings, progress)
    if not np.ptp(samples.values) and settings.edge_value in (None, samples.values[0]):
        return _flat(samples, settings, progress)
    result = None
    notes = []
    rich = [donor.analysis for donor in donors if _lends(donor.analysis)]
    thin = len(samples) < _THIN and not over_orders(samples, settings.model)
    if thin and rich and not settings.model.model:
        with suppress(GeostatError):  # Such as zeros under the others' logarithm.
            model = _rescaled(rich[0].model, rich[0].data, samples)
            result = mapper(
                samples, replace(settings, model=replace(settings.model, model=model)), progress
            )
            notes.append(
                Note(
                    tr("It has few samples, so its model has the shape of the largest group's."),
                    kind="borrowed_model",
                )
            )
    result = result or mapper(samples, settings, progress)
    held = result.rasters if isinstance(result.rasters, MemoryRasters) else MemoryRasters()
    held.update({name: held[name].astype(precision_for(samples.values)) for name in held})
    return SeriesMap(samples, result.area.grid, held, result, (*result.notes, *notes))


def _lends(analysis: Analysis) -> bool:
    """Whether a thin group may borrow its model, which must be one of amounts alone."""
    model = analysis.predictor.model
    is_plain = model is not None and not model.circular and model.coregionalization is None
    return len(analysis.samples) >= _THIN and is_plain


def _rescaled(model: Model, own: Samples, other: Samples) -> Model:
    forward = model.transform.forward
    ratio = float(forward(other.values).var() / forward(own.values).var())
    bounds = model.bounds if (model.bounds.clip(other.values) == other.values).all() else Bounds()
    structures = tuple(replace(s, partial_sill=ratio * s.partial_sill) for s in model.structures)
    return replace(
        model,
        nugget=ratio * model.nugget,
        structures=structures,
        bounds=bounds,
        adaptive=False,
        polygons=(),
        effects=model.effects and model.effects.scaled(ratio),
    )


def _clean(samples: Samples, limit: float, settings: MapSettings, progress: Progress) -> SeriesMap:
    """A round in which nothing was detected. Its limits may differ, but that is no pattern."""
    half = samples.changed(values=np.full(len(samples), samples.values.min()), non_detects=None)
    flat = _flat(half, settings, progress)
    if "error" in flat.rasters:
        flat.rasters["error"] += limit / 12**0.5
    text = tr(
        "Every sample is a non-detect, below {limit}. The map shows half the lowest limit.",
        limit=samples.amount(limit),
    )
    notes = (*flat.notes[:-1], warning(text, "only_non_detects"))
    return replace(flat, notes=notes)


def _flat(samples: Samples, settings: MapSettings, progress: Progress) -> SeriesMap:
    """No model can be fitted, and the nearest sample is right wherever a map reaches."""
    value = float(samples.values[0])
    nearest = replace(settings, model=ModelSettings(), interpolator="idw", neighbors=1, surfaces=())
    plain = samples.with_values(samples.values).changed(covariates={}, factors={})
    made = krige(
        plain, replace(nearest, block=False, quantile=None, checks=False, edge_value=None), progress
    )
    rasters = {"prediction": cast(MemoryRasters, made.rasters)["prediction"].astype(np.float32)}
    if settings.plan().has_errors:
        rasters["error"] = 0 * rasters["prediction"]
    note = Note(
        tr("Every sample is {value}, and so is the map.", value=samples.amount(value)),
        kind="constant_map",
    )
    return SeriesMap(samples, made.area.grid, rasters, None, (*made.analysis.samples.notes, note))


def _shared_areas(surveys: Mapping[Key, Survey]) -> dict[Key, AreaSettings]:
    """Surveys whose ground overlaps get one outline and cell size, and so one grid."""
    keys, areas = list(surveys), {}
    hulls = [MultiPoint(surveys[key].samples.hull.tolist()).convex_hull for key in keys]
    overlap = [
        [
            surveys[a].frame == surveys[b].frame and (a[1] == b[1] or _overlap(p, q))
            for b, q in zip(keys, hulls)
        ]
        for a, p in zip(keys, hulls)
    ]
    count, ground = (
        connected_components(np.array(overlap, bool).reshape(len(keys), -1)) if keys else (0, [])
    )
    for number in range(count):
        own = [key for key, other in zip(keys, ground) if other == number]
        first = surveys[own[0]]
        xy = np.unique(np.vstack([surveys[key].samples.xy for key in own]), axis=0)
        places, given = make_samples(xy, xy[:, 0], crs=first.samples.crs), first.settings.area
        if given.boundary is not None and count > 1:
            shapes = tuple(s for s in given.boundary.shapes if contains(s, xy).mean() > 0.05)
            given = (
                replace(given, boundary=replace(given.boundary, shapes=shapes)) if shapes else given
            )
        with suppress(GeostatError):  # Each map then fails, and says why.
            area = map_area(places, given)
            if given.boundary is None and given.extent is None:
                outline = Polygons(tuple(polygon_parts(area.shape)), area.notes, automatic=True)
                given = replace(given, boundary=outline)
            given = replace(given, grid=area.grid)
        areas.update(dict.fromkeys(own, given))
    return areas


def _overlap(first: Shape, second: Shape) -> bool:
    least = min(first.area, second.area) / 4
    return bool(first.intersects(second) and first.intersection(second).area >= least)
