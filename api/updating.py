"""Bringing results up to date, and doing the same for other files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Union

from ..core.errors import GeostatError, GeostatWarning, Note, warning
from ..core.paths import as_path
from ..core.progress import Progress, silent
from ..core.storage.places import Place
from ..core.storage.references import Reference
from ..core.tables.settings import TableSettings
from ..i18n import tr
from ..toolbox.recipes.recipe import Recipe
from ..toolbox.recipes.recording import Command
from ..toolbox.recipes.repeat import Repeater
from ..toolbox.recipes.replay import Ready, inputs_of, tool_of
from ..toolbox.recipes.update import FAILURES, Step, Updater, UpdateSettings
from ..toolbox.settings import Features, ProjectLayers, Rasters, Setting
from ..toolbox.tool import Host
from .arguments import PythonHost
from .calls import python_call
from .raster_sources import open_raster
from .result import Result
from .vector_files import read_table

PathLike = Union[str, "os.PathLike[str]"]


@dataclass(frozen=True)
class Outcome:
    """What `update` or `repeat` did. Printed, it says so in a line for each result.

    Attributes
    ----------
    steps : list
        For each result its `path`, its `state`, the `reason`, and the `notes` of its run.

    Examples
    --------
    >>> from geostatistics import krige, sample_data, update
    >>> _ = krige(sample_data(), "zinc", cell_size=100, output="zinc.tif")
    >>> print(update("zinc.tif"))
    “zinc.tif” is up to date.
    """

    steps: Sequence[Step]

    @property
    def done(self) -> list[Path]:
        """The results that were made, or in a dry run would be."""
        return [step.path for step in self.steps if step.state in ("redone", "to_redo", "made")]

    @property
    def failed(self) -> list[Step]:
        """The steps that could not be taken."""
        return [step for step in self.steps if step.state in FAILURES]

    def __str__(self) -> str:
        return "\n".join(map(str, self.steps))


class PythonRunner:
    """A `Runner`."""

    host: Host = PythonHost()

    def __init__(self, command: Command = python_call) -> None:
        self._command = command

    def open(self, reference: Reference, setting: Setting[Any]) -> Any:
        place = reference.place
        options = reference.options
        geodesy = self.host.geodesy
        in_qgis = reference.selection or reference.no_data or "filter" in options
        if place is None or in_qgis or isinstance(setting, ProjectLayers):
            raise GeostatError(
                tr(
                    "Only QGIS can read “{name}” as this run did, with its selection, filter or "
                    "style. Update the result there.",
                    name=reference.label,
                )
            )
        if isinstance(setting, Rasters):
            variable = options.get("variable")
            raster = open_raster(
                f"{place.path}:{variable}" if variable else str(place.path), geodesy
            )
            crs = geodesy.describe(options["crs"]) if "crs" in options else raster.crs
            raster = replace(raster, name=reference.name, crs=crs, reference=reference)
            return raster.with_assumed_crs(geodesy.describe(options.get("assumed_crs", "")))
        polygons = not isinstance(setting, Features) or setting.polygons
        table = read_table(place.path, place.layer, TableSettings.among(options), geodesy, polygons)
        return replace(table, name=reference.name, aliases=reference.aliases, reference=reference)

    def doubts(self, recipe: Recipe) -> list[str]:
        """Expressions here can do nothing but sums."""
        return []

    def run(self, recipe: Recipe, progress: Progress, ready: Ready | None = None) -> list[Note]:
        notes: list[Note] = []
        tool = ready.giving(tool_of(recipe)) if ready else tool_of(recipe)
        inputs = ready.inputs if ready else inputs_of(recipe, self, notes)
        inputs.on_progress = progress
        places = {name: each.place for name, each in recipe.outputs.items()}
        result = Result._made(tool, inputs, places, self._command, False, recipe)
        if any(place.path.with_suffix(".qml").exists() for place in places.values()):
            text = tr(
                "The colours and legends that QGIS saved for it are those of the earlier run. An "
                "update in QGIS renews them too."
            )
            notes.append(warning(text, "earlier_style_left"))
        return [*notes, *result.remarks]


def update(
    path: PathLike,
    *,
    dry_run: bool = False,
    overwrite: bool = False,
    relink: Mapping[PathLike, PathLike] | None = None,
    allow_remote: bool = False,
    progress: Progress | None = None,
) -> Outcome:
    """Make a result again if its inputs have changed, and first whatever it was made from.

    If one cannot be made, the others still are, and then a `GeostatError` says which are stale.

    Parameters
    ----------
    path : path
        Any file that a tool wrote, or a folder of them.
    dry_run : bool
        Only list what would be done, and why.
    overwrite : bool
        Replace results that were edited by hand. Otherwise they are kept, with a warning.
    relink : dict
        For inputs that have moved or lived only in memory: each one's name, and its new file.
    allow_remote : bool
        Let recipes read from networks and databases.
    progress : callable
        Gets the share done, and may raise to stop the work.

    Returns
    -------
    Outcome

    Examples
    --------
    >>> import shutil
    >>> from geostatistics import krige, sample_data, update
    >>> table = shutil.copy(sample_data(), "soil.csv")
    >>> _ = krige(table, "zinc", cell_size=100, output="zinc.tif")
    >>> with open(table, "a") as file: _ = file.write("\\n")
    >>> print(update("zinc.tif"))
    “zinc.tif” was made again. “soil.csv” has changed.
    """
    moved = {os.fspath(old): os.fspath(new) for old, new in (relink or {}).items()}
    settings = UpdateSettings(dry_run, overwrite, allow_remote, moved)
    updater = Updater([Place.of(path)], settings, PythonRunner())
    try:
        updater.run(progress or silent)
    except BaseException:
        _warn([str(step) for step in updater.steps if step.state == "stale"])
        raise
    outcome = Outcome(updater.steps)
    _warn(_warnings(outcome.steps, ("edited",)))
    if outcome.failed and not dry_run:
        raise GeostatError("\n".join(map(str, outcome.failed)))
    return outcome


def repeat(
    path: PathLike,
    files: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    replace: str = "",
    allow_remote: bool = False,
    progress: Progress | None = None,
) -> Outcome:
    """Run all the steps that led to a result on other files, each into a new folder.

    A file that fails gets a warning, and does not stop the rest.

    Parameters
    ----------
    path : path
        The last result of the chain, or a folder of results.
    files : path, or a list of them
        The other inputs.
    out : path
        The folder in which each of them gets its own.
    replace : str
        The name of the input that they take the place of. By default it is the first of the chain.
    allow_remote : bool
        Let recipes read from networks and databases.
    progress : callable
        Gets the share done, and may raise to stop the work.

    Returns
    -------
    Outcome

    Examples
    --------
    >>> import shutil
    >>> from geostatistics import krige, repeat, sample_data
    >>> _ = krige(sample_data(), "zinc", cell_size=100, output="zinc.tif")
    >>> next_year = shutil.copy(sample_data(), "2025.csv")
    >>> [folder.name for folder in repeat("zinc.tif", [next_year], "years").done]
    ['2025']
    """
    listed = [files] if isinstance(files, (str, os.PathLike)) else files
    repeater = Repeater(Place.of(path), PythonRunner(), os.fspath(replace), allow_remote)
    repeater.run([Place.of(file) for file in listed], as_path(out), progress or silent)
    _warn(_warnings(repeater.steps, FAILURES))
    return Outcome(repeater.steps)


def _warnings(steps: Sequence[Step], states: Sequence[str]) -> list[str]:
    texts = [str(step) for step in steps if step.state in states]
    return texts + [f"{s.name}: {note.text}" for s in steps for note in s.notes if note.warning]


def _warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, GeostatWarning, stacklevel=3)
