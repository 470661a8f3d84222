"""The report of a total."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Callable

import numpy as np

from ...i18n import percent, show, tr
from ..data.naming import labelled
from ..data.totals import TotalUnit
from ..figures import maps
from ..figures.canvas import BLUE, Axes, Panel, draw, label
from ..progress import Progress, silent
from ..tools.total import Amount, TotalResult
from .document import Block, Picture, Report, Section, Table, facts
from .findings import accuracy_finding
from .sections import credited, data_rows, model_sections, validation_section

_LISTED = 100


def total_findings(result: TotalResult) -> list[str]:
    """The total, and what lies above any threshold."""
    whole = result.whole
    samples = result.analysis.samples
    area_unit = samples.crs.area_unit

    def with_limits(key: str, lower: str, upper: str, text: Callable[[float, int], str]) -> str:
        if np.isnan(whole[lower]):
            return text(whole[key], 4)
        return tr(
            "{amount} ({level} interval: {lower} to {upper})",
            amount=text(whole[key], 4),
            level=percent(result.settings.level),
            lower=text(whole[lower], 4),
            upper=text(whole[upper], 4),
        )

    findings = [
        tr(
            "The total of “{name}” over {area} is {amount}.",
            name=samples.heading,
            area=f"{show(whole['area'])} {area_unit}",
            amount=with_limits("total", "lower", "upper", result.unit.amount),
        )
    ]
    if result.settings.threshold is None:
        return findings
    threshold = samples.amount(result.settings.threshold, 6)

    def above(key: str, unit: TotalUnit) -> str:
        return with_limits(f"{key}_above", f"{key}_above_lower", f"{key}_above_upper", unit.amount)

    area = above("area", TotalUnit(area_unit))
    findings.append(tr("The area above {threshold} is {amount}.", threshold=threshold, amount=area))
    if "volume_above" in whole:
        volume = above("volume", TotalUnit("m³"))
        findings.append(
            tr("The volume above {threshold} is {amount}.", threshold=threshold, amount=volume)
        )
    part = above("total", result.unit)
    findings.append(
        tr(
            "The part of the total that lies above {threshold} is {amount}.",
            threshold=threshold,
            amount=part,
        )
    )
    return findings


def total_panels(result: TotalResult) -> list[Panel]:
    """The polygons' means; or for one lake, its curves."""
    samples = result.analysis.samples
    if result.levels and len(result.polygons.shapes) == 1:
        return _curves(result)

    shapes = result.polygons.shapes
    is_one = len(shapes) == 1
    title = (
        f"{samples.heading}: {samples.amount(result.whole['mean'])}" if is_one else samples.label
    )

    def means(axes: Axes) -> None:
        maps.polygons(axes, shapes, result.columns["mean"], title, samples.crs.unit, bar=not is_one)
        if len(samples) <= maps.MOST_SAMPLES:
            axes.plot(
                *samples.xy.T,
                "o",
                ms=2.5,
                mfc="white",
                mec="#222222",
                mew=0.4,
                scalex=False,
                scaley=False,
            )

    return [means]


def total_report(result: TotalResult, progress: Progress = silent) -> Report:
    analysis = result.analysis
    samples = analysis.samples
    settings = result.settings
    given = [
        (tr("Thickness (m)"), _given(settings.thickness)),
        (tr("Density (t/m³)"), _given(settings.density)),
        (tr("Base level"), settings.base or None),
    ]
    blocks: list[Block] = [_polygon_table(result), facts([*given, *data_rows(analysis)])]
    if len(result.polygons.shapes) > 1 or not result.levels:
        blocks.insert(
            0,
            Picture(draw(*total_panels(result)), tr("The mean of each polygon, and the samples.")),
        )
    sections = [Section(tr("Totals"), blocks)]
    if result.levels:
        caption = tr(
            "The area where the map passes each level, and the volume that lies beyond that level."
        )
        table = Table(_level_headings(result), list(zip(*result.levels.values())), labels=0)
        sections.append(Section(tr("By level"), [Picture(draw(*_curves(result)), caption), table]))
    sections += [*model_sections(analysis, progress), validation_section(analysis)]
    methods = (*credited(analysis), *(() if settings.threshold is None else ("simulation",)))
    findings = [*total_findings(result), accuracy_finding(analysis)]
    return Report(
        tr("Total of {name}", name=samples.heading), findings, sections, result.notes, methods
    )


def _given(amount: Amount) -> object:
    return amount[0].name if isinstance(amount, tuple) else amount


def _polygon_table(result: TotalResult) -> Table:
    samples = result.analysis.samples
    name, factor = result.unit.shown
    headings: Mapping[str, tuple[str, float]] = {
        "area": (labelled(tr("Area"), samples.crs.area_unit), 1.0),
        "mean": (labelled(tr("Mean"), samples.unit), 1.0),
        "total": (labelled(tr("Total"), name), factor),
        "lower": (tr("Lower limit"), factor),
        "upper": (tr("Upper limit"), factor),
        "area_above": (tr("Area above the threshold"), 1.0),
        "total_above": (tr("Total above the threshold"), factor),
    }
    keys = [key for key in headings if np.isfinite(result.whole.get(key, np.nan))]
    count = min(len(result.polygons.shapes), _LISTED)
    rows = [
        (index + 1, *(headings[key][1] * result.columns[key][index] for key in keys))
        for index in range(count)
    ]
    overall = (tr("Total"), *(headings[key][1] * result.whole[key] for key in keys))
    caption = tr("The first polygons, in the layer's order.") if count > 1 else ""
    listed = [*rows, overall] if count > 1 else [overall]
    return Table(
        (tr("Polygon"), *(headings[key][0] for key in keys)), listed, caption, [len(listed) - 1]
    )


def _level_headings(result: TotalResult) -> tuple[str, str, str]:
    samples = result.analysis.samples
    return samples.label, labelled(tr("Area"), samples.crs.area_unit), labelled(tr("Volume"), "m³")


def _curves(result: TotalResult) -> list[Panel]:
    level, *names = _level_headings(result)

    def curve(axes: Axes, key: str, name: str) -> None:
        axes.plot(result.levels["level"], result.levels[key], "o-", color=BLUE, ms=3)
        axes.set_ylim(bottom=0)
        label(axes, level, name)

    return [partial(curve, key=key, name=name) for key, name in zip(("area", "volume"), names)]
