"""Where on Earth a table's points lie, and whether they can: lost signs, and swapped axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...i18n import fixed, show, tr
from ..data.crs import METRES_IN_A_DEGREE, WGS84, Box, Crs, Geodesy, centre_of, reproject, wrapped
from ..data.points import PointTable
from ..errors import Note, warning

#: Signs were lost if the two groups are this many times further apart than they would be wide.
_MIRRORED = 10.0
_SUSPECT = 2.0
_LEAST_GAP = 1.0
#: Or added by a slip, if fewer than this share of the rows have one.
_FEW_SIGNS = 0.05
#: In degrees. UTM zones are stretched over whole countries, and other systems a little.
_UTM_MARGIN = 12.0
#: Unless the points fit the zone itself once they are swapped.
_UTM_MARGIN_IF_SWAPPED = 3.0
_MARGIN = 0.5
_PROBES = 50


def with_signs_mended(table: PointTable, names: Sequence[str], mend: bool) -> PointTable:
    """Where some degrees are the mirror image of the others. Without `mend`, that is only said."""
    for axis, name in enumerate(names):
        stray, certain = _mirrored(table.xy, axis)
        if not stray.any():
            continue
        text = tr(
            "Rows whose “{name}” has the other sign, but would lie among the rest with it: {count}.",
            name=name,
            count=stray.sum(),
        )
        advice = tr("They were left as they are. Check whether a minus sign was lost.")
        xy = table.xy.copy()
        if mend and certain:
            xy[stray, axis] *= -1
            advice = tr("Their sign was changed. To keep it, state the columns of x and y.")
        note = warning(f"{text} {advice}", "lost_sign", table.ids_where(stray))
        table = replace(table, xy=xy, notes=(*table.notes, note))
    return table


def _mirrored(xy: np.ndarray, axis: int) -> tuple[np.ndarray, bool]:
    """The rows that seem to have the wrong sign, and whether nothing else could explain them."""
    placed = np.isfinite(xy).all(axis=1)
    negative = placed & (xy[:, axis] < 0)
    positive = placed & (xy[:, axis] > 0)
    none = np.zeros(len(xy), bool), False
    if not negative.any() or not positive.any():
        return none
    folded = xy.copy()
    folded[:, axis] = np.abs(xy[:, axis])
    sizes = folded[negative | positive, axis]
    # A survey may well lie across Greenwich, the equator or 180°.
    gap = 2 * min(sizes.min(), 180 - sizes.max())
    if gap < max(_LEAST_GAP, _SUSPECT * np.ptp(sizes)):
        return none
    fewer, more = sorted((folded[negative], folded[positive]), key=len)
    reach = np.ptp(more, axis=0).max()
    among = (fewer >= more.min(axis=0) - reach) & (fewer <= more.max(axis=0) + reach)
    if not among.all():
        return none
    stray = negative if negative.sum() < _FEW_SIGNS * len(sizes) else positive
    return stray, bool(gap > _MIRRORED * np.ptp(sizes))


def checked(table: PointTable, geodesy: Geodesy, swappable: Sequence[str] = ()) -> PointTable:
    """With a finding that says where the points lie. The `swappable` columns may change places."""
    crs = table.crs
    placed = table.xy[np.isfinite(table.xy).all(axis=1) & table.xy.any(axis=1)]
    if not crs.definition or not len(placed):
        return table
    probes = placed[np.argsort(placed[:, 0])[:: 1 + len(placed) // _PROBES]]
    area = geodesy.area_of_use(crs) or (-180.0, -90.0, 180.0, 90.0)
    as_read = _in_degrees(probes, crs, geodesy)
    swapped = _in_degrees(probes[:, ::-1], crs, geodesy)
    fits_swapped = _within(swapped, area, _MARGIN).all()
    margin = _MARGIN
    if crs.projection == "utm":
        margin = _UTM_MARGIN_IF_SWAPPED if fits_swapped else _UTM_MARGIN
    if _within(as_read, area, margin).mean() >= 0.5:
        return replace(table, notes=(*table.notes, _whereabouts(placed, as_read, crs)))
    if swappable and fits_swapped:
        text = tr(
            "“{x}” and “{y}” were swapped, since only then do the points lie where {crs} is used. "
            "To keep them, state the columns of x and y.",
            x=swappable[0],
            y=swappable[1],
            crs=crs.name,
        )
        notes = (warning(text, "axes_swapped"), _whereabouts(placed[:, ::-1], swapped, crs))
        return replace(table, xy=table.xy[:, ::-1].copy(), notes=(*table.notes, *notes))
    text = tr(
        "The points lie outside the area in which {crs} is used, from {corner} to {opposite}.",
        crs=crs.name,
        corner=place_name(*area[:2], 1),
        opposite=place_name(*area[2:], 1),
    )
    advice = tr("They would fit it with x and y swapped.") if fits_swapped else tr("Check the CRS.")
    found = _whereabouts(placed, as_read, crs).text if np.isfinite(as_read).all() else ""
    note = warning(" ".join(filter(None, [text, found, advice])), "outside_area_of_use")
    return replace(table, notes=(*table.notes, note))


def nowhere(table: PointTable) -> list[Note]:
    """What can be said of where the points of a table without a CRS lie."""
    placed = table.xy[np.isfinite(table.xy).all(axis=1)]
    if table.crs.definition or not len(placed):
        return []
    low = placed.min(axis=0)
    high = placed.max(axis=0)
    text = tr(
        "The points have no CRS, so their place on Earth is unknown. Their x runs from {west} to "
        "{east}, and their y from {south} to {north}.",
        west=show(low[0], 7),
        east=show(high[0], 7),
        south=show(low[1], 7),
        north=show(high[1], 7),
    )
    return [Note(text, kind="whereabouts")]


def place_name(longitude: float, latitude: float, decimals: int = 2) -> str:
    """Such as “23.39° S, 51.29° W”."""
    y = fixed(abs(latitude), decimals)
    x = fixed(abs(longitude), decimals)
    north = tr("{degrees}° N", degrees=y) if latitude >= 0 else tr("{degrees}° S", degrees=y)
    east = tr("{degrees}° E", degrees=x) if longitude >= 0 else tr("{degrees}° W", degrees=x)
    return f"{north}, {east}"


def _in_degrees(xy: np.ndarray, crs: Crs, geodesy: Geodesy) -> np.ndarray:
    degrees = xy if crs.geographic else reproject(xy, crs, geodesy.describe(WGS84), geodesy)
    return np.where((np.abs(degrees) <= (360, 90)).all(axis=1, keepdims=True), degrees, np.nan)


def _within(degrees: np.ndarray, area: Box, margin: float) -> np.ndarray:
    west, south, east, north = area
    width = east - west if east > west else east - west + 360
    across = (degrees[:, 0] - west + margin) % 360 <= width + 2 * margin
    return across & (degrees[:, 1] >= south - margin) & (degrees[:, 1] <= north + margin)


def _whereabouts(placed: np.ndarray, degrees: np.ndarray, crs: Crs) -> Note:
    longitude, latitude = centre_of(degrees)
    sides = np.ptp(placed, axis=0) * (crs.unit_metres or 1.0) / 1000
    if crs.geographic:
        width = np.ptp(wrapped(placed[:, 0] - longitude)) * np.cos(np.radians(latitude))
        sides = np.array([width, np.ptp(placed[:, 1])]) * METRES_IN_A_DEGREE / 1000
    width, height = (f"{show(km, 3)} km" if km >= 1 else f"{show(1000 * km, 3)} m" for km in sides)
    text = tr(
        "The points lie around {place}, and span {width} from west to east and {height} from "
        "south to north.",
        place=place_name(longitude, latitude),
        width=width,
        height=height,
    )
    return Note(text, kind="whereabouts")
