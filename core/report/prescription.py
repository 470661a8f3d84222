"""The report of a prescription."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...i18n import fixed, show, tr
from ..farm.formulas import Formula
from ..farm.terminals import TERMINALS
from ..farm.units import RATE_UNITS, RateUnit
from ..figures import maps
from ..figures.canvas import Panel, draw
from ..tools.prescription import Export
from .document import Block, Picture, Report, Section, Table, facts


def amount_sentence(rates: np.ndarray, hectares: np.ndarray, unit: RateUnit) -> str:
    """For polygons with these rates and areas."""
    return tr(
        "The prescription needs {total} {amount} on {area} {area_unit}, at rates from {low} to "
        "{high} {unit}.",
        total=rates @ hectares / unit.hectares,
        amount=tr(unit.amount),
        area=hectares.sum() / unit.hectares,
        area_unit=unit.area,
        low=rates.min(),
        high=rates.max(),
        unit=tr(unit.label),
    )


def prescription_findings(export: Export) -> list[str]:
    first = export.fields[0]
    unit, amount = tr(first.unit.label), tr(first.unit.amount)
    uniform = sorted({show(field.task.uniform_rate) for field in export.fields})
    findings = [
        amount_sentence(export.rates, export.areas, first.unit),
        tr(
            "A uniform {rate} {unit} would need {total} {amount}.",
            rate=uniform[0],
            unit=unit,
            total=export.uniform_total,
            amount=amount,
        )
        if len(uniform) == 1
        else tr(
            "One rate on each field would need {total} {amount}.",
            total=export.uniform_total,
            amount=amount,
        ),
    ]
    if first.settings.price is not None:
        cost, other = (_money(export, total) for total in (export.total, export.uniform_total))
        findings.append(
            tr("It costs {cost}, against {other} at the uniform rate.", cost=cost, other=other)
        )
    text = tr(
        "These files have not been tried on a terminal. Before you start, check that it shows these "
        "rates, this unit and this map."
    )
    return [*findings, text]


def rates_panel(export: Export) -> Panel:
    first = export.fields[0]
    title = tr("Rate ({unit})", unit=tr(first.unit.label))
    return lambda axes: maps.polygons(axes, export.shapes, export.rates, title, first.crs.unit)


def prescription_report(export: Export, formula: Formula, terms: Sequence[Sequence[str]]) -> Report:
    """`terms` are each symbol, its meaning, and what it was given."""
    first = export.fields[0]
    unit, names = first.unit, first.settings.names
    rates, index = np.unique(export.rates, return_inverse=True)
    areas = np.bincount(index, export.areas) / unit.hectares
    header = (
        tr("Rate ({unit})", unit=tr(unit.label)),
        tr("Area ({unit})", unit=unit.area),
        tr("Product ({unit})", unit=tr(unit.amount)),
    )
    rows = [*zip(rates, areas, rates * areas), (tr("Total"), areas.sum(), export.total)]
    picture = Picture(draw(rates_panel(export), width=5.5, height=4.2), tr("North is up."))
    sections = [Section(tr("Rates"), [picture, Table(header, rows, marked=[len(rates)])])]
    if formula.expression or formula.is_table:
        sections.insert(0, _formula_section(formula, terms))
    if len(export.fields) > 1 or first.settings.price is not None:
        sections.append(Section(tr("Product and cost"), [_field_table(export, header)]))
    lost = sorted(field.lost_position for field in export.fields)
    folder = TERMINALS[export.terminal].folder
    shapefile = f"{folder}/*.shp" if folder else ".shp"
    files = [
        (shapefile, tr("Polygons in WGS 84, with the rate in the field RATE.")),
        ("TASKDATA", tr("ISOXML. Copy this whole folder to the top of the USB stick.")),
        ("summary.csv", tr("Every product and field in the folder, with its amount and cost.")),
        (tr("Rate outside the field"), f"{show(first.settings.out_of_field)} {tr(unit.label)}"),
        (
            tr("Rate when the position is lost"),
            " – ".join(dict.fromkeys(map(show, (lost[0], lost[-1])))) + " " + tr(unit.label),
        ),
    ]
    sections.append(Section(tr("Files"), [facts(files)]))
    field = names.field if len(export.fields) == 1 else ""
    title = " – ".join(filter(None, [tr("Prescription"), names.product, field]))
    return Report(title, prescription_findings(export), sections, export.notes, methods=("ISOXML",))


def _money(export: Export, amount: float) -> str | None:
    cost = export.cost(amount)
    return None if cost is None else fixed(cost, 2)


def _formula_section(formula: Formula, terms: Sequence[Sequence[str]]) -> Section:
    rate = tr("Rate ({unit})", unit=tr(RATE_UNITS[formula.unit].label))
    blocks: list[Block] = [
        facts(
            [
                (tr("Formula"), tr(formula.name) or None),
                (rate, formula.expression or tr("by class")),
                (tr("Source"), formula.source or None),
            ]
        )
    ]
    if terms:
        caption = tr("The targets and the product's strength are the user's own.")
        blocks.append(Table((tr("Term"), tr("Meaning"), tr("Value")), terms, caption, labels=3))
    return Section(tr("Formula"), blocks)


def _field_table(export: Export, header: Sequence[str]) -> Table:
    rows = [
        (
            task.names.field or "–",
            task.hectares / RATE_UNITS[task.unit].hectares,
            task.total,
            _money(export, task.total),
            task.uniform_rate,
            task.uniform_total,
            _money(export, task.uniform_total),
        )
        for task in (field.task for field in export.fields)
    ]
    uniform = tr("Uniform rate"), tr("Total at the uniform rate"), tr("Cost at the uniform rate")
    return Table((tr("Farm field"), *header[1:], tr("Cost"), *uniform), rows)
