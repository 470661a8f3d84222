"""Directions in degrees, which wrap around."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...i18n import tr
from ..errors import GeostatError
from .crs import wrapped
from .samples import Samples


def as_directions(samples: Samples, row_values: np.ndarray) -> Samples:
    """With repeats averaged around the circle. `row_values` are those of the rows that were read."""
    used = samples.sample_of_row >= 0
    if np.abs(row_values[used]).max() > 360:
        raise GeostatError(
            tr(
                "“{name}” holds values beyond 360, which are not degrees. Correct them, or give "
                "the missing-value code.",
                name=samples.name,
            )
        )
    values = mean_direction(row_values[used], samples.sample_of_row[used])
    return replace(
        samples, values=values, repeats=None, circular=True, edge=None, unit=samples.unit or "°"
    )


def mean_direction(degrees: np.ndarray, group: np.ndarray | None = None) -> np.ndarray:
    """From 0 to 360, for each group."""
    group, angles = np.zeros(len(degrees), np.intp) if group is None else group, np.radians(degrees)
    east, north = (np.bincount(group, part(angles)) for part in (np.sin, np.cos))
    return np.degrees(np.arctan2(east, north)) % 360


def nearest_turn(degrees: np.ndarray, near: np.ndarray) -> np.ndarray:
    """The same directions, each within 180 of its number in `near`."""
    return near + wrapped(degrees - near)
