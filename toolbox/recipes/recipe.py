"""The record of one run: its tool, settings, inputs and outputs. It is data, and holds no code."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable

from ...core.paths import gdal_name
from ...core.storage.places import Place
from ...core.storage.references import Pin, Reference
from ...core.storage.stamps import Stamp


@dataclass(frozen=True)
class Made:
    """One output, with the files that were written for it. Its `place` may be a folder."""

    place: Place
    stamps: tuple[Stamp, ...] = ()
    is_folder: bool = False

    @property
    def folder(self) -> Path:
        """The one whose recipes speak for it."""
        return self.place.path if self.is_folder else self.place.path.parent


@dataclass(frozen=True, eq=False)
class Recipe:
    """Its paths are absolute here, and relative in its file. Settings at their defaults are left out."""

    tool: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    inputs: Mapping[str, tuple[Reference, ...]] = field(default_factory=dict)
    outputs: Mapping[str, Made] = field(default_factory=dict)
    #: Where the features are that EXCLUDE names, since an edit may renumber them.
    left_out: tuple[Pin, ...] = ()
    #: The release that ran it, and the time in UTC, which also tells one run from another.
    version: str = ""
    made: str = ""

    @property
    def key(self) -> tuple[str, frozenset[Place]]:
        """The same for the files that record one run in each of its folders."""
        return self.made, frozenset(output.place for output in self.outputs.values())

    @property
    def main(self) -> Place:
        """The first of its outputs."""
        return next(iter(self.outputs.values())).place

    @property
    def label(self) -> str:
        """What messages call its results."""
        main = self.main
        is_named = main.layer not in ("", gdal_name(main.path.stem))
        return Place(Path(main.path.name), main.layer if is_named else "").uri

    def references(self) -> Iterator[Reference]:
        """Of all its inputs."""
        return (reference for each in self.inputs.values() for reference in each)

    def with_inputs(self, change: Callable[[str, Reference], Reference]) -> Recipe:
        """`change` gets the name of each setting, and each of its references."""
        inputs = {key: tuple(change(key, one) for one in own) for key, own in self.inputs.items()}
        return replace(self, inputs=inputs)

    def moved(self, move: Callable[[Path], Path]) -> Recipe:
        """With all its files at other paths."""

        def at(each: Any) -> Any:
            if each.place is None:
                return each
            stamps = tuple(replace(stamp, path=move(stamp.path)) for stamp in each.stamps)
            return replace(
                each, place=Place(move(each.place.path), each.place.layer), stamps=stamps
            )

        outputs = {name: at(output) for name, output in self.outputs.items()}
        return replace(self.with_inputs(lambda _, each: at(each)), outputs=outputs)
