"""The report of the advice on the predictor."""

from __future__ import annotations

from ...i18n import percent, show, tr
from ..diagnostics.scenario import PREDICTORS, Measures
from ..errors import distinct
from ..figures.advice import error_bars
from ..figures.canvas import draw
from ..kriging.cokriging import Cokriging
from ..models.dependence import MODERATE
from ..progress import Progress, silent
from ..tools.krige import MapResult
from ..tools.recommend import Recommendation
from .cokriging import coregionalization_section
from .document import KRIGING, Picture, Report, Section, Table
from .maps import map_section, map_titles
from .sections import model_section, p_text


def advice_verdict(advice: Recommendation) -> str:
    return tr(
        "Use {predictor}: it is the simplest predictor that none clearly beat on hidden samples "
        "(RMSE {error}).",
        predictor=tr(PREDICTORS[advice.winner]),
        error=advice.analysis.validation.rmse,
    )


def advice_report(
    advice: Recommendation, mapped: MapResult | None = None, progress: Progress = silent
) -> Report:
    analysis, rule = advice.analysis, advice.scenario
    findings = [
        advice_verdict(advice),
        tr(
            "Campos's rule gives scenario {number}: {predictor}.",
            number=rule.number,
            predictor=tr(PREDICTORS[rule.predictor]),
        ),
        *_agreement(advice),
        *(
            tr(
                "The cross-variogram with “{name}” scores as strong but cannot be told from zero, "
                "so it counts as no cross-correlation.",
                name=m.name,
            )
            for m in advice.covariates
            if m.guarded
        ),
    ]
    if rule.irregular:
        findings.append(
            tr(
                "There is cross-correlation without autocorrelation, for which the rule has no "
                "scenario; it fell back to one without either."
            )
        )
    sections = [_rule_section(advice), _validation_section(advice)]
    if mapped is not None:
        titles = map_titles(analysis.samples)
        sections.append(map_section(mapped, titles, tr("Made with the recommended predictor.")))
    sections.append(model_section(analysis.samples, analysis.fit, analysis.model, progress))
    if isinstance(analysis.predictor.main, Cokriging):
        sections.append(coregionalization_section(analysis.predictor.main))
    notes = distinct(advice.notes, mapped.notes if mapped else ())
    return Report(
        tr("Which predictor for {name}?", name=analysis.samples.heading),
        findings,
        sections,
        notes,
        methods=(*KRIGING, "Campos"),
    )


def _agreement(advice: Recommendation) -> list[str]:
    ruled, order = advice.scenario.predictor, list(PREDICTORS)
    if ruled == advice.winner:
        return [tr("The rule and cross-validation agree.")]
    if ruled not in advice.contenders:
        reason = tr(
            "The rule's predictor could not be tried: regression needs its covariates at every "
            "target, as rasters."
        )
    elif order.index(ruled) > order.index(advice.winner):
        reason = tr(
            "The rule looks only at correlations, but the extra information did not clearly lower "
            "the error. A covariate measured only at the samples seldom does."
        )
    else:
        reason = tr(
            "The rule's predictor has an error {share} larger.",
            share=percent(
                round(
                    advice.contenders[ruled].validation.rmse / advice.analysis.validation.rmse - 1,
                    2,
                )
            ),
        )
        strengths = [
            advice.auto.strength,
            *(m.site_strength for m in advice.covariates),
            *(m.cross.strength for m in advice.covariates if m.cross),
        ]
        if MODERATE in strengths:
            reason += " " + tr("The rule counts moderate correlation as none, yet here it helps.")
    return [tr("The rule and cross-validation disagree.") + " " + reason]


def _rule_section(advice: Recommendation) -> Section:
    def cross(measures: Measures) -> tuple[str | None, str | None]:
        if measures.cross is None:
            return None, None
        return f"{show(measures.cross.value, 3)} ({tr(measures.cross.strength)})", p_text(
            measures.cross_p
        )

    auto = f"{show(advice.auto.value, 3)} ({tr(advice.auto.strength)})"
    rows = [
        (m.name, f"{show(m.correlation, 2)} ({tr(m.site_strength)})", auto, *cross(m))
        for m in advice.covariates
    ]
    header = (
        tr("Covariate"),
        tr("CS: at the same site"),
        tr("AC: autocorrelation"),
        tr("CC: cross-correlation"),
        tr("p of CC"),
    )
    caption = tr(
        "CS is Pearson's r; AC and CC are the spatial dependence index. The rule counts each only "
        "when strong."
    )
    return Section(
        tr("The rule"), [Table(header, rows or [(None, None, auto, None, None)], caption)]
    )


def _validation_section(advice: Recommendation) -> Section:
    rows = [
        (
            tr(PREDICTORS[key]),
            a.model.label,
            a.validation.rmse,
            show(round(a.validation.r_squared, 3)),
            percent(a.validation.coverage),
        )
        for key, a in advice.contenders.items()
    ]
    header = (tr("Predictor"), tr("Model"), "RMSE", "R²", tr("Inside the interval"))
    caption = tr(
        "All on the same hidden samples ({scheme}). A covariate that is not known everywhere is "
        "hidden together with the sample.",
        scheme=advice.analysis.validation.scheme,
    )
    picture = Picture(draw(lambda axes: error_bars(axes, advice), height=2.4), caption)
    return Section(
        tr("Cross-validation"),
        [picture, Table(header, rows, "", [list(advice.contenders).index(advice.winner)], 2)],
    )
