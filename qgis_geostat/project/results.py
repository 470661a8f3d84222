"""The results among a project's layers, and whether they are out of date."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.errors import GeostatError
from ...core.storage.places import Place
from ...i18n import tr
from ...toolbox.outputs import REPORT
from ...toolbox.recipes.chain import Chain
from ...toolbox.recipes.recipe import Recipe
from ...toolbox.recipes.shelf import Shelf
from ...toolbox.recipes.together import with_their_series
from ...toolbox.tools.map_series import BESIDE_A_MAP, MAP_SERIES
from ...toolbox.tools.update import SUMMARY


@dataclass(frozen=True)
class Listed:
    """One run, with the ids of its layers. The first is its main one."""

    layers: tuple[str, ...]
    #: None for a layer in memory, or of a release that wrote none.
    recipe: Recipe | None = None
    #: Why it is out of date, if it is.
    reasons: tuple[str, ...] = ()
    #: Of the maps that a summary tells of.
    members: tuple[Recipe, ...] = ()
    #: The layers of a series that only go with its maps, such as their samples.
    aside: tuple[str, ...] = ()

    @property
    def maps(self) -> tuple[str, ...]:
        """The layers that stand for it."""
        own = tuple(each for each in self.layers if each not in self.aside)
        return own if own and self.is_series else self.layers[:1]

    @property
    def is_series(self) -> bool:
        """Whether it made several maps."""
        return self.recipe is not None and self.recipe.tool in (SUMMARY.id, MAP_SERIES.id)

    def among(self, ids: Collection[str]) -> Listed:
        """Without the layers that have been removed since."""
        return replace(self, layers=tuple(each for each in self.layers if each in ids))


def results_among(places: Mapping[str, Place], ours: Collection[str] = ()) -> list[Listed]:
    """The newest first. `places` are the layers' files, and `ours` those known to be results."""
    shelf = Shelf()
    chain = Chain(shelf, thorough=False)
    runs: dict[Hashable, Listed] = {}
    for key, place in places.items():
        for recipe in shelf.makers(place):
            others = runs[recipe.key].layers if recipe.key in runs else ()
            is_main = recipe.main.path == place.path.resolve()
            layers = (key, *others) if is_main else (*others, key)
            aside = tuple(each for each in layers if places[each].path.name.endswith(BESIDE_A_MAP))
            runs[recipe.key] = Listed(layers, recipe, tuple(chain.reasons(recipe)), aside=aside)
    made = [each.recipe for each in runs.values() if each.recipe]
    for summary in (each for each in with_their_series(made, shelf) if each.tool == SUMMARY.id):
        members = tuple(each for _, each in chain.sources(summary))
        layers = tuple(runs[each.key].layers[0] for each in members if each.key in runs)
        runs[summary.key] = Listed(layers, summary, tuple(chain.reasons(summary)), members)
    found = sorted(runs.values(), key=lambda each: each.recipe.made if each.recipe else "")
    known = {key for each in found for key in each.layers}
    return [*reversed(found), *(Listed((key,)) for key in ours if key not in known)]


def report_of(recipe: Recipe) -> Path:
    """A series keeps its summary in its folder."""
    recipe = Shelf().own(recipe)
    made = recipe.outputs.get(REPORT.name)
    outputs = [made] if made else recipe.outputs.values()
    pages = [
        stamp.path for each in outputs for stamp in each.stamps if stamp.path.suffix == ".html"
    ]
    if not pages:
        raise GeostatError(tr("This run saved no report. Edit it, and ask for one."))
    return pages[0]
