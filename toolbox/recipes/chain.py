"""Which results a result was made from, and whether it is out of date."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator

from ...core.storage.references import Reference
from ...core.storage.stamps import Stamp
from ...i18n import tr
from .recipe import Recipe
from .shelf import Shelf
from .trust import is_remote


class Chain:
    """One look at the files. Unless it is `thorough`, large ones are judged by their size and time."""

    def __init__(self, shelf: Shelf, thorough: bool) -> None:
        self._shelf = shelf
        self._thorough = thorough
        self._changed: dict[Stamp, bool] = {}
        self._reasons: dict[Hashable, list[str]] = {}

    def in_order(self, recipes: Iterable[Recipe]) -> list[Recipe]:
        """These and all that they were made from, each after its sources."""
        found: dict[Hashable, Recipe] = {}
        seen = set()

        def visit(recipe: Recipe) -> None:
            if recipe.key not in seen:
                seen.add(recipe.key)
                for _, source in self.sources(recipe):
                    visit(source)
                found[recipe.key] = recipe

        for recipe in recipes:
            visit(recipe)
        return list(found.values())

    def sources(self, recipe: Recipe) -> Iterator[tuple[Reference, Recipe]]:
        """Its inputs that are results themselves, with their recipes."""
        for reference in recipe.references():
            if reference.place is not None and not is_remote(reference, recipe):
                makers = self._shelf.makers(reference.place)
                yield from ((reference, each) for each in makers if each.key != recipe.key)

    def missing(self, recipe: Recipe) -> list[Reference]:
        """Its inputs whose files are not where they were."""
        local = (each for each in recipe.references() if not is_remote(each, recipe))
        return [each for each in local if each.place and not os.path.exists(each.place.path)]

    def changes(self, recipe: Recipe) -> list[str]:
        """A sentence for each of its own inputs that is not as it was."""
        found = []
        missing = self.missing(recipe)
        for each in recipe.references():
            if each in missing:
                found.append(tr("“{name}” is missing.", name=each.label))
            elif not is_remote(each, recipe) and any(map(self._has_changed, each.stamps)):
                found.append(tr("“{name}” has changed.", name=each.label))
        return list(dict.fromkeys(found))

    def edited(self, recipe: Recipe) -> list[str]:
        """The names of its outputs that someone has changed since."""
        outputs = self._shelf.own(recipe).outputs.values()
        present = (stamp for each in outputs for stamp in each.stamps if os.path.exists(stamp.path))
        return list(dict.fromkeys(each.path.name for each in present if self._has_changed(each)))

    def reasons(self, recipe: Recipe) -> list[str]:
        """Why it is out of date, if it is. A source that the user has edited stands as it is."""
        if recipe.key not in self._reasons:
            self._reasons[recipe.key] = []
            found = self.changes(recipe)
            for reference, source in self.sources(recipe):
                if self.reasons(source) and not self.edited(source):
                    found.append(tr("“{name}” is out of date.", name=reference.label))
            self._reasons[recipe.key] = list(dict.fromkeys(found))
        return self._reasons[recipe.key]

    def _has_changed(self, stamp: Stamp) -> bool:
        if stamp not in self._changed:
            self._changed[stamp] = stamp.has_changed(self._thorough)
        return self._changed[stamp]
