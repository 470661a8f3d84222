"""The files of one run: refused before the work if they would do harm, then written together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable, Protocol

import numpy as np

from ...core.data.crs import Geodesy
from ...core.errors import GeostatError, Note, warning
from ...core.files import Staging, require_room, write_error
from ...core.mapping.band_statistics import BandStatistics
from ...core.mapping.geotiffs import BAND_NAME, CLOUD_OPTIONS, Create, GeoTiffs
from ...core.mapping.render import NODATA
from ...core.models.file import model_to_json
from ...core.paths import as_path, gdal_name, same_file
from ...core.progress import Progress, silent, stage
from ...core.report.about import About
from ...core.storage.formats import format_of
from ...core.storage.geopackage import is_indexed
from ...core.storage.places import Place, require_apart
from ...core.tools.export_folder import place_export
from ...core.tools.prescription import Export, Prescription
from ...i18n import tr
from ..looks import Look, look_text
from ..outputs import OUTPUT_MODEL, REPORT, FolderOutput, LayerOutput
from ..recipes.recipe import Made, Recipe
from ..recipes.writing import require_own, staged_folder, staged_output, write_recipe
from ..results import CloudRaster, CopiedLayer, NewLayer, Results, own_text
from ..tool import Inputs, Sources, Tool
from .layer_files import LayerFile


class Writer(Protocol):
    """A host's libraries. Their failures are `OSError`s."""

    geodesy: Geodesy
    create_raster: Create

    def can_write(self, path: Path) -> bool:
        """Whether it has a driver for layers in a file of that name."""

    def write_layer(
        self, layer: NewLayer | CopiedLayer, file: LayerFile, progress: Progress
    ) -> int:
        """Returns the number of features."""

    def write_prescription(self, prescription: Prescription, path: Path) -> int:
        """As the shapefile that terminals read. Returns the number of features."""

    def copy_raster(self, source: Path, target: Path, options: Mapping[str, str]) -> None:
        """By GDAL's driver for cloud-optimised GeoTIFFs, with these options."""

    def count(self, path: Path, layer: str) -> int:
        """The features that can be read from a file; from its only layer if none is named."""


