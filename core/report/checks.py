"""The reports of the tests of isotropy and normality."""

from __future__ import annotations

from dataclasses import replace

from ...i18n import show, tr
from ..diagnostics.isotropy_variograms import Departure
from ..errors import distinct
from ..figures import checks, variograms
from ..figures.canvas import draw
from ..fitting.profiles import Profile
from ..models.model import Model
from ..tools import isotropy
from ..tools.diagnose import Checks
from ..tools.isotropy import IsotropyResult
from ..tools.normality import NormalityResult
from ..variograms.residuals import describe_residuals
from ..variograms.surface import variogram_map
from .document import Block, Picture, Report, Section, Table, facts
from .sections import structure_table
from .variogram import bootstrap_section


def isotropy_verdict(result: IsotropyResult, mapped: Model | None = None) -> str:
    """In words that agree with the `mapped` model, which is the automatic one by default."""
    p_value, mapped = show(result.p_value, 2), mapped or result.automatic
    if mapped and mapped.anisotropic and not result.rejected:
        return tr(
            "There is no clear sign that the pattern differs with direction (p = {p}). The model's "
            "ratio of {ratio} may be chance, so do not quote it as a finding.",
            p=p_value,
            ratio=show(mapped.most_stretched.ratio, 2),
        )
    if mapped and mapped.adaptive and not mapped.anisotropic and result.rejected:
        return tr(
            "The pattern differs with direction (p = {p}), but not by a steady stretch that would "
            "improve the map, so the automatic model is isotropic.",
            p=p_value,
        )
    if not result.rejected:
        return tr(
            "There is no clear sign that the pattern differs with direction (p = {p}), so an "
            "isotropic model will do.",
            p=p_value,
        )
    return tr(
        "The pattern differs with direction (p = {p}): values stay alike {ratio} times as far "
        "along azimuth {azimuth}° as across it.",
        p=p_value,
        ratio=show(result.ratio.estimate, 2),
        azimuth=round(result.azimuth.estimate) % 180,
    )


def normality_verdict(result: NormalityResult) -> str:
    p_value = show(result.p_value, 2)
    if not result.rejected:
        return tr(
            "The values are consistent with a Gaussian field (p = {p}), so kriging's intervals "
            "are plausible.",
            p=p_value,
        )
    if result.remedy is not None:
        return tr(
            "The values are not Gaussian (p = {p}), but pass the test after this transform: "
            "{transform}.",
            p=p_value,
            transform=result.remedy.label,
        )
    if result.remedies:
        return tr(
            "The values are not Gaussian (p = {p}), and no transform that was tried makes them so.",
            p=p_value,
        )
    return tr(
        "The values are not Gaussian (p = {p}); some are zero or negative, so a transform needs a "
        "shift first.",
        p=p_value,
    )


def isotropy_report(result: IsotropyResult) -> Report:
    model, unit = result.estimate.model, result.data.crs.unit
    lags = variogram_map(result.data, result.directional.settings.cutoff or result.data.diameter)
    directions = draw(
        lambda axes: variograms.variogram(
            axes, result.directional, result.fit.model if result.rejected else None, unit
        ),
        height=3.8,
    )
    shapes = draw(
        lambda axes: variograms.surface(axes, lags, unit, model),
        lambda axes: checks.range_rose(axes, result.directional, model, unit),
    )
    header = (tr("Parameter"), tr("Estimate"), tr("Lower 95% limit"), tr("Upper 95% limit"))
    estimates = Table(
        header,
        [
            (tr("Azimuth"), *azimuth_interval(result.azimuth)),
            (tr("Ratio"), result.ratio.estimate, result.ratio.lower, result.ratio.upper),
        ],
        tr(
            "From the profile of the REML likelihood; a dash is a limit that was not reached. The "
            "azimuth's interval runs clockwise."
        ),
    )
    test = facts(
        [
            (tr("Test"), tr(isotropy.TESTS[result.test])),
            (tr("Statistic"), result.outcome.observed[0]),
            (tr("Replicates"), result.outcome.null.shape[1]),
            ("p", result.p_value),
        ]
    )
    chance = Picture(
        draw(lambda axes: checks.null_distribution(axes, result.outcome), height=2.6),
        tr("The statistic in isotropic fields simulated at the same sites."),
    )
    saved: list[Block] = [
        tr(
            "The model file holds “{model}”, with a nugget of {nugget}.",
            model=result.fit.model.label,
            nugget=result.fit.model.nugget,
        )
    ]
    sections = [
        Section(
            tr("Directions"),
            [
                Picture(directions, tr("Under isotropy all directions rise alike.")),
                Picture(
                    shapes,
                    tr(
                        "The ellipse is the shape of the best anisotropic model, whether or not "
                        "the test supports it."
                    ),
                ),
                estimates,
            ],
        ),
        Section(tr("Test of isotropy"), [chance, test]),
        Section(
            tr("Model"),
            [*saved, structure_table(result.fit.model, unit)]
            if result.fit.model.structures
            else saved,
        ),
    ]
    if result.curves:
        sections.insert(1, _curves_section(result, *result.curves))
    findings = [isotropy_verdict(result), *describe_residuals(model.trend, model.transform)]
    return Report(
        tr("Isotropy of {name}", name=result.data.heading),
        findings,
        sections,
        result.notes,
        methods=("variogram",),
    )


