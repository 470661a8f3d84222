"""What the Python functions return."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import GeostatError, GeostatWarning, Note, distinct, require_choice
from ..core.progress import Progress, silent
from ..core.rasters.raster import Raster
from ..core.rasters.voids import Voids
from ..core.report.document import Picture, Repetition, Report, to_html
from ..core.storage.formats import FORMATS
from ..core.storage.places import Place
from ..core.storage.references import Reference
from ..core.templates import render_template
from ..i18n import show, tr
from ..toolbox.looks import look_text
from ..toolbox.outputs import Destination, LayerOutput, RasterOutput
from ..toolbox.recipes.recipe import Recipe
from ..toolbox.recipes.recording import Command, listed_settings, recipe_of, with_saved_inputs
from ..toolbox.saving.files import Files
from ..toolbox.shared.samples import FIELD
from ..toolbox.tool import Inputs, Tool
from . import exports, plots
from .saving import file_name, writing
from .table import Table

#: A name that ends otherwise, such as run_v1.2, is a folder's. Not all of these can be written.
_FILE_SUFFIXES = {
    *FORMATS,
    *(".tif", ".html", ".htm", ".asc", ".img", ".nc", ".png", ".jpg", ".jpeg", ".svg", ".pdf"),
    *(".txt", ".tsv", ".xls", ".zip", ".kmz", ".gdb", ".db", ".dbf", ".gmt", ".jml", ".parquet"),
}


def warn_of(notes: Iterable[Note], stacklevel: int) -> None:
    """Issue the warnings among them, as those of the caller's own line."""
    for note in notes:
        if note.warning:
            warnings.warn(note.text, GeostatWarning, stacklevel=stacklevel)


