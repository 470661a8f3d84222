"""The one way from a field's cells to the numbers that are mapped."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from ..errors import GeostatError, Note, warning
from .codes import without_codes
from .companions import Companions
from .detection import with_non_detects
from .points import PointTable, find_field
from .qualifiers import qualified_readings


@dataclass(frozen=True)
class ReadingSettings:
    """`detection_limit` is for the non-detects that state none."""

    non_detects: str = "censored"
    detection_limit: float | None = None
    missing: float | None = None
    codes: str = "automatic"
    #: What a column of units is to be converted to.
    unit: str = ""


def with_measurements(
    table: PointTable,
    field: str,
    found: Companions = Companions(),
    settings: ReadingSettings = ReadingSettings(),
) -> PointTable:
    """The table with numbers in that field. Its coordinates must be planar."""
    name = find_field(field, list(table.columns))
    notes = _one_analyte(table, name, found.analyte) if found.analyte else []
    readings = qualified_readings(table, name, found, settings.unit)
    readings = without_codes(readings, table, settings.codes, settings.missing)
    table = replace(
        table,
        notes=(*table.notes, *notes, *readings.notes),
        units={**table.units, name: readings.unit},
    )
    return with_non_detects(table, readings, settings.non_detects, settings.detection_limit)


def _one_analyte(table: PointTable, name: str, column: str) -> list[Note]:
    """Several at one place are refused, as their mean means nothing."""
    analytes = np.char.lower(table.classes(column))
    used = (analytes != "") & (table.classes(name) != "") & np.isfinite(table.xy).all(axis=1)
    levels, member = np.unique(analytes[used], return_inverse=True)
    if len(levels) < 2:
        return []
    places = len(np.unique(table.xy[used], axis=0))
    if len(np.unique(np.column_stack([table.xy[used], member]), axis=0)) > places:
        raise several_analytes(name, column, table.classes(column)[used])
    text = tr(
        "“{column}” has several values, and their results in “{name}” were mapped together. If "
        "they are different things, filter the rows to one.",
        column=column,
        name=name,
    )
    return [warning(text, "several_analytes")]


def several_analytes(name: str, column: str, labels: np.ndarray) -> GeostatError:
    """The refusal to average the results of different things."""
    return GeostatError(
        tr(
            "“{name}” holds the results of different things, which “{column}” tells apart: "
            "{analytes}. Use “Import a table of samples”, which makes a field for each; or filter "
            "the rows, or split a series of maps by “{column}”.",
            name=name,
            column=column,
            analytes=", ".join(np.unique(labels).tolist()[:8]),
        )
    )
