"""The options that the commands share, and what they mean."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path

from ..core.data.crs import Crs
from ..core.data.samples import Samples
from ..core.data.table import TableSettings
from ..core.fitting.settings import (
    ANISOTROPIES,
    FAMILY_CHOICES,
    METHODS,
    TRANSFORMS,
    WILD_VALUES,
    ModelSettings,
)
from ..core.models.file import read_model
from ..core.models.trend import TRENDS
from ..i18n import tr
from .geodesy import RasterioGeodesy
from .vectors import read_points


def add_sample_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("points", type=Path, help=tr("a CSV file, spreadsheet, GeoPackage or shapefile"))
    add("--field", required=True, help=tr("the column of values"))
    add("--layer", help=tr("the layer or sheet, where the file has several"))
    add("--x", default="", help=tr("the column of x or longitude (default: detected)"))
    add("--y", default="", help=tr("the column of y or latitude (default: detected)"))
    add("--crs", default="", help=tr("the points' CRS, such as EPSG:28992"))
    add("--encoding", default="", help=tr("a text file's encoding (default: detected)"))
    add(
        "--decimal",
        default="",
        choices=(".", ","),
        metavar="MARK",
        help=tr("the decimal mark (default: detected)"),
    )
    add("--missing", type=float, help=tr("a code for missing values, such as -9999"))
    add(
        "--error-field",
        default="",
        help=tr("the column of measurement errors, as standard deviations"),
    )
    add(
        "--wild-values",
        default="automatic",
        choices=list(WILD_VALUES),
        help=tr("whether to damp lone values that all others contradict"),
    )
    add("--trend", default="constant", choices=list(TRENDS))
    add("--transform", default="automatic", choices=list(TRANSFORMS))
    add("--shift", type=float, default=0.0, help=tr("added to the values before a transform"))
    add("--seed", type=int, default=0)
    add("--quiet", action="store_true", help=tr("show only warnings and errors"))


def add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", help=tr("a model file (default: fitted automatically)"))
    add("--family", default="automatic", choices=list(FAMILY_CHOICES))
    add("--method", default="automatic", choices=list(METHODS))
    add("--anisotropy", default="automatic", choices=list(ANISOTROPIES))
    add("--lower-bound", type=float, help=tr("no prediction is below this (default: automatic)"))
    add("--upper-bound", type=float, help=tr("no prediction is above this (default: automatic)"))


def model_settings(options: argparse.Namespace) -> ModelSettings:
    settings = ModelSettings(
        trend=options.trend,
        transform=options.transform,
        shift=options.shift,
        seed=options.seed,
        wild_values=options.wild_values,
    )
    if "model" not in options:
        return settings
    model = read_model(options.model) if options.model else None
    return replace(
        settings,
        model=model,
        family=options.family,
        method=options.method,
        anisotropy=options.anisotropy,
        lower_bound=options.lower_bound,
        upper_bound=options.upper_bound,
    )


def read_samples(options: argparse.Namespace) -> tuple[Samples, Crs]:
    """The samples, and the CRS that their file is in."""
    geodesy = RasterioGeodesy()
    settings = TableSettings(options.x, options.y, options.crs, options.encoding, options.decimal)
    table = read_points(options.points, options.layer, settings, geodesy)
    return table.planar(geodesy).samples(
        options.field, missing=options.missing, error_field=options.error_field
    ), table.crs
