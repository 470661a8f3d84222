"""Maps of separate fields, maps around barriers, and maps of directions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..data.samples import Samples, Sites, pick_rows
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.fit import fit_model
from ..fitting.result import Fit
from ..fitting.settings import ModelSettings
from ..kriging.prediction import Prediction
from ..kriging.predictor import Kriging
from ..mapping.area import Area
from ..mapping.filling import places_in
from ..mapping.render import RasterSink
from ..mapping.surfaces import cell_owners
from ..models.model import Model
from ..progress import Progress, stage, step
from ..validation.criteria import Validation
from ..validation.schemes import SCHEMES
from .analysis import Analysis, checked
from .ground import Divisions, Ground, fields_of
from .krige import Bands, MapResult, MapSettings, checked_area, draw_map, point_bands

#: A polygon with this many samples gets a model of its own, and one with fewer than the last no map.
_OWN_MODEL, _FEWEST = 100, 3
_FIELD, _HIDDEN, _LEVEL = "boundary polygon", 5000, 0.9
#: The standard deviation of a direction that could be any, in degrees.
_ANY_WAY = 180 / 3**0.5


def krige_divided(
    samples: Samples,
    settings: MapSettings,
    divisions: Divisions,
    circular: bool,
    progress: Progress,
    sink: RasterSink | None,
) -> MapResult:
    """With `circular`, the values are directions in degrees."""
    if settings.block or settings.checks:
        raise GeostatError(
            tr(
                "Block means and the tests do not go with separate maps, barriers or directions. "
                "Turn them off."
            )
        )
    area, fitting = checked_area(samples, settings, progress), stage(progress, 0, 0.4)
    notes: list[Note] = []
    if circular or divisions.barriers:
        _require_automatic(samples, settings, circular)
        ground = Ground(samples, area, settings.area, divisions, stage(progress, 0, 0.1))
        analysis, bands = (_directions if circular else _around)(samples, settings, ground, fitting)
        method = tr("kriging of directions") if circular else tr("kriging around the barriers")
        notes += ground.notes
    else:
        analysis, bands = _separately(samples, settings, area, notes, fitting)
        method = tr("kriging each polygon on its own")
    result = draw_map(analysis, settings, area, bands, stage(progress, 0.4, 1), sink, method)
    own = distinct(samples.notes, area.notes) if circular else result.notes
    return replace(result, notes=distinct(own, analysis.warnings, notes))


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
    samples: Samples, settings: MapSettings, area: Area, notes: list[Note], progress: Progress
) -> tuple[Analysis, Bands]:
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
        notes.append(warning(text))
    used = np.flatnonzero(np.isin(owner, mapped))
    pooled = _pooled(samples.take(used), owner[used], settings.model, stage(progress, 0, 0.3))
    parts, checks = {}, []
    for index, number in enumerate(mapped):
        rows, part = (
            np.flatnonzero(owner == number),
            step(stage(progress, 0.3, 1), index, len(mapped)),
        )
        own = samples.take(rows)
        fit = pooled
        if len(rows) >= _OWN_MODEL and own.values.std() and not settings.model.model:
            fit = fit_model(own, settings.model, stage(part, 0, 0.7))
        parts[number] = Kriging(own, fit.model, settings.neighbors, stage(part, 0.7, 0.8))
        places, seed = places_in(shapes[number]), settings.model.seed
        check = checked(
            fit, parts[number], places, seed, stage(part, 0.8, 1)
        ).verdict.only_counted()
        checks.append(replace(check, rows=rows[check.rows]))
    text = tr(
        "Polygons mapped from their own samples: {count}. Those with fewer than {fewest} share "
        "one model, which is the one that is saved.",
        count=len(mapped),
        fewest=_OWN_MODEL,
    )
    notes.append(Note(text))
    columns = ("rows", "observed", "predicted", "standard_error", "lower", "upper")
    joined = [np.concatenate([getattr(check, name) for check in checks]) for name in columns]

    def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
        cells = cell_owners(shapes, sites.xy, area.cell_size)
        found: dict[str, np.ndarray] = {}
        for index, (number, predictor) in enumerate(parts.items()):
            rows, share = np.flatnonzero(cells == number), step(progress, index, len(parts))
            prediction = predictor.predict(sites.take(rows), share, honor_samples=False)
            for name, values in point_bands(prediction, settings).items():
                found.setdefault(name, np.full(len(sites), np.nan))[rows] = values
        return found

    return _analysis(samples, pooled, _validation(*joined), progress), bands


def _pooled(
    samples: Samples, owner: np.ndarray, settings: ModelSettings, progress: Progress
) -> Fit:
    """Fitted about each polygon's own mean, so that the steps between them do not count."""
    if settings.model or settings.mean is not None or not 1 < len(set(owner.tolist())) <= 100:
        return fit_model(samples, settings, progress)
    factors = {**samples.factors, _FIELD: owner.astype(str)}
    fit = fit_model(replace(samples, factors=factors), settings, progress)
    trend = replace(fit.model.trend, factors=tuple(samples.factors))
    # A few samples cannot calibrate their own errors.
    return replace(fit, model=replace(fit.model, trend=trend, adaptive=False), explanation="")


