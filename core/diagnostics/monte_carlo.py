"""What the Monte Carlo tests share. Each takes many fields at once, so studies run the same code."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError, Note

LEVEL = 0.05
MIN_SITES = 20


@dataclass(frozen=True, eq=False)
class Outcome:
    """For each field its statistic, and a row of those of its replicates."""

    observed: np.ndarray
    null: np.ndarray

    @property
    def p_values(self) -> np.ndarray:
        return (1 + (self.null >= self.observed[:, None]).sum(axis=1)) / (1 + self.null.shape[1])


def require_sites(samples: Samples, terms: int) -> None:
    if len(samples) < MIN_SITES + terms - 1:
        raise GeostatError(
            tr(
                "This test needs at least {needed} samples, and there are {count}.",
                needed=MIN_SITES + terms - 1,
                count=len(samples),
            )
        )


def subsample_notes(used: Samples, samples: Samples) -> list[Note]:
    text = tr(
        "The replicates use a seeded choice of {count} of the {total} samples.",
        count=len(used),
        total=len(samples),
    )
    return [Note(text, kind="replicates_subsampled")] if len(used) < len(samples) else []
