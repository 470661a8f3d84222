"""From raw arrays to samples. Whatever is skipped or merged is counted in a note."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...i18n import tr
from .. import limits
from ..errors import GeostatError, Note, loss, warning
from .crs import require_planar
from .edges import find_edge, without_crowded_edge
from .numbers import to_classes
from .positions import by_position, first_of_each, site_numbers
from .samples import FOUND_EDGE, Samples

_CODES = (-99.0, -999.0, -9999.0, -99999.0, -999999.0, -32768.0, -999.25, 999.0, 9999.0, 99999.0)


def make_samples(
    xy: Any,
    values: Any,
    name: str = "value",
    *,
    covariates: Mapping[str, Any] | None = None,
    factors: Mapping[str, Any] | None = None,
    missing: float | None = None,
    crs: Any = None,
    errors: Any = None,
    optional: Collection[str] = (),
) -> Samples:
    """Check planar points: skip incomplete rows, average repeated positions, sort by position.

    Sorting is what makes every later result independent of the order of the rows.

    Parameters
    ----------
    xy, values, name
        Rows of x and y, a value for each, and what to call the values.
    covariates, factors
        Columns of numbers and of classes for the mean, by name.
    missing
        A code for missing values, such as -9999.
    crs
        A projected CRS, such as "EPSG:28992", or a pyproj CRS.
    errors
        The standard errors of the measurements, in their own unit.
    optional
        The covariates and factors that a row may lack. Only the automatic model can use such rows.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.make_samples([(9, 0), (0, 0), (0, 9), (0, 9)], [1, 2, 3, 5]).values
    array([2., 4., 1.])
    """
    xy = np.asarray(xy, float)
    numbers = [(name, np.asarray(values, float))]
    numbers += [(key, np.asarray(column, float)) for key, column in (covariates or {}).items()]
    classes = {key: to_classes(column) for key, column in (factors or {}).items()}
    columns = [column for _, column in numbers] + list(classes.values())
    if errors is not None:
        columns.append(np.asarray(errors, float))
    if xy.ndim != 2 or xy.shape[1] != 2 or any(column.shape != (len(xy),) for column in columns):
        raise GeostatError(tr("Give the coordinates as rows of x and y, and one value for each."))
    limits.check_points(len(xy))
    notes: list[Note] = []
    numbers[1:] = [
        (key, _blanked(column, missing) if key in optional else column)
        for key, column in numbers[1:]
    ]
    rows = np.flatnonzero(_usable(xy, numbers, classes, missing, notes, optional))
    _require_enough(len(rows), name, notes)
    rows = by_position(rows, xy, numbers[0][1])
    group = site_numbers(xy.take(rows, axis=0))
    counts = np.bincount(group)
    _require_enough(len(counts), name, notes)
    leading = first_of_each(group, len(counts))
    first = rows[leading]
    kept = {key: _first_known(column[rows], group, leading) for key, column in classes.items()}
    clashes = {
        key: (column[rows] != kept[key][group]) & (column[rows] != "")
        for key, column in classes.items()
    }
    notes += _merging_notes(rows, group, counts, clashes)
    ordered = [column[rows] for _, column in numbers]
    means = [_means(column, group, leading, counts) for column in ordered]
    values, repeats = ordered[0], None
    if errors is not None:
        errors = _checked_errors(columns[-1][rows], rows, missing, notes)
        means[0], errors = _weighted_means(values, errors, group)
    elif (values != values[leading][group]).any():
        squares = np.bincount(group, (values - means[0][group]) ** 2)
        # Copies of one row are not repeated measurements.
        repeats = np.column_stack([np.where(squares > 0, counts, 1), squares])
    sample_of_row = np.full(len(xy), -1)
    sample_of_row[rows] = group
    samples = Samples(
        xy.take(first, axis=0),
        dict(zip(covariates or {}, means[1:])),
        kept,
        means[0],
        name,
        require_planar(crs),
        sample_of_row=sample_of_row,
        errors=errors,
        repeats=repeats,
    )
    return _with_edge_marked(samples.changed(notes=(*notes, *_layout_warnings(samples))))


def _blanked(column: np.ndarray, missing: float | None) -> np.ndarray:
    return np.where(is_code(column, missing) | np.isinf(column), np.nan, column)


def _means(
    column: np.ndarray, group: np.ndarray, leading: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """Of the known numbers in each group. Equal numbers keep their last digit."""
    known = ~np.isnan(column)
    if known.all():
        return column[leading] + np.bincount(group, column - column[leading][group]) / counts
    sums, found = (np.bincount(group[known], c, len(counts)) for c in (column[known], None))
    return np.where(found > 0, sums / np.maximum(found, 1), np.nan)


def _first_known(classes: np.ndarray, group: np.ndarray, leading: np.ndarray) -> np.ndarray:
    """The class of each group. The last to be written stays."""
    found = classes[leading]
    known = np.flatnonzero(classes != "")[::-1]
    found[group[known]] = classes[known]
    return found


def _with_edge_marked(samples: Samples) -> Samples:
    edge = find_edge(samples)
    if edge is None:
        return samples
    marked = without_crowded_edge(samples.changed(edge=FOUND_EDGE * edge.astype(np.int8)))
    text = tr(
        "Points of value {value} that run in a line around the others were taken for a known edge, "
        "such as a shore: {count}. Of those, {used} shape the map, and none is used to judge it.",
        value=samples.values[edge][0],
        count=edge.sum(),
        used=np.sum(~marked.measured),
    )
    note = Note(text, kind="edge_found", rows=samples.ids_of(edge))
    return marked.changed(notes=(*samples.notes, note))


def require_variation(samples: Samples) -> None:
    if not samples.varies:
        raise GeostatError(
            tr(
                "“{name}” is {value} at every sample, so there is no variation to model. Choose "
                "another field.",
                name=samples.name,
                value=float(samples.values[0]),
            )
        )


def is_code(values: np.ndarray, missing: float | None) -> np.ndarray:
    """Loosely equal, as a code may have passed through single precision."""
    if missing is None:
        return np.zeros(np.shape(values), bool)
    return np.isclose(values, missing, rtol=1e-7, atol=0)


def reads_as_code(
    values: np.ndarray, low: np.ndarray | float, high: np.ndarray | float
) -> np.ndarray:
    """Which values are usual codes for no data, and far outside the range of the real ones."""
    far = np.abs(values - (low + high) / 2) > 1.5 * (high - low)
    far[far] = _is_usual_code(values[far])
    return far


def _is_usual_code(values: np.ndarray) -> np.ndarray:
    return np.isin(values, _CODES) | (np.abs(values) >= 1e30)


def _usable(
    xy: np.ndarray,
    numbers: list[tuple[str, np.ndarray]],
    classes: Mapping[str, np.ndarray],
    missing: float | None,
    notes: list[Note],
    optional: Collection[str],
) -> np.ndarray:
    keep = np.ones(len(xy), bool)
    skipped: list[tuple[str, str, np.ndarray]] = []

    def newly(unusable: np.ndarray) -> np.ndarray:
        """The ids of the rows that no earlier cause has taken."""
        rows = np.flatnonzero(unusable & keep)
        keep[rows] = False
        return rows + 1

    ids = newly(~(np.isfinite(xy[:, 0]) & np.isfinite(xy[:, 1])))
    text = tr("Skipped for having no position: {count}.", count=len(ids))
    skipped.append((text, "no_position", ids))
    absent = [(name, ~np.isfinite(column)) for name, column in numbers]
    absent += [(name, column == "") for name, column in classes.items()]
    for index, (name, empty) in enumerate(absent):
        if index and name in optional:
            continue
        ids = newly(empty)
        skipped.append(
            (no_value_text(name, len(ids)), "no_covariate" if index else "no_value", ids)
        )
    for name, column in numbers if missing is not None else ():
        ids = newly(is_code(column, missing))
        text = tr(
            "Skipped for holding the missing-value code {code} in “{name}”: {count}.",
            code=f"{missing:g}",
            name=name,
            count=len(ids),
        )
        skipped.append((text, "missing_code_skipped", ids))
    # Several small losses are as bad as a large one.
    notes += [loss(text, kind, 1 - keep.mean(), ids) for text, kind, ids in skipped if len(ids)]
    gaps = {name: empty & keep for name, empty in absent[1:] if (empty & keep).any()}
    if gaps:
        ids = np.flatnonzero(np.any(list(gaps.values()), axis=0)) + 1
        text = tr(
            "Points that lack a covariate ({names}), and were used without it: {count}.",
            names=", ".join(gaps),
            count=len(ids),
        )
        notes.append(Note(text, kind="kept_without_covariate", rows=tuple(ids.tolist())))
    for name, column in numbers:
        notes += _code_warnings(name, column, keep, missing)
    return keep


def no_value_text(name: str, count: int) -> str:
    """The sentence for rows in which that field is empty."""
    return tr("Skipped for having no value of “{name}”: {count}.", name=name, count=count)


def _checked_errors(
    errors: np.ndarray, rows: np.ndarray, missing: float | None, notes: list[Note]
) -> np.ndarray:
    unknown = ~np.isfinite(errors) | is_code(errors, missing)
    if unknown.all() or errors[~unknown].min() < 0:
        raise GeostatError(
            tr(
                "The measurement errors are all empty, or some are negative. Give standard "
                "deviations in the unit of the values, or leave them out."
            )
        )
    typical = float(np.median(errors[~unknown]))
    if unknown.any():
        text = tr(
            "Points without a measurement error, which were given the median of {error}: {count}.",
            error=typical,
            count=unknown.sum(),
        )
        notes.append(warning(text, "no_measurement_error", np.sort(rows[unknown]) + 1))
    return np.where(unknown, typical, errors)


def _weighted_means(
    values: np.ndarray, errors: np.ndarray, group: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean at each site, in which precise values count for more, and its standard error."""
    least = np.full(group.max() + 1, np.inf)
    np.minimum.at(least, group, errors)
    weights = np.divide(least[group], errors, out=np.ones(len(errors)), where=errors > 0) ** 2
    total = np.bincount(group, weights)
    return np.bincount(group, weights * values) / total, least / np.sqrt(total)


