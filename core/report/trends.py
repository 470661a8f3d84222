"""The report of trends at the wells, and of the plume between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from ...i18n import decimal_mark, percent, phrase, rough_percent, show, tr
from ..colors import ramp_colors
from ..data.naming import labelled
from ..errors import Note
from ..figures import histories, maps
from ..figures.canvas import BLUE, Axes, Panel, draw, label
from ..figures.coded import coded_raster
from ..mapping.render import Summary
from ..mapping.scale import Scale, for_ramp, round_scale
from ..progress import Progress, silent
from ..tables.monitoring import Places
from ..tools.difference import Difference
from ..tools.plume import Plume
from ..tools.trends import VERDICTS, Analyte, History
from .document import Block, Picture, Report, Section, Table
from .sections import p_text

CHANGES = {-1: phrase("clearly lower"), 0: phrase("within its error"), 1: phrase("clearly higher")}
_ON_A_FIGURE = 32
_IN_FULL = 128
_MOST_CHARTS = 512
_NAMED = 10


@dataclass(frozen=True, eq=False)
class Trends:
    """The `plumes` are by the names of the analytes that could be mapped."""

    places: Places
    analytes: Sequence[Analyte]
    plumes: dict[str, Plume]
    level: float
    notes: tuple[Note, ...]

    def name_of(self, history: History) -> str:
        """Of its place, or else its number."""
        return self.places.names[history.place] or str(history.place + 1)

    def in_order(self, analyte: Analyte) -> list[History]:
        """Those that call for action come first."""
        verdicts = list(VERDICTS)
        return sorted(
            analyte.histories,
            key=lambda each: (verdicts.index(each.verdict), not each.exceeds(analyte.limit)),
        )


def trend_findings(result: Trends) -> list[str]:
    """For each analyte: its wells, and its plume."""
    findings = []
    for analyte in result.analytes:
        counts = Counter(each.verdict for each in analyte.histories)
        tally = "; ".join(
            f"{tr(words)}: {counts[key]}" for key, words in VERDICTS.items() if counts[key]
        )
        parts = [
            tr(
                "“{name}” at {count} places: {verdicts}.",
                name=analyte.title,
                count=len(analyte.histories),
                verdicts=tally,
            )
        ]
        rising = [result.name_of(each) for each in analyte.histories if each.verdict == "rising"]
        if 0 < len(rising) <= _NAMED:
            parts.append(tr("It rises at {names}.", names=", ".join(rising)))
        if analyte.limit is not None:
            above = sum(each.exceeds(analyte.limit) for each in analyte.histories)
            limit = f"{show(analyte.limit, 6)} {analyte.unit}".strip()
            parts.append(
                tr("Places whose latest value is above {limit}: {count}.", limit=limit, count=above)
            )
        findings.append(" ".join([*parts, *_plume_findings(result.plumes.get(analyte.name))]))
    return findings


def chart_panels(
    result: Trends, analyte: Analyte, on_one: int = _ON_A_FIGURE
) -> list[tuple[Panel, int]]:
    """Each with its number of rows."""
    ordered = result.in_order(analyte)[:_MOST_CHARTS]
    days = (min(each.days[0] for each in ordered), max(each.days[-1] for each in ordered))
    groups = [ordered[start : start + on_one] for start in range(0, len(ordered), on_one)]
    return [
        (
            partial(
                histories.charts,
                histories=own,
                names=list(map(result.name_of, own)),
                limit=analyte.limit,
                days=days,
                is_brief=len(ordered) > _IN_FULL,
            ),
            -(-len(own) // histories.ACROSS),
        )
        for own in groups
    ]


def change_scale(difference: Difference) -> Scale:
    """Even about zero."""
    sizes = np.abs(difference.change[np.isfinite(difference.change)])
    return for_ramp(round_scale(np.r_[-sizes, sizes]), "diverging")


def trend_report(result: Trends, progress: Progress = silent) -> Report:
    sections = []
    for index, analyte in enumerate(result.analytes):
        name = labelled(analyte.title, analyte.unit)
        blocks: list[Block] = []
        for panel, rows in chart_panels(result, analyte):
            progress(index / len(result.analytes))
            caption = (
                ""
                if blocks
                else tr(
                    "Open circles are non-detects, at their limits, and a dashed line is your limit. Values "
                    "that span more than thirty times have a logarithmic axis."
                )
            )
            blocks.append(Picture(draw(panel, height=1.15 * rows), caption))
        sections.append(Section(name, [*blocks, _table(result, analyte)]))
        plume = result.plumes.get(analyte.name)
        if plume and plume.rounds:
            sections.append(
                Section(
                    tr("{name}: between the places", name=name),
                    _plume_blocks(plume, name, result.level),
                )
            )
    methods = ("trend", "slope", "non-detects", *(("kriging",) if result.plumes else ()))
    return Report(tr("Trends over time"), trend_findings(result), sections, result.notes, methods)


def _plume_findings(plume: Plume | None) -> list[str]:
    if plume is None or plume.difference is None:
        return []
    found = plume.difference
    before = plume.rounds[found.first]
    after = plume.rounds[found.last]
    findings = [
        tr(
            "From {first} to {last}, the total went from {before} to {after}.",
            first=found.first,
            last=found.last,
            before=plume.unit.amount(before["total"], 2),
            after=plume.unit.amount(after["total"], 2),
        )
    ]
    if "area_above" in before:
        text = tr(
            "The area above the limit went from {before} to {after} {unit}.",
            before=show(before["area_above"], 3),
            after=show(after["area_above"], 3),
            unit=plume.area_unit,
        )
        findings.append(text)
    clear = found.clear[np.isfinite(found.clear)]
    text = tr(
        "The map is clearly lower on {lower} of the ground, and clearly higher on {higher}.",
        lower=rough_percent(float(np.mean(clear < 0))),
        higher=rough_percent(float(np.mean(clear > 0))),
    )
    return [*findings, text]


def _table(result: Trends, analyte: Analyte) -> Table:
    header = (
        tr("Place"), tr("Verdict"), tr("Dates"), tr("Non-detects"), tr("Latest value"),
        tr("Change a year"), tr("Lower limit"), tr("Upper limit"), "p",
    )  # fmt: skip
    ordered = result.in_order(analyte)
    rows = []
    for each in ordered:
        change = each.tested
        numbers = (
            (change.slope, change.lower, change.upper, p_text(change.p_value))
            if change
            else (None,) * 4
        )
        latest = "<" * bool(each.below[-1]) + show(each.values[-1], 6)
        rows.append(
            (
                result.name_of(each),
                tr(VERDICTS[each.verdict]),
                len(each.days),
                int(each.below.sum()),
                latest,
                *numbers,
            )
        )
    caption = tr(
        "The change has its {level} interval. One steady place in twenty shows a trend by chance, and "
        "more do if the dates are so close that each value follows the last. "
        "Marked rows are above the limit.",
        level=percent(result.level),
    )
    marked = [index for index, each in enumerate(ordered) if each.exceeds(analyte.limit)]
    return Table(header, rows, caption, marked, labels=2)


def _plume_blocks(plume: Plume, name: str, level: float) -> list[Block]:
    unit, factor = plume.unit.shown
    rounds = plume.rounds
    years = [_year(each) for each in rounds]
    columns = {
        key: np.array([each[key] for each in rounds.values()])
        for key in next(iter(rounds.values()))
    }
    columns.update({key: factor * columns[key] for key in ("total", "lower", "upper")})
    headings = {
        "samples": tr("Samples"),
        "area_above": labelled(tr("Area above the limit"), plume.area_unit),
        "total": labelled(tr("Total"), unit),
        "lower": tr("Lower limit"),
        "upper": tr("Upper limit"),
    }

    def course(axes: Axes, key: str) -> None:
        axes.plot(years, columns[key], "o-", color=BLUE, ms=3)
        if key == "total":
            axes.fill_between(
                years, columns["lower"], columns["upper"], color=BLUE, alpha=0.15, lw=0
            )
            axes.set_ylim(top=min(axes.get_ylim()[1], 3 * np.nanmax(np.abs(columns[key]))) or None)
        axes.set_ylim(bottom=min(0, np.nanmin(columns[key])))
        label(axes, title=headings[key])
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:g}".replace(".", decimal_mark()))

    panels = [partial(course, key=key) for key in ("area_above", "total") if key in columns]
    caption = tr(
        "Each round is mapped over the same ground. The band is the {level} interval.",
        level=percent(level),
    )
    table = Table(
        (tr("Date"), *(headings[key] for key in columns)), list(zip(rounds, *columns.values()))
    )
    blocks: list[Block] = [Picture(draw(*panels, height=2.8), caption), table]
    if plume.difference:
        blocks.append(_change_picture(plume.difference, name))
    return blocks


def _year(text: str) -> float:
    day = date.fromisoformat(text)
    return day.year + (day.timetuple().tm_yday - 1) / 365


def _change_picture(difference: Difference, name: str) -> Picture:
    grid = difference.grid
    labels = {code: tr(words) for code, words in CHANGES.items()}
    picture = draw(
        lambda axes: maps.thumbnail(
            axes, grid, difference.change, "diverging", name, change_scale(difference)
        ),
        lambda axes: coded_raster(
            axes,
            grid,
            Summary.of(grid, difference.clear),
            labels,
            "",
            ramp_colors("diverging", len(labels)),
        ),
        height=maps.map_height(grid.bounds),
    )
    return Picture(
        picture,
        tr(
            "The change from {first} to {last}, and where it exceeds its error.",
            first=difference.first,
            last=difference.last,
        ),
    )
