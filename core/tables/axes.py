"""Finding the two columns of coordinates, and the row that names them."""

from __future__ import annotations

from collections.abc import Sequence

from ...i18n import tr
from ..data.headers import AXES, axis_key, says, tokens, without_brackets
from ..data.numbers import is_number
from ..data.points import find_field
from ..errors import GeostatError
from .cells import PROBE, Rows, cell_text
from .settings import TableSettings

_is_about_a_coordinate = says(
    r"err\w*|sd|std\w*|sigma|acc\w*|prec\w*|uncert\w*|vel\w*|speed|offset|shift|diff|delta|res\w*|"
    r"size|scale|dir\w*|hem\w*|ref|min|minutos?|minutes?|se[cg]|seconds?|segundos?|gyro|mag|tilt|wind"
)
#: What may tell two headers of one pair apart, besides the axis.
_HEMISPHERES = {"n", "s", "e", "w", "o", "north", "south", "east", "west", "sul", "sur", "oeste"}


def coordinate_fields(
    names: Sequence[str], settings: TableSettings = TableSettings()
) -> tuple[str, str] | None:
    """The names of x and y, if there is just one such pair."""
    return plain_pair(names, settings) or (None if settings.axes_stated else _longer_pair(names))


def header_row(rows: Rows, settings: TableSettings) -> int | None:
    """The first that names the coordinates. Longer names, such as VL_LATITUDE, are tried last."""
    texts = [[name for name in map(cell_text, row) if name] for row in rows[:PROBE]]
    for find in (plain_pair, coordinate_fields):
        for index, names in enumerate(texts):
            if find(
                [name for name in names if not is_number(name)]
                if not settings.axes_stated
                else names,
                settings,
            ):
                return index
    return None


def no_coordinates(rows: Rows, settings: TableSettings) -> GeostatError:
    """The error for a table in which no such pair was found."""
    widest = max(
        rows[:PROBE], key=lambda row: sum(bool(cell_text(cell)) for cell in row), default=[]
    )
    return GeostatError(
        tr(
            "The table has no header with exactly one pair of coordinate columns ({wanted}). Its "
            "columns seem to be: {found}. Rename the two, or state their names or numbers. If the "
            "places are in another table, import this one with that as its locations.",
            wanted=f"{settings.x}/{settings.y}"
            if settings.axes_stated
            else "x/y, lon/lat, east/north",
            found=", ".join(cell_text(cell)[:30] for cell in widest[:40]) or "–",
        )
    )


def plain_pair(
    names: Sequence[str], settings: TableSettings = TableSettings()
) -> tuple[str, str] | None:
    """Those that are stated, or whose names say nothing but the axis."""
    if settings.axes_stated:
        try:
            return find_field(settings.x, names), find_field(settings.y, names)
        except GeostatError:
            return _by_number(names, settings)
    keys = [axis_key(name) for name in names]
    for axes in AXES:
        x, y = ([name for name, key in zip(names, keys) if key in spellings] for spellings in axes)
        if len(x) == len(y) == 1:
            return x[0], y[0]
    return None


def _longer_pair(names: Sequence[str]) -> tuple[str, str] | None:
    """Two names that are alike but for the axis."""
    usable = [name for name in names if not _is_about_a_coordinate(name)]
    for axes in (AXES[1], AXES[2], AXES[0]):
        x, y = (
            [name for name in usable if spellings & set(tokens(without_brackets(name)))]
            for spellings in axes
        )
        if len(x) == len(y) == 1 and x != y and _rest(x[0], axes[0]) == _rest(y[0], axes[1]):
            return x[0], y[0]
    return None


def _rest(name: str, spellings: set[str]) -> set[str]:
    return set(tokens(without_brackets(name))) - spellings - _HEMISPHERES


def _by_number(names: Sequence[str], settings: TableSettings) -> tuple[str, str] | None:
    numbered = dict(zip(map(str, range(1, len(names) + 1)), names))
    x, y = numbered.get(settings.x), numbered.get(settings.y)
    return (x, y) if x and y and not is_number(x) and not is_number(y) else None