def _code_warnings(
    name: str, column: np.ndarray, used: np.ndarray, missing: float | None
) -> list[Note]:
    values = column[used & ~np.isnan(column)]
    suspect = _is_usual_code(values)
    if suspect.all() or not suspect.any():
        return []
    low, high = values[~suspect].min(), values[~suspect].max()
    margin = 0.5 * (high - low)
    outside = (values < (0 if low >= 0 else low - margin)) | (values > high + margin)
    notes = []
    for code in np.unique(values[suspect & outside]).tolist():
        rows = np.flatnonzero(used & (column == code)) + 1
        text = tr(
            "“{name}” holds {code} in {count} rows, which looks like a code for missing data "
            "but was used as a measurement. If it is one, enter it as the missing-value code.",
            name=name,
            code=f"{code:.8g}",
            count=len(rows),
        )
        # There is room for one code, and a second must not bring the first one back.
        remedy = {"missing": code} if missing is None else {"exclude": tuple(rows.tolist())}
        notes.append(warning(text, "missing_code", rows, **remedy))
    return notes


def _require_enough(count: int, name: str, notes: list[Note]) -> None:
    if count < 2:
        text = tr(
            "“{name}” has a value at {count} distinct positions, which is too few. Check the "
            "field, the selection and the layer's filter.",
            name=name,
            count=count,
        )
        raise GeostatError(" ".join([text, *(note.text for note in notes)]))


