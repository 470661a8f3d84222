"""Reading a field together with its columns of qualifiers, limits and units."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..errors import GeostatError, Note, warning
from .censored import stated_limit
from .companions import Companions, Layout, says_censored, says_detected
from .numbers import to_numbers
from .points import PointTable
from .readings import Readings, readings_of, with_qualified, without_rejected
from .units import factor_between, is_concentration, parse_unit

_YES = ("y", "yes", "true", "t", "1", "s", "sim", "si", "sí")
_NO = ("n", "no", "false", "f", "0", "não", "nao")
_BELOW = re.compile(r"<.*|≤|lt|less than|[jb]?u[jb*]?|u[ ,/;].*|.*[ ,/;]u|.*below .*limit")
_ABOVE = re.compile(r">.*|≥|gt|greater than")
_ESTIMATED = re.compile(r"j[+-]?b?|bj")


def qualified_readings(table: PointTable, name: str, found: Companions, unit: str = "") -> Readings:
    """The field as its laboratory meant it: in this `unit` if it converts, or else in its commonest."""
    readings = readings_of(table, name)
    for column in found.flags:
        readings = _flagged(readings, table, column)
    units = table.classes(found.unit) if found.unit else None
    if units is not None and found.may_apply and not _differs_by_unit(readings, units):
        units = None
    if found.limit:
        readings = _with_limits(readings, table, found, units)
    return readings if units is None else _in_one_unit(readings, table, found.unit, units, unit)


def with_qualifiers_read(table: PointTable) -> PointTable:
    """With every field that has qualifiers or mixed units as it is meant. Others stay as they are."""
    layout = Layout.of(table.columns)
    columns = dict(table.columns)
    notes: list[Note] = []
    for name in layout.measured:
        found = layout.companions(name)
        if not (found.flags or found.unit) or found.analyte:
            continue
        # What cannot be read is kept as text, and is refused when it is mapped.
        with suppress(GeostatError):
            readings = qualified_readings(table, name, found)
            kinds = {note.kind for note in readings.notes}
            if kinds & {"qualifier_column", "units_converted"}:
                columns[name] = readings.cells()
                notes += readings.notes
            if "units_converted" in kinds:
                columns |= _relabelled(table, found, readings.unit)
    return replace(table, columns=columns, notes=(*table.notes, *notes))


def _relabelled(table: PointTable, found: Companions, unit: str) -> dict[str, np.ndarray]:
    """The column of units, and any limits that were in them, after a conversion."""
    changed = {found.unit: np.full(len(table.xy), unit, object)}
    if found.limit and not found.limit_unit:
        changed[found.limit] = table.numbers(found.limit) * _factors(
            table.classes(found.unit), unit
        )
    return changed


def _flagged(readings: Readings, table: PointTable, column: str) -> Readings:
    levels, member = np.unique(table.classes(column), return_inverse=True)
    marks = [level.casefold() for level in levels.tolist()]
    below = np.array([_means_below(mark, marks, column) for mark in marks], bool)[member]
    below &= ~readings.below
    is_sign = any(mark.startswith(("<", "≤")) for mark in marks)
    if below.any() and (is_sign or _like_limits(readings.values, below)):
        text = tr(
            "“{column}” marks results in “{name}” as below their detection limit: {count}.",
            column=column,
            name=readings.name,
            count=below.sum(),
        )
        note = Note(text, kind="qualifier_column", rows=table.ids_where(below))
        readings = readings.noting(note, below=readings.below | below)
    elif below.any():
        text = tr(
            "“{column}” seems to mark non-detects, but those results in “{name}” do not look like "
            "limits, and were used as measured: {count}. If they are limits, mark them with “<”.",
            column=column,
            name=readings.name,
            count=below.sum(),
        )
        readings = readings.noting(warning(text, "doubtful_qualifier", table.ids_where(below)))

    def marked(pattern: re.Pattern[str] | str) -> np.ndarray:
        fitting = np.array([bool(re.fullmatch(pattern, mark)) for mark in marks], bool)
        return fitting[member] & np.isfinite(readings.values)

    # A lone R may stand for anything, unless the column is a laboratory's.
    if readings.below.any() or marked(_ESTIMATED).any() or "qualif" in column.casefold():
        readings = without_rejected(readings, table, marked("r"))
    readings = with_qualified(readings, table, marked(_ESTIMATED))
    above = marked(_ABOVE)
    if not above.any():
        return readings
    text = tr(
        "“{column}” marks results in “{name}” as above the measuring range: {count}. They count as "
        "that limit, so the map is too low around them.",
        column=column,
        name=readings.name,
        count=above.sum(),
    )
    return readings.noting(warning(text, "above_range", table.ids_where(above)))


def _means_below(mark: str, marks: list[str], column: str) -> bool:
    if set(marks) <= {*_YES, *_NO, ""}:
        return (says_censored(column) and mark in _YES) or (says_detected(column) and mark in _NO)
    return bool(_BELOW.fullmatch(mark)) or stated_limit(mark) is not None


def _like_limits(values: np.ndarray, marked: np.ndarray) -> bool:
    """Limits repeat, or are low. Elsewhere a U may well stand for “unchecked”."""
    limits = values[marked & np.isfinite(values)]
    others = values[~marked & np.isfinite(values)]
    if not len(others) or len(np.unique(limits)) <= max(2, len(limits) / 2):
        return True
    return bool(np.median(limits) <= np.percentile(others, 25))


def _with_limits(
    readings: Readings, table: PointTable, found: Companions, units: np.ndarray | None
) -> Readings:
    """Non-detects that state no limit get that of their row."""
    unstated = readings.below & ~(readings.values > 0)
    if not unstated.any():
        return readings
    cells = [stated_limit(cell) or cell for cell in table.columns[found.limit]]
    try:
        limits = to_numbers(cells, found.limit, table.decimal)
    except GeostatError:
        return readings
    if found.limit_unit and units is not None:
        own = table.classes(found.limit_unit)
        usual = commonest(units) or commonest(own)
        limits = limits * _factors(own, usual) / _factors(units, usual)
    unstated &= limits > 0
    if not unstated.any():
        return readings
    text = tr(
        "Non-detects in “{name}” that got their limit from “{column}”: {count}.",
        name=readings.name,
        column=found.limit,
        count=unstated.sum(),
    )
    note = Note(text, kind="limit_column", rows=table.ids_where(unstated))
    return readings.noting(note, values=np.where(unstated, limits, readings.values))


def commonest(labels: np.ndarray) -> str:
    """Of those that are not blank. A tie goes by the alphabet, and not by the order of the rows."""
    counts = Counter(labels[labels != ""].tolist())
    return min(counts, key=lambda label: (-counts[label], label), default="")


def _factors(units: np.ndarray, target: str) -> np.ndarray:
    """NaN where a unit does not convert. A blank one is taken for the target."""
    levels, member = np.unique(units, return_inverse=True)
    factors = [factor_between(level, target) if level else 1.0 for level in levels.tolist()]
    return np.array(factors, float)[member]


def _differs_by_unit(readings: Readings, units: np.ndarray) -> bool:
    """Whether converting brings the values of the other units nearer to those of the commonest."""
    factors = _factors(units, commonest(units))
    usable = (readings.values > 0) & np.isfinite(factors)
    odd = usable & (factors != 1)
    if not odd.any() or not (usable & ~odd).any():
        return False
    gaps = np.log(readings.values[odd]) - np.median(np.log(readings.values[usable & ~odd]))
    return bool(np.median(np.abs(gaps + np.log(factors[odd]))) < np.median(np.abs(gaps)))


def _in_one_unit(
    readings: Readings, table: PointTable, column: str, units: np.ndarray, wanted: str
) -> Readings:
    used = np.where(np.isfinite(readings.values), units, "")
    usual = commonest(used)
    target = wanted if wanted and factor_between(usual, wanted) else usual
    # A column called “Unit” may hold strata or fields.
    if not any(map(_is_measure, np.unique(used).tolist())):
        return readings
    factors = _factors(np.where(used == "", usual, used), target)
    others = ", ".join(np.unique(used[(factors != 1) & (used != "")]).tolist()[:10])
    if np.isnan(factors).any():
        raise GeostatError(
            tr(
                "By “{column}”, “{name}” is partly in {unit} and partly in {others}, which cannot "
                "be converted. Filter the rows to one unit, or correct them.",
                column=column,
                name=readings.name,
                unit=target,
                others=others,
            )
        )
    converted = (factors != 1) & np.isfinite(readings.values)
    if not converted.any():
        return replace(readings, unit=target)
    text = tr(
        "Results in “{name}” that were converted from {others} to {unit}, by “{column}”: {count}.",
        name=readings.name,
        others=others,
        unit=target,
        column=column,
        count=converted.sum(),
    )
    values = readings.values.copy()
    # Rounded, so that 5970 µg/L is just the 5.97 mg/L that it would be typed as.
    values[converted] = [float(f"{value:.14g}") for value in (values * factors)[converted].tolist()]
    note = Note(text, kind="units_converted", rows=table.ids_where(converted))
    readings = readings.noting(note, values=values, unit=target)
    blank = (used == "") & np.isfinite(values) & ~readings.below
    if not blank.any():
        return readings
    text = tr(
        "Results in “{name}” without a unit, which were taken to be in {unit}: {count}. Check them, "
        "as the others' units are mixed.",
        name=readings.name,
        unit=usual,
        count=blank.sum(),
    )
    return readings.noting(warning(text, "assumed_unit", table.ids_where(blank)))


def _is_measure(label: str) -> bool:
    """Strata have names such as “Kl” or “Ms”, so of the plain units only lengths count."""
    unit = parse_unit(label)
    if unit is None:
        return False
    is_length = unit.kind == "length" and (label.islower() or len(label) > 2 or label == "FT")
    return is_length or "/" in unit.kind or is_concentration(label)
