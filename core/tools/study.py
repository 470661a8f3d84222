"""Several fields of one survey, each with its model, its map, its validation and both tests."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...i18n import tr
from ..data.samples import Samples
from ..diagnostics.descriptive import statistics
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.beside import variogram_beside
from ..fitting.settings import ModelSettings
from ..predictors.analysis import Analysis, analyse, under_scheme
from ..progress import Progress, stage, step
from ..threads import two_at_once
from ..validation.schemes import ValidationSettings
from ..variograms.empirical import Variogram
from .fit import model_numbers, validation_numbers
from .isotropy import Verdict, isotropy_alone
from .map_series import Series, SeriesMap, Survey, attempt_series
from .normality import NormalityResult, NormalitySettings, normality

#: The most samples that are hidden, one at a time.
_HIDDEN = 5000


@dataclass(frozen=True, eq=False)
class Studied:
    """One field. Whatever could not be had is None, and the `notes` say why."""

    samples: Samples
    notes: tuple[Note, ...]
    analysis: Analysis | None = None
    variogram: Variogram | None = None
    map: SeriesMap | None = None
    isotropy: Verdict | None = None
    normality: NormalityResult | None = None

    @property
    def numbers(self) -> dict[str, Any]:
        """Its row of the table, by fixed names. Its words are in English."""
        row: dict[str, Any] = {"unit": self.samples.unit, **statistics(self.samples.values)}
        if self.normality:
            row["normality"] = "not normal" if self.normality.rejected else "normal"
            row["normality_p"] = self.normality.p_value
        if self.isotropy:
            row["isotropy"] = "anisotropic" if self.isotropy.rejected else "isotropic"
            row["isotropy_p"] = self.isotropy.p_value
        if self.analysis:
            model = self.analysis.fit.model
            row["family"] = " + ".join(each.family for each in model.structures) or "nugget"
            row["transform_power"] = model.transform.power
            if model.anisotropic:
                row.update(azimuth=model.most_stretched.azimuth, ratio=model.most_stretched.ratio)
            row.update(model_numbers(self.analysis), **validation_numbers(self.analysis.validation))
        return row


@dataclass(frozen=True, eq=False)
class Study:
    """The `failures` are the causes, by the fields that have no model."""

    names: tuple[str, ...]
    fields: dict[str, Studied]
    failures: dict[str, str]
    settings: ModelSettings


def study(
    surveys: Mapping[str, Survey | GeostatError], with_tests: bool, progress: Progress
) -> Study:
    """A field that fails does not stop the others."""
    failures = {name: str(each) for name, each in surveys.items() if isinstance(each, GeostatError)}
    read = {name: each for name, each in surveys.items() if isinstance(each, Survey)}
    split = 0.25 if with_tests else 0.8
    series = _mapped(read, stage(progress, 0, split))
    fields = {}
    for index, (name, survey) in enumerate(read.items()):
        own = step(stage(progress, split, split + 0.1), index, len(read))
        try:
            fields[name] = _modelled(
                survey, series.maps.get((name, "")), series.failures.get((name, "")), own
            )
        except GeostatError as error:
            failures[name] = str(error)
            fields[name] = Studied(survey.samples, survey.samples.notes)
    modelled = [name for name in fields if name not in failures]
    if not modelled:
        name, cause = next(iter(failures.items()))
        raise GeostatError(f"{name}: {cause}")
    settings = read[modelled[0]].settings.model
    if with_tests:
        rest = stage(progress, split + 0.1, 1)
        tested = two_at_once(lambda name, own: _tested(fields[name], settings, own), modelled, rest)
        fields.update(zip(modelled, list(tested)))
    return Study(tuple(surveys), fields, failures, settings)


def _mapped(surveys: Mapping[str, Survey], progress: Progress) -> Series:
    keyed = {(name, ""): survey for name, survey in surveys.items()}
    try:
        return attempt_series(keyed, {}, progress)
    except GeostatError as error:  # The maps are too large together, which the tables survive.
        return Series({}, dict.fromkeys(keyed, str(error)), [])


def _modelled(
    survey: Survey, made: SeriesMap | None, cause: str | None, progress: Progress
) -> Studied:
    settings = survey.settings
    if made is not None and made.result is not None:
        analysis = made.result.analysis
        notes = made.notes
    else:
        plan = replace(settings.plan(), surfaces=())
        analysis = analyse(survey.samples, plan, None, stage(progress, 0, 0.8))
        notes = (*analysis.notes, warning(tr("There is no map. {cause}", cause=cause), "no_map"))
    scheme = ValidationSettings(limit=_HIDDEN if len(analysis.samples) > _HIDDEN else None)
    analysis = under_scheme(analysis, scheme, stage(progress, 0.8, 0.9))
    fit = analysis.fit
    points = fit.variogram or variogram_beside(
        analysis.modelled, fit.model, stage(progress, 0.9, 1), settings.model.variogram
    )
    return Studied(analysis.measured, notes, analysis, points, made)


def _tested(field: Studied, given: ModelSettings, progress: Progress) -> Studied:
    """As the two tools test it, with the mean and the transform that were asked for."""
    settings = ModelSettings(
        trend=given.trend,
        transform=given.transform,
        shift=given.shift,
        seed=given.seed,
        wild_values=given.wild_values,
        regression=True,
    )
    samples = field.samples
    is_alike = replace(given, regression=True) == settings and not (
        samples.covariates or samples.factors
    )
    automatic = field.analysis.fit if is_alike and field.analysis else None
    try:
        shape = normality(samples, NormalitySettings(settings), stage(progress, 0, 0.25))
        field = replace(field, normality=shape)
        turn = isotropy_alone(samples, settings, stage(progress, 0.25, 1), automatic)
    except GeostatError as error:
        text = tr("A test could not be made. {cause}", cause=error)
        return replace(field, notes=(*field.notes, warning(text, "checks_failed")))
    doubts = [
        note
        for note in (*shape.notes, *turn.notes)
        if note.warning and not note.kind.startswith("wild")
    ]
    return replace(field, isotropy=turn, notes=distinct(field.notes, doubts))
