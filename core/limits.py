"""Sizes that are refused before any memory is taken. docs/inputs.md lists them."""

from __future__ import annotations

from ..i18n import tr
from .errors import GeostatError

POINTS = 20_000_000
TABLE_COLUMNS = 16_384
ANALYTES = 1_000
#: A table may have this many blanks, or this many for each cell that its file holds.
BLANK_CELLS = 10_000_000
BLANKS_A_CELL = 20
CELLS = 500_000_000
CELLS_IN_MEMORY = 50_000_000
SIMULATED_CELLS = 6_000_000
SIMULATED_AROUND_BARRIERS = 1_000_000
ZONE_CELLS = 16_000_000
ZONE_LAYERS = 50
ZONES = 20
COVARIATES = 100
CLASSES = 30
PRESCRIPTION_CELLS = 1_000_000
PLANNED_SAMPLES = 10_000
LOCAL_NEIGHBORS = 1_000
GLOBAL_SAMPLES = 10_000
LAGS = 500
DIRECTIONS = 36
REPLICATES = 20_000
REALIZATIONS = 10_000
#: Cells times realisations.
SIMULATED_VALUES = 2_000_000_000


def check_points(count: int) -> None:
    if count > POINTS:
        raise GeostatError(
            tr(
                "There are {count} points, and the limit is {limit}. Split the area or thin them.",
                count=count,
                limit=POINTS,
            )
        )


def check_table(rows: int, columns: int, cells: int) -> None:
    """Of a table that is to be filled out to its full size from so many `cells`."""
    if columns > TABLE_COLUMNS or rows * columns > max(BLANK_CELLS, BLANKS_A_CELL * cells):
        raise GeostatError(
            tr(
                "The table would have {rows} rows and {columns} columns, nearly all blank or too "
                "many to hold. Check its header, or split it.",
                rows=rows,
                columns=columns,
            )
        )


def check_analytes(count: int) -> None:
    if count > ANALYTES:
        raise GeostatError(
            tr(
                "The table has {count} analytes, and the limit is {limit}. Filter it, or keep its "
                "rows as they are.",
                count=count,
                limit=ANALYTES,
            )
        )


def check_covariates(count: int) -> None:
    if count > COVARIATES:
        raise GeostatError(
            tr(
                "There are {count} covariates, and the limit is {limit}. Leave out some layers or "
                "bands.",
                count=count,
                limit=COVARIATES,
            )
        )
