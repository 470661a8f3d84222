"""A layer on its way into a file: what must change for the format to hold it, and saying so."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import count
from pathlib import Path

from ...core.data.crs import WGS84, Crs, Geodesy
from ...core.errors import GeostatError, Note, warning
from ...core.paths import gdal_name
from ...core.storage.formats import format_of
from ...core.storage.places import Place
from ...core.tables.axes import plain_pair
from ...core.tables.cells import as_text
from ...i18n import tr
from ..results import free_names

#: The columns that a database makes for itself: GDAL's option for each, and its usual name.
_OWN_COLUMNS = {
    "GPKG": {"FID": "fid", "GEOMETRY_NAME": "geom"},
    "SQLite": {"FID": "OGC_FID", "GEOMETRY_NAME": "GEOMETRY"},
}


class LayerFile:
    """Hosts write the layer to `path`, with the names, texts, CRS and options that this gives.

    `known` are the CRSs of the run's inputs. `geometry` is as in `LayerOutput`.
    """

    def __init__(
        self,
        place: Place,
        path: Path,
        geometry: str,
        crs: Crs,
        known: Collection[Crs],
        geodesy: Geodesy,
    ) -> None:
        self.path = path
        self.geometry = geometry
        self.format = format_of(place.path)
        self.name = place.layer or gdal_name(place.path.stem)
        self._shown = gdal_name(place.path.name)
        self._notes: list[Note] = []
        self._cut = Counter[str]()
        self.crs = crs
        if geometry != "none" and self._needs_degrees(place, known):
            self.crs = geodesy.describe(WGS84)
            text = tr(
                "“{path}” cannot state the CRS, so it holds longitude and latitude (WGS 84).",
                path=self._shown,
            )
            self._notes.append(Note(text, kind="written_in_degrees"))

    @property
    def changes_text(self) -> bool:
        return bool(self.format.text_bytes or self.format.formulas)

    @property
    def notes(self) -> list[Note]:
        notes = list(self._notes)
        if self._cut:
            text = tr(
                "Texts cut to the {limit} bytes that “{path}” can hold: {count}, in {names}. A "
                "GeoPackage keeps them whole.",
                limit=self.format.text_bytes,
                path=self._shown,
                count=sum(self._cut.values()),
                names=", ".join(self._cut),
            )
            notes.append(warning(text, "text_cut"))
        return notes

    def coordinates(self, names: Sequence[str]) -> list[str]:
        """The columns to add for the points of a plain table, unless it has such already."""
        is_wanted = self.format.table and self.geometry == "points"
        if not is_wanted or plain_pair(names):
            return []
        axes = ("longitude", "latitude") if self.crs.geographic else ("x", "y")
        return list(free_names(names, dict.fromkeys(axes))[0].values())

    def field_names(self, names: Sequence[str]) -> list[str]:
        """Each as the format can hold it. A name that fits is never taken by one that does not."""
        limit = self.format.name_bytes
        fitting = [_within(name, limit) == name for name in names]
        found = dict[int, str]()
        taken = set[str]()
        for index in sorted(range(len(names)), key=lambda index: not fitting[index]):
            name = as_text(names[index], self.format.formulas)
            endings = (f"_{number}" if number else "" for number in count())
            options = (_within(name, limit and limit - len(end)) + end for end in endings)
            found[index] = next(option for option in options if option.casefold() not in taken)
            taken.add(found[index].casefold())
        stored = [found[index] for index in range(len(names))]
        changes = [
            f"{old} → {new}" for old, new in zip(names, stored) if new not in (old, "'" + old)
        ]
        if changes:
            text = tr(
                "Fields were renamed to fit “{path}”: {changes}.",
                path=self._shown,
                changes="; ".join(changes),
            )
            self._notes.append(warning(text, "names_changed"))
        return stored

    def text(self, field: str, value: str) -> str:
        """As the format can hold it, and as no spreadsheet will run it."""
        kept = _within(value, self.format.text_bytes)
        if kept != value:
            self._cut[field] += 1
        return as_text(kept, self.format.formulas)

    def options(self, names: Sequence[str]) -> dict[str, str]:
        """GDAL's, for a layer with these fields."""
        options = dict(self.format.layer_options)
        for option, usual in _OWN_COLUMNS.get(self.format.driver, {}).items():
            options[option] = free_names(names, {usual: None})[0][usual]
        if self.format.driver == "CSV" and self.geometry in ("lines", "polygons"):
            options["GEOMETRY"] = "AS_WKT"
        return options

    def _needs_degrees(self, place: Place, known: Collection[Crs]) -> bool:
        crs = self.crs
        stated = self.format.crs
        if not crs.definition:
            if stated == "degrees" or self.format.driver == "GeoJSON":
                raise GeostatError(
                    tr(
                        "The coordinates have no CRS, and in “{path}” they would be read as "
                        "degrees. Give their CRS, or save a GeoPackage.",
                        path=place.path,
                    )
                )
            return False
        if stated == "any" or crs.definition == WGS84:
            return False
        if stated == "code":
            return not crs.definition.startswith("EPSG:")
        # Users know the CRS of their own data, but not a plane that was chosen for them.
        return stated == "degrees" or (self.format.table and bool(known) and crs not in known)


def _within(text: str, limit: int) -> str:
    """Cut to that many bytes of UTF-8, unless it is 0."""
    return text.encode(errors="replace")[:limit].decode(errors="ignore") if limit else text
