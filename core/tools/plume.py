"""A plume over the rounds of sampling: its area and its mass, and the change between two of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ...i18n import tr
from ..data.totals import TotalUnit, total_unit
from ..errors import GeostatError, Note, said_once
from ..geometry.filling import fill
from ..geometry.polygons import Shape
from ..mapping.outline import outline
from ..predictors.analysis import analyse
from ..predictors.balance import known_edge
from ..predictors.polygon_means import PolygonMean, PolygonMeans
from ..progress import Progress, stage, step
from ..threads import two_at_once
from .difference import Difference, between
from .map_series import Survey, not_mapped
from .total import TotalSettings, row_of, unit_notes

#: With more samples in all the rounds than this, they share the model of the largest.
_OWN_MODELS_UP_TO = 3000
_POINTS = 900
#: By default, the change is between the first and the last round with this share of the most places.
_FULL = 2 / 3
#: Of the findings of one kind, this many are worded in full, and the other rounds are only named.
_IN_FULL = 3
#: The report says the first two of all the rows at once, and shows no round's map.
_NOT_PASSED_ON = ("no_value", "non_detects", "differs_from_map")
_Round = tuple[dict[str, float], Sequence[Note]]


@dataclass(frozen=True, eq=False)
class Plume:
    """The `rounds` have their numbers by their dates."""

    unit: TotalUnit
    area_unit: str
    rounds: dict[str, dict[str, float]]
    difference: Difference | None
    notes: list[Note]


def plume(
    surveys: Mapping[str, Survey],
    ends: tuple[str, str],
    settings: TotalSettings,
    progress: Progress,
) -> Plume:
    """The surveys are by their dates, and have one boundary. The change is between the `ends`."""
    largest = max(surveys.values(), key=lambda each: len(each.samples))
    samples = largest.samples
    unit = total_unit(samples.unit, settings.thickness is not None, settings.density is not None)
    notes = unit_notes(samples, settings)
    if sum(len(each.samples) for each in surveys.values()) > _OWN_MODELS_UP_TO:
        surveys = _with_one_model(surveys, largest, notes, stage(progress, 0, 0.05))
    ground = largest.settings.area.boundary
    shape = ground.union() if ground else outline(samples)
    rounds: dict[str, dict[str, float]] = {}
    said: dict[str, Sequence[Note]] = {}

    def attempt(name: str, own: Progress) -> _Round | GeostatError:
        try:
            return _numbers(surveys[name], deepcopy(shape), settings, unit, own)
        except GeostatError as error:
            return error

    for name, found in zip(surveys, _each(attempt, surveys, settings, stage(progress, 0.05, 0.8))):
        if isinstance(found, GeostatError):
            notes.append(not_mapped(name, found))
        else:
            rounds[name], said[name] = found
    notes += _in_brief(said)
    most = max((each["samples"] for each in rounds.values()), default=0)
    full = [name for name, each in rounds.items() if each["samples"] >= _FULL * most]
    usual = full if len(full) > 1 else list(rounds) or [""]
    first = ends[0] or usual[0]
    last = ends[1] or usual[-1]
    difference = None
    if first != last and {first, last} <= set(rounds):
        pair = {name: surveys[name] for name in (first, last)}
        difference = between(pair, settings.level, notes, stage(progress, 0.8, 1))
    return Plume(unit, samples.crs.area_unit, rounds, difference, notes)


def _in_brief(said: Mapping[str, Sequence[Note]]) -> list[Note]:
    """The rounds' findings, which would otherwise fill pages."""
    kinds = dict.fromkeys((note.kind, note.warning) for each in said.values() for note in each)
    brief = []
    for kind, is_warning in kinds:
        if kind in _NOT_PASSED_ON:
            continue
        alike = {
            name: [note for note in each if (note.kind, note.warning) == (kind, is_warning)]
            for name, each in said.items()
        }
        notes = said_once(alike)
        if len(notes) > _IN_FULL:
            first, *others = [name for name, each in alike.items() if each]
            more = tr("These dates have a similar finding: {dates}.", dates=", ".join(others))
            text = " ".join([f"{first}:", *(note.text for note in alike[first]), more])
            rows = tuple(row for note in notes for row in note.rows)
            notes = [replace(notes[0], text=text, rows=rows)] if others else notes
        brief += notes
    return brief


