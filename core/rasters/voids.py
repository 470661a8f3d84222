"""Cells that hold no data although the file does not say so: codes, and a collar of zeros.

Each is judged once, when it is first met, from the cells around that place. So a raster without
them costs nothing, and a large one is never read whole.
"""

from __future__ import annotations

from typing import Callable, Protocol

import numpy as np

from ...i18n import tr
from ..errors import Note, warning
from ..geometry.grid import Window
from .collar import dry_ground, is_collar

#: Nothing is ever measured as one of these, or as a number beyond `_HUGE`.
_CERTAIN = (-9999, -32767, -32768, -99999, -999999, -(2**31), 1 - 2**31)
_HUGE = 1e19
#: The ends of the integer types. They are real where the other values come up to them.
_LIKELY = (32767, 65535, 2**31 - 1, 2**32 - 1)
#: These are suspected only in a file that marks no cell as empty.
_POSSIBLE = (-999, 9999, 99999, 999999)
_BYTE_ENDS = (255, -128)
#: A code stands apart if it is beyond the other values by this share of their range.
_APART = 0.1
#: Cells a side of the surroundings that a judgement rests on.
_SURVEY = 1024
#: Places on each side of a large raster that stand for its frame.
_FRAME_PROBES = 5
#: A collar lines at least this share of the frame; less is a patch that happens to touch it.
_LINED = 0.2


class Stored(Protocol):
    """What is needed of a raster."""

    @property
    def rows(self) -> int: ...

    @property
    def columns(self) -> int: ...

    @property
    def whole(self) -> Window: ...

    @property
    def read(self) -> Callable[[Window], np.ndarray]: ...


class Voids:
    """What has been found out about one raster.

    `marked` says that its maker has a way to mark empty cells, and so meant its zeros.
    """

    def __init__(self, marked: bool = False, in_bytes: bool = False) -> None:
        doubtful = () if marked else (*_POSSIBLE, *(_BYTE_ENDS if in_bytes else ()))
        self._suspects = np.array([*_CERTAIN, *_LIKELY, *doubtful], float)
        self._verdicts: dict[float, bool] = {}
        self._collar: bool | None = False if marked else None
        self._zero_is_a_value = True
        #: A window, and the true zeros in it, of a raster that has a collar too.
        self._dry: tuple[Window, np.ndarray] | None = None

    def expect_no_zeros(self) -> None:
        """For a quantity that is never 0 all around its map, whatever the file and its edges say."""
        self._collar = None
        self._zero_is_a_value = False

    def cleared(self, raster: Stored, window: Window) -> np.ndarray:
        """The stored values, with NaN in the voids."""
        stored = raster.read(window)
        void = np.isinf(stored)
        for code in self._codes_in(stored):
            cells = stored == code
            if code not in self._verdicts:
                self._verdicts[code] = self._is_void(code, raster, _first(cells, window))
            if self._verdicts[code]:
                void |= cells
        if self._collar is not False:
            zeros = stored == 0
            if self._collar is None and zeros.any():
                self._collar = self._has_collar(raster, _first(zeros, window))
            if self._collar:
                void |= zeros & ~self._true_zeros(window)
        return np.where(void, np.nan, stored) if void.any() else stored

    def notes(self, name: str) -> list[Note]:
        notes = []
        for code in sorted(code for code, void in self._verdicts.items() if void):
            text = tr(
                "Cells of “{name}” that hold {code} were taken to have no data.",
                name=name,
                code=f"{code:.10g}",
            )
            notes.append(warning(text, "raster_voids"))
        if self._collar:
            text = tr(
                "Cells of “{name}” that hold {code} were taken to have no data.", name=name, code=0
            )
            if self._zero_is_a_value:
                text += " " + tr(
                    "They form a collar that cuts across its values. If they are real, give the "
                    "raster another no-data value."
                )
            notes.append(warning(text, "raster_collar"))
        return notes

    def _codes_in(self, stored: np.ndarray) -> list[float]:
        low = np.fmin.reduce(stored, axis=None)
        high = np.fmax.reduce(stored, axis=None)
        possible = self._suspects[(self._suspects >= low) & (self._suspects <= high)]
        codes = [code for code in possible.tolist() if (stored == code).any()]
        # A fill is the lowest or the highest value; many huge values are some other quantity.
        return codes + [float(end) for end in (low, high) if _HUGE < abs(end) < np.inf]

    def _is_void(self, code: float, raster: Stored, place: np.ndarray) -> bool:
        if code in _CERTAIN:
            return True
        stored = raster.read(_around(raster, place))
        others = stored[np.isfinite(stored) & (stored != code) & ~np.isin(stored, self._suspects)]
        if code in _BYTE_ENDS and len(np.unique(others)) < 2:  # A mask of 0 and 255.
            return False
        if abs(code) > _HUGE:
            return not (np.abs(others / code - 1) < 0.5).any()
        if not len(others):
            return True
        margin = _APART * np.ptp(others)
        return not others.min() - margin <= code <= others.max() + margin

    def _has_collar(self, raster: Stored, place: np.ndarray) -> bool:
        window = _around(raster, place)
        whole = window == raster.whole
        stored = raster.read(window)
        sides = _sides(stored) if whole else _probed_sides(raster)
        frame = np.concatenate(sides)
        if np.mean(frame == 0) < _LINED:
            return False
        if not self._zero_is_a_value:
            return True
        if np.isnan(frame).mean() >= _LINED:  # The maker has marked the outside in another way.
            return False
        if not whole and not stored.any():
            window = _around(raster, _towards_data(raster, place))
            stored = raster.read(window)
        stored = np.where(np.isin(stored, self._codes_in(stored)), np.nan, stored)
        cornered = all(side[0] == side[-1] == 0 for side in sides)
        if not is_collar(stored, cornered):
            return False
        self._dry = window, dry_ground(stored)
        return True

    def _true_zeros(self, window: Window) -> np.ndarray:
        found = np.zeros([axis.stop - axis.start for axis in window], bool)
        if self._dry is not None:
            surveyed, dry = self._dry
            here, there = [], []
            for asked, known in zip(window, surveyed):
                start = max(asked.start, known.start)
                stop = max(min(asked.stop, known.stop), start)
                here.append(slice(start - asked.start, stop - asked.start))
                there.append(slice(start - known.start, stop - known.start))
            found[tuple(here)] = dry[tuple(there)]
        return found


