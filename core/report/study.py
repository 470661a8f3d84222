"""A study's table, for programs and for readers, and its report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...i18n import phrase, tr
from ..data.naming import labelled
from ..diagnostics.descriptive import STATISTICS
from ..errors import Note, said_once, warning
from ..figures.canvas import Drawing, as_png
from ..figures.paper import ON_A_FIGURE, letter_of
from ..tables.cells import to_csv
from ..tables.xlsx import to_xlsx
from ..tools.study import Study
from .document import KRIGING, Block, Picture, Report, Section, Table
from .methods import methods_paragraph
from .sections import p_text

#: The columns' fixed names, and their headings.
_OF_SAMPLES = {
    key: STATISTICS[key]
    for key in ("count", "mean", "median", "minimum", "maximum", "sd", "cv", "skewness", "kurtosis")
}
_OF_TESTS = {
    "normality": phrase("Normality"),
    "normality_p": phrase("p (normality)"),
    "isotropy": phrase("Isotropy"),
    "isotropy_p": phrase("p (isotropy)"),
}
_OF_MODELS = {
    "family": phrase("Model"),
    "nugget": phrase("Nugget"),
    "sill": phrase("Sill"),
    "practical_range": phrase("Practical range"),
    "azimuth": phrase("Azimuth"),
    "ratio": phrase("Ratio"),
    "transform_power": phrase("Box-Cox power"),
    "fit_r2": phrase("R² of the curve"),
    "fit_rss": phrase("Residual sum of squares"),
}
_OF_DEPENDENCE = {
    "sill_reached": phrase("Sill reached"),
    "nugget_share": phrase("Nugget's share (%)"),
    "cambardella": phrase("Cambardella's class"),
    "seidel_index": phrase("Seidel's index"),
    "seidel": phrase("Seidel's class"),
}
_OF_VALIDATION = {
    "mean_error": phrase("Mean error"),
    "rmse": "RMSE",
    "slope": phrase("Slope of observed on predicted"),
    "r2": "R²",
}
_HEADINGS = {**_OF_SAMPLES, **_OF_TESTS, **_OF_MODELS, **_OF_DEPENDENCE, **_OF_VALIDATION}
COLUMNS = ("field", "unit", *_HEADINGS, "problem")
#: The columns of verdicts, and the words in them that no other report has.
WORDED = ("normality", "isotropy", "sill_reached", "cambardella", "seidel")
_WORDS = (phrase("normal"), phrase("not normal"), phrase("isotropic"))
_IN_THE_REPORT = 150


def study_rows(study: Study) -> list[dict[str, Any]]:
    """With all the `COLUMNS`, in English."""
    rows = []
    for name in study.names:
        found = study.fields[name].numbers if name in study.fields else {}
        found.update(field=name, problem=study.failures.get(name))
        rows.append({key: found.get(key) for key in COLUMNS})
    return rows


def study_csv(study: Study) -> str:
    """The same in every language."""
    return to_csv([COLUMNS, *(list(row.values()) for row in study_rows(study))])


def study_xlsx(study: Study) -> bytes:
    """In the reader's language."""
    header, rows = _for_readers(study, _HEADINGS)
    return to_xlsx(tr("Study"), header, rows)


def study_notes(study: Study) -> list[Note]:
    """Those that every field has are said once."""
    failed = [
        warning(tr("“{name}” has no model. {cause}", name=name, cause=cause), "field_failed")
        for name, cause in study.failures.items()
    ]
    notes = said_once({name: field.notes for name, field in study.fields.items()})
    # Leaving out a row, say, would touch the other fields too.
    return [*failed, *(replace(note, remedy={}) for note in notes)]


def study_findings(study: Study) -> list[str]:
    """What the author should know before using the table."""
    rows = study_rows(study)
    findings = [
        tr(
            "Fields with a model: {count} of {total}.",
            count=len(rows) - len(study.failures),
            total=len(rows),
        )
    ]

    def named(key: str, word: str) -> str:
        return ", ".join(row["field"] for row in rows if row[key] == word)

    rising = named("sill_reached", "no")
    skewed = named("normality", "not normal")
    stretched = named("isotropy", "anisotropic")
    if rising:
        text = tr(
            "These reach no sill within the sampled distances, so do not quote their sills and "
            "ranges as findings: {names}.",
            names=rising,
        )
        findings.append(text)
    if skewed:
        findings.append(tr("These are not normal: {names}.", names=skewed))
    if stretched:
        findings.append(tr("These differ with direction: {names}.", names=stretched))
    return findings


def study_report(study: Study, variograms: Sequence[Drawing], maps: Sequence[Drawing]) -> Report:
    """Its tables are narrow enough for a page."""
    models = tr(
        "The sill includes the nugget. Both are on the scale of any transform, and a range runs "
        "along the azimuth."
    )
    errors = tr(
        "An error is the observed value less the predicted one. R² is the share of the variance "
        "that the predictions account for."
    )
    tables = [
        (tr("Samples"), _OF_SAMPLES, ""),
        (tr("Normality and isotropy"), _OF_TESTS, ""),
        (tr("Variogram and model"), _OF_MODELS, models),
        (tr("Strength of spatial dependence"), _OF_DEPENDENCE, ""),
        (tr("Cross-validation"), _OF_VALIDATION, errors),
    ]
    sections = [Section(tr("Methods"), [methods_paragraph(study)])]
    for title, columns, caption in tables:
        header, rows = _for_readers(study, columns, short_p=True)
        if len(header) > 1:
            sections.append(Section(title, [Table(header, rows, caption)]))
    for title, drawings in ((tr("Variograms"), variograms), (tr("Maps"), maps)):
        if drawings:
            sections.append(Section(title, _pictures(study, drawings)))
    methods = (*KRIGING, "Cambardella", "Seidel")
    return Report(
        tr("Tables and figures for a paper"),
        study_findings(study),
        sections,
        study_notes(study),
        methods,
    )


def _pictures(study: Study, drawings: Sequence[Drawing]) -> list[Block]:
    names = [
        f"({letter_of(index)}) {field.samples.label}"
        for index, field in enumerate(study.fields.values())
    ]
    return [
        Picture(
            as_png(drawing, _IN_THE_REPORT), "; ".join(names[index * ON_A_FIGURE :][:ON_A_FIGURE])
        )
        for index, drawing in enumerate(drawings)
    ]


def _for_readers(
    study: Study, columns: Mapping[str, str], short_p: bool = False
) -> tuple[list[str], list[list[object]]]:
    """The header and the rows, without the columns that no field has."""
    rows = study_rows(study)
    unit = next(iter(study.fields.values())).samples.crs.unit
    keys = [key for key in columns if any(row[key] is not None for row in rows)]
    header = [labelled(tr(columns[key]), unit if key == "practical_range" else "") for key in keys]

    def cell(row: Mapping[str, Any], key: str) -> object:
        value = row[key]
        if value is None:
            return None
        if key == "family":
            analysis = study.fields[row["field"]].analysis
            return analysis and analysis.fit.model.label
        if key.endswith("_p") and short_p:
            return p_text(value)
        return tr(value) if key in WORDED else value

    def name(row: Mapping[str, Any]) -> str:
        field = study.fields.get(row["field"])
        return field.samples.label if field else row["field"]

    return [tr("Field"), *header], [[name(row), *(cell(row, key) for key in keys)] for row in rows]
