"""Noticing values that are not amounts: codes of classes, and directions."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...i18n import tr
from ..errors import Note, warning
from .samples import Samples, pick_rows


def kind_warnings(samples: Samples) -> list[Note]:
    if len(samples) < 20:
        return []
    rows = pick_rows(len(samples), 2000)
    own = samples.values[rows]

    def beside() -> np.ndarray:
        return samples.values[samples.tree.query(samples.xy[rows], 3)[1][:, 1:]]

    # Contours have few levels too.
    is_lines = any(note.kind == "line_vertices" for note in samples.notes)
    if not is_lines and _like_codes(own, beside):
        text = tr(
            "“{name}” looks like codes of classes, and a map of amounts has values between them "
            "that mean nothing. If they are classes, use Map of classes.",
            name=samples.name,
        )
        return [warning(text, "classes_as_amounts")]
    if _like_directions(own, beside):
        text = tr(
            "“{name}” looks like directions in degrees, and the mean of 350 and 10 is not 180. If "
            "they are, turn on “The values are directions”, in Make a map or Predict at points.",
            name=samples.name,
        )
        return [warning(text, "directions_as_amounts", circular=True)]
    return []


def _like_codes(own: np.ndarray, beside: Callable[[], np.ndarray]) -> bool:
    """A few whole numbers in patches. The map of 0 and 1 is a chance, and does mean something."""
    levels, counts = np.unique(own, return_counts=True)
    if not 1 < len(levels) <= min(15, len(own) / 5) or (levels % 1).any() or set(levels) == {0, 1}:
        return False
    chance = np.sum((counts / len(own)) ** 2)
    return bool(np.mean(own[:, None] != beside()) < (1 - chance) / 2)


def _like_directions(own: np.ndarray, beside: Callable[[], np.ndarray]) -> bool:
    """They fill one turn, and neighbours are far more alike around the circle than along the line."""
    if not 300 < np.ptp(own) <= 360 or not (
        own.min() >= 0 and own.max() <= 360 or np.abs(own).max() <= 180
    ):
        return False
    gaps = np.abs(own[:, None] - beside())
    around = np.mean(np.minimum(gaps, 360 - gaps) ** 2)
    return bool(around < np.mean(gaps**2) / 2 and around < 70**2)