class Result:
    """The maps, layers, numbers and findings of one run. The functions make it.

    A number is an attribute, such as `rmse` or `p_value`. A map or a column is an item, such as
    `result["prediction"]`. A result can be the data, the raster or the `model` of another tool.

    Attributes
    ----------
    numbers : dict
        The numbers, under their names in the toolbox. None does not apply.
    model : core.Model or None
        The model that was fitted or used.
    notes, warnings : list of str
        What was skipped, merged or assumed, and what needs a second look.
    remarks : list of core.Note
        Both as data: each with its `kind`, the `rows` that it concerns, and a `remedy` of
        keywords that would resolve it.

    Examples
    --------
    >>> from geostatistics import krige, sample_data
    >>> result = krige(sample_data("meuse.csv"), "zinc", cell_size=100)
    >>> result.rmse == result.numbers["RMSE"], result["prediction"].ndim
    (True, 2)
    """

    def __init__(self, tool: Tool[Any], inputs: Inputs, command: Command) -> None:
        results = tool.run(inputs)
        self._tool = tool
        self._results = results
        self._command = command
        self._recipe = recipe_of(tool, inputs)
        #: The file of each output that has been saved, for the recipes of what is made from it.
        self._saved: dict[str, Reference] = {}
        self._field = inputs[FIELD]
        self._sources = inputs.sources
        self._maps = {layer.output.key: layer for layer in results.maps}
        self._tables = {layer.output.name: Table.of_result(layer) for layer in results.layers}
        self._built: Report | None = None
        #: Where its outputs went when it was last saved.
        self._places: dict[str, Place] = {}
        self.remarks: list[Note] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._remark(distinct(results.notes, *(table.notes for table in self._tables.values())))
        self.model = results.model
        self.numbers = {
            output.name: np.asarray(results.numbers.get(output.name)).item()
            for output in tool.outputs
            if not isinstance(output, Destination)
        }

    @classmethod
    def _made(
        cls,
        tool: Tool[Any],
        inputs: Inputs,
        places: Mapping[str, Place],
        command: Command,
        in_memory: bool,
        earlier: Recipe | None = None,
    ) -> Result:
        """Run the tool and save its outputs. Unless they stay `in_memory`, tiles go straight there."""
        tables: dict[str, Table] = {}
        with writing(tool, places, inputs.sources, tables, earlier) as files:
            files.serve(inputs)
            if in_memory:
                inputs.sink = None
            result = cls(tool, inputs, command)
            tables.update(result._tables)
            if not in_memory:
                result._report(inputs.progress(0.92, 1))
            result._write(files)
        return result

    @cached_property
    def findings(self) -> list[str]:
        """The report's conclusions, in plain words."""
        return list(self._report().findings)

    def save(self, path: str | os.PathLike[str], name: str = "") -> dict[str, Path]:
        """Write everything into a folder, or one output to a file.

        Parameters
        ----------
        path : str or path
            A folder; or a file that ends in .tif for a map, .html for the report, .json for the
            model, or .gpkg, .shp, .geojson, .csv and the like for a layer.
        name : str, optional
            Which map or layer, such as "error" or "rejected". By default the main one.

        Returns
        -------
        dict
            The paths that were written, under the outputs' names.

        Examples
        --------
        >>> from geostatistics import krige, sample_data
        >>> result = krige(sample_data("meuse.csv"), "zinc", cell_size=100)
        >>> [path.name for path in result.save("maps").values()]
        ['zinc.tif', 'zinc_error.tif', 'zinc_model.json', 'zinc_report.html']
        """
        place = Place.of(path)
        path = place.path
        suffix = place.path.suffix.lower().replace(".tiff", ".tif")
        made = {*self._tables, *(layer.output.name for layer in self._maps.values())}
        outputs = [
            output
            for output in self._tool.destinations
            if output.name in made or not isinstance(output, (RasterOutput, LayerOutput))
        ]
        if suffix not in _FILE_SUFFIXES or path.is_dir():
            if name:
                raise GeostatError(tr("Give a file's name to save “{name}” alone.", name=name))
            names = {out.name: file_name(self._tool, out, self._field) for out in outputs}
            places = {key: Place.of(path / file) for key, file in names.items()}
        elif suffix == ".tif":
            places = {self._map(name).output.name: place}
        else:
            named = [out.name for out in outputs if out.suffix == suffix != LayerOutput.suffix]
            places = {named[0] if named else self._layer_name(name): place}
        with writing(self._tool, places, self._sources, self._tables) as files:
            self._write(files)
        warn_of(files.notes, stacklevel=3)
        return {key: saved.path for key, saved in files.places.items()}

    def plot(self, name: str = "", ax: Any = None) -> Any:
        """Draw the main map or layer with matplotlib, or else the report's first figure.

        Parameters
        ----------
        name : str, optional
            Another map, such as "error", or a column of the main layer.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure. It is returned.

        Examples
        --------
        >>> from geostatistics import krige, sample_data
        >>> krige(sample_data("meuse.csv"), "zinc", cell_size=100).plot("error").get_title()
        'zinc: standard error'
        """
        axes = plots.new_axes() if ax is None else ax
        layers = {layer.output.name: layer for layer in self._results.layers}
        main = layers.get("OUTPUT")
        if name not in self._maps and main is not None and main.output.geometry != "none":
            plots.layer(axes, self._table(), main, name)
        elif name or self._maps:
            plots.raster(axes, self._map(name))
        else:
            plots.picture(axes, self._pictures()[0])
        return axes

    def to_xarray(self) -> Any:
        """The maps as an `xarray.Dataset` on x and y, with NaN where there is no data.

        Examples
        --------
        >>> from geostatistics import krige, sample_data
        >>> maps = krige(sample_data("meuse.csv"), "zinc", crs=28992, cell_size=100).to_xarray()
        >>> maps["prediction"].dims, maps.attrs["crs"]
        (('y', 'x'), 'EPSG:28992')
        """
        return exports.dataset(list(self._maps.values()) or [self._map("")])

    def to_geodataframe(self, name: str = "") -> Any:
        """A layer as a `geopandas.GeoDataFrame`, or a map's cells as points.

        Copied rows keep their order and index. A variogram comes as a plain `DataFrame`.

        Parameters
        ----------
        name : str, optional
            Which layer, such as "rejected" or "points". By default the main one.

        Examples
        --------
        >>> from geostatistics import crossvalidate, sample_data
        >>> residuals = crossvalidate(sample_data("meuse.csv"), "zinc").to_geodataframe()
        >>> len(residuals), "residual" in residuals
        (155, True)
        """
        if self._maps and not name and "OUTPUT" not in self._tables:
            return exports.frame(exports.cells(list(self._maps.values())))
        return exports.frame(self._table(name))

    def __getattr__(self, name: str) -> Any:
        if name.upper() in vars(self).get("numbers", ()):
            return self.numbers[name.upper()]
        raise AttributeError(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *map(str.lower, self.numbers)]

    def __getitem__(self, name: str) -> Any:
        items = {**self.numbers, **(self._table().columns if self._tables else {})}
        items.update({key: layer.values for key, layer in self._maps.items()})
        if name not in items:
            raise KeyError(f"{name!r}: {', '.join(items)}")
        return items[name]

    def __repr__(self) -> str:
        numbers = [f"{k.lower()}: {show(v)}" for k, v in self.numbers.items() if v is not None]
        warnings = [tr("Warning: {message}", message=text) for text in self.warnings]
        return "\n".join([self._report().title, *self.findings, *warnings, *numbers])

    def _repr_html_(self) -> str:
        return render_template(
            "result.html", title=self._report().title, result=self, pictures=self._pictures()[:1]
        )

    def _report(self, progress: Progress = silent) -> Report:
        if self._built is None:
            build = self._results.report
            self._built = build(progress) if build else Report(tr(self._tool.title), (), ())
        return self._built

    def _pictures(self) -> list[Picture]:
        blocks = (block for section in self._report().sections for block in section.blocks)
        return [block for block in blocks if isinstance(block, Picture)]

    def _remark(self, notes: Iterable[Note]) -> None:
        for note in notes:
            self.remarks.append(note)
            (self.warnings if note.warning else self.notes).append(note.text)

    def _write(self, files: Files) -> None:
        recipe = with_saved_inputs(self._recipe)

        def page() -> str:
            settings = listed_settings(self._tool, recipe)
            return to_html(self._report(), Repetition(settings, self._command(self._tool, recipe)))

        for name, each in files.write(self._results, recipe, page, silent).outputs.items():
            self._saved[name] = Reference(place=each.place, stamps=each.stamps)
        self._places = files.places
        self._remark(files.notes)
        if files.predictions:
            self.numbers["RASTERS"] = list(map(str, files.predictions))

    def _map(self, name: str) -> Any:
        if not self._maps:
            raise GeostatError(tr("This result has no map."))
        require_choice("name", name or next(iter(self._maps)), self._maps)
        return self._maps[name or next(iter(self._maps))]

    def _layer_name(self, name: str) -> str:
        if not self._tables:
            raise GeostatError(tr("This result has no layer."))
        names = {key.lower().replace("output_", ""): key for key in self._tables}
        name = name or ("output" if "output" in names else next(iter(names)))
        require_choice("name", name, names)
        return names[name]

    def _table(self, name: str = "") -> Table:
        return self._tables[self._layer_name(name)]

    def _as_layer(self) -> Table:
        table = self._table()
        saved = partial(self._saved.get, self._layer_name(""))
        return replace(table, reference=Reference(aliases=table.aliases, saved=saved))

    def _raster(self) -> Raster:
        layer = self._map("")
        grid, values = layer.grid, layer.values.reshape(-1, *layer.values.shape[-2:])[0]
        name = self._field or layer.output.key
        read = values.astype(float).__getitem__
        return Raster(
            name,
            grid.geotransform,
            grid.columns,
            grid.rows,
            grid.crs,
            read,
            tags=replace(
                self._results.about.of_raster(layer.output.key), look=look_text(layer.look)
            ).tags,
            unit=self._results.about.unit,
            voids=Voids(marked=True),
            reference=Reference(saved=partial(self._saved.get, layer.output.name)),
        )
