"""The report of yields over the years."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, rough_percent, show, tr
from ..figures import maps
from ..figures.canvas import Panel, draw
from ..figures.coded import coded_raster
from ..mapping.render import Summary
from ..mapping.scale import round_scale
from ..tools.stability import CLASSES, COLORS, HIGH, LOW, UNSTABLE, Stability
from .about import About
from .document import Picture, Report, Section, Table

_PICTURED = 12
#: With more of the field unstable than this share, the years do not agree well.
_MUCH = 1 / 3


def stability_findings(result: Stability) -> list[str]:
    total, agreement = sum(result.areas.values()) or 1, result.agreement
    high, low, unstable = (rough_percent(result.areas[c] / total) for c in (HIGH, LOW, UNSTABLE))
    if agreement >= 0.5 and result.areas[UNSTABLE] > _MUCH * total:
        verdict = tr(
            "The years have a like pattern, but it is far stronger in some. Act on the stable "
            "classes alone."
        )
    elif agreement >= 0.5:
        verdict = tr("The years agree well, so the pattern is likely to hold next season.")
    elif agreement >= 0.2:
        verdict = tr("The years agree only in part. Act on the stable classes alone.")
    else:
        verdict = tr("The years hardly agree, so past yields say little of the next.")
    return [
        tr(
            "Over {count} years, {high} of the field was stably high, {low} stably low and "
            "{unstable} unstable.",
            count=len(result.levels),
            high=high,
            low=low,
            unstable=unstable,
        ),
        f"{verdict} " + tr("Their mean correlation is {value}.", value=round(agreement, 2)),
    ]


def titles() -> dict[str, str]:
    return {
        "classes": tr("Yield stability"),
        "mean": tr("Mean yield (% of the field's)"),
        "variation": tr("Variation between years (%)"),
    }


def stability_panels(result: Stability) -> list[Panel]:
    grid, names = result.stack.grid, titles()
    classes, mean, variation = (
        Summary.of(grid, values) for values in (result.classes, result.mean, result.variation)
    )
    labels = {code: tr(label) for code, label in CLASSES.items()}
    return [
        lambda axes: coded_raster(axes, grid, classes, labels, names["classes"], COLORS),
        lambda axes: maps.raster(axes, grid, mean, "viridis", names["mean"]),
        lambda axes: maps.raster(axes, grid, variation, "error", names["variation"]),
    ]


def stability_report(result: Stability, abouts: list[About]) -> Report:
    """`abouts` are those of the years' maps."""
    grid, names, settings = result.stack.grid, result.stack.names, result.settings
    height, total = maps.map_height(grid.bounds), sum(result.areas.values()) or 1
    caption = tr(
        "A cell is unstable if it varies by more than {unstable}% between years. Otherwise it is "
        "high or low if its mean is more than {average}% from the field's (after Blackmore 2000).",
        unstable=settings.unstable,
        average=settings.average,
    )
    areas = Table(
        (tr("Class"), tr("Code"), tr("Area ({unit})", unit="ha"), tr("Share")),
        [
            (tr(CLASSES[code]), code, area, percent(area / total))
            for code, area in result.areas.items()
        ],
    )
    summaries = [Summary.of(grid, year) for year in result.relative[:_PICTURED]]
    scale = round_scale(np.concatenate([summary.preview for summary in summaries]))

    def year(name: str, summary: Summary) -> Panel:
        return lambda axes: maps.raster(axes, grid, summary, "viridis", name, scale=scale)

    columns = min(3, len(names)) if len(names) != 4 else 2
    years = draw(
        *map(year, names, summaries), columns=columns, height=maps.map_height(grid.bounds, columns)
    )
    rows = [
        (
            f"{index + 1}. {name}",
            f"{show(result.levels[index], 3)} {about.unit}".rstrip(),
            percent(np.isfinite(result.relative[index]).sum() / result.stack.known.sum()),
            *np.round(result.correlations[index], 2),
        )
        for index, (name, about) in enumerate(zip(names, abouts))
    ]
    agreement = Table(
        (tr("Map"), tr("Mean"), tr("Ground covered"), *map(str, range(1, len(names) + 1))),
        rows,
        tr("The numbered columns are correlations: 1 is the same pattern, and 0 an unrelated one."),
    )
    sections = [
        Section(
            tr("Yield stability"),
            [Picture(draw(*stability_panels(result), columns=2, height=height), caption), areas],
        ),
        Section(
            tr("How well the years agree"),
            [Picture(years, tr("Each year as a percentage of its own mean.")), agreement],
        ),
    ]
    return Report(tr("Yield stability"), stability_findings(result), sections, result.notes)
