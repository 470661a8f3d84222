"""The kinds of output."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Output:
    """A number, unless it is of a kind below."""

    name: str
    label: str


class TextOutput(Output):
    """A word or a sentence."""


class PathsOutput(Output):
    """The rasters that were written into a folder."""


@dataclass(frozen=True)
class Destination(Output):
    """Something that is written."""

    optional: bool = False
    by_default: bool = True
    suffix: ClassVar[str] = ""
    #: The setting whose file it would write back, where a run is given its own earlier output.
    echoes: str = ""


@dataclass(frozen=True)
class RasterOutput(Destination):
    #: The raster's name in core.
    key: str = "prediction"
    #: Outside QGIS, giving this setting asks for the raster.
    asked_by: str = ""
    suffix = ".tif"


@dataclass(frozen=True)
class LayerOutput(Destination):
    #: Points, lines, polygons or none.
    geometry: str = "points"
    suffix = ".gpkg"


class FolderOutput(Destination):
    """Of files whose names the tool chooses."""


@dataclass(frozen=True)
class FileOutput(Destination):
    """Of text, in the format that `suffix` names."""

    suffix: str = ""  # type: ignore[misc]


class JsonOutput(Destination):
    suffix = ".json"


class PdfOutput(Destination):
    """Of pages, which may be pictures instead."""

    suffix = ".pdf"


class ReportOutput(Destination):
    suffix = ".html"


OUTPUT_MODEL = JsonOutput("OUTPUT_MODEL", "Saved model", optional=True, echoes="MODEL")
REPORT = ReportOutput("REPORT", "Report", optional=True)
RASTERS = PathsOutput("RASTERS", "The predictions, by field and then by group")
RMSE = Output("RMSE", "Typical error of the predictions (RMSE)")