def _merging_notes(
    rows: np.ndarray, group: np.ndarray, counts: np.ndarray, clashes: Mapping[str, np.ndarray]
) -> list[Note]:
    """`rows` are sorted by position, and `group` is the sample that each went into."""
    notes = []
    if counts.max() > 1:
        merged = np.sort(rows[counts[group] > 1]) + 1
        text = tr(
            "Averaged for sharing a position: {rows} points, into {count}.",
            rows=len(merged),
            count=(counts > 1).sum(),
        )
        notes.append(Note(text, kind="repeats_averaged", rows=tuple(merged.tolist())))
    for name, clash in clashes.items():
        if clash.any():
            text = tr(
                "Points that share a position disagree on “{name}” ({count} times). The class "
                "of the lowest value was used; check those points.",
                name=name,
                count=clash.sum(),
            )
            together = rows[np.isin(group, group[clash])]
            notes.append(warning(text, "repeats_disagree", np.sort(together) + 1))
    return notes


def _layout_warnings(samples: Samples) -> list[Note]:
    notes = []
    if samples.remote.any():
        x, y = samples.xy[samples.remote][0]
        text = tr(
            "Far from all the other samples: {count}, such as the one at {x}, {y}. They are used, "
            "but the default map does not reach them. Check their coordinates.",
            count=samples.remote.sum(),
            x=f"{x:.8g}",
            y=f"{y:.8g}",
        )
        rows = samples.ids_of(samples.remote)
        notes.append(warning(text, "remote_samples", rows, exclude=rows))
    if len(samples.hull) < 3:
        text = tr(
            "The samples lie on one line, so they say nothing of how values change across it. "
            "Trust the map only near the line, or add samples beside it."
        )
        notes.append(warning(text, "samples_on_a_line"))
    return notes
