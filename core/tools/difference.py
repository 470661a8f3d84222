"""How the map changed between two rounds of sampling, and where that is more than its error."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ..data.cleaning import make_samples
from ..data.samples import Samples
from ..errors import Note
from ..fitting.settings import ModelSettings
from ..geometry.grid import Grid
from ..progress import Progress, stage
from .map_series import SeriesMap, Survey, map_series

#: With fewer places in both rounds, their changes cannot be mapped.
_FEWEST_SHARED = 6


@dataclass(frozen=True, eq=False)
class Difference:
    """The later map less the earlier. `clear` is -1 or 1 where it passes its error, and 0 elsewhere."""

    first: str
    last: str
    grid: Grid
    change: np.ndarray
    clear: np.ndarray


def between(
    pair: Mapping[str, Survey], level: float, notes: list[Note], progress: Progress
) -> Difference | None:
    """Of two surveys of one ground, by their dates. None if one cannot be mapped.

    Maps from the same wells share most of their error. So the changes at those wells are kriged
    themselves, and that map's error decides. Without enough shared wells, both maps' errors count.
    """
    first, last = pair
    series = map_series(
        {("", name): survey for name, survey in pair.items()}, {}, stage(progress, 0, 0.7)
    )
    notes += series.notes
    maps = list(series.maps.values())
    if len(maps) < 2 or maps[0].grid != maps[1].grid:
        return None
    before, after = maps
    change = after.rasters["prediction"].astype(float) - before.rasters["prediction"]
    size = change
    error = np.hypot(after.rasters["error"], before.rasters["error"])
    shared = _changes(before, after)
    if shared is not None:
        survey = pair[last]
        area = replace(survey.settings.area, grid=after.grid)
        model = ModelSettings(transform="none", wild_values="keep")
        own = replace(
            survey, samples=shared, settings=replace(survey.settings, model=model, area=area)
        )
        (mapped,) = map_series({("", last): own}, {}, stage(progress, 0.7, 1)).maps.values()
        size = mapped.rasters["prediction"]
        error = mapped.rasters["error"]
    is_clear = (np.abs(size) > ndtri((1 + level) / 2) * error) & (size * change > 0)
    return Difference(
        first, last, after.grid, change.astype(np.float32), np.sign(change) * is_clear + 0.0
    )


def _changes(before: SeriesMap, after: SeriesMap) -> Samples | None:
    """At the places of both rounds; as the logarithms of ratios, where the values go by those."""
    distance, nearest = before.samples.tree.query(after.samples.xy)
    rows = np.flatnonzero(distance <= before.samples.spacing / 20)
    if len(rows) < _FEWEST_SHARED:
        return None
    old, old_limit = _values(before.samples, nearest[rows])
    new, new_limit = _values(after.samples, rows)
    models = [each.result.analysis.model for each in (before, after) if each.result]
    is_of_ratios = any(each.transform.active for each in models) and min(old.min(), new.min()) > 0
    changes = np.log(new / old) if is_of_ratios else new - old
    # What stays under a detection limit is not known to have changed.
    changes[np.maximum(old, new) < np.maximum(old_limit, new_limit)] = 0
    return make_samples(after.samples.xy[rows], changes, "change", crs=after.samples.crs)


def _values(samples: Samples, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With the limit of each that is a non-detect."""
    below = samples.non_detects
    limits = (
        np.full(len(samples), -np.inf)
        if below is None
        else np.where(below.share == 1, below.limit, -np.inf)
    )
    return samples.values[rows], limits[rows]
