"""Predictors for separate fields, for ground with barriers, and for directions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np

from ...i18n import tr
from ..data.directions import mean_direction, nearest_turn
from ..data.samples import Samples, Sites
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.fit import fit_model
from ..fitting.result import Fit
from ..fitting.settings import ModelSettings
from ..kriging.hiding import Hiding
from ..kriging.prediction import Prediction
from ..kriging.predictor import Kriging
from ..mapping.area import Area
from ..mapping.filling import places_in
from ..mapping.render import RasterSink
from ..mapping.surfaces import cell_owners
from ..progress import Progress, stage, step
from ..validation.criteria import Validation
from ..validation.schemes import SCHEMES
from .analysis import Analysis
from .ground import Divisions, Ground, fields_of
from .krige import MapResult, MapSettings, draw_map

#: A polygon with this many samples gets a model of its own, and one with fewer than the last no map.
_OWN_MODEL, _FEWEST = 100, 3
_FIELD, _LEVEL = "boundary polygon", 0.9
#: The standard deviation of a direction that could be any, in degrees.
_ANY_WAY = 180 / 3**0.5
#: From predictions to the wanted columns. Parts differ in their scale, so each is read on its own.
Reader = Callable[[Prediction], Mapping[str, np.ndarray]]


@dataclass(frozen=True, eq=False)
class _Part:
    """Ground under one model, with the predictions of its samples that were hidden."""

    predict: Callable[[Sites, Progress], Prediction]
    hiding: Hiding
    observed: np.ndarray
    hidden: Prediction


@dataclass(frozen=True, eq=False)
class Divided:
    """`owners` gives the part of each place. Of `analysis`, the predictor only describes the model."""

    analysis: Analysis
    method: str
    notes: tuple[Note, ...]
    parts: Mapping[int, _Part]
    owners: Callable[[np.ndarray], np.ndarray]

    def at(self, sites: Sites, read: Reader, progress: Progress) -> dict[str, np.ndarray]:
        """NaN on a barrier, and where no sample is on the same side."""
        owner, found = self.owners(sites.xy), dict[str, np.ndarray]()
        for index, (number, part) in enumerate(self.parts.items()):
            rows = np.flatnonzero(owner == number)
            prediction = part.predict(sites.take(rows), step(progress, index, len(self.parts)))
            for name, values in read(prediction).items():
                found.setdefault(name, np.full(len(sites), np.nan))[rows] = values
        return found

    def of_hidden(self, read: Callable[[Prediction], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The rows of the hidden samples, and what is read from their predictions."""
        rows, values = zip(*((p.hiding.rows, read(p.hidden)) for p in self.parts.values()))
        return np.concatenate(rows), np.concatenate(values)

    def draw(
        self,
        settings: MapSettings,
        area: Area,
        read: Reader,
        progress: Progress,
        sink: RasterSink | None,
    ) -> MapResult:
        def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
            return self.at(sites, read, progress)

        return draw_map(
            self.analysis, settings, area, bands, progress, sink, self.method, self.notes
        )


def divide(
    samples: Samples,
    settings: MapSettings,
    divisions: Divisions,
    area: Area,
    progress: Progress,
    targets: np.ndarray | None = None,
) -> Divided:
    """For the cells of the area, or else for these points."""
    if settings.block or settings.checks:
        raise GeostatError(
            tr(
                "Block means and the tests do not go with separate maps, barriers or directions. "
                "Turn them off."
            )
        )
    if not (divisions.circular or divisions.barriers):
        return _separately(samples, settings, area.cell_size if targets is None else 0, progress)
    _require_automatic(samples, settings, divisions.circular)
    ground = Ground(samples, area, settings.area, divisions, stage(progress, 0, 0.25), targets)
    make = _directions if divisions.circular else _around
    fit, part = make(samples, settings, ground, stage(progress, 0.25, 1))
    analysis = _analysis(samples, fit, [part])
    # What is said of wild values and bounds takes the values for amounts.
    notes = (*samples.notes, *analysis.warnings) if divisions.circular else analysis.notes
    return Divided(
        analysis,
        tr("kriging of directions") if divisions.circular else tr("kriging around the barriers"),
        distinct(notes, ground.notes),
        {0: part},
        lambda xy: np.zeros(len(xy)),
    )