def _around(
    samples: Samples, settings: MapSettings, ground: Ground, progress: Progress
) -> tuple[Analysis, Bands]:
    plain = fit_model(samples, settings.model, stage(progress, 0, 0.5)).model
    values = plain.used(samples).values
    kriging = ground.kriging(plain.transform.forward(values)[:, None])
    model = replace(
        kriging.fit(samples.diameter, stage(progress, 0.5, 0.8)),
        transform=plain.transform,
        bounds=plain.bounds,
        damp_wild=plain.damp_wild,
        unit_metres=plain.unit_metres,
    )

    def predict(places: np.ndarray, progress: Progress, hide: bool = False) -> Prediction:
        mean, variance, lagrange = kriging.predict(model, places, progress, hide)
        return Prediction(mean[:, 0], variance, lagrange, model.transform, model.bounds)

    rows = pick_rows(len(samples), _HIDDEN)
    hidden = predict(ground.places[rows], stage(progress, 0.8, 0.9), True)
    check = _validation(
        rows, values[rows], hidden.value, hidden.standard_error, *hidden.interval(_LEVEL)
    )
    analysis = _analysis(samples, _as_fit(model), check, stage(progress, 0.9, 1))
    return analysis, lambda sites, p: point_bands(predict(ground.cells(sites.xy), p), settings)


def _directions(
    samples: Samples, settings: MapSettings, ground: Ground, progress: Progress
) -> tuple[Analysis, Bands]:
    """East and north components are kriged, and their direction is the prediction."""
    angles = np.radians(samples.values)
    kriging = ground.kriging(np.column_stack([np.sin(angles), np.cos(angles)]))
    model = kriging.fit(samples.diameter, stage(progress, 0, 0.8))

    def predict(
        places: np.ndarray, progress: Progress, hide: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        mean, variance, _ = kriging.predict(model, places, progress, hide)
        # Nearly all of a unit vector's error is across it, so both components' variances count.
        error = np.degrees(np.sqrt(2 * variance) / np.maximum(np.hypot(*mean.T), 1e-9))
        return np.degrees(np.arctan2(*mean.T)) % 360, np.minimum(error, _ANY_WAY)

    rows = pick_rows(len(samples), _HIDDEN)
    found, error = predict(ground.places[rows], stage(progress, 0.8, 0.9), True)
    observed = _nearest_turn(samples.values[rows], _mean_direction(samples.values))
    found = _nearest_turn(found, observed)
    check = _validation(rows, observed, found, error, found - 1.645 * error, found + 1.645 * error)

    def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
        return dict(zip(("prediction", "error"), predict(ground.cells(sites.xy), progress, False)))

    return _analysis(samples, _as_fit(model), check, stage(progress, 0.9, 1)), bands


def as_directions(samples: Samples, row_values: np.ndarray) -> Samples:
    """With repeats averaged around the circle. `row_values` are those of the rows that were read."""
    used = samples.sample_of_row >= 0
    if np.abs(row_values[used]).max() > 360:
        raise GeostatError(
            tr(
                "“{name}” holds values beyond 360, which are not degrees. Correct them, or give "
                "the missing-value code.",
                name=samples.name,
            )
        )
    values = _mean_direction(row_values[used], samples.sample_of_row[used])
    return replace(samples, values=values, repeats=None, unit=samples.unit or "°")


def _mean_direction(degrees: np.ndarray, group: np.ndarray | None = None) -> np.ndarray:
    """From 0 to 360, for each group."""
    group, angles = np.zeros(len(degrees), np.intp) if group is None else group, np.radians(degrees)
    east, north = (np.bincount(group, part(angles)) for part in (np.sin, np.cos))
    return np.degrees(np.arctan2(east, north)) % 360


def _nearest_turn(degrees: np.ndarray, near: np.ndarray) -> np.ndarray:
    return near + (degrees - near + 180) % 360 - 180


def _validation(rows: np.ndarray, *columns: np.ndarray) -> Validation:
    """Without the samples that have no other in reach."""
    known = np.isfinite(columns[1])
    if known.sum() < 3:
        raise GeostatError(tr("Hardly any sample has another on its side. Map them together."))
    observed, predicted, error, lower, upper = (column[known] for column in columns)
    scheme = tr(SCHEMES["leave_one_out"])
    return Validation(rows[known], observed, predicted, error, lower, upper, _LEVEL, scheme)


def _as_fit(model: Model) -> Fit:
    return Fit(model, "given", "")


def _analysis(samples: Samples, fit: Fit, check: Validation, progress: Progress) -> Analysis:
    """For the report. Its plain predictor draws nothing."""
    plain = checked(fit, Kriging(samples, fit.model, 16), None, 0, stage(progress, 1, 1))
    return replace(plain, validation=check, verdict=check)
