"""What each format of layer can hold."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Format:
    """`driver` is GDAL's; where it is empty, the host finds one."""

    driver: str = ""
    #: Which CRSs it can state: "any", those with an EPSG "code", only "degrees", or "none".
    crs: str = "any"
    #: The most bytes in a field's name and in a text; 0 is any.
    name_bytes: int = 0
    text_bytes: int = 0
    #: It is a plain table, with positions as columns.
    table: bool = False
    #: How a text starts that a spreadsheet would take for a formula.
    formulas: tuple[str, ...] = ()
    polygons: bool = True
    fields: bool = True
    #: It holds just the features written, so that counting them shows whether it is whole.
    countable: bool = True
    #: GDAL's options for the file and for the layer.
    file_options: tuple[tuple[str, str], ...] = ()
    layer_options: tuple[tuple[str, str], ...] = ()


FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_GEOJSON = Format("GeoJSON", "code")
_GEOJSON_LINES = Format("GeoJSONSeq", "degrees")
_DRAWING = Format(fields=False)
FORMATS = {
    ".gpkg": Format("GPKG"),
    ".sqlite": Format("SQLite"),
    ".shp": Format("ESRI Shapefile", name_bytes=10, text_bytes=254),
    ".tab": Format("MapInfo File", name_bytes=31, text_bytes=254),
    ".mif": Format("MapInfo File", name_bytes=31, text_bytes=254),
    # Its index would reorder the features, and drop those without a position.
    ".fgb": Format("FlatGeobuf", layer_options=(("SPATIAL_INDEX", "NO"),)),
    ".geojson": _GEOJSON,
    ".json": _GEOJSON,
    ".geojsonl": _GEOJSON_LINES,
    ".geojsons": _GEOJSON_LINES,
    ".gml": Format("GML", "code"),
    ".kml": Format("KML", "degrees", countable=False),
    ".gpx": Format(
        "GPX",
        "degrees",
        polygons=False,
        countable=False,
        file_options=(("GPX_USE_EXTENSIONS", "YES"),),
    ),
    ".csv": Format("CSV", "none", table=True, formulas=FORMULA_STARTS),
    ".xlsx": Format("XLSX", "none", table=True),
    ".ods": Format("ODS", "none", table=True, formulas=("of:=",)),
    ".dxf": _DRAWING,
    ".dgn": _DRAWING,
}
#: Files of the same stem that describe a file, and would mislead if they outlived it.
_BY_STEM = {
    ".shp": (".shx", ".dbf", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".idm", ".ind"),
    ".tab": (".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".csv": (".csvt",),
    ".gml": (".xsd", ".gfs"),
}
#: And those that add to its whole name: statistics, overviews, masks and journals.
_RASTERS = (".aux.xml", ".ovr", ".msk")
_JOURNALS = ("-wal", "-shm", "-journal")
_BY_NAME = {".tif": _RASTERS, ".tiff": _RASTERS, ".gpkg": _JOURNALS, ".sqlite": _JOURNALS}


def format_of(path: Path) -> Format:
    return FORMATS.get(path.suffix.lower(), Format(countable=False))


def companions(path: Path) -> list[Path]:
    """The files that belong to this one, if they exist."""
    suffix = path.suffix.lower()
    endings = _BY_STEM.get(suffix, ())
    found = [path.with_suffix(each) for ending in endings for each in (ending, ending.upper())]
    return found + [path.with_name(path.name + ending) for ending in _BY_NAME.get(suffix, ())]
