"""Bringing a log's yields to the total that the weighbridge gave."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, tr
from ..errors import GeostatError, Note, warning
from .harvest import Harvest
from .units import ACRE

#: No monitor is out by more than the first factor, and few by more than the second.
_IMPOSSIBLE, _DOUBTFUL = 2.0, 1.25


def weighed_factor(
    harvest: Harvest,
    values: np.ndarray,
    area: float,
    weighed: float,
    corrections: list[str],
    notes: list[Note],
) -> float:
    """What makes the kept `values` come to the `weighed` total, on the logged `area` in m²."""
    if not area or harvest.swath is None:
        raise GeostatError(tr("A weighed total needs the harvested area. Give the swath."))
    if len(harvest.crops) > 1:
        raise GeostatError(
            tr("The log holds several crops, and a weighed total is of one. Choose that crop.")
        )
    moments = harvest.moments
    ground = np.nan_to_num(np.hypot(*harvest.track.travel()[0].T) * harvest.swath / moments.counts)
    kept = np.isfinite(values)
    mean = float(np.average(values[kept], weights=ground[moments.of_record][kept]))
    totals = _totals(harvest, mean, area / 1e4)
    own = next(iter(totals))
    fitting = (u for u, total in totals.items() if _within(weighed / total, _IMPOSSIBLE))
    unit = next(fitting, None)
    if unit is None:
        raise GeostatError(
            tr(
                "The log comes to {logged} {unit}, and the weighed total is {weighed}. Give it in "
                "that unit, and for this log's ground alone.",
                logged=totals[own],
                weighed=weighed,
                unit=own,
            )
        )
    factor = weighed / totals[unit]
    corrections.append(
        tr(
            "The log came to {logged} {unit}, and was scaled by {change} to the weighed {weighed}.",
            logged=totals[unit],
            weighed=weighed,
            unit=unit,
            change=change(factor),
        )
    )
    if not _within(factor, _DOUBTFUL):
        text = tr(
            "The weighed total is far from the logged one. Check that it is of this log's "
            "ground alone, and at the standard moisture."
        )
        notes.append(warning(text, "weighed_total_differs"))
    return factor


def change(factor: float) -> str:
    """Such as “+4.5%”."""
    return ("+" if factor >= 1 else "−") + percent(round(abs(factor - 1), 3))


def _within(ratio: float, factor: float) -> bool:
    return 1 / factor <= ratio <= factor


def _totals(harvest: Harvest, mean: float, hectares: float) -> dict[str, float]:
    """In the yield's own unit, and then in any of another size that the weighbridge may have used."""
    unit = harvest.unit
    other = "bu/ac" if unit.in_us_units else "t/ha"
    factors = {unit.name: 1.0}
    factors.setdefault(other, unit.factor_to(other) or np.nan)
    return {
        name.partition("/")[0]: mean * factor * hectares / (ACRE if name.endswith("/ac") else 1)
        for name, factor in factors.items()
    }
