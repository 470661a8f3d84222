"""A folder of maps for a colleague who has other software."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np

from ... import resources
from ...core import limits
from ...core.colors import ramp_colors
from ...core.data.crs_words import crs_in_words
from ...core.data.naming import labelled
from ...core.errors import GeostatError, Note, distinct, warning
from ...core.farm.stack import planar_crs
from ...core.files import safe_name
from ...core.mapping.geojson import to_geojson
from ...core.mapping.scale import exact, round_scale
from ...core.mapping.scheme import Scheme
from ...core.mapping.stored_outline import own_outline
from ...core.mapping.styles import Palette
from ...core.progress import Progress, step
from ...core.rasters.raster import Raster
from ...core.report.about import About, numbers_in
from ...core.report.document import Report, Section, Table
from ...core.tools.classify import ClassifySettings, classify
from ...i18n import tr
from ..looks import Labelled, Stretched, stored_look
from ..outputs import REPORT, FolderOutput
from ..results import CloudRaster, Results
from ..settings import Rasters, advanced
from ..tool import Inputs, Tool
from .classify import BREAKS, INTERVAL

RASTERS = Rasters(
    "RASTERS",
    "Maps",
    required=True,
    help="Several of one unit on one grid are also written as a stack.",
)
FOLDER = FolderOutput("OUTPUT_FOLDER", "Folder for the files")
RECORD_FORMAT = 1
_STACK = "stack"
_ENDINGS = (".tif", ".qml", ".sld", "_classes.geojson", "_contours.geojson", "_metadata.json")


def run(inputs: Inputs) -> Results[None]:
    rasters = inputs[RASTERS]
    stems = _stems(rasters)
    inputs.claim(stem + ending for stem in stems for ending in _ENDINGS)
    notes = [note for raster in rasters for note in raster.notes]
    texts = {}
    files = []
    for index, (stem, raster) in enumerate(zip(stems, rasters)):
        values = _values(raster)
        about = _about(raster)
        look = stored_look(about.look) or Stretched(round_scale(values))
        palette = _palette(look, about)
        progress = step(inputs.progress(0, 0.9), index, len(rasters))
        own = {**palette.files(), **_shapes(inputs, raster, look, palette, notes, progress)}
        own["_metadata.json"] = _record(raster, about, values, [stem + e for e in (".tif", *own)])
        texts.update({stem + ending: text for ending, text in own.items()})
        is_single = np.array_equal(values.astype(np.float32), values, equal_nan=True)
        bands = [(about.title, partial(_values, raster)), *_further_bands(raster)]
        dtype = np.dtype(np.float32 if is_single else np.float64)
        files.append(
            CloudRaster(f"{stem}.tif", raster.as_grid(), bands, about, dtype, palette.is_coded)
        )
    files += _stack(files, notes)
    found = distinct(notes)
    names = sorted([*texts, *(each.file for each in files)])
    report = _report(rasters, stems, len(names), found)
    return Results(None, found, lambda _: report, folder_texts=texts, folder_rasters=files)


def _stems(rasters: Sequence[Raster]) -> list[str]:
    """After their own files, or else their names."""
    stems: list[str] = []
    for raster in rasters:
        plain = safe_name(PurePath(raster.files[0]).stem if raster.files else raster.name)
        plain = safe_name(_about(raster).title) if plain.upper().startswith("OUTPUT") else plain
        taken = {_STACK, *map(str.casefold, stems)}
        options = (plain, *(f"{plain}_{number}" for number in range(2, len(rasters) + 3)))
        stems.append(next(each for each in options if each.casefold() not in taken))
    return stems


def _values(raster: Raster) -> np.ndarray:
    """With north at the top."""
    if raster.as_grid().cells > limits.CELLS_IN_MEMORY:
        raise GeostatError(
            tr("“{name}” is too large to export. Use larger cells.", name=raster.name)
        )
    _, width, _, _, _, height = raster.geotransform
    values = raster.values(raster.whole)[:: -1 if height > 0 else 1, :: -1 if width < 0 else 1]
    if not np.isfinite(values).any():
        raise GeostatError(tr("“{name}” has nothing to draw. Leave it out.", name=raster.name))
    return values


def _further_bands(raster: Raster) -> list[tuple[str, Any]]:
    return [(band.name, partial(_values, band)) for band in raster.bands[1:]]


def _about(raster: Raster) -> About:
    about = About.of_tags(raster.tags)
    title = about.title or about.field or raster.name
    if about.content == "error":
        title = tr("{name}: standard error", name=title)
    # The samples' values are the user's own, and no part of the map.
    return replace(about, title=title, unit=about.unit or raster.unit, values="")


def _palette(look: Stretched | Labelled, about: About) -> Palette:
    title = labelled(about.title, about.unit)
    if isinstance(look, Labelled):
        return Palette(title, list(look.labels), look.palette, list(look.labels.values()), True)
    stops = look.scale.stops
    return Palette(title, stops, ramp_colors(look.ramp, len(stops)), look.scale.labels)


def _shapes(
    inputs: Inputs,
    raster: Raster,
    look: Stretched | Labelled,
    palette: Palette,
    notes: list[Note],
    progress: Progress,
) -> dict[str, str]:
    """Classes and contours at the steps of its legend, unless others are asked for."""
    geodesy = inputs.geodesy
    about = _about(raster)
    plane = planar_crs([raster], geodesy)[0]
    codes = np.array(palette.values, float)
    breaks = tuple((codes[1:] + codes[:-1]) / 2) if palette.is_coded else inputs[BREAKS]
    settings = ClassifySettings(
        Scheme(breaks),
        method="legend",
        interval=None if palette.is_coded else inputs[INTERVAL],
        limit=next(iter(numbers_in(about.limit).tolist()), None),
        outline=own_outline(raster, plane, geodesy),
        legend=tuple(palette.values),
    )
    result = classify(raster, geodesy, settings, progress)
    notes += [replace(n, text=f"{about.title}: {n.text}") for n in result.notes if n.warning]
    crs = result.stack.grid.crs
    if not crs.definition:
        text = tr(
            "The maps have no CRS, so their GeoJSON is in local coordinates, which a web map cannot place."
        )
        notes.append(warning(text, "geojson_without_crs"))
    labels = palette.labels
    colors = palette.colors
    if isinstance(look, Stretched):
        middles = look.scale.places((result.limits[1:] + result.limits[:-1]) / 2)
        labels = result.scheme.ranges
        colors = [ramp_colors(look.ramp, 101)[round(100 * place)] for place in middles]
    present = np.flatnonzero(result.areas).tolist()
    classes = [
        {
            "label": labels[index],
            "lower": float(result.limits[index]),
            "upper": float(result.limits[index + 1]),
            "unit": about.unit,
            "area_ha": round(float(result.areas[index]), 6),
            "fill": colors[index],
        }
        for index in present
    ]
    texts = {
        "_classes.geojson": to_geojson([result.shapes[i] for i in present], classes, crs, geodesy)
    }
    if not palette.is_coded:
        lines = [
            {
                "value": level,
                "label": exact(level),
                "unit": about.unit,
                "is_limit": level == settings.limit,
            }
            for level in result.lines
        ]
        texts["_contours.geojson"] = to_geojson(list(result.lines.values()), lines, crs, geodesy)
    return texts


def _record(raster: Raster, about: About, values: np.ndarray, files: list[str]) -> str:
    grid = raster.as_grid()
    error = numbers_in(about.error)
    try:
        model = json.loads(about.model or "null")
    except ValueError:
        model = None
    record = {
        "format": RECORD_FORMAT,
        "title": about.title,
        "unit": about.unit,
        "period": about.period,
        "source": about.source or raster.name,
        "field": about.field,
        "method": about.note,
        "model": model,
        "rmse": float(error[0]) if len(error) else None,
        "verdict": about.verdict,
        "warnings": about.warnings.splitlines(),
        "crs": grid.crs.definition,
        "crs_name": crs_in_words(grid.crs),
        "bounds": list(grid.bounds),
        "cell_size": grid.cell_size,
        "minimum": float(np.nanmin(values)),
        "maximum": float(np.nanmax(values)),
        "software": f"Geostatistics for QGIS {resources.version()}",
        "files": files,
    }
    return json.dumps(record, ensure_ascii=False, indent=2) + "\n"


def _stack(files: list[CloudRaster], notes: list[Note]) -> list[CloudRaster]:
    if len(files) < 2:
        return []
    if len({(each.grid, each.about.unit, each.is_coded) for each in files}) > 1:
        text = tr("The maps differ in their grid or their unit, so there is no stack of them.")
        notes.append(Note(text, kind="no_stack"))
        return []
    first = files[0]
    dtype = np.result_type(*(each.dtype for each in files))
    bands = [each.bands[0] for each in files]
    about = About(unit=first.about.unit, source=first.about.source)
    return [CloudRaster(f"{_STACK}.tif", first.grid, bands, about, dtype, first.is_coded)]


def _report(
    rasters: Sequence[Raster], stems: list[str], count: int, notes: Sequence[Note]
) -> Report:
    abouts = list(map(_about, rasters))
    rows = [(f"{s}.tif", labelled(a.title, a.unit), a.note) for s, a in zip(stems, abouts)]
    table = Table((tr("File"), tr("Map"), tr("Method")), rows, labels=3)
    finding = tr("Maps exported: {maps}, in {count} files.", maps=len(rasters), count=count)
    return Report(tr(EXPORT_MAPS.title), [finding], [Section(tr("Maps"), [table])], notes)


EXPORT_MAPS = Tool(
    "exportmaps",
    "Export maps for other software",
    "present",
    help=(
        "Writes a folder for a colleague with ArcGIS or a web map. Each map becomes a "
        "cloud-optimised GeoTIFF with its unit, its style as QML, SLD and a colour table, its "
        "classes and contours as GeoJSON, and a record of its source, method and error.",
        "The colours are those that the map was made with. Classes and contours follow its legend, "
        "unless you give breaks or an interval.",
    ),
    settings=(RASTERS, *advanced(BREAKS, INTERVAL)),
    outputs=(FOLDER, REPORT),
    function=run,
    has_figures=False,
    example="""
        >>> zinc = krige(sample_data("meuse.csv"), "zinc", crs=28992, cell_size=100)
        >>> folder = exportmaps(zinc).save("for_a_colleague")["OUTPUT_FOLDER"]
        >>> (folder / "zinc.sld").exists()
        True
    """,
)
