"""Numbers for the samples that were below a detection limit."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr, ndtri

from ...i18n import percent, phrase, show, tr
from ..data.censored import stated_limit
from ..data.cleaning import is_code, make_samples
from ..data.numbers import to_numbers
from ..data.points import PointTable, find_field
from ..data.samples import Samples
from ..errors import GeostatError, Note, require_between, warning
from ..fitting.fit import fit_model
from ..fitting.settings import ModelSettings
from ..kriging.predictor import Kriging
from ..progress import Progress, silent, stage, step

TREATMENTS = {
    "censored": phrase("estimate them below their limit"),
    "half": phrase("half the limit"),
    "root": phrase("the limit ÷ √2"),
    "limit": phrase("the limit"),
    "zero": phrase("zero"),
}
_SHARES = {"half": 0.5, "root": 0.5**0.5, "limit": 1.0, "zero": 0.0}
_FEWEST_MEASURED = 5
#: The model is fitted this often, and after each fit every non-detect is drawn this often.
_FITS, _SWEEPS = 4, 4


def with_non_detects(
    table: PointTable,
    field: str,
    treatment: str = "censored",
    limit: float | None = None,
    missing: float | None = None,
    progress: Progress = silent,
) -> PointTable:
    """The table with numbers in that field. `limit` is for the non-detects that state none."""
    require_between("detection_limit", limit, 0, strict=True)
    name = find_field(field, list(table.columns))
    cells = table.columns[name]
    if getattr(cells, "dtype", np.dtype(object)).kind in "biuf":
        return table
    stated = {cell: stated_limit(cell) for cell in {c for c in cells if isinstance(c, str)}}
    stated = {cell: text for cell, text in stated.items() if text is not None}
    if not stated:
        return table
    values = to_numbers([stated.get(cell, cell) for cell in cells], name, table.decimal)
    below, notes = np.array([cell in stated for cell in cells]), list(table.notes)
    unstated = below & ~(values > 0)
    if unstated.any():
        values[unstated] = limit or _usual_limit(name, values[below & ~unstated], stated, notes)
    if treatment == "censored":
        known = np.where(is_code(values, missing), np.nan, values)
        possible = np.full(len(values), np.nan)
        values[below], possible[below] = _estimated(table.xy, known, below, name, progress)
        table = replace(table, possible=(name, possible))
    else:
        values[below] *= _SHARES[treatment]
    text = tr(
        "Non-detects in “{name}”: {count}. How they were used: {treatment}.",
        name=name,
        count=below.sum(),
        treatment=tr(TREATMENTS[treatment]),
    )
    rows = table.origin.ids_of(np.flatnonzero(below))
    notes.append(Note(text, kind="non_detects", rows=rows))
    share = below.sum() / np.isfinite(values).sum()
    if share > 0.5:
        text = tr(
            "{share} of the samples are non-detects. Below the limit the map is a rough guess.",
            share=percent(round(share, 2)),
        )
        notes.append(warning(text, "many_non_detects", rows))
    return replace(table, columns={**table.columns, name: values}, notes=tuple(notes))


def _usual_limit(
    name: str, others: np.ndarray, stated: dict[str, str | None], notes: list[Note]
) -> float:
    if len(np.unique(others)) != 1:
        raise GeostatError(
            tr(
                "“{name}” holds non-detects without a limit, such as “{example}”. Give the "
                "detection limit, which is on the laboratory's report.",
                name=name,
                example=min(stated, key=lambda cell: (bool(stated[cell]), cell)),
            )
        )
    text = tr("Non-detects without a limit got that of the others, {limit}.", limit=show(others[0]))
    notes.append(warning(text, "assumed_detection_limit"))
    return float(others[0])


def _estimated(
    xy: np.ndarray, values: np.ndarray, below: np.ndarray, name: str, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Each one's mean below its limit given the other samples, and one possible value.

    The model is lognormal, and is fitted to the drawn values in turn (Celeux and Diebolt 1985).
    """
    usable = (values > 0) & np.isfinite(xy).all(axis=1)
    values, seen = np.where(values > 0, values, np.nan), usable & ~below
    if seen.sum() < _FEWEST_MEASURED or not np.ptp(values[seen]):
        raise GeostatError(
            tr(
                "“{name}” has too few measured values to estimate its non-detects from. Choose a "
                "substitute for them, such as half the limit.",
                name=name,
            )
        )
    # A wild value would scatter the draws, and so widen every error of the map.
    raw = make_samples(xy, values, name)
    wild = seen & np.isin(raw.sample_of_row, raw.wild.rows)
    logs = np.log(np.where(wild, raw.to_rows(raw.damped.values), values))
    measured, limits = logs[seen], logs[below]
    mean, deviation = (np.full(len(limits), v) for v in _censored_normal(measured, limits))
    rng, rows, means = np.random.default_rng(0), np.flatnonzero(below), []
    logs[below] = _draw_below(mean, deviation, limits, rng)
    settings = ModelSettings(transform="none", family="exponential", anisotropy="none")
    samples = make_samples(xy, logs, name)
    own, used = samples.sample_of_row[below], samples.sample_of_row >= 0
    counts = np.bincount(samples.sample_of_row[used])

    def current() -> Samples:
        return samples.changed(values=np.bincount(samples.sample_of_row[used], logs[used]) / counts)

    for turn in range(_FITS):
        part = step(progress, turn, _FITS)
        model = fit_model(current(), settings, stage(part, 0, 0.3)).model
        for sweep in range(_SWEEPS):
            share = step(stage(part, 0.3, 1), sweep, _SWEEPS)
            # A third at a time, since neighbours that follow each other at once would swing.
            for some in filter(len, np.array_split(rng.permutation(np.flatnonzero(own >= 0)), 3)):
                sites, member = np.unique(own[some], return_inverse=True)
                hidden = Kriging(current(), model).leave_one_out(sites, stage(share, 0, 0))
                mean[some] = hidden.mean[member]
                deviation[some] = np.sqrt(np.maximum(hidden.variance[member], 1e-6))
                logs[rows[some]] = _draw_below(mean[some], deviation[some], limits[some], rng)
            z = (limits - mean) / deviation
            means.append(np.exp(mean + deviation**2 / 2 + log_ndtr(z - deviation) - log_ndtr(z)))
    return np.mean(means[_SWEEPS:], axis=0), np.exp(logs[below])


def _censored_normal(measured: np.ndarray, limits: np.ndarray) -> tuple[float, float]:
    """The mean and standard deviation by maximum likelihood (Cohen 1959)."""
    levels, counts = np.unique(limits, return_counts=True)
    centre, variance = measured.mean(), measured.var()

    def misfit(point: np.ndarray) -> float:
        mean, deviation = point[0], np.exp(point[1])
        seen = point[1] + (variance + (centre - mean) ** 2) / (2 * deviation**2)
        return float(len(measured) * seen - counts @ log_ndtr((levels - mean) / deviation))

    best = minimize(misfit, [centre, np.log(variance) / 2], method="Nelder-Mead").x
    return float(best[0]), float(np.exp(best[1]))


def _draw_below(
    mean: np.ndarray, deviation: np.ndarray, limits: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    chance = ndtr((limits - mean) / deviation) * rng.uniform(1e-6, 1, len(mean))
    return np.where(chance > 0, np.minimum(mean + deviation * ndtri(chance), limits), limits)
