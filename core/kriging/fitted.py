"""What every method of prediction gives, once it is set up on samples."""

from __future__ import annotations

from typing import Protocol, TypeVar

import numpy as np

from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import Note
from ..progress import Progress, silent


class Predicted(Protocol):
    """Predictions in the data's units. A method without errors gives NaN for all but `value`."""

    @property
    def value(self) -> np.ndarray: ...

    @property
    def standard_error(self) -> np.ndarray: ...

    @property
    def columns(self) -> np.ndarray | None: ...

    def quantile(self, probability: float) -> np.ndarray: ...

    def interval(self, level: float = 0.9) -> tuple[np.ndarray, np.ndarray]: ...

    def chance_above(self, threshold: float) -> np.ndarray: ...


Given = TypeVar("Given", bound=Predicted, covariant=True)


class Fitted(Protocol[Given]):
    """`Kriging` is one, and describes each of these."""

    @property
    def samples(self) -> Samples: ...

    @property
    def wild(self) -> np.ndarray: ...

    @property
    def notes(self) -> tuple[Note, ...]: ...

    @property
    def label(self) -> str: ...

    @property
    def neighborhood(self) -> str: ...

    def predict(
        self, sites: Sites, progress: Progress = silent, *, honor_samples: bool = True
    ) -> Given: ...

    def leave_out_around(
        self, rows: np.ndarray, radius: np.ndarray, own_pass: bool, progress: Progress = silent
    ) -> Given: ...

    def predict_hidden(self, rows: np.ndarray, progress: Progress = silent) -> Given: ...

    def model_variance(self, rows: np.ndarray, xy: np.ndarray, radius: np.ndarray) -> float: ...

    def distrusts_passes(self, close: bool) -> bool: ...
