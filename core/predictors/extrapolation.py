"""Where predictions rest on covariates that are unlike those of the samples."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...i18n import percent, phrase, tr
from ..data.cleaning import reads_as_code
from ..data.sites import Sites
from ..errors import NOTICEABLE_LOSS, Note, loss, warning
from ..kriging.predictor import Kriging
from .predictor import Part, Predictor

#: The values of the raster. Where several apply, the highest is shown.
WITHIN, BEYOND, UNSAMPLED, MISSING = range(4)
STANDINGS = {
    WITHIN: phrase("like the samples"),
    BEYOND: phrase("beyond the sampled range"),
    UNSAMPLED: phrase("a class without samples"),
    MISSING: phrase("a covariate is missing"),
}
#: A learnt covariate with less than this share of the effects may leave its range unremarked.
_TELLING = 0.05
_NAMED = 8


class Extrapolation:
    """Counts such places, a tile at a time. With a `cell` size they are the centres of cells."""

    def __init__(self, predictor: Predictor, cell: float = 0.0) -> None:
        self._predictor = predictor
        self._cell = cell
        self._places = 0
        self._counts = Counter[int]()
        self._causes: dict[int, Counter[str]] = {standing: Counter() for standing in STANDINGS}
        self._far = Counter[str]()
        models = [part.fitted.model for part in predictor.parts if isinstance(part.fitted, Kriging)]
        self._learnt = {name for model in models for name in model.tried}
        #: Whether any covariate has a say in the predictions.
        self.applies = any(model.covariates or model.factors for model in models)

    def add(self, sites: Sites) -> np.ndarray:
        """The standing of each place. It is NaN where no sample is on its side."""
        found = np.full(len(sites), np.nan)
        if self.applies:
            placed = np.flatnonzero(np.isfinite(sites.xy).all(axis=1))
            for part, rows in self._predictor.among_parts(sites.xy[placed], self._cell):
                own = sites if len(rows) == len(sites) else sites.take(placed[rows])
                found[placed[rows]] = self._standings(part, own)
        return found

    def _standings(self, part: Part, sites: Sites) -> np.ndarray:
        marks = np.zeros((len(STANDINGS), len(sites)), bool)
        marks[WITHIN] = True
        kriging = part.fitted
        if not isinstance(kriging, Kriging):
            return marks[WITHIN] * WITHIN
        model = kriging.model

        def mark(standing: int, cause: str, where: np.ndarray) -> None:
            marks[standing] |= where
            self._causes[standing][cause] += int(where.sum())

        shares = part.influence.shares if part.influence else {}
        for name in model.covariates:
            values = sites.covariate(name)
            low, high = _range(kriging.samples.covariate(name))
            lacking = np.isnan(values)
            if name in shares:
                lacking |= reads_as_code(values, low, high)
                mark(MISSING, name, lacking)
            if shares.get(name, 1.0) >= _TELLING:
                mark(BEYOND, name, ((values < low) | (values > high)) & ~lacking)
            low, high = _range(self._predictor.working.covariate(name))
            self._far[name] += int(
                np.sum((np.abs(values - (low + high) / 2) > high - low) & ~lacking)
            )
        for name in model.effects.factors if model.effects else ():
            classes = sites.factor(name)
            mark(MISSING, name, classes == "")
            for level in np.setdiff1d(classes, np.append(kriging.samples.factor(name), "")):
                mark(UNSAMPLED, f"{name} = {level}", classes == level)
        self._places += len(sites)
        self._counts.update(dict(enumerate(marks.sum(axis=1).tolist())))
        return (marks * np.arange(len(marks))[:, None]).max(axis=0)

    @property
    def notes(self) -> list[Note]:
        notes = [
            self._far_note(name, count)
            for name, count in (+self._far).items()
            # A learnt effect is held in check, so only a wrong unit or layer need worry anyone.
            if name not in self._learnt or count > NOTICEABLE_LOSS * self._places
        ]
        if self._counts[BEYOND]:
            text = tr(
                "{share} of the places lie beyond the sampled range of a covariate: {names}. "
                "Predictions there are less certain.",
                share=self._percent(BEYOND),
                names=self._names(BEYOND),
            )
            notes.append(Note(text, kind="beyond_sampled_range"))
        if self._counts[UNSAMPLED]:
            text = tr(
                "{share} of the places are in classes without samples: {names}. They were predicted "
                "from all else that is known there, with a larger error.",
                share=self._percent(UNSAMPLED),
                names=self._names(UNSAMPLED),
            )
            notes.append(loss(text, "unsampled_class_predicted", self._share(UNSAMPLED)))
        if self._counts[MISSING]:
            text = tr(
                "{share} of the places lack a covariate: {names}. They were predicted from all else "
                "that is known there, with a larger error.",
                share=self._percent(MISSING),
                names=self._names(MISSING),
            )
            notes.append(loss(text, "predicted_without_covariate", self._share(MISSING)))
        return notes

    def _share(self, standing: int) -> float:
        return self._counts[standing] / self._places

    def _percent(self, standing: int) -> str:
        return percent(float(f"{self._share(standing):.2g}"))

    def _names(self, standing: int) -> str:
        causes = [name for name, _ in (+self._causes[standing]).most_common()]
        return ", ".join(causes[:_NAMED] + ["…"] * (len(causes) > _NAMED))

    def _far_note(self, name: str, count: int) -> Note:
        low, high = _range(self._predictor.working.covariate(name))
        text = tr(
            "Places where “{name}” is far outside its sampled range of {low} to {high}: {count}. Do "
            "not rely on the predictions there; check its unit and its code for no data.",
            name=name,
            low=low,
            high=high,
            count=count,
        )
        return warning(text, "covariate_extrapolated")


def _range(values: np.ndarray) -> tuple[float, float]:
    """A region's samples may all lack a covariate, and then every value is beyond theirs."""
    known = values[np.isfinite(values)]
    return (float(known.min()), float(known.max())) if len(known) else (1e300, 1e300)
