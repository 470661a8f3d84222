"""How much there is: a volume or a mass in each polygon and in all, and the part above a threshold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Union

import numpy as np

from ...i18n import percent, tr
from ..data.crs import Crs
from ..data.samples import Samples
from ..data.totals import TotalUnit, total_unit
from ..data.units import parse_unit
from ..errors import GeostatError, Note, distinct, require_between, warning
from ..geometry.filling import fill, places_in
from ..geometry.grid import Grid, round_down
from ..geometry.owners import contains
from ..geometry.polygons import Polygons, Shape
from ..mapping.area import check_overlap
from ..mapping.outline import outline
from ..mapping.surfaces import Surface, sites_at
from ..predictors.analysis import Analysis, analyse
from ..predictors.balance import known_edge
from ..predictors.draws import Draws
from ..predictors.extrapolation import Extrapolation
from ..predictors.plan import Plan
from ..predictors.polygon_means import PolygonMean, PolygonMeans
from ..predictors.value_notes import threshold_notes
from ..progress import Progress, silent, stage, step
from ..threads import interruptible
from .krige import require_surfaces

#: The points that stand for all the polygons together, and the cells and number of realisations.
_POINTS = 25_000
_CELLS = 8000
_MOST_CELLS = 250_000
_REALIZATIONS = 200
_LEVELS = 8
#: t/m³. Nothing on Earth is denser.
_DENSEST = 23.0
#: Polygons that share more of their area than this overlap.
_OVERLAP = 1e-3
#: A number, or a raster with the factor to metres or to t/m³.
Amount = Union[float, tuple[Surface, float], None]


@dataclass(frozen=True)
class TotalSettings:
    """`base` is taken from the values first, as the floor of a stockpile is from its heights."""

    plan: Plan = Plan()
    level: float = 0.9
    threshold: float | None = None
    thickness: Amount = None
    density: Amount = None
    base: float = 0.0

    def __post_init__(self) -> None:
        require_between("level", self.level, 0, 0.99999, strict=True)
        if isinstance(self.thickness, (int, float)):
            require_between("thickness", self.thickness, 0, strict=True)
        if isinstance(self.density, (int, float)):
            require_between("density", self.density, 0, strict=True)
            _require_plausible(self.density)

    def weight(self, xy: np.ndarray) -> np.ndarray:
        """The thickness times the density."""
        density = _at(self.density, xy)
        _require_plausible(float(np.nanmax(density, initial=0)))
        return _at(self.thickness, xy) * density


@dataclass(frozen=True, eq=False)
class TotalResult:
    """`columns` has a row for each polygon, and `whole` the same numbers for them all."""

    analysis: Analysis
    settings: TotalSettings
    polygons: Polygons
    unit: TotalUnit
    columns: dict[str, np.ndarray]
    whole: dict[str, float]
    #: For depths and heights: the `area` beyond each `level`, and the `volume` there in m³.
    levels: dict[str, np.ndarray]
    notes: tuple[Note, ...]


def total(
    samples: Samples,
    polygons: Polygons | None,
    settings: TotalSettings = TotalSettings(),
    progress: Progress = silent,
) -> TotalResult:
    """Without polygons, over an outline of the samples."""
    unit = total_unit(samples.unit, settings.thickness is not None, settings.density is not None)
    surfaces = settings.plan.surfaces
    require_surfaces(samples, surfaces)
    polygons = polygons or _own_outline(samples)
    union = polygons.union()
    notes = [*polygons.notes, *check_overlap(samples, union), *unit_notes(samples, settings)]
    questions = ("means",) if settings.threshold is None else ("means", "realizations")
    plan = replace(settings.plan, questions=questions)
    places = places_in(union)
    analysis = analyse(samples, plan, places, stage(progress, 0, 0.3))
    extrapolation = Extrapolation(analysis.predictor)
    extrapolation.add(sites_at(places, analysis.predictor.needed(surfaces)))
    means = PolygonMeans(
        analysis, surfaces, known_edge(plan), settings.level, stage(progress, 0.3, 0.35)
    )
    shapes = [*polygons.shapes, union]
    found = _means(means, shapes, settings, notes, stage(progress, 0.35, 0.6))
    if np.isnan(found[-1].mean):
        raise GeostatError(
            tr("Nothing could be predicted in the polygons. Check that the rasters cover them.")
        )
    rows = [row_of(each, shape, samples, settings, unit) for each, shape in zip(found, shapes)]
    if settings.threshold is not None:
        notes += threshold_notes(analysis.measured, settings.threshold)
        _add_above(rows, analysis, shapes, settings, unit, notes, stage(progress, 0.6, 0.95))
    levels = _levels(means, union, samples, settings, rows[-1], stage(progress, 0.95, 1))
    columns = {key: np.array([row[key] for row in rows[:-1]]) for key in rows[0]}
    said = distinct(means.notes(found[:-1]), notes, extrapolation.notes)
    return TotalResult(analysis, settings, polygons, unit, columns, rows[-1], levels, said)


def row_of(
    found: PolygonMean, shape: Shape, samples: Samples, settings: TotalSettings, unit: TotalUnit
) -> dict[str, float]:
    """The numbers of one polygon, for the part of it that has a prediction."""
    area = shape.area * found.predicted
    scale = area * (samples.crs.unit_metres or 1.0) ** 2 * found.weight * unit.factor
    limits = {"total": found.mean, "lower": found.lower, "upper": found.upper}
    totals = {key: scale * (value - settings.base) for key, value in limits.items()}
    return {"area": samples.crs.area(area), "mean": found.mean, **totals}


def unit_notes(samples: Samples, settings: TotalSettings) -> list[Note]:
    """What a total assumes of its units."""
    notes = []
    parsed = parse_unit(samples.unit)
    if not samples.crs.unit_metres:
        text = tr("The coordinates have no unit, and were taken as metres.")
        notes.append(Note(text, kind="assumed_metres"))
    if not samples.unit:
        text = tr(
            "The values have no unit. Give it, such as m or mg/kg, to have the total in m³ or kg."
        )
        notes.append(Note(text, kind="total_without_unit"))
    if parsed and parsed.kind == "mass/volume" and settings.thickness is not None:
        text = tr("The whole thickness counts. For groundwater, multiply it by the porosity first.")
        notes.append(Note(text, kind="whole_thickness"))
    return notes


def _square_metres(row: dict[str, float], crs: Crs) -> float:
    return row["area"] / crs.area(1.0) * (crs.unit_metres or 1.0) ** 2


def _own_outline(samples: Samples) -> Polygons:
    text = tr("No boundary was given, so the total is that within an outline of the samples.")
    return Polygons(
        (outline(samples),), (warning(text, "total_without_boundary"),), samples.crs, True
    )


def _at(amount: Amount, xy: np.ndarray) -> np.ndarray:
    if not isinstance(amount, tuple):
        return np.full(len(xy), 1.0 if amount is None else amount)
    surface, factor = amount
    values = factor * np.asarray(surface.sample(xy), float)
    if (values < 0).any():
        raise GeostatError(
            tr(
                "“{name}” has values below zero. Correct them, or mark them as no data.",
                name=surface.name,
            )
        )
    return values


def _require_plausible(density: float) -> None:
    if density > _DENSEST:
        raise GeostatError(
            tr("A density of {value} cannot be in t/m³. Divide kg/m³ by 1000.", value=density)
        )


def _means(
    means: PolygonMeans,
    shapes: Sequence[Shape],
    settings: TotalSettings,
    notes: list[Note],
    progress: Progress,
) -> list[PolygonMean]:
    """The last shape is the union of the others. Its mean is the sum of theirs, unless they overlap."""
    *parts, union = shapes
    found = [
        means.of(
            shape,
            step(progress, index, len(shapes)),
            settings.weight,
            _POINTS * shape.area / union.area,
        )
        for index, shape in enumerate(parts)
    ]
    if len(parts) == 1:
        return 2 * found
    whole = means.of(union, step(progress, len(parts), len(shapes)), settings.weight, _POINTS)
    shared = sum(shape.area for shape in parts) / union.area - 1
    if shared > _OVERLAP:
        text = tr(
            "The polygons overlap by {share}. That ground counts once in the overall total.",
            share=percent(shared),
        )
        notes.append(warning(text, "polygons_overlap"))
        return [*found, whole]
    known = [
        (each, shape.area * each.predicted)
        for each, shape in zip(found, parts)
        if each.predicted and shape.area
    ]
    amounts = [each.weight * area for each, area in known]
    if not sum(amounts):
        return [*found, whole]
    area = sum(area for _, area in known)
    mean = float(np.average([each.mean for each, _ in known], weights=amounts))
    whole = replace(whole, mean=mean, weight=sum(amounts) / area, predicted=area / union.area)
    return [*found, means.with_limits(whole)]


def _add_above(
    rows: Sequence[dict[str, float]],
    analysis: Analysis,
    shapes: Sequence[Shape],
    settings: TotalSettings,
    unit: TotalUnit,
    notes: list[Note],
    progress: Progress,
) -> None:
    """The area, the volume and the part of the total where realisations pass the threshold."""
    crs = analysis.samples.crs
    union = shapes[-1]
    side = max(np.sqrt(union.area / _CELLS), np.sqrt(union.envelope.area / _MOST_CELLS))
    grid = Grid.covering(union.bounds, float(side), crs)
    xy = grid.centres(*np.indices((grid.rows, grid.columns)).reshape(2, -1))
    xy = xy[contains(union.buffer(side), xy)]
    weights = settings.weight(xy)
    sites = sites_at(xy, analysis.predictor.needed(settings.plan.surfaces), side)
    draws = interruptible(lambda: Draws(analysis.predictor, grid, sites), progress)
    notes += draws.notes
    drawn = np.array(list(draws.each(_REALIZATIONS, settings.plan.model.seed, progress)))
    thickness = _at(settings.thickness, xy)
    usable = draws.known & np.isfinite(weights)
    ends = [(1 - settings.level) / 2, (1 + settings.level) / 2]
    for row, shape in zip(rows, shapes):
        cells = np.flatnonzero(usable & contains(shape, xy)) if shape.area else np.empty(0, np.intp)
        if not len(cells) and row["area"]:  # It is smaller than a cell.
            distances = np.hypot(*(xy - shape.representative_point().coords[0]).T)
            cells = np.array([np.where(usable, distances, np.inf).argmin()])
        values = drawn[:, cells]
        above = values > settings.threshold
        square_metres = _square_metres(row, crs)
        amounts = (values - settings.base) * weights[cells] * square_metres * unit.factor
        count = max(len(cells), 1)
        found = {"area": row["area"] * above.sum(axis=1) / count}
        if settings.thickness is not None:
            found["volume"] = square_metres * (above @ thickness[cells]) / count
        found["total"] = (above * amounts).sum(axis=1) / count
        if analysis.model.transform.active and row["total"] > 0 and amounts.sum() > 0:
            # As the map is, the realisations are brought to the level of the unbiased total.
            found["total"] *= row["total"] / amounts.mean()
        for key, each in found.items():
            lower, upper = np.quantile(each, ends).tolist()
            row.update(
                {
                    f"{key}_above": float(each.mean()),
                    f"{key}_above_lower": lower,
                    f"{key}_above_upper": upper,
                }
            )


def _levels(
    means: PolygonMeans,
    union: Shape,
    samples: Samples,
    settings: TotalSettings,
    whole: dict[str, float],
    progress: Progress,
) -> dict[str, np.ndarray]:
    """Empty unless the values are lengths, or have no unit and a known edge, as depths do."""
    parsed = parse_unit(samples.unit)
    is_length = (
        parsed.kind == "length"
        if parsed
        else not samples.unit and settings.plan.ground.edge_value is not None
    )
    if not is_length or settings.thickness is not None:
        return {}
    values = np.concatenate([each.values for each in means.pieces(fill(union, _POINTS), progress)])
    span = float(values.max()) - settings.base
    if span <= 0:
        return {}
    levels = np.round(settings.base + np.arange(0, span, round_down(span / _LEVELS)), 12)
    beyond = values - levels[:, None]
    square_metres = _square_metres(whole, samples.crs)
    metres = parsed.size if parsed else 1.0
    return {
        "level": levels,
        "area": whole["area"] * (beyond >= 0).mean(axis=1),
        "volume": square_metres * metres * beyond.clip(0).mean(axis=1),
    }
