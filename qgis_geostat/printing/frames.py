"""What says where a map is and how large: its grid or graticule, and its scale bar."""

from __future__ import annotations

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCoordinateTransform,
    QgsCsException,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLineSymbol,
    QgsScaleBarSettings,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QRectF

from ...core.data.crs import WGS84
from ...core.geometry.grid import round_down
from ...i18n import decimal_mark, tr
from ..bindings.geodesy import to_qgis
from .items import FAINT, text_format
from .page import Page
from .sheet import Sheet

#: Metres. On larger ground, readers find a place by its degrees.
_REGION = 50_000
#: Metres across the frame, from which the scale is in kilometres.
_IN_KILOMETRES = 6_000
_DEGREES = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30)
_MOST_LINES = 7
_Grid = QgsLayoutItemMapGrid


def is_regional(sheet: Sheet) -> bool:
    """Whether its page has a graticule in degrees."""
    extent = sheet.extent
    longer = max(extent.width(), extent.height()) * sheet.metres
    return bool(sheet.page_crs.definition and longer >= _REGION)


def add_grid(frame: QgsLayoutItemMap, points: float) -> None:
    """In the page's own coordinates. Its spacing follows the scale, to suit every page of an atlas."""
    grid = _Grid(tr("Coordinates"), frame)
    grid.setUnits(_Grid.GridUnit.DynamicPageSizeBased)
    grid.setMinimumIntervalWidth(4 * points)
    grid.setMaximumIntervalWidth(10 * points)
    grid.setStyle(_Grid.GridStyle.Cross)
    grid.setCrossLength(1.2)
    grid.setAnnotationPrecision(0 if frame.extent().width() > 20 else 2)
    _add(frame, grid, points)


def add_graticule(frame: QgsLayoutItemMap, points: float) -> None:
    """Meridians and parallels."""
    degrees = to_qgis(WGS84)
    try:
        box = QgsCoordinateTransform(
            frame.crs(), degrees, frame.layout().project()
        ).transformBoundingBox(frame.extent())
        spans = box.width(), box.height()
    except QgsCsException:  # The frame reaches past the globe.
        spans = 360, 180
    across, down = (
        next((d for d in _DEGREES if span / d <= _MOST_LINES), _DEGREES[-1]) for span in spans
    )
    grid = _Grid(tr("Coordinates"), frame)
    grid.setCrs(degrees)
    grid.setIntervalX(across)
    grid.setIntervalY(down)
    grid.setAnnotationFormat(_Grid.AnnotationFormat.CustomFormat)
    east, west, north, south = tr("E"), tr("W"), tr("N"), tr("S")
    number = f"replace(to_string(round(abs(@grid_number), 1)), '.', '{decimal_mark()}')"
    side = (
        f"CASE WHEN round(@grid_number, 3) IN (0, 180, -180) THEN '' "
        f"WHEN @grid_axis = 'x' THEN if(@grid_number > 0, ' {east}', ' {west}') "
        f"ELSE if(@grid_number > 0, ' {north}', ' {south}') END"
    )
    grid.setAnnotationExpression(f"{number} || '°' || {side}")
    _add(frame, grid, points)
    grid.setLineSymbol(QgsLineSymbol.createSimple({"color": "60,60,60,90", "width": "0.1"}))
    grid.setAnnotationDisplay(_Grid.DisplayMode.LatitudeOnly, _Grid.BorderSide.Left)
    grid.setAnnotationDisplay(_Grid.DisplayMode.LongitudeOnly, _Grid.BorderSide.Bottom)


def _add(frame: QgsLayoutItemMap, grid: QgsLayoutItemMapGrid, points: float) -> None:
    grid.setLineSymbol(QgsLineSymbol.createSimple({"color": "60,60,60,150", "width": "0.12"}))
    grid.setFrameStyle(_Grid.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1)
    grid.setFramePenSize(0.2)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationFrameDistance(1.2)
    grid.setAnnotationTextFormat(text_format(points, color=FAINT))
    for side in (_Grid.BorderSide.Top, _Grid.BorderSide.Right):
        grid.setAnnotationDisplay(_Grid.DisplayMode.HideAll, side)
    grid.setAnnotationDirection(_Grid.AnnotationDirection.Vertical, _Grid.BorderSide.Left)
    frame.grids().addGrid(grid)
    frame.setFrameEnabled(True)
    frame.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    frame.updateBoundingRect()


def add_scale_bar(
    page: Page, frame: QgsLayoutItemMap, sheet: Sheet, corner: QRectF, segments: int = 2
) -> None:
    """It grows from the top left `corner` to the size that it needs."""
    bar = QgsLayoutItemScaleBar(page.layout)
    page.layout.addLayoutItem(bar)
    bar.setStyle("Single Box")
    bar.setTextFormat(text_format(7 * page.zoom))
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setBoxContentSpace(0.5)
    page.place(bar, "scale bar", corner)
    fill_scale_bar(bar, frame, sheet, segments)
    bar.resizeToMinimumWidth()


def fill_scale_bar(
    bar: QgsLayoutItemScaleBar, frame: QgsLayoutItemMap, sheet: Sheet, segments: int = 2
) -> None:
    """True on the ground in the middle of the map. Coordinates without a CRS are taken as metres."""
    across = frame.extent().width() * sheet.metres
    unit, metres = "m", 1.0
    if sheet.page_crs.unit == "ft" and across < _IN_KILOMETRES:
        unit, metres = "ft", sheet.page_crs.unit_metres or 1.0
    elif across >= _IN_KILOMETRES * (10 if frame.atlasDriven() else 1):
        unit, metres = "km", 1000.0
    bar.setLinkedMap(frame)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)
    bar.setMapUnitsPerScaleBarUnit(metres / sheet.metres)
    bar.setUnitLabel(unit)
    numbers = QgsBasicNumericFormat()
    numbers.setShowThousandsSeparator(False)  # QGIS's own may be the language's decimal mark.
    numbers.setNumberDecimalPlaces(3)
    bar.setNumericFormat(numbers)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(segments)
    # QGIS wants the length of a segment in the map's units, whatever the labels are in.
    bar.setUnitsPerSegment(
        round_down(across / metres / (6 if segments > 1 else 2)) * metres / sheet.metres
    )
    bar.setSegmentSizeMode(
        QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth
        if frame.atlasDriven()
        else QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFixed
    )
    bar.setMinimumBarWidth(frame.rect().width() / 8)
    bar.setMaximumBarWidth(frame.rect().width() / 3)
    bar.update()
