"""Tables as others write them."""

import zipfile
from xml.sax.saxutils import escape

from geostatistics.core.data.crs import Crs
from support import DATA

TABLES = DATA / "cases" / "tables"
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_SHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"


class Named:
    """Of degrees, the reader asks its host for nothing but a description."""

    def describe(self, definition):
        return Crs(definition, geographic=True)

    def area_of_use(self, crs):
        return None


def _cell(value, column, line):
    place = f'r="{chr(ord("A") + column)}{line}"'
    if isinstance(value, str):
        return f'<c {place} t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    return "" if value is None else f"<c {place}><v>{value}</v></c>"


def workbook(path, **sheets):
    """An XLSX file with these rows on each sheet."""
    numbers = range(1, len(sheets) + 1)
    types = "".join(
        f'<Override PartName="/xl/worksheets/sheet{n}.xml" ContentType="{_SHEET}"/>'
        for n in numbers
    )
    names = "".join(
        f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in zip(numbers, sheets)
    )
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_LINKS}/worksheet" Target="worksheets/sheet{n}.xml"/>'
        for n in numbers
    )
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("[Content_Types].xml", f"<Types>{types}</Types>")
        book.writestr(
            "xl/workbook.xml",
            f'<workbook {_MAIN} xmlns:r="{_LINKS}"><sheets>{names}</sheets></workbook>',
        )
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        for number, rows in zip(numbers, sheets.values()):
            lines = "".join(
                f'<row r="{line}">{"".join(_cell(v, i, line) for i, v in enumerate(row))}</row>'
                for line, row in enumerate(rows, 1)
            )
            book.writestr(
                f"xl/worksheets/sheet{number}.xml",
                f"<worksheet {_MAIN}><sheetData>{lines}</sheetData></worksheet>",
            )
    return path


WELLS = [["Well", "Easting", "Northing"], ["MW-1", 10, 20], ["MW-2", 30, 45], ["MW-3", 50, 10]]
RESULTS = [["Well", "Pb"], ["MW-3", 7.5], ["mw 01", "<2"], ["MW-2", 4]]
