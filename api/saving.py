"""Where results go outside QGIS, and writing them there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..core.errors import Note
from ..core.files import Staging, safe_name, staged_files
from ..core.models.file import model_to_json
from ..core.tools.export_folder import place_export
from ..toolbox.outputs import OUTPUT_MODEL, REPORT, Destination, FileOutput
from ..toolbox.results import Results, own_text
from ..toolbox.tool import Tool
from .raster_files import GeoTiffs
from .table import Table
from .vector_files import write_prescription, write_table

_GEOMETRIES = {
    "points": "Point",
    "lines": "MultiLineString",
    "polygons": "MultiPolygon",
    "none": "",
}
#: What follows the field in the names of files, where it is not the tool's id.
_TAGS = {"krige": "", "diagnose": "checks"}


def file_name(tool: Tool[Any], output: Destination, field: str) -> str:
    """Such as zinc_error.tif or zinc_fit_report.html, so that tools can share a folder."""
    ending = "" if output is tool.outputs[0] else output.name.lower().replace("output_", "")
    ending = "" if f".{ending}" == output.suffix else ending
    parts = safe_name(field) if field else "", _TAGS.get(tool.id, tool.id), ending
    return "_".join(filter(None, parts)) + output.suffix


class Files:
    """The destinations of one run, by the names of the outputs. One that must move is changed."""

    def __init__(self, tool: Tool[Any], paths: dict[str, Path], staging: Staging) -> None:
        self._paths, self._staging = paths, staging
        self._files = [out for out in tool.outputs if isinstance(out, FileOutput)]
        self.notes: list[Note] = []
        self.predictions: list[str] = []
        for path in paths.values():
            if not path.is_dir():
                staging.require_writable(path)
        rasters = {out.key: paths[out.name] for out in tool.rasters if out.name in paths}
        self.rasters = GeoTiffs(rasters, staging)

    def close(self) -> None:
        self.rasters.close()

    def write(
        self, results: Results[Any], tables: Mapping[str, Table], page: Callable[[], str]
    ) -> None:
        """All but the tiles that have gone to `rasters` already."""
        paths, staging = self._paths, self._staging
        for layer in results.maps:
            if layer.values is not None and layer.output.name in paths:
                bands = _narrowed(layer.values).reshape(-1, *layer.values.shape[-2:])
                for band, values in enumerate(bands):
                    grid = layer.grid
                    self.rasters.write(layer.output.key, grid, grid.whole, values, band, len(bands))
        self.rasters.finish(results.about)
        texts = dict(results.texts)
        for vector in (layer for layer in results.layers if layer.output.name in paths):
            name = vector.output.name
            own = own_text(vector, paths[name])
            if own is None:
                write_table(tables[name], paths[name], staging, _GEOMETRIES[vector.output.geometry])
            else:
                texts[name] = own
        for output in self._files:  # Such a file is not always made.
            if output.name not in texts:
                paths.pop(output.name, None)
        for name, text in texts.items():
            if name in paths:
                staging.write_text(paths[name], text)
        if results.prescription and "OUTPUT_FOLDER" in paths:
            placed = place_export(results.prescription, paths["OUTPUT_FOLDER"])
            placed.write(staging, write_prescription)
            paths["OUTPUT_FOLDER"], self.notes = placed.folder, placed.notes
        if results.folder_maps and "OUTPUT_FOLDER" in paths:
            self._write_folder(results, paths["OUTPUT_FOLDER"])
        if results.model and OUTPUT_MODEL.name in paths:
            staging.write_text(paths[OUTPUT_MODEL.name], model_to_json(results.model))
        if REPORT.name in paths:
            staging.write_text(paths[REPORT.name], page())

    def _write_folder(self, results: Results[Any], folder: Path) -> None:
        for name, text in results.folder_texts.items():
            self._staging.write_text(folder / name, text)
        for each in results.folder_maps:
            layer, content = each.layer, each.about.content
            with closing(GeoTiffs({content: each.path(folder)}, self._staging)) as sink:
                sink.write(content, layer.grid, layer.grid.whole, np.asarray(layer.values))
                sink.finish(each.about)
            if content == "prediction":
                self.predictions.append(str(each.path(folder)))


@contextmanager
def writing(tool: Tool[Any], paths: dict[str, Path]) -> Iterator[Files]:
    """The files appear together if all goes well, and otherwise not at all."""
    with staged_files() as staging, closing(Files(tool, paths, staging)) as files:
        yield files


def _narrowed(values: np.ndarray) -> np.ndarray:
    """Back to single precision, if they were computed in it."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return single if np.array_equal(single, values, equal_nan=True) else values
