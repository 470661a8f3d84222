"""The report of a cokriging map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...i18n import percent, tr
from ..data.samples import Samples
from ..figures import variograms
from ..figures.canvas import Panel, draw
from ..fitting.variogram_fit import ENOUGH_PAIRS
from ..kriging.cokriging import Cokriging
from ..kriging.learnt import less_effects
from ..models.coregionalization import Coregionalization
from ..models.model import Model
from ..progress import Progress, silent
from ..tools.cokrige import CokrigeResult
from ..variograms.cross import cross_covariance, shared_sites
from ..variograms.empirical import VariogramSettings, empirical_variogram
from ..variograms.residuals import residuals
from .document import Picture, Report, Section, Table
from .maps import map_report

_ENOUGH_SHARED = 20


def cokriging_report(result: CokrigeResult, progress: Progress = silent) -> Report:
    report, check = map_report(result.map, progress), result.map.analysis.validation
    names = ", ".join(variable.name for variable in result.predictor.secondary)
    if result.alone.clearly_worse(check, 1.645):
        gain = tr(
            "Using {names} lowered the typical error by {share}, from {alone}.",
            names=names,
            share=percent(round(1 - check.rmse / result.alone.rmse, 2)),
            alone=result.alone.rmse,
        )
    else:
        gain = tr(
            "Using {names} brought no clear gain over kriging alone, whose typical error is "
            "{alone}. A secondary variable helps most when it is sampled more densely than the "
            "primary.",
            names=names,
            alone=result.alone.rmse,
        )
    sections, findings = list(report.sections), list(report.findings)
    sections.insert(2, coregionalization_section(result.predictor))
    findings.insert(2, gain)
    return replace(report, findings=findings, sections=sections)


def coregionalization_section(predictor: Cokriging) -> Section:
    model, joint = predictor.model, predictor.joint
    data = [residuals(less_effects(predictor.data, model), model.trend, model.transform)]
    for index, (variable, own) in enumerate(zip(predictor.secondary, joint.secondary), 1):
        structures = tuple(
            replace(structure, partial_sill=sills[index][index])
            for structure, sills in zip(model.structures, joint.partial_sills)
        )
        trend = variable.trend(model.trend)
        alone = Model(joint.nugget[index][index], structures, trend, own.transform)
        rest = less_effects(variable.used_by(model), replace(alone, effects=own.effects))
        data.append(residuals(rest, trend, own.transform))
    classes = VariogramSettings(
        *VariogramSettings(predictor.samples.diameter / 2).classes(predictor.samples)
    )
    panels = [
        panel
        for index in range(1, len(data))
        for panel in _panels(data, index, model, joint, classes)
    ]
    caption = tr(
        "Each secondary variable, and how it varies with the primary. Where the two share few "
        "sites, their cross-covariance is shown. Cross-validation hides a variable measured at "
        "points together with the primary, as it would be unknown at a cell."
    )
    header = (
        tr("Variables"),
        tr("Nugget"),
        *(structure.label for structure in model.structures),
        tr("Correlation"),
    )
    total = joint.total
    labels = [
        data[0].name,
        *(
            f"{v.name} ({v.transform.label})" if v.transform.active else v.name
            for v in joint.secondary
        ),
    ]
    rows = [
        (
            labels[i] if i == j else f"{labels[i]} × {labels[j]}",
            *(m[i][j] for m in (joint.nugget, *joint.partial_sills)),
            total[i, j] / np.sqrt(total[i, i] * total[j, j]),
        )
        for i, j in zip(*np.triu_indices(len(data)))
    ]
    return Section(
        tr("Coregionalisation"),
        [Picture(draw(*panels, columns=2, height=2.7), caption), Table(header, rows)],
    )


def _panels(
    data: Sequence[Samples],
    index: int,
    model: Model,
    joint: Coregionalization,
    classes: VariogramSettings,
) -> list[Panel]:
    primary, other, unit = data[0], data[index], data[0].crs.unit
    reach = np.linspace(0, classes.cutoff or 1.0, 150)
    rises = [Model(0.0, (replace(s, partial_sill=1.0),)).gamma(reach) for s in model.structures]

    def curve(row: int) -> np.ndarray:
        return sum(
            (sills[row][index] * rise for sills, rise in zip(joint.partial_sills, rises)),
            joint.nugget[row][index] + 0 * reach,
        )

    own = empirical_variogram(
        other, replace(classes, cutoff=max(reach[-1], 2 * other.spacing)), max_pairs=ENOUGH_PAIRS
    )
    shared, values = shared_sites(primary, other)
    title = f"{primary.name} × {other.name}"
    if len(shared) >= _ENOUGH_SHARED:
        cross = empirical_variogram(shared, classes, other=values, max_pairs=ENOUGH_PAIRS)
        fitted = curve(0)
        name = tr("Cross-variogram")
    else:
        cross = cross_covariance(primary, other, classes)
        fitted = joint.total[0, index] - curve(0)
        name = tr("Cross-covariance")
    return [
        partial(
            variograms.with_curve,
            points=own,
            curve=(reach, curve(index)),
            unit=unit,
            name=tr("Semivariance"),
            title=other.name,
        ),
        partial(
            variograms.with_curve,
            points=cross,
            curve=(reach, fitted),
            unit=unit,
            name=name,
            title=title,
        ),
    ]
