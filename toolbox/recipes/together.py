"""Running recipes again. Maps that were made together are made together once more."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ...core.errors import GeostatError, Note
from ...core.progress import Progress, stage
from ...core.storage.places import Place
from ...core.tools.map_series import Key, Series
from ...i18n import tr
from ..results import Results
from ..shared.maps import read_ramp
from ..shared.samples import FIELD
from ..tool import Inputs
from ..tools.map_series import SHARED_LEGEND
from ..tools.update import SUMMARY
from .chain import Chain
from .recipe import Recipe
from .replay import Ready, Runner, inputs_of, tool_of
from .shelf import Shelf
from .summary import mapped_together, write_summary


@dataclass(frozen=True, eq=False)
class _Member:
    key: Key
    inputs: Inputs
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class _Mapped:
    series: Series
    results: dict[Key, Results[Any]]
    members: dict[Place, _Member]


def with_their_series(recipes: Sequence[Recipe], shelf: Shelf) -> list[Recipe]:
    """These, their sources, and the maps made with any of them, in an order in which they can run."""
    chain = Chain(shelf, thorough=False)
    own = chain.in_order(recipes)
    keys = {each.key for each in own}
    folders = dict.fromkeys(each.main.path.parent for each in own)
    summaries = [
        each
        for folder in folders
        for each in shelf.in_folder(folder)
        if each.tool == SUMMARY.id
        and shelf.own(each).outputs
        and keys & {source.key for _, source in chain.sources(each)}
    ]
    members = [source for each in summaries for _, source in chain.sources(each)]
    # The first map of a series reads the inputs of all.
    before = [source for each in members for _, source in chain.sources(each)]
    return chain.in_order([*before, *own, *summaries])


class Together:
    """Runs any of these `recipes`. A series is worked out once, for its maps and its summary."""

    def __init__(self, recipes: Iterable[Recipe], runner: Runner) -> None:
        self._recipes = list(recipes)
        self._runner = runner
        self._mapped: dict[Place, _Mapped] = {}

    def companions(self, recipe: Recipe) -> list[Recipe]:
        """The maps of its series, whose inputs it would read too."""
        summary = self._summary_of(recipe)
        return list(self._members(summary).values()) if summary else []

    def run(self, recipe: Recipe, progress: Progress) -> Sequence[Note]:
        """Writes its outputs together, or not at all."""
        tool_of(recipe)
        summary = self._summary_of(recipe)
        if summary is None:
            return self._runner.run(recipe, progress)
        if summary.main not in self._mapped:
            self._mapped = {summary.main: self._map(summary, stage(progress, 0, 0.8))}
        mapped = self._mapped[summary.main]
        if recipe.tool == SUMMARY.id:
            return self._summarise(recipe, mapped, stage(progress, 0.9, 0.9))
        member = next(each for place, each in mapped.members.items() if _makes(recipe, place))
        if member.key in mapped.series.failures:
            raise GeostatError(mapped.series.failures[member.key])
        ready = Ready(member.inputs, mapped.results[member.key])
        return [*member.notes, *self._runner.run(recipe, stage(progress, 0.8, 1), ready)]

    def _summary_of(self, recipe: Recipe) -> Recipe | None:
        if recipe.tool == SUMMARY.id:
            return recipe
        summaries = (each for each in self._recipes if each.tool == SUMMARY.id)
        return next((s for s in summaries if any(_makes(recipe, p) for p in _maps_of(s))), None)

    def _members(self, summary: Recipe) -> dict[Place, Recipe]:
        return {
            place: each
            for place in _maps_of(summary)
            for each in self._recipes
            if _makes(each, place)
        }

    def _map(self, summary: Recipe, progress: Progress) -> _Mapped:
        runs = {}
        members = {}
        for place, recipe in self._members(summary).items():
            notes: list[Note] = []
            inputs = inputs_of(recipe, self._runner, notes)
            key = inputs[FIELD], ""
            if key in runs:
                key = inputs[FIELD], place.path.stem
            runs[key] = tool_of(recipe), inputs
            members[place] = _Member(key, inputs, notes)
        if not runs:
            raise GeostatError(tr("Its maps have no recipes. Make them again."))
        return _Mapped(*mapped_together(runs, progress, _is_shared(summary)), members)

    def _summarise(self, summary: Recipe, mapped: _Mapped, progress: Progress) -> list[Note]:
        reports = [each.report(progress) for each in mapped.results.values() if each.report]
        ramp = read_ramp(next(iter(mapped.members.values())).inputs)
        maps = list(mapped.members)
        write_summary(
            mapped.series, ramp, reports, maps, summary.outputs, True, "", _is_shared(summary)
        )
        return mapped.series.notes


def _is_shared(summary: Recipe) -> bool:
    return bool(summary.settings.get(SHARED_LEGEND.name))


def _maps_of(summary: Recipe) -> list[Place]:
    return [each.place for each in summary.references() if each.place is not None]


def _makes(recipe: Recipe, place: Place) -> bool:
    return any(each.place.path == place.path for each in recipe.outputs.values())
