"""The report of a first look at the samples."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, show, tr
from ..data.moments import skewness_and_kurtosis
from ..diagnostics.descriptive import TESTED, describe
from ..figures import distributions, maps, variograms
from ..figures.canvas import draw
from ..tools.explore import LOCAL_LIMIT, NEIGHBORS, ExploreResult
from ..variograms.residuals import without_plane
from .document import Block, Picture, Report, Section, Table, facts
from .sections import p_text

_LISTED = 30


def explore_report(result: ExploreResult) -> Report:
    data, name, unit = result.data, result.data.heading, result.data.crs.unit
    shape = draw(
        lambda axes: distributions.histogram(axes, data.values, name),
        lambda axes: distributions.box(axes, data.values, name),
        lambda axes: distributions.quantile_plot(axes, data.values, name),
        height=2.7,
    )
    tests = Table(
        (tr("Test of normality"), tr("Statistic"), "p"),
        [(test.name, test.statistic, p_text(test.p_value)) for test in result.tests],
        tr(
            "Both tests assume independent samples, and reject too often when neighbours are "
            "alike. They use at most {limit} samples.",
            limit=TESTED,
        ),
    )
    place = draw(
        lambda axes: maps.quartiles(axes, data.xy, data.values, unit, result.outliers.rows),
        height=maps.map_height((*data.xy.min(axis=0), *data.xy.max(axis=0)), 1),
    )
    trends = draw(
        lambda axes: distributions.against(axes, data.xy[:, 0], data.values, "x", name),
        lambda axes: distributions.against(axes, data.xy[:, 1], data.values, "y", name),
        height=2.7,
    )
    lags = draw(
        lambda axes: variograms.cloud(axes, result.cloud, unit),
        lambda axes: variograms.robust_cloud(axes, result.cloud, unit),
        lambda axes: variograms.surface(axes, result.lag_map, unit),
        columns=2,
    )
    reading = tr(
        "In the cloud, high points at short distances are neighbours that disagree. On the map, a "
        "dark band through the centre is the direction in which values change least."
    )
    if not result.cloud.complete:
        reading += " " + tr("A random share of the pairs is shown.")
    sections = [
        Section(
            tr("Distribution"),
            [
                Picture(shape, tr("Normal values follow the line in the last plot.")),
                facts(describe(data.values).items()),
                tests,
            ],
        ),
        Section(
            tr("Position"),
            [
                Picture(place, tr("Samples by quartile, with the flagged ones ringed.")),
                Picture(trends, tr("A line that rises or falls steadily suggests a trend.")),
            ],
        ),
        Section(tr("Pairs of samples"), [Picture(lags, reading)]),
        Section(tr("Outliers"), _outliers(result)),
    ]
    return Report(
        tr("Exploring {name}", name=name),
        _findings(result),
        sections,
        result.notes,
        methods=("variogram",),
    )


def _findings(result: ExploreResult) -> list[str]:
    data, values = result.data, result.data.values
    skewness = float(skewness_and_kurtosis(values)[0])
    if abs(skewness) <= 1:
        shape = tr(
            "The values are not strongly skewed (skewness {skewness}).", skewness=show(skewness, 2)
        )
    else:
        shape = tr(
            "The values are strongly skewed (skewness {skewness}): a few extremes will weigh on "
            "the variogram, and a transform may give better intervals.",
            skewness=show(skewness, 2),
        )
    share = 1 - without_plane(data).var() / max(values.var(), 1e-300)
    return [
        tr(
            "“{name}” has {count} samples about {spacing} {unit} apart, from {low} to {high} with "
            "a median of {median}.",
            name=data.heading,
            count=len(data),
            spacing=show(data.spacing, 2),
            unit=data.crs.unit,
            low=values.min(),
            high=values.max(),
            median=np.median(values),
        ),
        *result.description,
        shape,
        tr(
            "A slope across the area accounts for {share} of the variation.",
            share=percent(round(share, 2)),
        ),
        tr(
            "Samples flagged as possible outliers: {count}. None was removed.",
            count=len(result.outliers.rows),
        ),
    ]


def _outliers(result: ExploreResult) -> list[Block]:
    data, found = result.data, result.outliers
    rule = tr(
        "An extreme value lies beyond the box plot's whiskers. A sample is unlike its neighbours "
        "when it is over {limit} robust standard deviations from the median of the nearest "
        "{count}. Remove a sample only if it is a mistake. At most {listed} are listed.",
        limit=LOCAL_LIMIT,
        count=NEIGHBORS,
        listed=_LISTED,
    )
    rows = [
        (reason, *(show(place, 8) for place in data.xy[row]), data.values[row], median)
        for row, reason, median in zip(found.rows[:_LISTED], found.reasons, found.neighbors)
    ]
    header = (tr("Reason"), "x", "y", tr("Value"), tr("Neighbours' median"))
    return [rule, Table(header, rows)] if rows else [rule]