def _require_automatic(samples: Samples, settings: MapSettings, circular: bool) -> None:
    free = (
        ("seed",)
        if circular
        else ("seed", "transform", "shift", "lower_bound", "upper_bound", "wild_values")
    )
    plain = replace(ModelSettings(), **{name: getattr(settings.model, name) for name in free})
    helped = samples.covariates or samples.factors or samples.errors is not None
    if settings.model != plain or helped or settings.neighbors or (circular and settings.quantile):
        raise GeostatError(
            tr(
                "Barriers and directions have an automatic model of their own. Leave out any "
                "model, trend, covariate, error field and number of neighbours; and for directions "
                "any transform, bound and quantile."
            )
        )


def _separately(
    samples: Samples, settings: MapSettings, cell: float, progress: Progress
) -> Divided:
    notes: list[Note] = []
    owner = fields_of(samples, settings.area, notes)
    shapes = settings.area.boundary.shapes if settings.area.boundary else ()
    counts = np.bincount(owner[owner >= 0], minlength=len(shapes))
    mapped = np.flatnonzero(counts >= _FEWEST)
    if not len(mapped):
        raise GeostatError(tr("No polygon holds three samples. Map them together."))
    if len(mapped) < len(shapes):
        text = tr(
            "Polygons with fewer than three samples were left empty: {count}.",
            count=len(shapes) - len(mapped),
        )
        notes.append(warning(text, "polygons_left_empty"))
    used = np.flatnonzero(np.isin(owner, mapped))
    pooled = _pooled(samples.take(used), owner[used], settings.model, stage(progress, 0, 0.3))
    parts = {}
    for index, number in enumerate(mapped.tolist()):
        rows = np.flatnonzero(owner == number)
        own, fit, share = (
            samples.take(rows),
            pooled,
            step(stage(progress, 0.3, 1), index, len(mapped)),
        )
        if len(rows) >= _OWN_MODEL and own.values.std() and not settings.model.model:
            fit = fit_model(own, settings.model, stage(share, 0, 0.7))
        kriging = Kriging(own, fit.model, settings.neighbors, stage(share, 0.7, 0.8))
        hiding = Hiding.like(places_in(shapes[number]), kriging, settings.model.seed)
        hiding = hiding.without(kriging.wild)
        parts[number] = _Part(
            partial(kriging.predict, honor_samples=False),
            replace(hiding, rows=rows[hiding.rows]),
            own.values[hiding.rows],
            hiding.predict(kriging, stage(share, 0.8, 1)),
        )
    text = tr(
        "Polygons mapped from their own samples: {count}. Those with fewer than {fewest} share "
        "one model, which is the one that is saved.",
        count=len(mapped),
        fewest=_OWN_MODEL,
    )
    notes.append(Note(text, kind="polygons_mapped_apart"))
    analysis = _analysis(samples, pooled, list(parts.values()))
    return Divided(
        analysis,
        tr("kriging each polygon on its own"),
        distinct(analysis.notes, notes),
        parts,
        lambda xy: cell_owners(shapes, xy, cell),
    )


def _pooled(
    samples: Samples, owner: np.ndarray, settings: ModelSettings, progress: Progress
) -> Fit:
    """Fitted about each polygon's own mean, so that the steps between them do not count."""
    count = len(set(owner.tolist()))
    level = len(set(zip(owner.tolist(), samples.values.tolist()))) == count
    if settings.model or settings.mean is not None or level or not 1 < count <= 100:
        return fit_model(samples, settings, progress)
    factors = {**samples.factors, _FIELD: owner.astype(str)}
    fit = fit_model(replace(samples, factors=factors), settings, progress)
    trend = replace(fit.model.trend, factors=tuple(samples.factors))
    # A few samples cannot calibrate their own errors.
    return replace(fit, model=replace(fit.model, trend=trend, adaptive=False), explanation="")


