"""The learnt effects in a model file."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from .effects import Amount, Category, Effects
from .json_values import number, numbers, object_with, require, typed

_SIZES = ("linear_sill", "curved_sill", "scale")
_OF_A_LINE = ("slope", "below", "above")


def effects_data(effects: Effects) -> dict[str, Any]:
    data = asdict(effects)
    data["amounts"] = [
        {key: value for key, value in each.items() if value or key not in _OF_A_LINE}
        for each in data["amounts"]
    ]
    return data


def effects_in(parent: dict[str, Any]) -> Effects | None:
    """Those of a model or of a secondary variable, if it has any."""
    if "effects" not in parent:
        return None
    data = object_with(parent["effects"], "effects", ("amounts", "classes", *_SIZES))
    amounts, classes = (typed(data.get(key, []), key, list) for key in ("amounts", "classes"))
    return Effects(
        tuple(map(_amount, amounts)),
        tuple(Category(*_named(object_with(c, "classes", ("name", "weight")))) for c in classes),
        *(number(require(data, key), key) for key in _SIZES),
    )


def _amount(item: object) -> Amount:
    data = object_with(item, "amounts", ("name", "weight", "knots", "scores", *_OF_A_LINE))
    knots, scores = (
        tuple(number(value, key) for value in typed(require(data, key), key, list))
        for key in ("knots", "scores")
    )
    name, weight = _named(data)
    return Amount(name, weight, knots, scores, **numbers(data, _OF_A_LINE))


def _named(data: dict[str, Any]) -> tuple[str, float]:
    return typed(require(data, "name"), "name", str), number(require(data, "weight"), "weight")
