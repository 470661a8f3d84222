"""The points of a GPX file, with the depths that sounders put in its extensions."""

from __future__ import annotations

from typing import Any
from xml.parsers import expat

from ...i18n import tr
from ..errors import GeostatError, Note
from .cells import Rows

_KINDS = ("wpt", "trkpt", "rtept")
_DEPTH = "depth"


class _Points:
    """Collects each point's coordinates, and the text of every element within it."""

    def __init__(self) -> None:
        self.found: dict[str, list[dict[str, str]]] = {kind: [] for kind in _KINDS}
        self._point: dict[str, str] | None = None
        self._text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        if _local(tag) in _KINDS:
            self._point = {axis: attributes.get(axis, "") for axis in ("lon", "lat")}
            self.found[_local(tag)].append(self._point)

    def add_text(self, text: str) -> None:
        self._text.append(text)

    def end(self, tag: str) -> None:
        name = _local(tag)
        text = "".join(self._text).strip()
        self._text.clear()
        if name in _KINDS:
            self._point = None
        elif self._point is not None and text:
            self._point.setdefault(_DEPTH if name.lower().endswith(_DEPTH) else name, text)


def gpx_rows(data: bytes, notes: list[Note]) -> Rows:
    """A header and rows: of all the points that have depths, or else of the waypoints or the tracks."""
    points = _Points()
    parser = expat.ParserCreate()
    parser.StartElementHandler = points.start
    parser.CharacterDataHandler = points.add_text
    parser.EndElementHandler = points.end
    parser.EntityDeclHandler = _refuse_entities
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise GeostatError(
            tr("The GPX file is damaged ({cause}). Export it again.", cause=error)
        ) from error
    kinds = [kind for kind in points.found.values() if kind]
    if not kinds:
        raise GeostatError(tr("The GPX file has no waypoints or tracks. Check the file."))
    sounded = [kind for kind in kinds if any(_DEPTH in point for point in kind)]
    chosen = [point for kind in sounded or kinds[:1] for point in kind]
    others = sum(map(len, kinds)) - len(chosen)
    if others:
        text = tr(
            "Points of the GPX file's other tracks or waypoints were left out: {count}.",
            count=others,
        )
        notes.append(Note(text, kind="gpx_left_out"))
    names = list(dict.fromkeys(name for point in chosen for name in point))[:100]
    return [names, *([point.get(name) for name in names] for point in chosen)]


def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _refuse_entities(*_: Any) -> None:
    """GPX has none, and they can make a small file fill the memory."""
    raise ValueError("entities")