def _around(
    samples: Samples, settings: MapSettings, ground: Ground, progress: Progress
) -> tuple[Fit, _Part]:
    plain = fit_model(samples, settings.model, stage(progress, 0, 0.5)).model
    data = plain.used(samples)
    kriging = fitted = ground.kriging(plain.transform.forward(data.values)[:, None])
    if data.censored is not None:
        fitted = ground.kriging(plain.transform.forward(data.completed.values)[:, None])
    model = replace(
        fitted.fit(samples.diameter, stage(progress, 0.5, 0.8)),
        transform=plain.transform,
        bounds=plain.bounds,
        damp_wild=plain.damp_wild,
        unit_metres=plain.unit_metres,
    )

    def prediction(mean: np.ndarray, variance: np.ndarray, lagrange: np.ndarray) -> Prediction:
        return Prediction(mean[:, 0], variance, lagrange, model.transform, model.bounds)

    def predict(sites: Sites, progress: Progress) -> Prediction:
        return prediction(*kriging.predict(model, ground.cells(sites.xy), progress))

    hidden = prediction(*kriging.hidden(model, stage(progress, 0.8, 1)))
    return Fit(model, "given", ""), _Part(
        predict, kriging.hiding, data.values[kriging.hiding.rows], hidden
    )


def _directions(
    samples: Samples, settings: MapSettings, ground: Ground, progress: Progress
) -> tuple[Fit, _Part]:
    """East and north components are kriged, and their direction is the prediction."""
    angles = np.radians(samples.values)
    kriging = ground.kriging(np.column_stack([np.sin(angles), np.cos(angles)]))
    model = kriging.fit(samples.diameter, stage(progress, 0, 0.8))

    def prediction(mean: np.ndarray, variance: np.ndarray, lagrange: np.ndarray) -> Prediction:
        # Nearly all of a unit vector's error is across it, so both components' variances count.
        error = np.degrees(np.sqrt(2 * variance) / np.maximum(np.hypot(*mean.T), 1e-9))
        degrees = np.degrees(np.arctan2(*mean.T)) % 360
        return Prediction(degrees, np.minimum(error, _ANY_WAY) ** 2, 0 * lagrange)

    def predict(sites: Sites, progress: Progress) -> Prediction:
        return prediction(*kriging.predict(model, ground.cells(sites.xy), progress))

    hidden = prediction(*kriging.hidden(model, stage(progress, 0.8, 1)))
    observed = nearest_turn(samples.values[kriging.hiding.rows], mean_direction(samples.values))
    hidden = replace(hidden, mean=nearest_turn(hidden.mean, observed))
    return Fit(model, "given", ""), _Part(predict, kriging.hiding, observed, hidden)


def _analysis(samples: Samples, fit: Fit, parts: Sequence[_Part]) -> Analysis:
    """Without the samples that have no other in reach."""
    each = (
        (
            p.hiding.rows,
            p.observed,
            p.hidden.value,
            p.hidden.standard_error,
            *p.hidden.interval(_LEVEL),
        )
        for p in parts
    )
    columns = list(map(np.concatenate, zip(*each)))
    known = np.isfinite(columns[2])
    if known.sum() < 3:
        raise GeostatError(tr("Hardly any sample has another on its side. Map them together."))
    rows, observed, predicted, error, lower, upper = (column[known] for column in columns)
    hiding = min((part.hiding for part in parts), key=lambda hiding: hiding.one_at_a_time)
    scheme = tr(SCHEMES["leave_one_out"]) if hiding.one_at_a_time else hiding.label
    check = Validation(rows, observed, predicted, error, lower, upper, _LEVEL, scheme)
    return Analysis(fit, Kriging(samples, fit.model, 16), check, hiding, check)
