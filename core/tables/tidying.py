"""What importing does to a table beyond placing its rows."""

from __future__ import annotations

from ..data.points import PointTable
from ..data.qualifiers import with_qualifiers_read
from .dates import with_dates_read
from .long_table import with_a_field_for_each_analyte


def tidied(table: PointTable, analytes: str = "") -> PointTable:
    """With dates that sort, a field for each analyte, and each field as its laboratory meant it."""
    return with_qualifiers_read(with_a_field_for_each_analyte(with_dates_read(table), analytes))
