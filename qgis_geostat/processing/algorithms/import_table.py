"""geostat:importtable"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterFile

from ....core.data.points import PointTable
from ....core.data.table import (
    SHEET_SUFFIXES,
    TableSettings,
    choose_layer,
    read_text_table,
    table_from_rows,
)
from ....core.errors import GeostatError
from ....core.files import read_error
from ....core.progress import step
from ....core.threads import interruptible
from ....i18n import phrase, tr
from ...gdal_options import gdal_options
from ...geodesy import from_qgis
from ...styles import white_points
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..outputs import Outputs
from ..tables import write_table

_MARKS = {"": phrase("automatic"), ".": phrase("point"), ",": phrase("comma")}


class ImportTable(Algorithm):
    KEY, TITLE, GROUP = "importtable", phrase("Import a table of samples"), "model"
    HELP = (
        phrase(
            "Turns a CSV file or spreadsheet into points, however it was saved: with semicolons, "
            "decimal commas, title rows or another encoding. Coordinates are found by headers "
            "such as x/y, lon/lat or east/north."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            QgsProcessingParameterFile("INPUT", tr("Table")),
            QgsProcessingParameterCrs("CRS", tr("CRS of the coordinates"), optional=True),
            *define.advanced(
                define.text("X", tr("Column of x or longitude")),
                define.text("Y", tr("Column of y or latitude")),
                define.text("SHEET", tr("Sheet")),
                define.text("ENCODING", tr("Encoding")),
                define.choice("DECIMAL", tr("Decimal mark"), _MARKS),
            ),
            define.sink("OUTPUT", tr("Sample points"), define.POINTS),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        path, crs = Path(inputs.text("INPUT")), from_qgis(inputs.read("Crs", "CRS"))
        settings = TableSettings(
            inputs.text("X"),
            inputs.text("Y"),
            crs.definition,
            inputs.text("ENCODING"),
            inputs.choice("DECIMAL", _MARKS),
        )
        progress = inputs.progress(0, 0.5)
        sheet = inputs.text("SHEET")

        def read() -> PointTable:
            if path.suffix.lower() in SHEET_SUFFIXES:
                return table_from_rows(_sheet_rows(path, sheet), settings, inputs.geodesy)
            return read_text_table(path, settings, inputs.geodesy)

        table, columns = interruptible(read, progress), {}
        for index, name in enumerate(table.columns):
            part = step(progress, index, len(table.columns))
            columns[name] = interruptible(partial(_typed, table, name), part)
        write_table(
            outputs, "OUTPUT", columns, table.xy, table.crs.definition, inputs.progress(0.5, 1)
        )
        outputs.present("OUTPUT", path.stem, white_points)
        outputs.outcome = table
        outputs.log(table.notes)


def _typed(table: PointTable, name: str) -> Any:
    """Numbers where the column reads as such. Otherwise it stays text, and nothing is lost."""
    texts = [None if cell is None else str(cell) for cell in table.columns[name]]
    # Leading zeros mark a code, not a quantity.
    if not any(text and re.fullmatch(r"0\d+", text.strip()) for text in texts[:1000]):
        with suppress(GeostatError):
            return table.numbers(name)
    return np.array(texts, object)


def _sheet_rows(path: Path, sheet: str) -> list[list[Any]]:
    kind = path.suffix.lstrip(".").upper().replace("XLSM", "XLSX")
    try:
        with gdal_options({f"OGR_{kind}_HEADERS": "DISABLE", f"OGR_{kind}_FIELD_TYPES": "STRING"}):
            book = gdal.OpenEx(str(path), gdal.OF_VECTOR)
            if book is None:
                raise RuntimeError(gdal.GetLastErrorMsg() or path.suffix)
            layers = {
                layer.GetName(): layer
                for layer in map(book.GetLayer, range(book.GetLayerCount()))
                if layer.GetFeatureCount()
            }
            return [
                list(feature.items().values())
                for feature in layers[choose_layer(path, list(layers), sheet)]
            ]
    except RuntimeError as error:
        raise read_error(path, error) from error
