"""“Do the same for…”: a chain of runs on other files, each into a new folder."""

from __future__ import annotations

import gc
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from ...core.errors import GeostatError, Note, cause_of, distinct, warning
from ...core.files import unused_folder
from ...core.paths import gdal_name
from ...core.progress import Progress, silent, step
from ...core.storage.places import Place
from ...core.storage.references import Reference, settled
from ...i18n import tr
from .chain import Chain
from .recipe import Made, Recipe
from .recording import EXCLUDE
from .replay import Runner, tool_of
from .shelf import Shelf
from .together import Together, with_their_series
from .update import Step, doubts_about, is_called, no_such_input, pointed_to

#: Settings that hold for one file alone.
_OF_ONE_FILE = (EXCLUDE, "WEIGHED_TOTAL", "ADD")


class Repeater:
    """`replaced` names the input that the other files take the place of; by default the first.

    `steps` say what became of each file, also when `run` was cancelled.
    """

    def __init__(
        self, result: Place, runner: Runner, replaced: str = "", allow_remote: bool = False
    ) -> None:
        self._runner = runner
        self.steps: list[Step] = []
        shelf = Shelf()
        chain = Chain(shelf, False)
        own = chain.in_order(shelf.required(result))
        recipes = with_their_series(own, shelf)
        self.first = _called(own, replaced) if replaced else _beginning(own, chain)
        #: The runs that follow from it.
        self._recipes: list[Recipe] = []
        for recipe in recipes:
            after = {each.key for each in self._recipes}
            follows = any(source.key in after for _, source in chain.sources(recipe))
            if follows or any(map(self._is_first, recipe.references())):
                self._recipes.append(recipe)
        self._notes = [note for recipe in self._recipes for note in _not_carried(recipe, chain)]
        for recipe in self._recipes:
            self._require_repeatable(recipe, chain, allow_remote)

    def run(self, files: Sequence[Place], folder: Path, progress: Progress = silent) -> None:
        """A file that fails does not stop the others."""
        for index, file in enumerate(files):
            name = gdal_name(file.path.name)
            target = settled(unused_folder(folder, gdal_name(file.path.stem).removesuffix(".txt")))
            try:
                notes = self._one(file, target, step(progress, index, len(files)))
                self.steps.append(Step(target, name, "made", notes=distinct(self._notes, notes)))
            except (GeostatError, MemoryError) as error:
                self.steps.append(Step(target, name, "failed", cause_of(error)))
            # Figures hold their arrays in cycles, which would pile up from file to file.
            gc.collect()

    def _one(self, file: Place, folder: Path, progress: Progress) -> list[Note]:
        if not file.path.is_file():
            raise GeostatError(tr("“{path}” does not exist. Check its name.", path=file.uri))
        paths = _new_paths(self._recipes, folder)

        def moved(path: Path) -> Path:
            return paths.get(path) or (
                paths[path.parent] / path.name if path.parent in paths else path
            )

        def changed(setting: str, reference: Reference) -> Reference:
            if self._is_first(reference):
                return _other(reference, file, setting == "RASTERS")
            if reference.place is None or not self._is_made(reference.place):
                return reference
            place = Place(moved(reference.place.path), reference.place.layer)
            return replace(reference, place=place, selection=())

        others = []
        for recipe in self._recipes:
            settings = {k: v for k, v in recipe.settings.items() if k not in _OF_ONE_FILE}
            if "FIELD_NAME" in settings:
                settings["FIELD_NAME"] = gdal_name(folder.name)
            outputs = {
                name: Made(Place(moved(each.place.path), each.place.layer), (), each.is_folder)
                for name, each in recipe.outputs.items()
            }
            other = replace(recipe, settings=settings, outputs=outputs, left_out=())
            others.append(other.with_inputs(changed))
        together = Together(others, self._runner)
        notes: list[Note] = []
        for index, other in enumerate(others):
            notes += together.run(other, step(progress, index, len(others)))
        return notes

    def _is_first(self, reference: Reference) -> bool:
        first = self.first
        return reference.place == first.place if first.place else reference == first

    def _is_made(self, place: Place) -> bool:
        outputs = [each for recipe in self._recipes for each in recipe.outputs.values()]
        files = {Place(stamp.path, stamp.layer) for each in outputs for stamp in each.stamps}
        return place in files

    def _require_repeatable(self, recipe: Recipe, chain: Chain, allow_remote: bool) -> None:
        tool_of(recipe)
        others = {
            k: tuple(e for e in own if not self._is_first(e)) for k, own in recipe.inputs.items()
        }
        rest = replace(recipe, inputs=others)
        lost = [
            each for each in chain.missing(rest) if each.place and not self._is_made(each.place)
        ]
        lost += [each for each in rest.references() if each.is_in_memory]
        if lost:
            raise GeostatError(
                tr(
                    "“{name}” was also made from these, which are missing or lived only in memory: "
                    "{names}. Update it first, and point to their files.",
                    name=recipe.label,
                    names=", ".join(each.label for each in lost),
                )
            )
        doubts = doubts_about(rest, self._runner, allow_remote)
        if doubts:
            raise GeostatError(f"{recipe.label}: {doubts}")


def _beginning(recipes: Sequence[Recipe], chain: Chain) -> Reference:
    """The data of the last run's data, and so on. A boundary or a covariate may be older."""
    last = recipes[-1]
    for recipe in reversed(recipes):
        if recipe.key == last.key:
            first = next(recipe.references(), Reference())
            last = next((source for each, source in chain.sources(recipe) if each == first), last)
    return first


def _called(recipes: Sequence[Recipe], name: str) -> Reference:
    references = [each for recipe in recipes for each in recipe.references()]
    found = next((each for each in references if is_called(each, name)), None)
    if found is None:
        raise no_such_input(name, references)
    return found


def _other(reference: Reference, file: Place, keeps_name: bool) -> Reference:
    """It keeps its name only where an expression or a formula may call it so."""
    found = pointed_to(replace(reference, selection=()), file)
    return found if keeps_name else replace(found, name=gdal_name(file.path.stem))


def _not_carried(recipe: Recipe, chain: Chain) -> list[Note]:
    tool = tool_of(recipe)
    labels = [
        tr(s.label) for s in tool.settings if s.name in recipe.settings and s.name in _OF_ONE_FILE
    ]
    if any(each.selection for each in recipe.inputs.get("INPUT", ())):
        labels.append(tr("Selected features only"))
    if chain.edited(recipe):
        labels.append(tr("Edits by hand"))
    text = tr(
        "These held for “{name}” alone, and were not carried over: {labels}.",
        name=recipe.label,
        labels="; ".join(labels),
    )
    return [warning(text, "not_carried_over")] if labels else []


def _new_paths(recipes: Sequence[Recipe], folder: Path) -> dict[Path, Path]:
    """All in one folder, under the names that they had."""
    paths: dict[Path, Path] = {}
    for recipe in recipes:
        for output in recipe.outputs.values():
            old = output.place.path
            if old not in paths:
                paths[old] = _free(folder, old.name, recipe.tool, paths.values())
    return paths


def _free(folder: Path, name: str, tool: str, taken: Collection[Path]) -> Path:
    used = {path.name.casefold() for path in taken}
    leads = (
        "" if not number else f"{tool}_" if number == 1 else f"{tool}{number}_"
        for number in count()
    )
    return folder / next(lead + name for lead in leads if (lead + name).casefold() not in used)
