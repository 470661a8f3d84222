"""From two columns, and what their headers and neighbours say, to positions in a CRS."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...i18n import tr
from ..data.crs import WGS84, Crs, Geodesy
from ..data.headers import LATITUDE, LONGITUDE, axis_key, says, tokens
from ..data.numbers import is_missing, is_number, to_numbers
from ..data.points import PointTable
from ..errors import GeostatError, Note, warning
from .angles import Angle, hemisphere_of, parse_angle, unpacked
from .axes import coordinate_fields, no_coordinates
from .cells import PROBE, cell_text
from .settings import TableSettings
from .utm_zones import in_one_zone
from .whereabouts import checked, with_signs_mended

_SPELLINGS = (LONGITUDE, LATITUDE)
_LETTERS = ({"E", "W"}, {"N", "S"})
_MOST_DEGREES = np.array([180.0, 90.0])
_is_hemisphere = says(r"hem\w*|dir|direction|ref|ns|ew|n s|e w")
_PARTS = (says(r"min|minutes?|minutos?"), says(r"se[cg]|seconds?|segundos?"))


@dataclass(frozen=True, eq=False)
class _Axis:
    name: str
    values: np.ndarray
    #: The hemispheres that its cells, its header or another column name.
    letters: frozenset[str] = frozenset()
    in_degrees: bool = False


def table_from_columns(
    columns: Mapping[str, Any],
    settings: TableSettings,
    geodesy: Geodesy,
    notes: tuple[Note, ...] = (),
    units: Mapping[str, str] | None = None,
) -> PointTable:
    """Points from named columns, two of which are their coordinates. `units` stood under the headers."""
    names = coordinate_fields(list(columns), settings)
    if names is None:
        raise no_coordinates([list(columns)], settings)
    x, y = (_read_axis(name, columns[name], settings.decimal) for name in names)
    if x.letters and x.letters <= _LETTERS[1] and y.letters <= _LETTERS[0]:
        x, y = y, x
    text = tr("Coordinates were read from “{x}” and “{y}”.", x=x.name, y=y.name)
    found = [*notes, Note(text, kind="coordinate_columns")]
    crs = _crs(x, y, settings, geodesy, found)
    table = PointTable(
        np.column_stack([x.values, y.values]), columns, crs, tuple(found), settings.decimal
    )
    if crs.geographic:
        axes = [_with_parts(axis, index, table) for index, axis in enumerate((x, y))]
        axes = [
            _with_hemisphere(axis, index, table, units or {}, found)
            for index, axis in enumerate(axes)
        ]
        table = replace(table, xy=_degrees(axes, columns[y.name], found), notes=tuple(found))
        table = with_signs_mended(table, (x.name, y.name), not settings.axes_stated)
    else:
        table = in_one_zone(table, geodesy)
    return checked(table, geodesy, () if settings.axes_stated or y.letters else (x.name, y.name))


def _read_axis(name: str, cells: Any, decimal: str) -> _Axis:
    try:
        return _Axis(name, to_numbers(cells, name, decimal))
    except GeostatError:
        texts = [cell_text(cell) if cell == cell else "" for cell in cells]
        angles = {text: parse_angle(text) for text in dict.fromkeys(texts) if not is_missing(text)}
        written = [angle for text, angle in angles.items() if angle and not is_number(text)]
        if not written:
            raise
    for text in (text for text, angle in angles.items() if angle is None):
        raise GeostatError(
            tr(
                "“{name}” holds “{text}”, which is no coordinate. Write it as the others are, with "
                "minutes and seconds under 60, or empty it.",
                name=name,
                text=text[:40],
            )
        )
    nowhere = Angle(np.nan, "", False)
    values = np.array([(angles.get(text) or nowhere).value for text in texts])
    letters = frozenset(angle.hemisphere for angle in written) - {""}
    return _Axis(name, values, letters, any(angle.in_degrees for angle in written))


def _is_axis(name: str, index: int) -> bool:
    return axis_key(name) in _SPELLINGS[index] or bool(_SPELLINGS[index] & set(tokens(name)))


def _crs(x: _Axis, y: _Axis, settings: TableSettings, geodesy: Geodesy, notes: list[Note]) -> Crs:
    written = x.in_degrees or y.in_degrees
    crs = geodesy.describe(settings.crs) if settings.crs else Crs()
    if written and crs.definition and not crs.geographic:
        raise GeostatError(
            tr(
                "“{x}” and “{y}” are in degrees, and {crs} is not. Leave the CRS empty, or give a "
                "geographic one such as EPSG:4326.",
                x=x.name,
                y=y.name,
                crs=crs.name,
            )
        )
    if settings.crs:
        return crs
    assumed = geodesy.describe(settings.assumed_crs) if settings.assumed_crs else Crs()
    sizes = np.abs([x.values, y.values]).T
    lettered = bool(x.letters and y.letters) and not (sizes > _MOST_DEGREES).any()
    if assumed.geographic or not (written or lettered or _is_axis(x.name, 0)):
        return assumed
    notes.append(
        Note(tr("Longitude and latitude were assumed to be WGS 84."), kind="assumed_wgs84")
    )
    return geodesy.describe(WGS84)


def _with_parts(axis: _Axis, index: int, table: PointTable) -> _Axis:
    """With minutes and seconds that have columns of their own."""
    if axis.in_degrees or (np.nan_to_num(axis.values) % 1).any():
        return axis
    own = [name for name in table.columns if name != axis.name and _is_axis(name, index)]
    size = np.abs(axis.values)
    for place, is_part in enumerate(_PARTS, 1):
        name = next(filter(is_part, own), None)
        if name is None:
            break
        size = size + np.abs(np.nan_to_num(table.numbers(name))) / 60**place
        axis = replace(axis, values=np.copysign(size, axis.values), in_degrees=True)
    return axis


def _with_hemisphere(
    axis: _Axis, index: int, table: PointTable, units: Mapping[str, str], notes: list[Note]
) -> _Axis:
    """That of another column, or of the header."""
    if axis.letters:
        return axis
    column = _hemisphere_column(axis.name, index, table)
    if column:
        levels, member = np.unique(table.classes(column), return_inverse=True)
        letters = np.array([hemisphere_of(level) for level in levels.tolist()])
        negative = np.isin(letters, ["S", "W"])[member]
        values = np.where(negative, -np.abs(axis.values), axis.values)
        text = tr(
            "The hemisphere of “{name}” was taken from “{column}”.", name=axis.name, column=column
        )
        notes.append(Note(text, kind="hemisphere"))
        return replace(axis, values=values, letters=frozenset(letters.tolist()))
    header = f"{axis.name} {units.get(axis.name, '')}".replace("º", " ").replace("°", " ")
    named = {hemisphere_of(token) for token in tokens(header)} & _LETTERS[index]
    if len(named) != 1:
        return axis
    axis = replace(axis, letters=frozenset(named))
    # Under “°W”, numbers that are mostly negative have their sign already.
    if not named & {"S", "W"} or (axis.values > 0).sum() < (axis.values < 0).sum():
        return axis
    text = tr(
        "By its header, “{name}” counts degrees south or west, and was made negative.",
        name=axis.name,
    )
    notes.append(Note(text, kind="hemisphere"))
    return replace(axis, values=-axis.values)


def _hemisphere_column(axis: str, index: int, table: PointTable) -> str:
    names = list(table.columns)
    place = names.index(axis)
    for name in (*names[place + 1 : place + 2], *names):
        texts = set(map(cell_text, table.columns[name][:PROBE])) - {""}
        if not texts or not set(map(hemisphere_of, texts)) <= _LETTERS[index]:
            continue
        # A wind's or a slope's direction has the same letters.
        is_bare = _is_hemisphere(name) and all(
            len(part) <= 3 or part.startswith("hem") for part in tokens(name)
        )
        if (
            _is_axis(name, index)
            or is_bare
            or (name.isdecimal() and name in names[place + 1 : place + 2])
        ):
            return name
    return ""


def _degrees(axes: list[_Axis], latitudes: Any, notes: list[Note]) -> np.ndarray:
    """Unpacked, where the numbers are too large for degrees and have the form of NMEA's."""
    xy = np.column_stack([axis.values for axis in axes])
    if any(axis.in_degrees for axis in axes):
        text = tr("The coordinates were read as degrees, minutes and seconds.")
        notes.append(Note(text, kind="sexagesimal"))
        return xy
    lettered = all(axis.letters for axis in axes)
    sizes = np.abs(xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)])
    # Degrees that are only swapped are not taken for it, and nor are those from 0 to 360.
    too_large = (sizes > (360, 90)).any(axis=1) & (sizes > (90, 360)).any(axis=1)
    padded = any(re.match(r"-?0\d{3}\.", cell_text(cell)) for cell in latitudes[:PROBE])
    if not len(sizes) or not (padded or too_large.all()) or not (lettered or (sizes % 1).any()):
        return xy
    for parts in (2, 3) if lettered else (2,):
        degrees = unpacked(xy, parts)
        if degrees is not None and not (np.abs(degrees) > _MOST_DEGREES).any():
            notes.append(_packing_note(parts, lettered))
            return degrees
    return xy


def _packing_note(parts: int, lettered: bool) -> Note:
    form = "ddmm.mm (NMEA)" if parts == 2 else "ddmmss.ss"
    text = tr("The coordinates were read as degrees in the form {form}.", form=form)
    if lettered:
        return Note(text, kind="packed_degrees")
    doubt = tr(
        "They name no hemisphere, so check where the points lie. If they are metres, give their CRS."
    )
    return warning(f"{text} {doubt}", "packed_degrees")
