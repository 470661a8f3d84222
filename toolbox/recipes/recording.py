"""From the inputs of a run to its recipe, and from that to the report's list of settings."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ...core.data.headers import words
from ...core.errors import GeostatError
from ...core.models.file import model_to_json
from ...core.progress import silent
from ...core.storage.references import Pin, Reference
from ...i18n import show, tr
from .. import settings as kinds
from ..layer import Layer, ids_of
from ..settings import Setting
from ..tool import Inputs, Tool
from .recipe import Recipe

#: Gives the call that repeats a run, in the language of one host.
Command = Callable[[Tool[Any], Recipe], str]
EXCLUDE = "EXCLUDE"
#: A larger selection is better saved as a layer than listed.
_MOST_SELECTED = 20_000


def recipe_of(tool: Tool[Any], inputs: Inputs) -> Recipe:
    """It has no outputs yet."""
    settings = {}
    for setting in tool.settings:
        value = inputs[setting]
        if not inputs.references[setting.name] and value != setting.default:
            settings[setting.name] = _plain(setting, value)
    named = words(" ".join(map(str, settings.values())))
    references = {}
    for setting in tool.settings:
        own = inputs.references[setting.name]
        if own:
            layer = inputs[setting] if isinstance(setting, kinds.Features) else None
            references[setting.name] = tuple(_lasting(each, layer, named) for each in own)
    left_out: tuple[Pin, ...] = ()
    if EXCLUDE in settings and "INPUT" in references:
        left_out = _pins(inputs[tool.settings[0]], settings[EXCLUDE])
    return Recipe(tool.id, settings, references, left_out=left_out)


def with_saved_inputs(recipe: Recipe) -> Recipe:
    """Earlier results that it took from memory may have been saved since."""

    def on_file(_: str, reference: Reference) -> Reference:
        file = reference.saved() if reference.saved else None
        return replace(reference, place=file.place, stamps=file.stamps) if file else reference

    return recipe.with_inputs(on_file)


def refound(layer: Layer, pins: Sequence[Pin]) -> list[int]:
    """The ids that these features have now. One that is gone is passed over."""
    ids, xy = _positions(layer)
    at: dict[tuple[float, float], list[int]] = {}
    for identifier, (x, y) in zip(ids.tolist(), xy.tolist()):
        at.setdefault(_spot(x, y), []).append(identifier)
    found = []
    for identifier, x, y in pins:
        there = at.get(_spot(x, y), [])
        pinned = sum(_spot(*pin[1:]) == _spot(x, y) for pin in pins) if len(there) > 1 else 1
        if len(there) > pinned and identifier not in there:
            raise GeostatError(
                tr(
                    "The features of “{name}” have been renumbered, and several lie where number "
                    "{number} did. Choose them anew, and run the tool again.",
                    name=layer.name,
                    number=identifier,
                )
            )
        found += there if len(there) <= pinned else [identifier]
    return list(dict.fromkeys(found))


def listed_settings(tool: Tool[Any], recipe: Recipe) -> list[tuple[str, str]]:
    """The label and the value of each, as a report shows them."""
    rows = []
    for setting in tool.settings:
        if setting.name in recipe.inputs:
            names = (each.name or each.label for each in recipe.inputs[setting.name])
            rows.append((tr(setting.label), ", ".join(names)))
        elif setting.name in recipe.settings:
            rows.append((tr(setting.label), shown_value(setting, recipe.settings[setting.name])))
    return rows


def _plain(setting: Setting[Any], value: Any) -> Any:
    if isinstance(setting, kinds.ModelFile):
        return model_to_json(value, indent=None)
    if isinstance(value, kinds.Box):
        return {"bounds": list(value.bounds), "crs": value.crs.definition}
    return list(value) if isinstance(value, tuple) else value


def _lasting(reference: Reference, layer: Layer | None, named: str) -> Reference:
    """`named` are the words of the settings, among which its fields would stand."""
    in_memory = replace(reference, place=None, options={}, stamps=())
    if any(f" {words(name)} " in f" {named} " for name in reference.foreign_fields):
        return in_memory
    if reference.selected_only and layer is not None and not reference.is_in_memory:
        pins = _pins(layer)
        return replace(reference, selection=pins) if len(pins) <= _MOST_SELECTED else in_memory
    return reference


def _pins(layer: Layer, wanted: Collection[float] | None = None) -> tuple[Pin, ...]:
    ids, xy = _positions(layer)
    rows = np.isfinite(xy).all(axis=1) & (True if wanted is None else np.isin(ids, list(wanted)))
    return tuple(zip(ids[rows].tolist(), *xy[rows].T.tolist()))


def _positions(layer: Layer) -> tuple[np.ndarray, np.ndarray]:
    """The ids of its features, and one point of each."""
    table = layer.points([], silent, areas=True)
    ids, first = np.unique(ids_of(table), return_index=True)
    return ids, table.xy[first]


def _spot(x: float, y: float) -> tuple[float, float]:
    """Two readers of one file may differ in the last digit."""
    return float(f"{x:.11g}"), float(f"{y:.11g}")


def shown_value(setting: Setting[Any], value: Any) -> str:
    """A setting's value in the user's words."""
    if isinstance(value, dict):
        value = value["bounds"]
    if isinstance(value, list):
        return "; ".join(shown_value(setting, item) for item in value)
    if isinstance(setting, kinds.Options):
        return tr(setting.options[value])
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    return value if isinstance(value, str) else show(value, 10)