def _curves_section(result: IsotropyResult, pooled: Model, departures: list[Departure]) -> Section:
    unit, cutoff = result.data.crs.unit, result.directional.settings.cutoff or result.data.diameter
    picture = draw(
        lambda axes: checks.directional_curves(axes, pooled, departures, cutoff, unit), height=3.8
    )
    caption = tr(
        "Rossoni's statistics are the largest area and the largest distance between a direction and "
        "the omnidirectional curve, up to its range (dotted)."
    )
    rows = [
        (name, model.nugget, model.partial_sill, model.practical_range, *statistics)
        for name, model, *statistics in (
            (tr("all directions"), pooled, None, None),
            *((f"{show(d.azimuth)}°", d.model, d.area, d.distance) for d in departures),
        )
    ]
    own = [d.area if result.test.startswith("tarea") else d.distance for d in departures]
    header = tr("Azimuth"), tr("Nugget"), tr("Partial sill"), tr("Practical range"), "TArea", "TDe"
    table = Table(header, rows, pooled.label, marked=[1 + own.index(max(own))])
    return Section(tr("A curve for each direction"), [Picture(picture, caption), table])


def azimuth_interval(azimuth: Profile) -> tuple[float, float | None, float | None]:
    if azimuth.lower is None or azimuth.upper is None:
        return azimuth.estimate, None, None
    return azimuth.estimate, azimuth.lower % 180, azimuth.upper % 180


def normality_report(result: NormalityResult) -> Report:
    unit, findings = result.view.data.crs.unit, [normality_verdict(result)]
    if result.rejected:
        findings.append(
            tr(
                "Kriging remains the best linear predictor, but its intervals and probabilities "
                "become doubtful."
            )
        )
    if result.rejected and result.remedy is None:
        findings.append(
            tr(
                "Where no transform restores normality, Louzada advises fitting by least squares, "
                "which does not assume it. Choose that method in Fit a model."
            )
        )
    picture = draw(
        lambda axes: checks.whitened_quantiles(axes, result),
        lambda axes: checks.null_distribution(axes, result.outcome),
    )
    caption = tr(
        "The values after removing their mean and spatial correlation, among {count} Gaussian "
        "fields treated alike. The test looks at skewness and at the weight of the tails.",
        count=result.outcome.null.shape[1],
    )
    blocks: list[Block] = [Picture(picture, caption)]
    if result.remedies:
        blocks.append(
            Table(
                (tr("Transform"), "p"), [(t.label, show(p, 2)) for t, p in result.remedies.items()]
            )
        )
    sections = [Section(tr("Test of normality"), blocks)]
    check = result.tggeo
    if check and result.bootstrap:
        findings.append(
            tr(
                "TGGeo gives a plausibility of {value}, by which normality is {verdict}. This is "
                "a share of a curve, not a probability.",
                value=show(round(check.plausibility, 2)),
                verdict=tr(check.verdict),
            )
        )
        caption = tr(
            "The plausibility is the share of the solid ML curve inside the band. Louzada rejects "
            "at 0.40 or less and accepts above 0.60."
        )
        sections.append(
            Section(
                "TGGeo", [Picture(draw(lambda axes: checks.tggeo_band(axes, check, unit)), caption)]
            )
        )
        fits = {tr("ML"): check.by_likelihood, tr("least squares"): check.by_least_squares}
        sections.append(bootstrap_section(result.bootstrap, unit, fits))
    return Report(
        tr("Normality of {name}", name=result.view.data.heading),
        findings + result.view.description,
        sections,
        result.notes,
        methods=("variogram",),
    )


def checks_report(result: Checks, name: str) -> Report:
    """Both tests on one page."""
    parts = [isotropy_report(result.isotropy)] if result.isotropy else []
    parts += [normality_report(result.normality)] if result.normality else []
    findings = list(dict.fromkeys(finding for part in parts for finding in part.findings))
    return Report(
        tr("Checks of {name}", name=name),
        findings,
        [section for part in parts for section in part.sections],
        result.notes,
        methods=("variogram",),
    )


def with_verdicts(report: Report, result: Checks, mapped: Model) -> Report:
    verdicts = [isotropy_verdict(result.isotropy, mapped)] if result.isotropy else []
    verdicts += [normality_verdict(result.normality)] if result.normality else []
    return replace(
        report, findings=[*report.findings, *verdicts], notes=distinct(report.notes, result.notes)
    )
