"""The reports of yield cleaning and zones."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, show, tr
from ..diagnostics.descriptive import describe
from ..farm.contrast import Contrast
from ..figures import distributions, farm, maps
from ..figures.canvas import Panel, draw
from ..mapping.render import Summary
from ..mapping.scale import round_scale
from ..tools.clean_yield import REASONS, CleaningResult
from ..tools.zones import ZoneResult
from .document import Picture, Report, Section, Table
from .sections import p_text


def cleaning_findings(result: CleaningResult) -> list[str]:
    kept = result.kept
    findings = [
        tr(
            "{kept} of {total} records were kept ({share}). The input layer is unchanged.",
            kept=kept.sum(),
            total=len(kept),
            share=percent(kept.mean()),
        ),
        *result.corrections,
    ]
    if not result.outline.is_empty:
        text = tr(
            "{area} ha were harvested, with a mean yield of {mean}.",
            area=result.hectares - result.unlogged_hectares,
            mean=_mean_yield(result),
        )
        findings.append(text)
    return findings


def _mean_yield(result: CleaningResult) -> str:
    """That of a log in US units is also given in bushels, and one in bushels in tonnes."""
    mean = float(result.values[result.kept].mean())
    unit = result.unit
    own = f"{show(mean, 3)} {unit.name}".rstrip()
    other = "t/ha" if unit.name == "bu/ac" else "bu/ac"
    factor = unit.factor_to(other) if unit.in_us_units else None
    return f"{own} ({show(mean * factor, 3)} {other})" if factor else own


def cleaning_panels(result: CleaningResult) -> list[Panel]:
    """Before and after, on one scale and the same ground."""
    kept, xy, unit = result.kept, result.table.xy, result.table.crs.unit
    scale, low, high = round_scale(result.values[kept]), xy[kept].min(axis=0), xy[kept].max(axis=0)
    near = (np.abs(xy - (low + high) / 2) <= 0.6 * (high - low).max()).all(axis=1)
    return [
        lambda axes: farm.log_map(axes, xy[near], result.raw[near], scale, tr("Before"), unit),
        lambda axes: farm.log_map(
            axes, xy[kept], result.values[kept], scale, tr("After"), unit, result.outline
        ),
    ]


def rejections(result: CleaningResult) -> list[tuple[str, str, object, object]]:
    rows: list[tuple[str, str, object, object]] = []
    for key, text in REASONS.items():
        count = int((result.reasons == key).sum())
        if key in result.applied:
            rows.append((tr(text), key, count, percent(count / len(result.reasons))))
        else:
            rows.append((tr(text), key, tr("not applied"), None))
    return rows


def cleaning_report(result: CleaningResult) -> Report:
    before, after = result.raw[np.isfinite(result.raw)], result.values[result.kept]
    name, findings, rows = result.name, cleaning_findings(result), rejections(result)
    caption = tr(
        "A record gets the first reason that applies. A filter is not applied when it is off or "
        "lacks its fields."
    )
    pictures = draw(
        *cleaning_panels(result),
        lambda axes: distributions.histogram(
            axes, np.minimum(before, 2 * after.max()), name, tr("Before")
        ),
        lambda axes: distributions.histogram(axes, after, name, tr("After")),
        columns=2,
    )
    statistics = [
        (label, old, new)
        for (label, old), new in zip(describe(before).items(), describe(after).values())
    ]
    sections = [
        Section(
            tr("Before and after"),
            [
                Picture(pictures, tr("The line is the edge of the field.")),
                Table(("", tr("Before"), tr("After")), statistics),
            ],
        ),
        Section(
            tr("Rejected records"),
            [Table((tr("Reason"), tr("Code"), tr("Count"), tr("Share")), rows, caption, labels=2)],
        ),
    ]
    return Report(tr("Cleaning of {name}", name=result.log.field), findings, sections, result.notes)


def zone_findings(result: ZoneResult) -> list[str]:
    findings = [
        tr(
            "The field of {area} ha was divided into {count} zones, which account for {share} of "
            "the variation in the layers.",
            area=result.areas.sum(),
            count=len(result.shapes),
            share=percent(round(result.variance_reduction, 2)),
        )
    ]
    if result.suggested:
        findings.append(
            tr(
                "The indices suggest {count} zones. Choose another number if it suits the machine "
                "better.",
                count=result.suggested,
            )
        )
    contrast = result.contrast
    if contrast is None:
        return [
            *findings,
            tr(
                "The zones were not tested against independent data, so they may not differ in "
                "what matters."
            ),
        ]
    if contrast.p_value > 0.05:
        verdict = tr(
            "The zones do not clearly differ in “{name}” once spatial correlation is allowed for "
            "(p: {p}).",
            name=contrast.name,
            p=p_text(contrast.p_value),
        )
        return [*findings, verdict]
    findings.append(
        tr(
            "The zones really differ in “{name}”, allowing for spatial correlation (p: {p}).",
            name=contrast.name,
            p=p_text(contrast.p_value),
        )
    )
    alike = ", ".join(f"{a}–{b}" for (a, b), p_value in contrast.pairs.items() if p_value > 0.05)
    if alike:
        findings.append(tr("These pairs of zones could not be told apart: {pairs}.", pairs=alike))
    return findings


def zone_report(result: ZoneResult) -> Report:
    grid, numbers = result.stack.grid, range(1, len(result.shapes) + 1)
    picture = draw(
        lambda axes: farm.zone_map(axes, result.shapes, grid.crs.unit, result.points),
        lambda axes: maps.raster(
            axes, grid, Summary.of(grid, result.certainty), "certainty", tr("Certainty")
        ),
        height=maps.map_height(grid.bounds) + 0.3,
    )
    caption = tr(
        "White dots are suggested places for soil samples. Certainty is how strongly a cell "
        "belongs to its zone, from 0 to 1."
    )
    rows = [
        (name, *(f"{show(mean)} ± {show(spread, 2)}" for mean, spread in zip(means, spreads)))
        for name, means, spreads in zip(result.stack.names, result.means.T, result.deviations.T)
    ]
    table = Table(
        (tr("Zone"), *map(str, numbers)),
        [(tr("Area ({unit})", unit="ha"), *result.areas), *rows],
        tr("Mean ± standard deviation. Zones are numbered by the mean of the first layer."),
    )
    sections = [Section(tr("Zones"), [Picture(picture, caption), table])]
    if result.partitions:
        picture = draw(
            lambda axes: farm.indices(axes, result.partitions, result.suggested or 0), height=2.8
        )
        caption = tr(
            "Lower FPI, MPE and NCE mean more distinct zones; each runs from its own best to its "
            "worst. The dotted line is the suggestion. All are from before the zones are smoothed."
        )
        values = [
            (count, p.fpi, p.mpe, p.nce, percent(p.variance_reduction))
            for count, p in result.partitions.items()
        ]
        sections.append(
            Section(
                tr("Number of zones"),
                [
                    Picture(picture, caption),
                    Table((tr("Zones"), "FPI", "MPE", "NCE", tr("Variance reduction")), values),
                ],
            )
        )
    if result.contrast:
        sections.append(_contrast_section(result.contrast))
    return Report(
        tr("Management zones"), zone_findings(result), sections, result.notes, methods=("zones",)
    )


def _contrast_section(contrast: Contrast) -> Section:
    caption = tr(
        "The test uses {used} of the {total} points. The standard error is how far a zone's mean "
        "would stray from the field's by chance, given that nearby points are alike.",
        used=contrast.used,
        total=contrast.total,
    )
    means = Table(
        (tr("Zone"), tr("Samples"), tr("Mean"), tr("Standard error")),
        list(zip(contrast.zones, contrast.counts, contrast.means, contrast.errors)),
        caption,
    )
    pairs = Table(
        (tr("Zones"), "p"),
        [(f"{a}–{b}", p_text(p)) for (a, b), p in contrast.pairs.items()],
        tr("Corrected for the number of pairs by Holm's method."),
    )
    return Section(tr("Do the zones differ in {name}?", name=contrast.name), [means, pairs])
