"""Where data is or goes, and which writing would destroy something."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from ...i18n import tr
from ..errors import GeostatError
from ..paths import as_path, gdal_name, resolved_key, same_file
from . import geopackage
from .formats import companions

_LAYER = re.compile(r"(.+\.(?:gpkg|xls[xm]?|ods))\|layername=(.+)", re.IGNORECASE)
#: The part of a workbook that lists its sheets, and how each is listed there.
_SHEETS = {
    "xl/workbook.xml": rb'<(?:\w+:)?sheet [^>]*?name="([^"]*)"',
    "content.xml": rb'<table:table [^>]*?table:name="([^"]*)"',
}


@dataclass(frozen=True)
class Place:
    """A file; or with `layer`, one layer of a GeoPackage, whose others are not concerned."""

    path: Path
    layer: str = ""

    @classmethod
    def of(cls, given: str | os.PathLike[str]) -> Place:
        """From a path, which may name a layer as QGIS does: farm.gpkg|layername=plan."""
        named = _LAYER.fullmatch(os.fspath(given))
        return cls(as_path(named[1]), named[2]) if named else cls(as_path(given))

    def for_layer(self) -> Place:
        """In a GeoPackage, a layer that has no name takes that of the file."""
        if self.path.suffix.lower() != ".gpkg":
            return Place(self.path)
        return Place(self.path, self.layer or gdal_name(self.path.stem))

    @property
    def shared(self) -> bool:
        """Whether it is a layer of a file that holds more."""
        return bool(self.layer and geopackage.others(self.path, self.layer))

    @property
    def uri(self) -> str:
        return gdal_name(self.path) + (f"|layername={self.layer}" if self.layer else "")

    def files(self) -> list[Path]:
        """With those beside it that belong to it."""
        return [self.path, *companions(self.path)]


def require_apart(outputs: Sequence[Place]) -> None:
    """Case does not count, so that a run does the same on every system."""
    keys = [{resolved_key(path).casefold() for path in each.files()} for each in outputs]
    for (first, its), (second, theirs) in combinations(zip(outputs, keys), 2):
        layers = {first.layer.casefold(), second.layer.casefold()}
        if its & theirs and ("" in layers or len(layers) == 1):
            raise named_twice(second.path)


def named_twice(path: Path) -> GeostatError:
    return GeostatError(
        tr("Two outputs are both named “{path}”. Give each its own name.", path=gdal_name(path))
    )


def require_harmless(output: Place, inputs: Iterable[Place]) -> None:
    """Refuse an output that would destroy an input, or the other layers or sheets of its file."""
    existing = [path for path in output.files() if os.path.exists(path)]
    for source in inputs if existing else ():
        if _replaces(output, existing, source):
            raise GeostatError(
                tr(
                    "Saving “{path}” would destroy “{source}”, which this run reads. Choose another "
                    "name for the output.",
                    path=output.uri,
                    source=source.uri,
                )
            )
    lost = _others_lost(output) if os.path.isfile(output.path) else []
    if lost:
        raise GeostatError(
            tr(
                "Saving “{path}” would destroy its layers or sheets: {names}. Choose another name "
                "for the output.",
                path=gdal_name(output.path),
                names=", ".join(lost[:20]),
            )
        )


def _replaces(output: Place, existing: Sequence[Path], source: Place) -> bool:
    if not any(same_file(own, theirs) for own in existing for theirs in source.files()):
        return False
    held = geopackage.contents(output.path) if output.layer else {}
    if not held:
        return True
    name = output.layer.casefold()
    return name == source.layer.casefold() if source.layer else name in map(str.casefold, held)


def _others_lost(output: Place) -> list[str]:
    """A file that holds one thing may be replaced, as any other file may."""
    held = geopackage.contents(output.path)
    if output.layer:
        own = (name for name in held if name.casefold() == output.layer.casefold())
        return [name for name in own if held[name] not in geopackage.LAYER_KINDS]
    names = list(held) or _sheets(output.path)
    return names if len(names) > 1 else []


def _sheets(path: Path) -> list[str]:
    if path.suffix.lower() not in (".xlsx", ".xlsm", ".ods"):
        return []
    try:
        with zipfile.ZipFile(path) as book:
            parts = [part for part in _SHEETS if part in book.namelist()]
            found = [name for part in parts for name in re.findall(_SHEETS[part], book.read(part))]
    except (OSError, zipfile.BadZipFile):
        return []
    return [name.decode(errors="replace") for name in found]
