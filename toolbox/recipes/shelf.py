"""Finding the recipe of a result among those in its folder."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...core.errors import GeostatError
from ...core.paths import gdal_name
from ...core.storage.places import Place
from ...core.storage.references import settled
from ...core.tools.export_folder import CONTENTS, RECIPES
from ...i18n import tr
from .file import SUFFIX, from_data, unreadable
from .recipe import Made, Recipe

#: Bytes. No recipe is larger.
_LARGEST = 2**24
#: How many folders deep an export keeps a shapefile, as in AgGPS/Prescriptions.
_EXPORT_DEPTH = 2
Claim = tuple[Recipe, Made]


class Shelf:
    """Each folder is read once, so a shelf serves one look at the results.

    An output is a recipe's own only if its own folder holds that recipe, and no later one for it.
    So a recipe from elsewhere can lay no claim to a user's files.
    """

    def __init__(self) -> None:
        self._folders: dict[Path, tuple[list[Recipe], dict[str, list[Claim]]]] = {}
        #: Of the recipes that could not be read, by their folders.
        self.errors: dict[Path, GeostatError] = {}

    def makers(self, place: Place) -> list[Recipe]:
        """Of a file or a layer. A GeoPackage has one for each of its layers."""
        path = Path(os.path.realpath(place.path))
        latest: dict[str, Recipe] = {}
        for depth, folder in enumerate(list(path.parents)[: 1 + _EXPORT_DEPTH]):
            if depth and path.suffix.lower() not in (".shp", ".bin"):
                break
            for recipe, output in self._read(folder)[1].get(_key(path), ()):
                layer = output.place.layer.casefold()
                if place.layer.casefold() in ("", layer) or not layer:
                    latest[layer] = recipe
        return list({id(recipe): recipe for recipe in latest.values()}.values())

    def own(self, recipe: Recipe) -> Recipe:
        """With only those outputs that it may write."""

        def owns(output: Made) -> bool:
            if Path(os.path.realpath(output.place.path)) != output.place.path:
                return False
            if output.is_folder:
                return any(each.key == recipe.key for each in self._read(output.folder)[0])
            return any(each.key == recipe.key for each in self.makers(output.place))

        return replace(
            recipe, outputs={k: each for k, each in recipe.outputs.items() if owns(each)}
        )

    def required(self, place: Place) -> list[Recipe]:
        """Of a file, or of all the results in a folder and below it."""
        path = place.path
        if path.is_dir():
            found = list({each.key: each for each in self._below(path)}.values())
        else:
            found = self.makers(place)
        if found:
            return found
        for folder in (Path(os.path.realpath(path)), settled(path).parent):
            if folder in self.errors:
                raise self.errors[folder]
        if not path.exists():
            raise GeostatError(tr("“{path}” does not exist. Check its name.", path=place.uri))
        raise GeostatError(
            tr(
                "“{path}” has no recipe: release 0.2.0 or another program made it, or its "
                "{suffix} file was left behind. Run its tool once more, and it will have one.",
                path=place.uri,
                suffix=SUFFIX,
            )
        )

    def in_folder(self, folder: Path) -> list[Recipe]:
        """Its own, the earliest first."""
        return self._read(Path(os.path.realpath(folder)))[0]

    def _below(self, top: Path) -> Iterator[Recipe]:
        for folder, inner, _ in os.walk(top):
            inner[:] = sorted(name for name in inner if not name.startswith("."))
            for recipe in self.in_folder(Path(folder)):
                if any(each.place.path.exists() for each in self.own(recipe).outputs.values()):
                    yield recipe

    def _read(self, folder: Path) -> tuple[list[Recipe], dict[str, list[Claim]]]:
        if folder not in self._folders:
            recipes = sorted(self._recipes_in(folder), key=lambda recipe: recipe.made)
            claims: dict[str, list[Claim]] = {}
            for recipe in recipes:
                for output in (each for each in recipe.outputs.values() if each.folder == folder):
                    for path in {output.place.path, *(stamp.path for stamp in output.stamps)}:
                        claims.setdefault(_key(path), []).append((recipe, output))
            self._folders[folder] = recipes, claims
        return self._folders[folder]

    def _recipes_in(self, folder: Path) -> Iterator[Recipe]:
        try:
            names = [
                name for name in os.listdir(folder) if name.endswith(SUFFIX) or name == CONTENTS
            ]
        except OSError:
            return
        for file in (folder / name for name in sorted(names)):
            try:
                if not file.is_file() or file.stat().st_size > _LARGEST:
                    raise ValueError(gdal_name(file))
                data = json.loads(file.read_bytes())
                for each in data.get(RECIPES, ()) if file.name == CONTENTS else [data]:
                    yield from_data(each, file)
            except (AttributeError, OSError, RecursionError, TypeError, ValueError):
                if file.name != CONTENTS:
                    self.errors[folder] = unreadable(file)


def _key(path: Path) -> str:
    return os.path.normcase(path)
