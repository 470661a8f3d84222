"""Numbers that are no measurements: codes for a missing value, and limits written as negatives."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import phrase, tr
from ..errors import warning
from .cleaning import is_code, reads_as_code
from .dropouts import false_zeros
from .headers import says
from .moments import mid_ranks
from .naming import title_and_unit
from .points import PointTable
from .quantities import is_signed
from .readings import Readings, is_precipitation
from .units import is_concentration

CODES = {
    "automatic": phrase("recognise them"),
    "none": phrase("none: every number is a measurement"),
    "limits": phrase("negative numbers are detection limits"),
}
_NEGATIVE_CODE = re.compile(r"-(1|9+(\.9+)?|88+|77+|999\.25|3276[78])")
#: With fewer different values, the numbers may be classes or scores.
_FEWEST_LEVELS = 5
#: A field has no more different codes than this, nor more different limits.
_MOST_CODES = 3
_MOST_LIMITS = 12
#: A limit is borne out if few detections are under it, and the lowest is within this factor of it.
_UNDER_LIMIT = 0.05
_NEAR_LIMIT = 3.0
#: The rows of a code are in low ground if their neighbours rank this many standard errors too low.
_LOW_GROUND = 2.0
#: With this many times as many marked rows as others, there is too little to tell it by.
_MOST_MARKED = 3
#: A code stands apart if the lowest other value is this many times its size.
_GAP = 3.0
#: One row of 9999 is left to the test of wild values, but the largest number of a type is not.
_LARGEST = 1e30

_is_substance = says(
    r"conc\w*|ppm|ppb|[mu]g ?(l|kg)|as|pb|cd|zn|cu|ni|cr|hg|co|mo|sb|se|ag|au|arsenic|lead|cadmium|"
    r"zinco?|copper|nickel|mercury|nitrat[eo]|benzen[eo]|toluen[eo]"
)
_is_never_negative = says(r"count|yield|cover|thickness|biomass|density|sunshine|humidity|ph")


def without_codes(
    readings: Readings, table: PointTable, mode: str, missing: float | None
) -> Readings:
    """`missing` is a code that the user named, which is left for the samples to count."""
    if mode == "none":
        return readings
    own = np.where(readings.below | is_code(readings.values, missing), np.nan, readings.values)
    own[~np.isfinite(own)] = np.nan
    for code in _far_codes(own):
        readings = _skipping(readings, table, own == code, missing)
        own[own == code] = np.nan
    negative = own < 0
    meaning = "limits" if mode == "limits" else _meaning_of_negatives(readings, own, table.xy)
    if meaning == "limits" and negative.any():
        readings = _as_limits(readings, table, negative, stated=mode == "limits")
    elif meaning == "missing":
        for code in np.unique(own[negative]).tolist():
            readings = _skipping(readings, table, own == code, missing)
    elif meaning == "doubtful":
        readings = _doubting(readings, table, negative)
    if meaning:
        own[negative] = np.nan
    return false_zeros(readings, table, own)


def _far_codes(values: np.ndarray) -> list[float]:
    """Those such as −9999 that lie far outside the other values."""
    suspect = reads_as_code(values, 0.0, 0.0)
    others = values[~suspect & np.isfinite(values)] if suspect.any() else values[:0]
    if len(np.unique(others[:10_000])) < _FEWEST_LEVELS:
        return []
    far = suspect & reads_as_code(values, others.min(), others.max())
    codes, counts = np.unique(values[far], return_counts=True)
    certain = (codes < 0) | (counts > 1) | (codes >= _LARGEST)
    return codes[certain].tolist()


def _meaning_of_negatives(readings: Readings, values: np.ndarray, xy: np.ndarray) -> str:
    """“limits”, “missing”, “doubtful”, or nothing for negative numbers that are measurements."""
    negative = values < 0
    levels = np.unique(-values[negative])
    if not 0 < len(levels) <= _MOST_LIMITS:
        return ""
    others = np.unique(values[values >= 0])
    if len(others) < _FEWEST_LEVELS:
        return ""
    quantity = _quantity(readings)
    repeated = negative.sum() >= 2 * len(levels)
    few = len(levels) <= _MOST_CODES
    like_codes = few and all(_NEGATIVE_CODE.fullmatch(f"{-size:.7g}") for size in levels.tolist())
    # Rounded measurements of both signs repeat too, but come in even steps through zero.
    finer = quantity != "signed" and np.diff(others).min() < levels[0] / 2
    apart = finer or others[0] > _GAP * levels[0]
    if quantity == "substance" and (repeated or few) and _are_limits(levels, values, True):
        return "limits"
    if not quantity and repeated and _are_limits(levels, values, False):
        if not like_codes or _in_low_ground(values, xy):
            return "limits"
        return "missing" if apart else "doubtful"
    if like_codes and (quantity == "amount" or (apart and (repeated or quantity == "substance"))):
        return "missing"
    is_odd = quantity in ("substance", "amount") or (not quantity and apart and others[0] > 0)
    return "doubtful" if repeated and is_odd else ""


def _quantity(readings: Readings) -> str:
    """By its name and unit: “signed”, a “substance”, another “amount”, or nothing."""
    name = readings.name
    unit = readings.unit or title_and_unit(name)[1]
    if is_signed(name, unit):
        return "signed"
    if is_precipitation(name) or _is_never_negative(name):
        return "amount"
    return "substance" if _is_substance(name) or (unit != "%" and is_concentration(unit)) else ""


def _are_limits(levels: np.ndarray, values: np.ndarray, substance: bool) -> bool:
    """They are round, and the detections start about at the lowest of them."""
    detections = values[values >= 0]
    lowest = detections.min()
    rounded = all(float(f"{level:.3g}") == float(f"{level:.7g}") for level in levels.tolist())
    # In a plume, detections are few and run over decades, so the lowest may be far above the limit.
    reach = _NEAR_LIMIT * levels[0]
    if substance and lowest > 0:
        reach *= max(1.0, np.median(detections) / lowest)
    under = np.mean(detections < 0.999 * levels[0])
    # Results less a blank scatter through zero, and come far closer to it than any limit does.
    return bool(rounded and levels[0] / _NEAR_LIMIT < lowest <= reach and under <= _UNDER_LIMIT)


def _in_low_ground(values: np.ndarray, xy: np.ndarray) -> bool:
    """Non-detects lie among low values, and missing values anywhere."""
    placed = np.isfinite(xy).all(axis=1)
    marked = placed & (values < 0)
    measured = placed & (values >= 0)
    if not 0 < marked.sum() < _MOST_MARKED * measured.sum():
        return False
    ranks = mid_ranks(values[measured]) / (measured.sum() + 1)
    nearest = np.unique(cKDTree(xy[measured]).query(xy[marked])[1])
    return bool((0.5 - ranks[nearest].mean()) * np.sqrt(12 * len(nearest)) > _LOW_GROUND)


def _skipping(
    readings: Readings, table: PointTable, rows: np.ndarray, missing: float | None
) -> Readings:
    code = float(readings.values[rows][0])
    text = tr(
        "“{name}” holds {code} in {count} rows. No measurement could be that, so it was taken as a "
        "code for missing data.",
        name=readings.name,
        code=f"{code:.8g}",
        count=rows.sum(),
    )
    ids = table.ids_where(rows)
    remedy = {"missing": code} if missing is None else {"exclude": ids}
    note = warning(text, "missing_code", ids, **remedy)
    return readings.noting(note, values=np.where(rows, np.nan, readings.values))


def _as_limits(readings: Readings, table: PointTable, rows: np.ndarray, stated: bool) -> Readings:
    limit = f"{-readings.values[rows].max():g}"
    text = tr(
        "Negative numbers in “{name}” were read as non-detects, so that −{limit} is “<{limit}”: "
        "{count}.",
        name=readings.name,
        limit=limit,
        count=rows.sum(),
    )
    note = warning(text, "negative_limits", table.ids_where(rows), codes="limits")
    changes = {
        "values": np.where(rows, -readings.values, readings.values),
        "below": readings.below | rows,
    }
    return replace(readings, **changes) if stated else readings.noting(note, **changes)


def _doubting(readings: Readings, table: PointTable, rows: np.ndarray) -> Readings:
    text = tr(
        "“{name}” repeats a few negative numbers, such as {example}, which were used as "
        "measurements: {count}. If they stand for non-detects, set the codes to detection limits. "
        "If for missing data, enter the missing-value code.",
        name=readings.name,
        example=f"{readings.values[rows].max():g}",
        count=rows.sum(),
    )
    return readings.noting(
        warning(text, "doubtful_negatives", table.ids_where(rows), codes="limits")
    )
