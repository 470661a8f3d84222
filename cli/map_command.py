"""geostat map"""

from __future__ import annotations

import argparse
from contextlib import closing
from pathlib import Path

from ..core.files import safe_name, staged_files
from ..core.mapping import geotiff
from ..core.mapping.area import AreaSettings
from ..core.mapping.grid import reproject_bounds
from ..core.models.file import model_to_json
from ..core.progress import Progress, stage
from ..core.report.document import Recipe, Report, to_html
from ..core.report.maps import map_report
from ..core.tools.krige import MapSettings, krige
from ..i18n import tr
from .geodesy import RasterioGeodesy
from .options import add_model_options, add_sample_options, model_settings, read_samples
from .rasters import GeoTiffs
from .vectors import read_boundary


def add_options(parser: argparse.ArgumentParser) -> None:
    add_sample_options(parser)
    add_model_options(parser)
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="FOLDER", help=tr("where to write the results"))
    add("--boundary", type=Path, help=tr("polygons to map within (default: around the samples)"))
    add("--boundary-layer", help=tr("the layer or sheet, where the file has several"))
    add(
        "--extent",
        type=float,
        nargs=4,
        metavar=("WEST", "SOUTH", "EAST", "NORTH"),
        help=tr("in the CRS of the points"),
    )
    add("--cell-size", type=float, default=0.0, help=tr("in the map's units (default: automatic)"))
    add("--neighbors", type=int, default=0, help=tr("nearest samples to use (default: automatic)"))

    add("--checks", action="store_true", help=tr("also test isotropy and normality"))


def run(options: argparse.Namespace, recipe: Recipe, progress: Progress) -> Report:
    model, geodesy = model_settings(options), RasterioGeodesy()
    samples, declared = read_samples(options)
    boundary = options.boundary and read_boundary(
        options.boundary, options.boundary_layer, declared, samples.crs, geodesy
    )
    extent = options.extent and reproject_bounds(options.extent, declared, samples.crs, geodesy)
    settings = MapSettings(
        model,
        AreaSettings(boundary, extent, options.cell_size or None),
        options.neighbors,
        checks=options.checks,
    )

    def path(ending: str) -> Path:
        return options.out / (safe_name(options.field) + ending)

    rasters = {"prediction": path(".tif"), "error": path("_error.tif")}
    with staged_files() as staging, closing(GeoTiffs(rasters, staging)) as sink:
        result = krige(samples, settings, stage(progress, 0, 0.9), sink)
        sink.finish(geotiff.tags(samples.name, result.analysis.model))
        report = map_report(result, stage(progress, 0.9, 1))
        staging.write_text(path("_model.json"), model_to_json(result.analysis.model))
        staging.write_text(path("_report.html"), to_html(report, recipe))
    return report