class Files:
    """`places` go by the names of the outputs. Afterwards they say where each has gone.

    `earlier` is the recipe that the run follows, if it follows one.
    """

    def __init__(
        self,
        tool: Tool[Any],
        places: Mapping[str, Place],
        sources: Sources,
        writer: Writer,
        staging: Staging,
        earlier: Recipe | None = None,
    ) -> None:
        self._earlier = earlier
        self._in_folder: list[Path] = []
        self._tool = tool
        self._sources = sources
        self._writer = writer
        self._staging = staging
        self.places = dict(places)
        #: Of the writing itself.
        self.notes: list[Note] = []
        #: The predictions that went into the tool's folder.
        self.predictions: list[Path] = []
        #: The layers that went there, by the names of their outputs.
        self.beside: dict[str, Place] = {}
        self._folder = next((o.name for o in tool.outputs if isinstance(o, FolderOutput)), "")
        #: The outputs that would write back the very file that a setting was read from.
        self._echoes: set[str] = set()
        self._check()
        rasters = {out.key: places[out.name].path for out in tool.rasters if out.name in places}
        self.rasters = GeoTiffs(rasters, staging, writer.create_raster)

    def serve(self, inputs: Inputs) -> None:
        """Take the run's tiles as they are made, so that a map may be larger than the memory."""
        inputs.sink = self.rasters
        inputs.claim = self._claim

    def close(self) -> None:
        self.rasters.close()

    def write(
        self, results: Results[Any], recipe: Recipe, page: Callable[[], str], progress: Progress
    ) -> Recipe:
        """All but the tiles that have gone to `rasters` already. `page` gives the report.

        The recipe goes beside them, and is returned with them as its outputs.
        """
        planned = dict(self.places)
        self._write_maps(results)
        texts = dict(results.texts)
        if results.model and OUTPUT_MODEL.name in self.places:
            texts[OUTPUT_MODEL.name] = model_to_json(results.model)
        if REPORT.name in self.places:
            texts[REPORT.name] = page()
            report = self.places[REPORT.name].path
            for ending, content in results.figures() if results.figures else ():
                progress(0)
                self._staging.write_bytes(report.with_name(report.stem + ending), content)
        layers = []
        for layer in (layer for layer in results.layers if layer.output.name in self.places):
            text = own_text(layer, self.places[layer.output.name].path)
            if text is None:
                layers.append(layer)
            else:
                texts[layer.output.name] = text
        for name in filter(self.places.__contains__, texts):
            self._write_text(name, texts[name])
        # What other runs may share comes last, so that they wait the least.
        total = sum(layer.size for layer in layers) or 1
        done = 0
        for layer in layers:
            self._write_layer(layer, stage(progress, done / total, (done + layer.size) / total))
            done += layer.size
        if self._folder in self.places:
            self._write_folder(results, stage(progress, 1, 1))
        made = {self._folder, *texts, *(each.output.name for each in (*layers, *results.maps))}
        for name in self.places.keys() - made - self._echoes:
            self._warn_if_stale(self.places[name])
        self.places = {name: place for name, place in self.places.items() if name in made}
        outputs = dict(self._outputs(planned, bool(results.prescription)))
        if self._earlier is not None:
            outputs = {
                name: each for name, each in outputs.items() if name in self._earlier.outputs
            }
            require_own(self._earlier, outputs, self._staging)
            self._warn_of_leftovers(self._earlier, outputs)
        return write_recipe(recipe, outputs, self._staging)

    def _outputs(self, planned: Mapping[str, Place], is_export: bool) -> Iterator[tuple[str, Made]]:
        for name in (output.name for output in self._tool.destinations):
            if name == self._folder and name in self.places:
                folder = self.places[name].path
                yield name, staged_folder(self._staging, folder, self._in_folder, is_export)
            elif name in self.places and name not in self._echoes:
                yield name, staged_output(self._staging, planned[name])

    def _warn_of_leftovers(self, earlier: Recipe, outputs: Mapping[str, Made]) -> None:
        """Such as the map of a date that the series no longer has."""
        if self._folder in outputs:
            written = {stamp.path for stamp in outputs[self._folder].stamps}
            for stamp in earlier.outputs[self._folder].stamps:
                if stamp.path not in written:
                    self._warn_if_stale(Place(stamp.path))

    def _warn_if_stale(self, place: Place) -> None:
        """Such as a standard error from kriging, beside a new map by inverse distance."""
        if not place.layer and place.path.is_file():
            text = tr(
                "This run has nothing to write to “{name}”, which is still that of an earlier run. "
                "Do not use it with the new results.",
                name=place.path.name,
            )
            self.notes.append(warning(text, "earlier_file_left"))

    def _check(self) -> None:
        self._staging.protect(self._sources.all)
        files = []
        for output in self._tool.destinations:
            place = self.places.get(output.name)
            if place is None or output.name == self._folder:
                continue
            read = self._sources.places.get(output.echoes, ())
            if any(same_file(place.path, each.path) for each in read):
                self._echoes.add(output.name)
                continue
            if isinstance(output, LayerOutput):
                self._require_format(output, place.path)
                place = self.places[output.name] = place.for_layer()
            else:
                place = self.places[output.name] = Place(place.path)
            files.append(place)
        require_apart(files)
        for place in files:
            self._staging.require_writable(place)

    def _require_format(self, output: LayerOutput, path: Path) -> None:
        form = format_of(path)
        holds_shapes = form.polygons or output.geometry in ("points", "lines")
        if not (holds_shapes and form.fields and self._writer.can_write(path)):
            raise GeostatError(
                tr(
                    "This layer cannot be saved as “{path}”. End the name in .gpkg, .shp, .geojson "
                    "or .csv.",
                    path=gdal_name(path),
                )
            )

    def _claim(self, names: Iterable[str]) -> None:
        if self._folder in self.places:
            files = [Place(self.places[self._folder].path / name) for name in names]
            for place in files:
                self._staging.require_writable(place)
            for other in (place for name, place in self.places.items() if name != self._folder):
                for place in files:
                    require_apart([other, place])

    def _write_maps(self, results: Results[Any]) -> None:
        for layer in results.maps:
            if layer.values is not None and layer.output.name in self.places:
                bands = _narrowed(layer.values).reshape(-1, *layer.values.shape[-2:])
                for band, values in enumerate(bands):
                    grid = layer.grid
                    self.rasters.write(layer.output.key, grid, grid.whole, values, band, len(bands))
        _finish(self.rasters, results.about, {each.output.key: each.look for each in results.maps})

    def _write_text(self, name: str, text: str) -> None:
        path = self.places[name].path
        if name not in self._echoes:
            self._staging.write_text(path, text)
        elif path.read_bytes() != text.encode():
            text = tr(
                "“{path}” is an input of this run, so it was left as it is. Choose another name to "
                "save what the run used.",
                path=gdal_name(path),
            )
            self.notes.append(warning(text, "input_kept"))

    def _write_layer(self, layer: NewLayer | CopiedLayer, progress: Progress) -> None:
        name = layer.output.name
        writer = self._writer
        place = self.places[name]
        with _writing(place.path):
            staged = self._staging.layer_path(place, stage(progress, 0, 0))
            geometry = layer.output.geometry
            known = self._sources.crss
            file = LayerFile(place, staged, geometry, layer.crs, known, writer.geodesy)
            self._require_whole(staged, place.layer, writer.write_layer(layer, file, progress))
            if place.layer and geometry != "none" and not is_indexed(staged, place.layer):
                raise OSError(tr("the file is incomplete"))
            beside = sum(other.path == place.path for other in self.places.values()) > 1
            if place.shared:
                text = tr(
                    "“{path}” keeps its other layers. This result is its layer “{name}”.",
                    path=gdal_name(place.path),
                    name=place.layer,
                )
                self.notes.append(Note(text, kind="layer_added"))
            elif not beside:  # The file's own name is enough to open it.
                self.places[name] = Place(place.path)
        self.notes += file.notes

    def _require_whole(self, path: Path, layer: str, count: int) -> None:
        """GDAL's drivers do not report every failure, least of all on closing."""
        require_room(path.parent)
        if count and format_of(path).countable and self._writer.count(path, layer) < count:
            raise OSError(tr("the file is incomplete"))

    def _write_folder(self, results: Results[Any], progress: Progress) -> None:
        folder = self.places[self._folder].path
        before = set(self._staging.targets)
        if results.prescription:
            self._write_export(results.prescription, folder, progress)
        for name, text in results.folder_texts.items():
            self._staging.write_text(folder / name, text)
        for name, make in results.folder_files.items():
            progress(0)
            self._staging.write_bytes(folder / name, make())
        for each in results.folder_maps:
            progress(0)
            layer = each.layer
            content = each.about.content
            path = each.path(folder)
            with closing(
                GeoTiffs({content: path}, self._staging, self._writer.create_raster)
            ) as sink:
                sink.write(content, layer.grid, layer.grid.whole, np.asarray(layer.values))
                _finish(sink, each.about, {content: layer.look})
            if each.points is not None:
                self._write_beside(each.points, folder)
            if content == "prediction":
                self.predictions.append(path)
        for raster in results.folder_rasters:
            self._write_for_the_cloud(raster, folder / raster.file, progress)
        self._in_folder = [path for path in self._staging.targets if path not in before]

    def _write_beside(self, layer: NewLayer, folder: Path) -> None:
        """Into a GeoPackage that is named as its output."""
        name = layer.output.name
        self.places[name] = Place(folder / as_path(f"./{name}.gpkg")).for_layer()
        self._write_layer(layer, silent)
        self.beside[name] = self.places.pop(name)

    def _write_for_the_cloud(self, raster: CloudRaster, path: Path, progress: Progress) -> None:
        """GDAL makes that layout only by copying a finished file."""
        staged = self._staging.path(path)
        plain = staged.with_name("plain")
        grid = raster.grid
        with _writing(path):
            file = self._writer.create_raster(plain, "", grid, len(raster.bands), raster.dtype)
            with closing(file):
                of_bands = []
                for band, (name, read) in enumerate(raster.bands, 1):
                    progress(0)
                    values = read()
                    statistics = BandStatistics()
                    statistics.add(values)
                    of_bands.append({**statistics.tags, BAND_NAME: name})
                    stored = np.where(np.isfinite(values), values, NODATA).astype(raster.dtype)
                    file.write(band, grid.whole, stored)
                file.finish(raster.about.tags, raster.about.unit, of_bands)
            resampling = "NEAREST" if raster.is_coded else "AVERAGE"
            self._writer.copy_raster(plain, staged, {**CLOUD_OPTIONS, "RESAMPLING": resampling})
            require_room(staged.parent)
            plain.unlink()

    def _write_export(self, export: Export, folder: Path, progress: Progress) -> None:
        # Where it goes, and what it adds to, hold only until another run writes there.
        self._staging.lock(folder / "export", progress)
        placed = place_export(export, folder, again=self._earlier is not None)
        for path, content in placed.files.items():
            self._staging.write_bytes(path, content)
        for path, prescription in placed.shapefiles.items():
            with _writing(path):
                staged = self._staging.path(path)
                self._require_whole(
                    staged, "", self._writer.write_prescription(prescription, staged)
                )
        self.places[self._folder] = Place(placed.folder)
        self.notes += placed.notes


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise write_error(path, error) from error


def _finish(rasters: GeoTiffs, about: About, looks: Mapping[str, Look]) -> None:
    texts = {name: look_text(look) for name, look in looks.items()}
    rasters.finish(lambda name: replace(about.of_raster(name), look=texts.get(name, "")).tags)


def _narrowed(values: np.ndarray) -> np.ndarray:
    """Back to single precision, if they were computed in it."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return single if np.array_equal(single, values, equal_nan=True) else values
