"""What it takes to open an input again as a run saw it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Callable

from ..paths import as_path
from .formats import companions
from .places import Place
from .stamps import Stamp, only_layer

#: Files that programs write beside one that they only look at.
_INCIDENTAL = (".aux.xml", ".ovr", ".qix", ".sbn", ".sbx", ".gfs", "-wal", "-shm", "-journal")
#: A feature's id, and the x and y by which it can be found again.
Pin = tuple[int, float, float]


@dataclass(frozen=True)
class Reference:
    """Without a `place`, it lived only in memory, or is at the `address` among its `options`."""

    name: str = ""
    place: Place | None = None
    #: How it was read. docs/recipes.md lists the keys.
    options: Mapping[str, str] = field(default_factory=dict)
    aliases: Mapping[str, str] = field(default_factory=dict)
    #: Of a raster, the further ranges of values that stand for no data.
    no_data: tuple[tuple[float, float], ...] = ()
    #: Empty where all its features were used.
    selection: tuple[Pin, ...] = ()
    stamps: tuple[Stamp, ...] = ()

    #: The rest is known only during the run.
    selected_only: bool = field(default=False, compare=False)
    #: Fields that are not in its file, such as joined ones.
    foreign_fields: tuple[str, ...] = field(default=(), compare=False)
    #: For an earlier result in memory: its file, if it has been saved by then.
    saved: Callable[[], Reference | None] | None = field(default=None, compare=False)

    @property
    def is_in_memory(self) -> bool:
        """Then nothing can read it again."""
        return self.place is None and "address" not in self.options

    @property
    def label(self) -> str:
        """What messages call it."""
        return (
            self.name
            if self.place is None
            else Place(Path(self.place.path.name), self.place.layer).uri
        )

    def stamped(self, others: tuple[str, ...] = ()) -> Reference:
        """With a glance at its files as they are now. `others` are files that it draws on."""
        if self.place is None:
            return self
        path = settled(self.place.path)
        layer = self.place.layer or only_layer(path)
        files = dict.fromkeys(
            [path, *companions(path), *(settled(as_path(each)) for each in others)]
        )
        stamps = [
            Stamp.of(each, layer if each == path else "") for each in files if is_content(each)
        ]
        present = tuple(stamp for stamp in stamps if stamp.size >= 0)
        return replace(self, place=Place(path, layer), stamps=present)


def settled(path: Path) -> Path:
    """Absolute, and without links among its folders, so that a relative path to it is true."""
    return Path(os.path.realpath(path.parent)) / path.name


def is_content(path: Path) -> bool:
    """Whether a change in the file is one in the data."""
    return not path.name.lower().endswith(_INCIDENTAL)
