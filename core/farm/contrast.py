"""Whether zones differ in something that they were not drawn from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import fdtrc

from ...i18n import tr
from ..data.samples import Samples
from ..errors import GeostatError
from ..fitting.fit import fit_model
from ..fitting.settings import ModelSettings
from ..progress import Progress
from ..simulation.points import site_covariance

MAX_SITES = 1000


@dataclass(frozen=True, eq=False)
class Contrast:
    """For the zones that hold samples. `pairs` has Holm's adjusted p-value for each two."""

    name: str
    used: int
    total: int
    zones: list[int]
    counts: np.ndarray
    means: np.ndarray
    #: Of each mean's difference from the field's, allowing for spatial correlation.
    errors: np.ndarray
    p_value: float
    pairs: dict[tuple[int, int], float]


def zone_contrast(samples: Samples, zone: np.ndarray, seed: int, progress: Progress) -> Contrast:
    """An F test of the zone means, with exponential correlation among the residuals fitted by REML.

    It compares plain means. Generalised ones would see only steps at the borders, and miss zones
    that differ gradually. `zone` is 0 for samples outside the field.
    """
    inside = replace(samples, covariates={}, factors={"zone": zone.astype(str)}).take(zone > 0)
    some = inside.subsample(MAX_SITES, seed)
    zones, index = np.unique(some.factors["zone"].astype(int), return_inverse=True)
    if len(zones) < 2:
        raise GeostatError(tr("The samples must fall in at least two zones. Check their CRS."))
    model = fit_model(
        some,
        ModelSettings(family="exponential", transform="none", anisotropy="none", seed=seed),
        progress,
    ).model
    members = np.eye(len(zones))[index].T
    counts = members.sum(axis=1)
    weights = members / counts[:, None] - 1 / len(some)
    means = members @ some.values / counts
    covariance = weights @ site_covariance(model, some.xy) @ weights.T

    def p_of(contrasts: np.ndarray) -> float:
        gaps = contrasts @ means
        statistic = gaps @ np.linalg.solve(contrasts @ covariance @ contrasts.T, gaps)
        return float(fdtrc(len(gaps), len(some) - len(zones), statistic / len(gaps)))

    unit = np.eye(len(zones))
    raw = {
        (int(zones[a]), int(zones[b])): p_of(unit[[a]] - unit[[b]])
        for a, b in combinations(range(len(zones)), 2)
    }
    ranked = sorted(raw, key=raw.__getitem__)
    holm = np.minimum(
        np.maximum.accumulate([raw[pair] * (len(raw) - rank) for rank, pair in enumerate(ranked)]),
        1,
    )
    return Contrast(
        name=samples.name,
        used=len(some),
        total=len(samples),
        zones=zones.tolist(),
        counts=counts.astype(int),
        means=means,
        errors=np.sqrt(np.diag(covariance)),
        p_value=p_of(unit[1:] - unit[0]),
        pairs=dict(sorted(zip(ranked, holm.tolist()))),
    )