def _each(
    attempt: Callable[[str, Progress], Any],
    surveys: Mapping[str, Survey],
    settings: TotalSettings,
    progress: Progress,
) -> Iterable[Any]:
    """Two at a time, unless they share a raster or a shape of the host's."""
    first = next(iter(surveys.values())).settings
    shared = (first.surfaces, first.barriers, first.separate, first.edge_value is not None)
    if not any(shared) and not any(
        isinstance(each, tuple) for each in (settings.thickness, settings.density)
    ):
        return two_at_once(attempt, list(surveys), progress)
    return (
        attempt(name, step(progress, index, len(surveys))) for index, name in enumerate(surveys)
    )


def _with_one_model(
    surveys: Mapping[str, Survey], largest: Survey, notes: list[Note], progress: Progress
) -> Mapping[str, Survey]:
    """Its errors are still scaled to each round's own samples."""
    if largest.settings.model.model is not None or not largest.samples.varies:
        return surveys
    model = analyse(largest.samples, largest.settings.plan(), None, progress).predictor.model
    if model is None:
        return surveys
    text = tr(
        "There are many samples, so the rounds share the model of the largest where it suits their values."
    )
    notes.append(Note(text, kind="shared_model"))

    def shared(survey: Survey) -> Survey:
        values = survey.samples.values
        is_outside = (model.bounds.clip(values) != values).any()
        if is_outside or (model.transform.active and values.min() + model.transform.shift <= 0):
            return survey
        own = replace(survey.settings.model, model=model)
        return replace(survey, settings=replace(survey.settings, model=own))

    return {name: shared(survey) for name, survey in surveys.items()}


def _numbers(
    survey: Survey, shape: Shape, settings: TotalSettings, unit: TotalUnit, progress: Progress
) -> _Round:
    """The area above the limit is the sum of the places' chances, as realisations give it on average."""
    samples = survey.samples
    limit = settings.threshold
    xy = fill(shape, _POINTS)
    below = samples.non_detects
    is_clean = below is not None and bool((below.share == 1).all())
    if is_clean or not np.ptp(samples.values):
        value = float(samples.values.min())
        weights = settings.weight(xy)
        limits = (
            (0.0, float(below.limit.max())) if below is not None and is_clean else (value, value)
        )
        found = PolygonMean(
            value,
            0,
            *limits,
            1,
            float(np.isfinite(weights).mean()),
            value,
            float(np.nanmean(weights)),
        )
        share = float(limit is not None and value > limit and not is_clean)
        notes: Sequence[Note] = samples.notes
    else:
        plan = survey.settings.plan("means")
        analysis = analyse(samples, plan, xy, stage(progress, 0, 0.6))
        means = PolygonMeans(
            analysis,
            plan.surfaces,
            known_edge(plan),
            settings.level,
            stage(progress, 0.6, 0.7),
            _POINTS,
        )
        found = means.of(shape, stage(progress, 0.7, 0.9), settings.weight)
        notes = means.notes([found])
        share = np.nan
        if limit is not None:
            points = [each.points for each in means.pieces(xy, stage(progress, 0.9, 1))]
            share = float(np.concatenate([each.chance_above(limit) for each in points]).mean())
    row = row_of(found, shape, samples, settings, unit)
    area = {} if limit is None else {"area_above": share * row["area"]}
    totals = {key: row[key] for key in ("total", "lower", "upper")}
    return {"samples": len(samples), **area, **totals}, notes
