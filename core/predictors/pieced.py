"""Predictions from several regions, each of which may have a scale of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ..kriging.fitted import Predicted
from ..kriging.prediction import Prediction


@dataclass(frozen=True, eq=False)
class Pieced:
    """It reads as a `Prediction` does, with NaN for the places that no piece holds."""

    count: int
    #: Some of the rows, and their prediction.
    pieces: Sequence[tuple[np.ndarray, Prediction]]
    width: int

    @cached_property
    def value(self) -> np.ndarray:
        return self._gathered(lambda piece: piece.value)

    @cached_property
    def standard_error(self) -> np.ndarray:
        return self._gathered(lambda piece: piece.standard_error)

    @cached_property
    def columns(self) -> np.ndarray:
        found = np.full((self.count, self.width), np.nan)
        for rows, piece in self.pieces:
            found[rows] = piece.value[:, None] if piece.columns is None else piece.columns
        return found

    def quantile(self, probability: float) -> np.ndarray:
        return self._gathered(lambda piece: piece.quantile(probability))

    def interval(self, level: float = 0.9) -> tuple[np.ndarray, np.ndarray]:
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def chance_above(self, threshold: float) -> np.ndarray:
        return self._gathered(lambda piece: piece.chance_above(threshold))

    def _gathered(self, read: Callable[[Prediction], np.ndarray]) -> np.ndarray:
        found = np.full(self.count, np.nan)
        for rows, piece in self.pieces:
            found[rows] = read(piece)
        return found


def pieced(count: int, pieces: Sequence[tuple[np.ndarray, Prediction]], width: int) -> Predicted:
    """The one piece itself, where it holds all the rows."""
    if len(pieces) == 1 and len(pieces[0][0]) == count:
        return pieces[0][1]
    return Pieced(count, pieces, width)
