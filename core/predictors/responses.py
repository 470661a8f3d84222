"""What is interpolated in place of the values, and how it comes back as a prediction."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import show, tr
from ..data.samples import Samples
from ..errors import GeostatError, warning
from ..fitting.settings import ModelSettings
from ..kriging.fitted import Predicted
from ..kriging.prediction import Prediction
from ..models.bounds import Bounds
from ..models.model import Model

#: The standard deviation of a direction that could be any, in degrees.
_ANY_WAY = 180 / 3**0.5
#: Components that differ by less than this are of one direction.
_SAME_WAY = 1e-9
#: With fewer samples on one side of a threshold, an indicator map is unreliable.
_FEW_BEYOND = 10


class Response:
    """An amount, which is interpolated as it is. The model holds its transform and bounds."""

    #: The samples that a polygon needs to be mapped on its own.
    fewest = 3
    #: Whether the size of a miss means anything, so that the RMSE can judge a map.
    measurable = True

    def observed(self, samples: Samples) -> Samples:
        """The samples with the values that predictions are compared with."""
        return samples

    def working(self, observed: Samples) -> Samples:
        """The same with the numbers that are interpolated."""
        return observed

    def settings(self, settings: ModelSettings, working: Samples) -> ModelSettings:
        """How to fit a model to those numbers."""
        return settings

    def marked(self, model: Model) -> Model:
        """A fitted model, as it is used and saved."""
        return model

    def back(self, prediction: Prediction) -> Prediction:
        return prediction

    def clipped(self, prediction: Predicted) -> int:
        """How many of these predictions give a chance that had to be brought within 0 to 1."""
        return 0

    def named(self, method: str) -> str:
        return method

    def measure(self, samples: Samples) -> str:
        """What a prediction is of, for the axis of a figure."""
        return samples.label


@dataclass(frozen=True, eq=False, repr=False)
class _Chances(Prediction):
    def chance_above(self, threshold: float) -> np.ndarray:
        return np.clip(self.value, 0, 1)


@dataclass(frozen=True)
class Indicator(Response):
    """Whether a value is above a threshold, as 1 or 0 (Journel 1983)."""

    threshold: float

    def observed(self, samples: Samples) -> Samples:
        above = samples.values > self.threshold
        rarer = min(above.sum(), (~above).sum())
        if not rarer:
            raise GeostatError(
                tr(
                    "All samples are on one side of the threshold. Choose one between {low} and "
                    "{high}, or use the Gaussian model.",
                    low=samples.values.min(),
                    high=samples.values.max(),
                )
            )
        text = tr(
            "Only {count} samples are on one side of the threshold, too few for a reliable "
            "indicator map.",
            count=rarer,
        )
        notes = [warning(text, "few_beyond_threshold")] if rarer < _FEW_BEYOND else []
        return samples.with_values(1.0 * above).changed(notes=(*samples.notes, *notes))

    def settings(self, settings: ModelSettings, working: Samples) -> ModelSettings:
        # Bounds are in the data's units, and chances have their own.
        return replace(settings, transform="none", lower_bound=None, upper_bound=None)

    def marked(self, model: Model) -> Model:
        return replace(model, bounds=Bounds())

    def back(self, prediction: Prediction) -> Prediction:
        return _Chances(prediction.mean, prediction.variance, prediction.lagrange)

    def clipped(self, prediction: Predicted) -> int:
        return int(np.sum(np.abs(prediction.value - 0.5) > 0.5))

    def named(self, method: str) -> str:
        return tr("{method} of an indicator", method=method)

    def measure(self, samples: Samples) -> str:
        return tr("Chance of {event}", event=f"{samples.heading} > {show(self.threshold, 8)}")


class Direction(Response):
    """The east and north components are interpolated, and their direction is the prediction."""

    def observed(self, samples: Samples) -> Samples:

        return samples.changed(circular=True, unit=samples.unit or "°")

    def working(self, observed: Samples) -> Samples:
        angles = np.radians(observed.values)
        columns = np.column_stack([np.sin(angles), np.cos(angles)])
        # An error in the angle falls half on each component.
        errors = None if observed.errors is None else np.radians(observed.errors) / 2**0.5
        components = observed.with_values(columns[:, 0])
        return components.changed(columns=columns, errors=errors, circular=False)

    def settings(self, settings: ModelSettings, working: Samples) -> ModelSettings:
        if settings.model is None and np.ptp(working.responses, axis=0).max() < _SAME_WAY:
            return ModelSettings(Model(_SAME_WAY**2, circular=True))
        return replace(settings, transform="none")

    def marked(self, model: Model) -> Model:
        return replace(model, bounds=Bounds(), damp_wild=False, keep_peaks=False, circular=True)

    def back(self, prediction: Prediction) -> Prediction:
        east, north = _columns(prediction).T
        # Nearly all of a unit vector's error is across it, so both components' variances count.
        length = np.maximum(np.hypot(east, north), _SAME_WAY)
        error = np.minimum(np.degrees(np.sqrt(2 * prediction.variance) / length), _ANY_WAY)
        degrees = np.degrees(np.arctan2(east, north)) % 360
        return Prediction(degrees, error**2, np.zeros(len(degrees)))

    def named(self, method: str) -> str:
        return tr("{method} of directions", method=method)


@dataclass(frozen=True, eq=False)
class Classes(Response):
    """The samples' `columns` are their shares of each class, which one model serves (Journel 1983).

    The prediction is the code of the likeliest class, and its `columns` are the chances of all.
    """

    codes: np.ndarray
    fewest = 1
    measurable = False

    def working(self, observed: Samples) -> Samples:
        shares = observed.responses
        return observed.with_values(shares[:, 0]).changed(columns=shares)

    def settings(self, settings: ModelSettings, working: Samples) -> ModelSettings:
        return replace(settings, transform="none") if working.varies else ModelSettings(Model(1.0))

    def marked(self, model: Model) -> Model:
        return replace(model, bounds=Bounds(), adaptive=False, keep_peaks=False)

    def back(self, prediction: Prediction) -> Prediction:
        chances = np.clip(_columns(prediction), 0, 1)
        chances /= chances.sum(axis=1, keepdims=True)
        likeliest = np.where(np.isnan(chances[:, 0]), np.nan, self.codes[chances.argmax(axis=1)])
        unknown = np.full(len(chances), np.nan)
        return Prediction(likeliest, unknown, unknown, columns=chances)

    def named(self, method: str) -> str:
        return tr("{method} of each class's indicator", method=method)


def _columns(prediction: Prediction) -> np.ndarray:
    return prediction.mean[:, None] if prediction.columns is None else prediction.columns
