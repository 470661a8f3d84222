"""What users should know of their values and the predictions: wild ones, bounds and overshoots."""

from __future__ import annotations

import numpy as np

from ...i18n import percent, show, tr
from ..data.samples import Samples
from ..errors import Note, warning
from ..models.bounds import Bounds
from ..models.model import Model
from ..models.transform import Transform
from ..validation.criteria import Validation

_NAMED = 5
#: Predictions are far beyond the samples if they pass the ends of their range by these shares of
#: it: in their own unit, and on the model's scale, where the top of a skewed range is less certain.
#: Past the third share, in their own unit, they are far on any scale.
_FAR = 0.25
_FAR_SCALED = 0.15
_ALWAYS_FAR = 0.5


def wild_notes(samples: Samples, damped: bool, peaks: bool = False) -> list[Note]:
    """The wildest few by id, place and value, and the number of the rest."""
    wild = samples.wild
    notes = []
    for row, tamed, slip in zip(wild.rows[:_NAMED], wild.damped, wild.slip):
        identifier, (x, y) = samples.identify(int(row))
        found = tr(
            "Sample {id} at {x}, {y} has “{name}” = {value}, which its neighbours and the other "
            "values both contradict.",
            id=str(identifier),
            x=f"{x:.9g}",
            y=f"{y:.9g}",
            name=samples.name,
            value=show(samples.values[row], 7),
        )
        rows = samples.ids_of(np.array([row]))
        if damped and peaks and not slip:
            advice = tr(
                "It does not read as a slip, so it shows as a local peak, but it was left out of "
                "the fit. Sample around it to learn how far it reaches, or leave it out if it is wrong."
            )
            notes.append(warning(f"{found} {advice}", "wild_peak", rows, exclude=rows))
        elif damped:
            advice = tr(
                "It was damped to {value}. Correct it if it is a slip; if it is real, set wild "
                "values to be kept at full weight.",
                value=tamed,
            )
            notes.append(warning(f"{found} {advice}", "wild_damped", rows, wild_values="keep"))
        else:
            advice = tr("It was kept at full weight. Correct it or leave it out if it is a slip.")
            notes.append(warning(f"{found} {advice}", "wild_kept", rows, exclude=rows))
    if len(wild.rows) > _NAMED:
        text = tr("More wild values, treated alike: {count}.", count=len(wild.rows) - _NAMED)
        notes.append(warning(text, "more_wild_values", samples.ids_of(wild.rows[_NAMED:])))
    return notes


def median_note(on_logs: Validation) -> Note:
    """From the hidden samples' logarithms."""
    factor = float(np.exp(on_logs.rmse))
    text = tr(
        "The map shows the median: the true value is as likely to be above it as below. Little is "
        "known between the samples, where it typically misses by a factor of {factor}. Means and "
        "totals taken from it will be too low.",
        factor=show(float(f"{factor:.2g}")),
    )
    return warning(text, "median_map")


def threshold_notes(samples: Samples, threshold: float | None) -> list[Note]:
    """Non-detects cannot say on which side of a threshold under their limit they are."""
    below = samples.non_detects
    if below is None or threshold is None or not (below.limit[below.share > 0] > threshold).any():
        return []
    doubtful = (below.share > 0) & (below.limit > threshold)
    limit = float(below.limit[doubtful].max())
    text = tr(
        "The threshold is below the detection limit of {limit}, so it is not known on which side "
        "of it the non-detects are: {count}. The result is a guess where they lie.",
        limit=samples.amount(limit),
        count=doubtful.sum(),
    )
    rows = samples.ids_of(doubtful)
    return [warning(text, "threshold_below_detection", rows)]


def noise_notes(model: Model, data: Samples) -> list[Note]:
    """How the samples' noise was weighed."""
    notes = []
    if data.errors is not None:
        text = tr("Each sample counts by its measurement error, and the map is of the true values.")
        notes.append(Note(text, kind="measurement_errors"))
    if model.pass_error is not None and data.track is not None:
        text = tr(
            "The samples lie along passes, and {share} of their noise is shared along each. It was "
            "treated as an error of the machine or survey, and kept out of the map.",
            share=percent(round(model.pass_error.share, 2)),
        )
        notes.append(Note(text, kind="pass_error"))
    return notes


def bound_notes(bounds: Bounds, data: Samples) -> list[Note]:
    notes = []
    if bounds.lower is not None:
        text = tr(
            "No prediction or limit is below {bound}. Set the lower bound to change that.",
            bound=bounds.lower,
        )
        notes.append(Note(text, kind="lower_bound"))
    if bounds.upper is not None:
        text = tr(
            "No prediction or limit is above {bound}. Set the upper bound to change that.",
            bound=bounds.upper,
        )
        notes.append(Note(text, kind="upper_bound"))
    outside = bounds.clip(data.values) != data.values
    if outside.any():
        text = tr(
            "Samples outside the bounds, which were used as they are: {count}. Check them, and "
            "the bounds' unit.",
            count=outside.sum(),
        )
        rows = data.ids_of(outside)
        notes.append(warning(text, "outside_bounds", rows, exclude=rows))
    return notes


class Overshoot:
    """Counts the predictions that the samples give no ground for. It needs the `ends` of their range.

    With `unbounded`, nothing keeps them from going below zero, although the quantity may not.
    """

    def __init__(
        self, ends: tuple[float, float] | None, unbounded: bool, transform: Transform
    ) -> None:
        self._low, self._high = ends or (0.0, 0.0)
        self._unbounded = unbounded and ends is not None and self._low >= 0
        self._far = self._negative = 0
        self._floor = -np.inf
        self._ceiling = np.inf
        if ends is None:
            return
        both = np.array(ends)
        plain = _widened(both, _FAR)
        scaled = plain
        if not transform.active or self._low + transform.shift > 0:
            scaled = transform.inverse(_widened(transform.forward(both), _FAR_SCALED))
        scaled = np.clip(scaled, *_widened(both, _ALWAYS_FAR))
        rounding = 1e-9 * np.abs(both).max()
        self._floor = min(plain[0], scaled[0]) - rounding
        self._ceiling = max(plain[1], scaled[1]) + rounding

    def add(self, predictions: np.ndarray) -> None:
        span = self._high - self._low
        self._far += int(((predictions < self._floor) | (predictions > self._ceiling)).sum())
        self._negative += int((predictions < -1e-9 * span).sum())

    @property
    def notes(self) -> list[Note]:
        notes = []
        if self._negative and self._unbounded:
            text = tr(
                "Predictions below zero, although no sample is: {count}. They were left as "
                "computed. A log transform keeps them positive, and so does a lower bound of 0.",
                count=self._negative,
            )
            notes.append(warning(text, "negative_predictions", lower_bound=0.0))
        if self._far:
            text = tr(
                "Predictions far beyond the samples' values, which run from {low} to {high}: "
                "{count}. They continue a slope or a covariate past what was sampled. Do not rely "
                "on them; use a tighter boundary, or set bounds.",
                low=self._low,
                high=self._high,
                count=self._far,
            )
            notes.append(
                warning(text, "far_predictions", lower_bound=self._low, upper_bound=self._high)
            )
        return notes


def _widened(ends: np.ndarray, share: float) -> np.ndarray:
    return ends + share * (ends - ends[::-1])
