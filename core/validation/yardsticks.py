"""What a model has to beat: inverse distance weighting (Shepard 1968) and the plain mean."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...i18n import tr
from ..data.samples import Samples
from ..kriging.search import untied
from .criteria import Validation
from .schemes import ValidationSettings, collect, hidden_groups

_NEIGHBORS = 12


def yardsticks(samples: Samples, settings: ValidationSettings) -> dict[str, Validation]:
    """Both, on the same folds as `validate`. Weights are 1/d² over the twelve nearest samples."""
    groups = hidden_groups(samples, settings)
    xy, values = untied(samples.xy), samples.values
    alone = int(settings.scheme == "leave_one_out")
    weighted, plain = [], []
    for hidden in groups:
        rest = np.arange(len(xy)) if alone else np.setdiff1d(np.arange(len(xy)), hidden)
        ranks = np.arange(1 + alone, min(_NEIGHBORS + alone, len(rest)) + 1)
        distance, near = cKDTree(xy[rest], balanced_tree=False).query(xy[hidden], ranks)
        weighted.append(np.average(values[rest[near]], axis=1, weights=distance**-2.0))
        plain.append((values[rest].sum() - alone * values[hidden]) / (len(rest) - alone))
    results = {}
    for label, parts in ((tr("inverse distance"), weighted), (tr("the plain mean"), plain)):
        columns = np.full((4, sum(map(len, groups))), np.nan)
        columns[0] = np.concatenate(parts)
        results[label] = collect(samples, groups, columns, settings)
    return results
