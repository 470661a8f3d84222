"""A map that has been read but not yet made, so that a series can put it on a shared grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

from ...core.tools.krige import MapResult
from ...core.tools.map_series import Survey
from ..results import Results
from ..tool import Inputs


@dataclass(frozen=True, eq=False)
class Job:
    """`results` takes what the survey's mapper gave."""

    survey: Survey
    results: Callable[[MapResult], Results[MapResult]]

    def run(self, inputs: Inputs) -> Results[MapResult]:
        """On its own."""
        survey = self.survey
        made = survey.mapper(survey.samples, survey.settings, inputs.progress(0.05, 0.92))
        return self.results(made)
