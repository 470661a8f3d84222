"""A recipe as JSON. docs/recipes.md has the format."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from ...core.errors import GeostatError
from ...core.files import safe_name
from ...core.paths import as_path, gdal_name
from ...core.storage.places import Place
from ...core.storage.references import Pin, Reference
from ...core.storage.stamps import Stamp
from ...i18n import tr
from .recipe import Made, Recipe

FORMAT = 1
SUFFIX = ".recipe"


def file_in(folder: Path, recipe: Recipe) -> Path:
    """Named after the first of its outputs there, so that the next run to that output replaces it."""
    first = next(output for output in recipe.outputs.values() if output.folder == folder)
    place = first.place
    name = recipe.tool if first.is_folder else gdal_name(place.path.name)
    if place.layer not in ("", gdal_name(place.path.stem)):
        name += f".{place.layer}"
    return folder / as_path(f"./{safe_name(name)}{SUFFIX}")


def to_text(recipe: Recipe, folder: Path) -> str:
    """The content of its file in that folder."""
    return json.dumps(to_data(recipe, folder), ensure_ascii=False, indent=1) + "\n"


def to_data(recipe: Recipe, folder: Path) -> dict[str, Any]:
    """With paths as seen from the folder."""

    def located(place: Place) -> dict[str, Any]:
        return {"path": _relative(place.path, folder), "layer": place.layer}

    def files(stamps: tuple[Stamp, ...]) -> list[dict[str, Any]]:
        return [_filled({**vars(each), "path": _relative(each.path, folder)}) for each in stamps]

    def read(each: Reference) -> dict[str, Any]:
        data = {"name": each.name, **(located(each.place) if each.place else {})}
        data.update(options=dict(each.options), aliases=dict(each.aliases), no_data=each.no_data)
        return _filled({**data, "selection": each.selection, "files": files(each.stamps)})

    def written(each: Made) -> dict[str, Any]:
        return _filled(
            {**located(each.place), "folder": each.is_folder, "files": files(each.stamps)}
        )

    return {
        "format": FORMAT,
        "version": recipe.version,
        "made": recipe.made,
        "tool": recipe.tool,
        "settings": dict(recipe.settings),
        "inputs": {name: list(map(read, each)) for name, each in recipe.inputs.items()},
        "outputs": {name: written(each) for name, each in recipe.outputs.items()},
        **_filled({"left_out": recipe.left_out}),
    }


def from_data(data: Any, file: Path) -> Recipe:
    """`file` is the one that held it. Nothing in it is trusted to be of the right kind."""

    def located(each: dict[str, Any]) -> Place:
        text = _text(each["path"])
        # A name that starts with “~” is not the home folder here.
        path = os.path.normpath(file.parent / as_path(f"./{text}" if text[:1] == "~" else text))
        return Place(Path(path), _text(each.get("layer", "")))

    def stamps(each: dict[str, Any]) -> tuple[Stamp, ...]:
        return tuple(
            Stamp(
                located(one).path,
                located(one).layer,
                int(one.get("size", 0)),
                int(one.get("modified", 0)),
                _text(one.get("digest", "")),
            )
            for one in each.get("files", ())
        )

    def read(each: dict[str, Any]) -> Reference:
        return Reference(
            _text(each.get("name", "")),
            located(each) if "path" in each else None,
            _texts(each.get("options", {})),
            _texts(each.get("aliases", {})),
            tuple((float(low), float(high)) for low, high in each.get("no_data", ())),
            _pins(each.get("selection", ())),
            stamps(each),
        )

    try:
        if data["format"] != FORMAT or not data["outputs"]:
            raise ValueError("format")
        return Recipe(
            _text(data["tool"]),
            dict(data["settings"].items()),
            {name: tuple(map(read, each)) for name, each in data["inputs"].items()},
            {
                name: Made(located(each), stamps(each), bool(each.get("folder")))
                for name, each in data["outputs"].items()
            },
            _pins(data.get("left_out", ())),
            _text(data["version"]),
            _text(data["made"]),
        )
    except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise unreadable(file) from error


def unreadable(file: Path) -> GeostatError:
    """The error for a file that is no recipe of a format known here."""
    return GeostatError(
        tr(
            "The recipe “{path}” is damaged, or a newer version wrote it. Update the plugin, or "
            "make the result again.",
            path=gdal_name(file),
        )
    )


def _relative(path: Path, folder: Path) -> str:
    """One that shares no folder with the recipe will not be moved with it, and stays absolute."""
    if path.anchor != folder.anchor or not (path.drive or path.parts[1:2] == folder.parts[1:2]):
        return gdal_name(path.as_posix())
    return gdal_name(Path(os.path.relpath(path, folder)).as_posix())


def _filled(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value}


def _text(value: Any) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise TypeError(value)
    return value


def _texts(values: Any) -> dict[str, str]:
    return {key: _text(value) for key, value in values.items()}


def _pins(rows: Any) -> tuple[Pin, ...]:
    return tuple((int(identifier), float(x), float(y)) for identifier, x, y in rows)