def _first(cells: np.ndarray, window: Window) -> np.ndarray:
    """The row and column in the raster of the first true cell of a window."""
    row, column = divmod(int(cells.argmax()), cells.shape[1])
    return np.array([row + window[0].start, column + window[1].start])


def _around(raster: Stored, place: np.ndarray) -> Window:
    def span(middle: int, size: int) -> slice:
        start = max(0, min(middle - _SURVEY // 2, size - _SURVEY))
        return slice(start, min(start + _SURVEY, size))

    return span(int(place[0]), raster.rows), span(int(place[1]), raster.columns)


def _cell(raster: Stored, place: np.ndarray) -> float:
    row, column = map(int, place)
    return float(raster.read((slice(row, row + 1), slice(column, column + 1)))[0, 0])


def _sides(cells: np.ndarray) -> list[np.ndarray]:
    return [cells[0], cells[-1], cells[:, 0], cells[:, -1]]


def _probes(raster: Stored) -> np.ndarray:
    """Rows and columns, as a square array of places that reaches the raster's corners."""
    steps = (np.linspace(0, size - 1, _FRAME_PROBES) for size in (raster.rows, raster.columns))
    return np.stack(np.meshgrid(*steps, indexing="ij"), axis=-1).astype(np.int64)


def _probed_sides(raster: Stored) -> list[np.ndarray]:
    return [np.array([_cell(raster, place) for place in side]) for side in _sides(_probes(raster))]


def _towards_data(raster: Stored, zero: np.ndarray) -> np.ndarray:
    """A place near where the zeros end, found by halving the way to a cell that holds more."""
    filled = next((p for p in _probes(raster).reshape(-1, 2) if _cell(raster, p) != 0), zero)
    while np.abs(filled - zero).max() > _SURVEY // 8:
        middle = (filled + zero) // 2
        if _cell(raster, middle) == 0:
            zero = middle
        else:
            filled = middle
    return filled
