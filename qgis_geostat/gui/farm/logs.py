"""Telling a harvester's log from other points, and one harvest from another."""

from __future__ import annotations

import re
from datetime import datetime, timezone
from typing import Any

from qgis.core import QgsMapLayer

from ....core.farm.monitors import holds_yield, names_time
from ....i18n import tr
from ...bindings.compat import plain_value
from ..mapping.controls import suits_samples

#: A harvester writes more records than this on a single hectare.
_FEWEST_RECORDS = 500
_YEAR = re.compile(r"(?<![\d.])((?:19|20)\d\d)(?![\d.])")
#: Seconds since 1970 lie between these from 1995 to 2065.
_EPOCH_SECONDS = (8e8, 3e9)


def suits_log(layer: QgsMapLayer) -> int:
    """Many points with a field that is named like a yield or a flow."""
    if suits_samples(layer) < 2:
        return 0
    names = layer.fields().names()
    is_raw = any(map(holds_yield, names)) and "cleaned" not in names
    return 3 if is_raw and layer.featureCount() >= _FEWEST_RECORDS else 2


def harvest_title(records: Any, name: str) -> str:
    """With the `name` of its log, and its year if the records tell it and the name does not."""
    year = "" if _YEAR.search(name) else _year(records)
    what = " ".join(filter(None, [tr("Yield"), year]))
    return f"{what}, {name}" if name else what


def _year(records: Any) -> str:
    first = next(records.getFeatures(), None)
    names = [name for name in records.fields().names() if names_time(name)]
    for value in (plain_value(first[name]) for name in names if first is not None):
        if isinstance(value, (int, float)) and _EPOCH_SECONDS[0] < value < _EPOCH_SECONDS[1]:
            return str(datetime.fromtimestamp(value, timezone.utc).year)
        day = "" if isinstance(value, (int, float)) else str(value).partition(":")[0]
        found = re.search(r"(?:19|20)\d\d", day)
        if found:
            return found[0]
    return ""
