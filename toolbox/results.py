"""What a tool's function returns: plain data, which each host writes in its own way."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, Generic, TypeVar

import numpy as np

from ..core.data.crs import Crs
from ..core.errors import Note, warning
from ..core.geometry.grid import Grid
from ..core.models.model import Model
from ..core.paths import as_path
from ..core.progress import Progress
from ..core.report.about import About
from ..core.report.document import Report
from ..core.tools.prescription import Export
from ..i18n import tr
from .layer import Layer
from .looks import Look
from .outputs import LayerOutput, RasterOutput

T = TypeVar("T")
Columns = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class MapLayer:
    """`values` is None where the tiles have gone to the host's sink."""

    output: RasterOutput
    title: str
    look: Look
    grid: Grid
    values: np.ndarray | None


@dataclass(frozen=True, eq=False)
class FolderMap:
    """One of many maps in a folder. Its output is named as its file."""

    layer: MapLayer
    about: About
    #: Its samples, for a GeoPackage beside it.
    points: NewLayer | None = None

    def path(self, folder: Path) -> Path:
        return folder / as_path(f"./{self.layer.output.name}.tif")


@dataclass(frozen=True, eq=False)
class CloudRaster:
    """For a cloud-optimised GeoTIFF in the tool's folder. Its `bands` are read as they are written."""

    file: str
    grid: Grid
    bands: Sequence[tuple[str, Callable[[], np.ndarray]]]
    about: About
    dtype: np.dtype
    #: Codes must not be averaged in its overviews.
    is_coded: bool = False


@dataclass(frozen=True, eq=False)
class NewLayer:
    """`shapes` are shapely polygons or lines, an array of positions, or None for a plain table."""

    output: LayerOutput
    title: str
    columns: Columns
    shapes: Sequence[Any] | np.ndarray | None = None
    crs: Crs = Crs()
    look: Look | None = None
    visible: bool = True
    #: By suffix, the whole text of files that the hosts' own writers would spoil.
    texts: Mapping[str, str] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """The number of features."""
        return len(next(iter(self.columns.values()), ()))


@dataclass(frozen=True, eq=False)
class CopiedLayer:
    """Features of `source` with `columns` added. Each point of a multipoint becomes a feature.

    `ids` are the features of all the rows that were read, and `rows` those of them to copy.
    """

    output: LayerOutput
    title: str
    columns: Columns
    source: Layer
    ids: np.ndarray
    rows: np.ndarray
    look: Look | None = None
    visible: bool = True
    #: What readers see in place of the names of new columns.
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def size(self) -> int:
        """The number of features."""
        return len(self.rows)

    @property
    def crs(self) -> Crs:
        return self.source.crs

    def parts(self) -> np.ndarray:
        """Which point of its feature each copied row is."""
        starts = np.flatnonzero(np.r_[True, self.ids[1:] != self.ids[:-1]])
        return self.rows - starts[np.searchsorted(starts, self.rows, side="right") - 1]


@dataclass(frozen=True, eq=False)
class Results(Generic[T]):
    """`outcome` is core's own result. The report is built only if it is wanted."""

    outcome: T
    notes: Sequence[Note]
    report: Callable[[Progress], Report] | None = None
    #: Uppermost first.
    layers: Sequence[NewLayer | CopiedLayer] = ()
    maps: Sequence[MapLayer] = ()
    about: About = About()
    #: The content of other files, by their outputs' names.
    texts: Mapping[str, str] = field(default_factory=dict)
    model: Model | None = None
    numbers: Mapping[str, float | str | None] = field(default_factory=dict)
    prescription: Export | None = None
    #: What else goes into the tool's folder; the texts by their files' names.
    folder_maps: Sequence[FolderMap] = ()
    folder_texts: Mapping[str, str] = field(default_factory=dict)
    folder_rasters: Sequence[CloudRaster] = ()
    #: These are made only if they are written.
    folder_files: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)
    #: The report's figures as files, by what follows the report's stem in their names. `Tool.run`
    #: fills it in, unless the function has.
    figures: Callable[[], Iterable[tuple[str, bytes]]] | None = None


def own_text(layer: NewLayer | CopiedLayer, path: str | Path) -> str | None:
    """The whole of that file, where the tool has written it."""
    return layer.texts.get(Path(path).suffix.lower()) if isinstance(layer, NewLayer) else None


def free_names(taken: Sequence[str], wanted: Columns) -> tuple[dict[str, str], list[Note]]:
    """Names for new fields that no existing field has, and a warning for each that had to change."""
    used, names, notes = {name.lower() for name in taken}, {}, []
    for name in wanted:
        options = (name, *(f"{name[:7]}_{i}" for i in range(2, len(used) + 3)))
        names[name] = new = next(option for option in options if option.lower() not in used)
        used.add(new.lower())
        if new != name:
            text = tr(
                "The input has a field “{name}”, so the new one is “{new}”.", name=name, new=new
            )
            notes.append(warning(text, "field_renamed"))
    return names, notes
