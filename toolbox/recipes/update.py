"""Bringing results up to date: first what they were made from, and only what has changed."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...core.errors import GeostatError, Note, cause_of
from ...core.paths import as_path
from ...core.progress import Progress, silent, step
from ...core.storage.places import Place
from ...core.storage.references import Reference, settled
from ...i18n import tr
from .chain import Chain
from .recipe import Recipe
from .replay import Runner
from .shelf import Shelf
from .together import Together, with_their_series
from .trust import is_remote, remote_inputs

#: After these states, nothing that follows from the result can be brought up to date.
FAILURES = ("not_allowed", "unrepeatable", "missing", "failed", "stale")


@dataclass(frozen=True)
class Step:
    """One run of a chain. `path` is its main output, and `state` what became of it."""

    path: Path
    name: str
    state: str
    reason: str = ""
    #: The findings of the run, if there was one.
    notes: tuple[Note, ...] = ()
    #: The inputs that could be pointed to again.
    lost: tuple[Reference, ...] = ()

    def __str__(self) -> str:
        sentences = {
            "current": tr("“{name}” is up to date.", name=self.name),
            "redone": tr("“{name}” was made again.", name=self.name),
            "to_redo": tr("“{name}” would be made again.", name=self.name),
            "made": tr("The results for “{name}” were made.", name=self.name),
            "edited": tr("“{name}” is out of date, but was kept.", name=self.name),
            "not_allowed": tr("“{name}” was not made again.", name=self.name),
            "unrepeatable": tr("“{name}” cannot be made again.", name=self.name),
            "missing": tr("“{name}” is out of date, and lacks an input.", name=self.name),
            "failed": tr("“{name}” could not be made.", name=self.name),
            "stale": tr("“{name}” is still out of date.", name=self.name),
        }
        return f"{sentences[self.state]} {self.reason}".strip()


@dataclass(frozen=True)
class UpdateSettings:
    """What the user has allowed."""

    dry_run: bool = False
    overwrite: bool = False
    allow_remote: bool = False
    #: For an input, by its name or its earlier path, the file that takes its place.
    relink: Mapping[str, str] = field(default_factory=dict)


class Updater:
    """`steps` say what became of each result, also when `run` was cancelled."""

    def __init__(self, places: Iterable[Place], settings: UpdateSettings, runner: Runner) -> None:
        self._places = [Place(Path(os.path.realpath(each.path)), each.layer) for each in places]
        self._settings = settings
        self._runner = runner
        self._shelf = Shelf()
        self._done: dict[Hashable, Step] = {}
        asked = [recipe for place in self._places for recipe in self._shelf.required(place)]
        self._recipes = with_their_series(asked, self._shelf)
        self._needed = {place.path for place in self._places}
        self._needed |= {e.place.path for r in self._recipes for e in r.references() if e.place}
        self._check_relinks()
        relinked = (each.with_inputs(self._relinked) for each in self._recipes)
        self._together = Together(relinked, runner)

    @property
    def steps(self) -> list[Step]:
        """In the order of the work."""
        return list(self._done.values())

    def run(self, progress: Progress = silent) -> None:
        """A result that fails does not stop those that do not follow from it."""
        try:
            for index, recipe in enumerate(self._recipes):
                part = step(progress, index, len(self._recipes))
                part(0)
                self._done[recipe.key] = self._step(recipe, part)
        finally:
            chain = Chain(Shelf(), False)
            for recipe in (each for each in self._recipes if each.key not in self._done):
                reasons = " ".join(chain.reasons(recipe))
                self._done[recipe.key] = _said(recipe, "stale" if reasons else "current", reasons)

    def _step(self, stored: Recipe, progress: Progress) -> Step:
        chain = Chain(self._shelf, True)
        own = self._shelf.own(stored)
        if not own.outputs:
            return _said(stored, "current")
        recipe = own.with_inputs(self._relinked)
        upstream = {
            each.label: self._done.get(source.key) for each, source in chain.sources(recipe)
        }
        states = {name: each.state for name, each in upstream.items() if each is not None}
        waiting = [name for name, state in states.items() if state in FAILURES]
        coming = [name for name, state in states.items() if state == "to_redo"]
        reasons = [tr("“{name}” is out of date.", name=name) for name in (*waiting, *coming)]
        if waiting:
            return _said(recipe, "stale", " ".join(reasons))
        reasons += chain.changes(recipe) + self._other_reasons(stored, recipe)
        hindrance = self._hindrance(stored, recipe, chain, reasons, coming)
        if hindrance is not None:
            return hindrance
        if not reasons:
            names = ", ".join(each.label for each in _unchecked(recipe))
            caveat = tr("These inputs could not be checked for changes: {names}.", names=names)
            return _said(recipe, "current", caveat if names else "")
        if self._settings.dry_run:
            return _said(recipe, "to_redo", " ".join(reasons))
        try:
            notes = self._together.run(recipe, progress)
        except (GeostatError, MemoryError) as error:
            return _said(recipe, "failed", f"{cause_of(error)} " + tr("It is still out of date."))
        return replace(_said(recipe, "redone", " ".join(reasons)), notes=tuple(notes))

    def _other_reasons(self, stored: Recipe, recipe: Recipe) -> list[str]:
        paths = [stamp.path for each in recipe.outputs.values() for stamp in each.stamps]
        gone = [path.name for path in paths if path in self._needed and not os.path.exists(path)]
        reasons = [tr("“{name}” is missing.", name=name) for name in gone]
        for old, new in zip(stored.references(), recipe.references()):
            if old.place != new.place:
                reasons.append(
                    tr("“{new}” takes the place of “{old}”.", new=new.label, old=old.label)
                )
            elif self._settings.allow_remote and is_remote(new, recipe):
                reasons.append(tr("“{name}” may have changed.", name=new.label))
        return reasons

    def _hindrance(
        self, stored: Recipe, recipe: Recipe, chain: Chain, reasons: list[str], coming: list[str]
    ) -> Step | None:
        """One that has no reason to be redone tells of it only if it was asked for by name."""
        is_named = any(stored in self._shelf.makers(place) for place in self._places)
        if not (reasons or (is_named and _unchecked(recipe))):
            return None
        edited = [] if self._settings.overwrite else chain.edited(stored)
        if edited and reasons:
            text = tr("It has been edited by hand: {names}.", names=", ".join(edited))
            return _said(recipe, "edited", " ".join([*reasons, text]))
        in_memory = tuple(each for each in recipe.references() if each.is_in_memory)
        if in_memory:
            text = tr(
                "It is unrepeatable, as these lived only in memory: {names}. Save them, and point to "
                "their files.",
                names=", ".join(each.label for each in in_memory),
            )
            return replace(_said(recipe, "unrepeatable", text), lost=in_memory)
        missing = tuple(each for each in chain.missing(recipe) if each.label not in coming)
        if missing:
            text = tr(
                "These are no longer there: {paths}. Put them back, or point to where they are now.",
                paths=", ".join(each.place.uri for each in missing if each.place),
            )
            return replace(_said(recipe, "missing", text), lost=missing)
        read = (recipe, *self._together.companions(recipe))
        allowed = self._settings.allow_remote
        doubts = " ".join(dict.fromkeys(doubts_about(e, self._runner, allowed) for e in read))
        doubts = doubts.strip()
        return _said(recipe, "not_allowed", doubts) if doubts else None

    def _relinked(self, _: str, reference: Reference) -> Reference:
        for old, new in self._settings.relink.items():
            if is_called(reference, old):
                return pointed_to(reference, Place.of(new))
        return reference

    def _check_relinks(self) -> None:
        references = [each for recipe in self._recipes for each in recipe.references()]
        for old in self._settings.relink:
            if not any(is_called(each, old) for each in references):
                raise no_such_input(old, references)


def doubts_about(recipe: Recipe, runner: Runner, allowed: bool) -> str:
    """What the user has yet to allow, as a sentence; or nothing."""
    names = [] if allowed else [*remote_inputs(recipe), *runner.doubts(recipe)]
    text = tr(
        "It would read from a network or a database, or do more than sums: {names}. Allow that "
        "only if you trust where it came from.",
        names=", ".join(names),
    )
    return text if names else ""


def is_called(reference: Reference, name: str) -> bool:
    """By its name, its file's, or its path."""
    if name in (reference.name, reference.label):
        return True
    place = reference.place
    if place is None:
        return False
    return name == place.path.name or os.path.normcase(settled(as_path(name))) == os.path.normcase(
        place.path
    )


def pointed_to(reference: Reference, place: Place) -> Reference:
    """Another file in its place. How the first was read holds only for one of the same format."""
    old = reference.place
    is_alike = old is not None and old.path.suffix.lower() == place.path.suffix.lower()
    lasting = ("crs", "assumed_crs")
    options = {k: v for k, v in reference.options.items() if is_alike or k in lasting}
    found = replace(reference, place=place, options=options).stamped()
    if old is not None and found.place is not None and is_alike and not found.place.layer:
        return replace(found, place=Place(found.place.path, old.layer))
    return found


def no_such_input(name: str, references: Iterable[Reference]) -> GeostatError:
    """The error for a name that is none of theirs."""
    return GeostatError(
        tr(
            "No input is called “{name}”. They are: {names}.",
            name=name,
            names=", ".join(dict.fromkeys(each.label for each in references)),
        )
    )


def _unchecked(recipe: Recipe) -> list[Reference]:
    """The inputs that have no file here to compare."""
    return [each for each in recipe.references() if each.is_in_memory or is_remote(each, recipe)]


def _said(recipe: Recipe, state: str, reason: str = "") -> Step:
    return Step(recipe.main.path, recipe.label, state, reason)
