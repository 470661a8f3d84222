"""The reports of a sampling plan, and of the laboratory's results."""

from __future__ import annotations

import numpy as np

from ...i18n import tr
from ..farm.stack import hectares
from ..figures.canvas import draw
from ..figures.season import plan_panels
from ..tools.join_lab import LabJoin
from ..tools.sampling_plan import Plan
from .document import Block, Picture, Report, Section, Table, facts


def plan_findings(plan: Plan) -> list[str]:
    scale, count = plan.settings.scale, len(plan.xy)
    findings = [
        tr(
            "{count} samples are planned on {area} ha, one for every {each} ha. The walk through "
            "them is {length} km.",
            count=count,
            area=plan.hectares,
            each=float(f"{plan.hectares / count:.2g}"),
            length=round(plan.metres_to_walk / 1000, 1),
        )
    ]
    if scale is None or plan.error is None:
        text = tr(
            "With a model from an earlier map, the plan also says how large the error will be."
        )
        return [*findings, text]
    findings.append(tr("The map's typical error should be {error}.", error=scale.text(plan.error)))
    if 0 in plan.errors:
        findings.append(
            tr("With the existing samples alone it is {error}.", error=scale.text(plan.errors[0]))
        )
    most = max(plan.errors)
    if most > count:
        findings.append(
            tr(
                "With {count} it would be {error}, and no number of samples brings it below {floor}.",
                count=most,
                error=scale.text(plan.errors[most]),
                floor=scale.text(scale.floor),
            )
        )
    return findings


def plan_report(plan: Plan, first_id: int) -> Report:
    caption = tr("The line is the walking order, and crosses are existing samples.")
    panels = plan_panels(plan, first_id)
    picture = draw(*panels, height=3.6 if len(panels) > 1 else 5.0)
    blocks: list[Block] = [Picture(picture, caption)]
    if len(plan.shapes) > 1:
        counts = np.bincount(plan.polygons, minlength=len(plan.shapes))
        areas = [hectares(shape.area, plan.crs) for shape in plan.shapes]
        header = tr("Polygon"), tr("Area ({unit})", unit="ha"), tr("Samples")
        blocks.append(Table(header, list(zip(range(1, len(areas) + 1), areas, counts))))
    sections, scale = [Section(tr("Sampling plan"), blocks)], plan.settings.scale
    if scale and plan.errors:
        rows = [
            (count, float(f"{count / plan.hectares:.2g}"), scale.text(error))
            for count, error in plan.errors.items()
        ]
        caption = tr(
            "How far a prediction would typically be from a new measurement, if the model holds. "
            "The part that stays is the noise between samples at almost one place (nugget)."
        )
        marked = [row for row, count in enumerate(plan.errors) if count == len(plan.xy)]
        header = tr("New samples"), tr("For each hectare"), tr("Expected error")
        sections.append(
            Section(tr("How dense must I sample?"), [Table(header, rows, caption, marked)])
        )
    return Report(tr("Sampling plan"), plan_findings(plan), sections, plan.notes, ("coverage",))


def lab_findings(join: LabJoin) -> list[str]:
    return [
        tr(
            "{matched} of the {total} points got their results, by the column “{column}”.",
            matched=join.matched,
            total=join.matched + len(join.lone_points),
            column=join.column,
        )
    ]


def lab_report(join: LabJoin) -> Report:
    rows = [
        (tr("Points without results"), ", ".join(join.lone_points) or tr("none")),
        (tr("Results without a point"), ", ".join(join.lone_rows) or tr("none")),
        (tr("Columns added"), ", ".join(join.columns)),
    ]
    sections = [Section(tr("What did not match"), [facts(rows)])]
    return Report(tr("Laboratory results"), lab_findings(join), sections, join.notes)
