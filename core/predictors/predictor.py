"""A method, a response and a space as one predictor. Every tool puts its question to one of these."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..data.space import NOWHERE
from ..errors import GeostatError, Note, distinct
from ..kriging.fitted import Fitted, Predicted
from ..kriging.influence import Influence
from ..kriging.prediction import Prediction
from ..kriging.predictor import Kriging
from ..mapping.surfaces import Surface
from ..models.model import Model
from ..progress import Progress, silent, step
from .methods import Method
from .pieced import pieced
from .responses import Response


@dataclass(frozen=True, eq=False)
class Part:
    """The method on the samples of one region, and those samples' rows among them all."""

    region: int
    rows: np.ndarray
    fitted: Fitted[Prediction]

    def covers(self, sites: Sites) -> np.ndarray:
        """Which of the sites have all that a prediction needs."""
        if isinstance(self.fitted, Kriging):
            return np.isfinite(self.fitted.design.matrix(sites)).all(axis=1)
        return np.ones(len(sites), bool)

    @cached_property
    def influence(self) -> Influence | None:
        """Of the covariates that it has learnt from."""
        basis = self.fitted.terms.bases[0] if isinstance(self.fitted, Kriging) else None
        return Influence(cast(Kriging, self.fitted), basis) if basis else None


class Predictor:
    """Each region is predicted from its own samples alone. `Kriging` describes what it offers.

    `samples` are those that the response observes, and `working` those that it interpolates. The
    points of a known edge are only in `working`, after the others.
    """

    def __init__(
        self,
        samples: Samples,
        working: Samples,
        response: Response,
        method: Method,
        progress: Progress = silent,
    ) -> None:
        self.samples = samples
        self.working = working
        self.response = response
        self.method = method
        self.parts: list[Part] = []
        count = len(working.members)
        for index, (region, rows) in enumerate(working.members.items()):
            fitted = method.on(working.in_region(region), count == 1, step(progress, index, count))
            self.parts.append(Part(region, rows, fitted))
        #: That of the region with the most samples.
        self.main = max(self.parts, key=lambda part: len(part.rows)).fitted

    def by(self, method: Method, progress: Progress = silent) -> Predictor:
        """Another method on the same samples."""
        return Predictor(self.samples, self.working, self.response, method, progress)

    @property
    def model(self) -> Model | None:
        """The one that rebuilds this predictor, with any nugget that was added for stability."""
        fit = self.method.fit
        if (
            fit
            and not fit.model.polygons
            and len(self.parts) == 1
            and isinstance(self.main, Kriging)
        ):
            return self.main.model
        return fit.model if fit else None

    @property
    def influence(self) -> Influence | None:
        """That of the largest region in which anything was learnt from covariates."""
        parts = sorted(self.parts, key=lambda part: -len(part.rows))
        return next(filter(None, (part.influence for part in parts)), None)

    def needed(self, surfaces: Sequence[Surface]) -> list[Surface]:
        """Without those that were tried in vain."""
        model = self.model
        if model is None:
            return list(surfaces)
        joint = model.coregionalization
        idle = set(model.idle) - {each.name for each in (joint.secondary if joint else ())}
        return [surface for surface in surfaces if surface.name not in idle]

    @property
    def has_errors(self) -> bool:
        return self.method.fit is not None

    @property
    def label(self) -> str:
        model = self.model
        method = self.main.label
        if model and model.median:
            method = tr("{method} of the median", method=method)
        return self.samples.space.named(self.response.named(method))

    @property
    def neighborhood(self) -> str:
        return self.main.neighborhood

    @property
    def notes(self) -> tuple[Note, ...]:
        return distinct(*(part.fitted.notes for part in self.parts))

    @cached_property
    def wild(self) -> np.ndarray:
        """The rows that were damped."""
        return np.concatenate([part.rows[part.fitted.wild] for part in self.parts])

    @cached_property
    def peaks(self) -> np.ndarray:
        """Those of the damped rows that still show in the map."""
        kriged = (part for part in self.parts if isinstance(part.fitted, Kriging))
        found = [part.rows[cast(Kriging, part.fitted).peaks.rows] for part in kriged]
        return np.concatenate([np.empty(0, np.intp), *found])

    @property
    def range(self) -> tuple[float, float]:
        """Of the values that the map is made from, with its edge and its peaks."""
        data = self.working.damped if len(self.wild) else self.working
        values = np.r_[data.values[data.regions != NOWHERE], self.working.values[self.peaks]]
        return float(values.min()), float(values.max())

    @property
    def data(self) -> Samples:
        """The samples with any wild values damped."""
        return self.samples.damped if len(self.wild) else self.samples

    def among_parts(self, xy: np.ndarray, cell: float = 0.0) -> Iterator[tuple[Part, np.ndarray]]:
        """Each part that holds some of the places, with their rows."""
        regions = self.samples.space.regions(xy, cell)
        for part in self.parts:
            rows = np.flatnonzero(regions == part.region)
            if len(rows):
                yield part, rows

    def reaches(self, xy: np.ndarray, cell: float = 0.0) -> np.ndarray:
        """Which places have a sample on their side, and are on no barrier."""
        return np.isin(self.samples.space.regions(xy, cell), [part.region for part in self.parts])

    def unsampled_levels(self, sites: Sites, cell: float = 0.0) -> set[tuple[str, str]]:
        """The classes of these places that no sample on their side has."""
        found: set[tuple[str, str]] = set()
        for part, rows in self.among_parts(sites.xy, cell):
            if isinstance(part.fitted, Kriging):
                found |= part.fitted.design.unsampled_levels(sites.take(rows))
        return found

    def predict(
        self,
        sites: Sites | np.ndarray,
        progress: Progress = silent,
        *,
        honor_samples: bool = True,
        cell: float = 0.0,
    ) -> Predicted:
        """With a `cell` size the places are centres, and each goes to the polygon that covers most."""
        sites = sites if isinstance(sites, Sites) else Sites(np.asarray(sites, float))
        held = list(self.among_parts(sites.xy, cell))
        pieces = []
        for index, (part, rows) in enumerate(held):
            own = sites if len(rows) == len(sites) else sites.take(rows)
            share = step(progress, index, len(held))
            pieces.append((rows, part.fitted.predict(own, share, honor_samples=honor_samples)))
        return self._pieced(len(sites), pieces)

    def leave_one_out(
        self, rows: np.ndarray | None = None, progress: Progress = silent
    ) -> Predicted:
        rows = np.arange(len(self.samples)) if rows is None else rows
        return self.leave_out_around(rows, np.zeros(len(rows)), False, progress)

    def leave_out_around(
        self, rows: np.ndarray, radius: np.ndarray, own_pass: bool, progress: Progress = silent
    ) -> Predicted:
        pieces = []
        for index, (part, chosen, own) in enumerate(self._among_samples(rows)):
            if len(part.rows) > 1:
                share = step(progress, index, len(self.parts))
                hidden = part.fitted.leave_out_around(own, radius[chosen], own_pass, share)
                pieces.append((chosen, hidden))
        return self._pieced(len(rows), pieces)

    def predict_hidden(self, rows: np.ndarray, progress: Progress = silent) -> Predicted:
        pieces = []
        for index, (part, chosen, own) in enumerate(self._among_samples(rows)):
            if len(own) == np.sum(part.rows < len(self.samples)):
                continue
            try:
                hidden = part.fitted.predict_hidden(own, step(progress, index, len(self.parts)))
                pieces.append((chosen, hidden))
            except GeostatError:
                # A fold may leave a small region too little. Its samples count as not validated.
                if len(self.parts) == 1:
                    raise
        return self._pieced(len(rows), pieces)

    def model_variance(self, rows: np.ndarray, xy: np.ndarray, radius: np.ndarray) -> float:
        total = 0.0
        for part, chosen, own in self._among_samples(rows):
            total += len(own) * part.fitted.model_variance(own, xy[chosen], radius[chosen])
        return total / len(rows)

    def distrusts_passes(self, close: bool) -> bool:
        return self.main.distrusts_passes(close)

    def _among_samples(self, rows: np.ndarray) -> Iterator[tuple[Part, np.ndarray, np.ndarray]]:
        """Each part that holds some of these samples: which of them, and their rows in the part."""
        regions = self.working.regions[rows]
        for part in self.parts:
            chosen = np.flatnonzero(regions == part.region)
            if len(chosen):
                yield part, chosen, np.searchsorted(part.rows, rows[chosen])

    def _pieced(self, count: int, pieces: list[tuple[np.ndarray, Prediction]]) -> Predicted:
        back = [(rows, self.response.back(piece)) for rows, piece in pieces]
        return pieced(count, back, self.working.responses.shape[1])
