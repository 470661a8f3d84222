"""Reading the values in a model file, with a clear error for each that is wrong."""

from __future__ import annotations

import json
import math
from collections.abc import Collection
from typing import Any

from ...i18n import tr
from ..errors import GeostatError


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise GeostatError(tr("The key “{key}” is given twice. Remove one.", key=key))
        data[key] = value
    return data


def require(data: dict[str, Any], key: str) -> Any:
    if key not in data:
        raise GeostatError(tr("The key “{key}” is missing. Add it or fit again.", key=key))
    return data[key]


def object_with(value: object, key: str, known: Collection[str]) -> dict[str, Any]:
    data = typed(value, key, dict)
    for name in data:
        if name not in known:
            raise GeostatError(
                tr(
                    "The key “{key}” is unknown. Check its spelling against: {known}.",
                    key=name,
                    known=", ".join(known),
                )
            )
    return data


def typed(value: Any, key: str, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise _wrong(key, value)
    return value


def _wrong(key: str, value: object) -> GeostatError:
    return GeostatError(
        tr(
            "The key “{key}” cannot hold {value}. Mend it or fit again.",
            key=key,
            value=json.dumps(value, ensure_ascii=False)[:60],
        )
    )


def number(value: object, key: str) -> float:
    found = typed(value, key, int, float)
    if abs(found) > 1e300 or math.isnan(found):
        raise _wrong(key, value)
    return float(found)


def numbers(data: dict[str, Any], keys: Collection[str]) -> dict[str, float]:
    return {key: number(data[key], key) for key in keys if key in data}


def names(data: dict[str, Any], key: str) -> tuple[str, ...]:
    return tuple(typed(name, key, str) for name in typed(data.get(key, []), key, list))
