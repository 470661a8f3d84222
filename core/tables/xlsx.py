"""Writing a plain table as an Excel workbook. QGIS ships no library that does it with formats."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Sequence
from string import ascii_uppercase

from ..templates import render_template

#: A number shows about this many digits, and keeps them all.
_DIGITS = 4
_MOST_DECIMALS = 8
#: The styles in styles.xml. Those of numbers follow, by their decimals.
_TEXT, _HEADING, _NUMBER = 0, 1, 2
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PARTS = {
    "[Content_Types].xml": "types",
    "_rels/.rels": "package",
    "xl/workbook.xml": "workbook",
    "xl/_rels/workbook.xml.rels": "links",
    "xl/styles.xml": "styles",
    "xl/worksheets/sheet1.xml": "sheet",
}


def to_xlsx(name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> bytes:
    """One sheet. Numbers are numbers, in the reader's own decimal mark, and no text is a formula."""
    cells = [
        [_cell(value, column, number) for column, value in enumerate(row) if _is_known(value)]
        for number, row in enumerate([header, *rows], 1)
    ]
    texts = [[each for each in column if isinstance(each, str)] for column in zip(*rows)]
    widths = [min(40, max([11, *map(len, column)]) + 2) for column in texts]
    formats = ["#,##0" + "." * bool(count) + "0" * count for count in range(_MOST_DECIMALS + 1)]
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as package:
        for path, part in _PARTS.items():
            text = render_template(
                "workbook.xml", part=part, name=name, rows=cells, widths=widths, formats=formats
            )
            package.writestr(zipfile.ZipInfo(path), text, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _is_known(value: object) -> bool:
    return value is not None and not (isinstance(value, float) and not math.isfinite(value))


def _cell(value: object, column: int, row: int) -> tuple[str, int, str]:
    """Its address, its style and its content."""
    first, last = divmod(column, len(ascii_uppercase))
    address = f"{ascii_uppercase[first - 1] if first else ''}{ascii_uppercase[last]}{row}"
    if not isinstance(value, (int, float)):
        return address, _HEADING if row == 1 else _TEXT, _NOT_IN_XML.sub(" ", str(value))
    if isinstance(value, int) or not value:
        return address, _NUMBER, str(value)
    decimals = _DIGITS - 1 - math.floor(math.log10(abs(value)))
    return address, _NUMBER + min(max(decimals, 0), _MOST_DECIMALS), repr(float(value))
