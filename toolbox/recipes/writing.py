"""Putting a run's recipe beside its outputs, among the same staged files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

from ... import resources
from ...core.errors import GeostatError
from ...core.files import Staging, staged_files
from ...core.paths import gdal_name
from ...core.storage import geopackage
from ...core.storage.places import Place
from ...core.storage.references import is_content
from ...core.storage.stamps import Stamp
from ...core.tools.export_folder import CONTENTS, with_recipe
from ...i18n import tr
from .file import file_in, to_data, to_text
from .recipe import Made, Recipe

#: The files of an export that all its runs write.
_SHARED = (CONTENTS, "summary.csv", "TASKDATA.XML")


def staged_output(staging: Staging, place: Place) -> Made:
    """One file or layer, as it will be."""
    target, files = staging.files_for(place.path)
    stamps = (_stamp(staged, final, place.layer) for final, staged in files if is_content(final))
    return Made(Place(target, place.layer), tuple(stamps))


def staged_folder(staging: Staging, folder: Path, paths: list[Path], is_export: bool) -> Made:
    """A tool's folder, with these files in it."""
    own = [path for path in paths if not (is_export and path.name in _SHARED)]
    stamps = [stamp for path in own for stamp in staged_output(staging, Place(path)).stamps]
    return Made(Place(Path(os.path.realpath(folder))), tuple(stamps), True)


def require_own(earlier: Recipe, outputs: Mapping[str, Made], staging: Staging) -> None:
    """A run from a recipe replaces no file but those that the recipe made."""
    own = {(s.path, s.layer) for each in earlier.outputs.values() for s in each.stamps}
    files = [(s.path, s.layer) for each in outputs.values() for s in each.stamps]
    for folder in (
        each.folder for each in outputs.values() if staging.staged(each.folder / CONTENTS)
    ):
        files += [] if (folder / CONTENTS).exists() else [(folder / name, "") for name in _SHARED]
    for path, layer in (each for each in files if each not in own):
        held = map(str.casefold, geopackage.contents(path))
        if layer.casefold() in held if staging.shares(path) else path.exists():
            raise GeostatError(
                tr(
                    "This would replace “{path}”, which its recipe did not make. Move that file away.",
                    path=gdal_name(path),
                )
            )


def write_recipe(recipe: Recipe, outputs: Mapping[str, Made], staging: Staging) -> Recipe:
    """Into each folder of the outputs. An export keeps it in its list of contents, and gets no more files."""
    recipe = completed(recipe, outputs) if outputs else recipe
    for folder in dict.fromkeys(each.folder for each in outputs.values()):
        contents = staging.staged(folder / CONTENTS)
        if contents is not None:
            contents.write_bytes(with_recipe(contents.read_bytes(), to_data(recipe, folder)))
        else:
            staging.write_text(file_in(folder, recipe), to_text(recipe, folder))
    return recipe


def rewrite(recipe: Recipe) -> None:
    """That of outputs which are in place, such as after they were copied."""
    with staged_files() as staging:
        for folder in dict.fromkeys(each.folder for each in recipe.outputs.values()):
            contents = folder / CONTENTS
            if recipe.tool == "prescription" and contents.exists():
                staging.write_bytes(
                    contents, with_recipe(contents.read_bytes(), to_data(recipe, folder))
                )
            else:
                staging.write_text(file_in(folder, recipe), to_text(recipe, folder))


def completed(recipe: Recipe, outputs: Mapping[str, Made]) -> Recipe:
    """With its outputs, the fingerprints of its inputs, and the time."""
    read = recipe.with_inputs(
        lambda _, each: replace(each, stamps=tuple(stamp.with_digest() for stamp in each.stamps))
    )
    made = datetime.now(timezone.utc).isoformat(timespec="microseconds")
    return replace(read, outputs=outputs, version=resources.version(), made=made)


def _stamp(staged: Path, final: Path, layer: str) -> Stamp:
    return replace(Stamp.of(staged, layer).with_digest(), path=final)
