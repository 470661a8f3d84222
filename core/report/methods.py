"""A paper's paragraph on methods, written from what a study really did."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

from ... import resources
from ...i18n import show, tr
from ..diagnostics.monte_carlo import LEVEL
from ..fitting.result import Fit
from ..fitting.settings import PARAMETERS, ModelSettings
from ..models.dependence import dependence_of
from ..predictors.analysis import Analysis
from ..tools.study import Studied, Study
from ..variograms.empirical import ESTIMATORS
from .fit import extended_index_text, no_sill_text, steep_text

#: Findings that are of no concern to a paper's reader.
_OF_THE_FILE = ("coordinate_columns", "no_crs")
#: The order of the sentences.
_TOPICS = (
    "data", "wild", "tests", "transform", "mean", "variogram", "fit", "choice", "dependence",
    "sill", "index", "validation", "map",
)  # fmt: skip


def methods_paragraph(study: Study) -> str:
    """A sentence that holds for only some fields is followed by their names."""
    said: dict[tuple[str, str], list[str]] = {}
    modelled = [(each, each.analysis) for each in study.fields.values() if each.analysis]
    for field, analysis in modelled:
        parts = (
            _of_the_data(field, analysis),
            _of_the_fit(field, analysis.fit, study.settings),
            _of_its_use(field, analysis),
        )
        for key in chain(*parts):
            said.setdefault(key, []).append(field.samples.heading)
    sentences = [
        text if len(names) == len(modelled) else f"{text.rstrip('.')} [{', '.join(names)}]."
        for (_, text), names in sorted(said.items(), key=lambda item: _TOPICS.index(item[0][0]))
    ]
    software = tr(
        "The analysis was made with Geostatistics for QGIS {version}.", version=resources.version()
    )
    return " ".join([*sentences, software])


def _of_the_data(field: Studied, analysis: Analysis) -> Iterable[tuple[str, str]]:
    for note in field.samples.notes:
        if note.kind not in _OF_THE_FILE:
            yield "data", note.text
    if len(analysis.predictor.wild):
        text = tr(
            "Values that their neighbours contradict were left out of the fit and of the validation, "
            "but count in the descriptive statistics: {count}.",
            count=len(analysis.predictor.wild),
        )
        yield "wild", text
    if field.normality:
        text = tr(
            "Normality was tested at the {level}% level against simulated Gaussian fields with the "
            "samples' own spatial correlation.",
            level=100 * LEVEL,
        )
        yield "tests", text
    if field.isotropy:
        text = tr(
            "Isotropy was tested at the same level by a likelihood ratio, calibrated by simulation."
        )
        yield "tests", text
        if field.isotropy.damps and len(field.samples.wild.rows):
            yield "tests", tr("Wild values were damped for the test of isotropy.")


def _of_the_fit(field: Studied, fit: Fit, settings: ModelSettings) -> Iterable[tuple[str, str]]:
    transform = fit.model.transform
    if transform.shift:
        yield "transform", tr("{shift} was added to the values.", shift=show(transform.shift))
    if transform.active:
        text = tr(
            "The values were transformed ({transform}), and predictions were transformed back.",
            transform=transform.label,
        )
        yield "transform", text
    yield "mean", tr("The mean was modelled as: {mean}.", mean=fit.model.mean_label)
    if field.variogram:
        classes = field.variogram.settings
        text = tr(
            "Empirical variograms were computed in {lags} lags up to {cutoff} {unit} (estimator: "
            "{estimator}; Cressie, 1993).",
            lags=classes.lags,
            cutoff=show(classes.cutoff, 3),
            unit=field.samples.crs.unit,
            estimator=tr(ESTIMATORS[classes.estimator]),
        )
        yield "variogram", text
    method = fit.description
    if fit.method == "least_squares" and settings.weighting == "pairs_distance":
        method += f" ({show(settings.distance_power)})"
    yield "fit", tr("Models were fitted by {method}.", method=method)
    fixed = {key: value for key, value in vars(settings.fixed).items() if value is not None}
    if fixed:
        held = (f"{tr(PARAMETERS[key])} = {show(value)}" for key, value in fixed.items())
        yield "fit", tr("These were held fixed: {values}.", values="; ".join(held))
    if not settings.automatic and len(fit.candidates) > 1:
        yield "choice", _choice(fit)


def _of_its_use(field: Studied, analysis: Analysis) -> Iterable[tuple[str, str]]:
    samples = field.samples
    if analysis.fit.model.has_sill:
        text = tr(
            "Spatial dependence was classed after Cambardella et al. (1994), and by the index of "
            "Seidel and Oliveira (2016)."
        )
        yield "dependence", text
        dependence = dependence_of(analysis.fit.model, samples.spacing, samples.diameter)
        if not dependence.reaches_sill:
            yield "sill", no_sill_text(f"{show(samples.diameter / 2, 3)} {samples.crs.unit}")
        if dependence.is_steep:
            yield "sill", steep_text()
        if dependence.is_extended:
            yield "index", extended_index_text()
    text = tr(
        "The models were checked by cross-validation ({scheme}), without being fitted again "
        "(Dubrule, 1983).",
        scheme=analysis.validation.scheme,
    )
    yield "validation", text
    if field.map:
        text = tr(
            "Maps were made by {predictor} (Matheron, 1963), in cells of {size} {unit}.",
            predictor=analysis.predictor.label,
            size=show(field.map.grid.cell_size),
            unit=samples.crs.unit,
        )
        yield "map", text


def _choice(fit: Fit) -> str:
    structures = (each for rival in fit.candidates for each in rival.fit.model.structures)
    families = ", ".join(sorted({each.label for each in structures}, key=str.casefold))
    if fit.method != "least_squares":
        return tr(
            "These families were compared by their AIC and by cross-validation: {families}.",
            families=families,
        )
    return tr(
        "These families were ranked by their error in cross-validation: {families}.",
        families=families,
    )
