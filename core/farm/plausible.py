"""Whether rates can be right, and which unit or scale is to blame if they cannot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...i18n import tr
from ..data.headers import says
from ..errors import GeostatError, Note, warning
from .formulas import FORMULAS, Formula
from .units import RATE_UNITS

#: By the quantity of ISO 11783-11. Not even manure, slurry or small seed goes on at more.
_MOST = {6: (100.0, "t/ha"), 1: (150_000.0, "L/ha"), 11: (2e7, "seeds/ha")}
#: In each formula's own unit: what a whole field seldom needs.
_MOST_BY_FORMULA = {"lime": 10.0, "removal": 1500.0, "removal_us": 1350.0}
#: What indices between -1 and 1 are multiplied by, to be stored as whole numbers.
_SCALES = (100, 255, 1000, 10_000)
#: Rates fail if this share of them is beyond the limits, and a scale mends them if it leaves so few.
_FAILING, _MENDED = 0.9, 0.5
_is_index = says(r"[a-z]{0,2}(ndvi|ndre|evi|savi|ndwi|ndmi|vari)|index|indice|vigou?r")

Columns = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class RateRange:
    """In the `unit` of the rates: the user's limits, and the most that is plausible."""

    unit: str
    minimum: float | None
    maximum: float | None
    most: float

    @classmethod
    def of(
        cls, formula: Formula, unit: str, minimum: float | None, maximum: float | None
    ) -> RateRange:
        """A formula of ours is known by its expression and unit, also when it comes from a file."""
        amount, given = _MOST[RATE_UNITS[unit].ddi]
        most = amount * RATE_UNITS[given].steps / RATE_UNITS[unit].steps
        for key, own in _MOST_BY_FORMULA.items():
            if (FORMULAS[key].expression, FORMULAS[key].unit) == (formula.expression, formula.unit):
                most = own * formula.factor_to(unit)
        return cls(unit, minimum, maximum, most)

    def failing(self, rates: np.ndarray) -> float:
        """The share beyond the limits; or all, if they are all the same."""
        high = self.most if self.maximum is None else min(self.maximum, self.most)
        fitting = (rates >= (self.minimum or 0)) & (rates <= high)
        return 1.0 if len(rates) > 1 and not np.ptp(rates) else float(1 - fitting.mean())

    def notes(self, rates: np.ndarray, unitless: list[str]) -> list[Note]:
        """`unitless` are the inputs whose unit was assumed."""
        usual = min(float(np.median(rates)), np.inf if self.maximum is None else self.maximum)
        if not usual > self.most:
            return []
        unit = tr(RATE_UNITS[self.unit].label)
        text = tr(
            "The rate is typically {rate} {unit}, and more than {most} is seldom right. Check the "
            "unit of the rates.",
            rate=float(f"{usual:.3g}"),
            unit=unit,
            most=float(f"{self.most:.2g}"),
        )
        if unitless:
            text += " " + tr(
                "Check these too, which state no unit: {names}.", names=", ".join(unitless)
            )
        return [warning(text, "unlikely_rate")]


def index_scales(
    inputs: Columns,
    rates_with: Callable[[Columns], np.ndarray],
    limits: RateRange,
    notes: list[Note],
) -> dict[str, float]:
    """What to divide inputs by that are indices stored as whole numbers, where the rates prove it."""
    suspects = {name: _scale(name, values) for name, values in inputs.items()}
    scales = {name: scale for name, scale in suspects.items() if scale}
    if not scales:
        return {}
    rates = rates_with({})
    if limits.failing(rates) < _FAILING:
        return {}
    divided = {name: inputs[name] / scale for name, scale in scales.items()}
    if not limits.failing(rates_with(divided)) < _MENDED:
        return {}
    certain = all(_is_index(name) and scale == _SCALES[-1] for name, scale in scales.items())
    for name, scale in scales.items():
        text = tr(
            "“{name}” is typically {value}, which looks like an index on a scale to {scale}. As "
            "it stands, it gives no useful rates.",
            name=name,
            value=float(f"{np.nanmedian(inputs[name]):.3g}"),
            scale=scale,
        )
        said = (
            tr("It was divided by that.")
            if certain
            else tr("If so, divide it by that in the expression.")
        )
        if not certain and limits.minimum is None and (rates < 0).any():
            raise GeostatError(f"{text} {said}")
        notes.append(warning(f"{text} {said}", "index_scale"))
    return scales if certain else {}


def _scale(name: str, values: np.ndarray) -> float:
    """The least that brings it within 1; or 0. Without an index's name, only the largest counts."""
    known = values[np.isfinite(values)]
    if not len(known) or np.abs(known).max() <= 2 or not np.ptp(known):
        return 0
    scale = next((scale for scale in _SCALES if np.abs(known).max() <= scale), 0)
    return scale if _is_index(name) or scale == _SCALES[-1] else 0
