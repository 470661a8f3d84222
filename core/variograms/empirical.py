"""The estimators of Matheron (1962) and Cressie and Hawkins (1980), and the median."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import pdist

from ...i18n import phrase, tr
from .. import limits
from ..data.passes import on_one_pass
from ..data.samples import Samples, pick_rows
from ..errors import GeostatError, Note, require_between, require_choice
from ..progress import Progress, silent, stage, step
from .median import class_medians
from .pairs import Block, class_sums, in_direction, lag_classes, visit_pairs

ESTIMATORS = {
    "matheron": phrase("Matheron"),
    "cressie_hawkins": phrase("Cressie–Hawkins"),
    "median": phrase("median"),
}


@dataclass(frozen=True)
class VariogramSettings:
    """The classes of a variogram. None is automatic.

    Parameters
    ----------
    cutoff, lags, estimator
        The largest distance, the number of classes, and matheron, cressie or median.
    directions, azimuth, tolerance
        One is all directions. More are spread from `azimuth`, with this many degrees each side.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.VariogramSettings(directions=4).half_angle
    22.5
    """

    cutoff: float | None = None
    lags: int | None = None
    estimator: str = "matheron"
    directions: int = 1
    azimuth: float = 0.0
    tolerance: float | None = None

    def __post_init__(self) -> None:
        require_between("cutoff", self.cutoff, 0, strict=True)
        require_between("lags", self.lags, 1, limits.LAGS)
        require_choice("estimator", self.estimator, ESTIMATORS)
        require_between("directions", self.directions, 1, limits.DIRECTIONS)
        require_between("azimuth", self.azimuth, -360, 360)
        require_between("tolerance", self.tolerance, 0, 90, strict=True)

    @property
    def half_angle(self) -> float:
        return self.tolerance or 90 / self.directions

    @property
    def azimuths(self) -> np.ndarray:
        """NaN stands for all directions."""
        if self.directions == 1 and self.half_angle == 90:
            return np.array([np.nan])
        return (self.azimuth + np.arange(self.directions) * 180 / self.directions) % 180

    def classes(self, samples: Samples) -> tuple[float, int]:
        """The cutoff and the number of lags. Few samples need a longer reach and wider classes."""
        cutoff = self.cutoff or samples.diameter / (3 if len(samples) >= 100 else 2)
        return cutoff, self.lags or int(np.clip(1.5 * np.sqrt(len(samples)), 5, 15))


@dataclass(frozen=True, eq=False)
class Variogram:
    """One entry for each class that holds pairs. `azimuth` is NaN for all directions."""

    azimuth: np.ndarray
    pairs: np.ndarray
    distance: np.ndarray
    gamma: np.ndarray
    #: As used, with the cutoff and lags filled in.
    settings: VariogramSettings
    notes: tuple[Note, ...] = ()

    @property
    def directional(self) -> bool:
        return not np.isnan(self.azimuth).all()

    def take(self, index: np.ndarray) -> Variogram:
        columns = (self.azimuth, self.pairs, self.distance, self.gamma)
        azimuth, pairs, distance, gamma = (column[index] for column in columns)
        return Variogram(azimuth, pairs, distance, gamma, self.settings, self.notes)

    def by_direction(self) -> list[tuple[float | None, Variogram]]:
        if not self.directional:
            return [(None, self)]
        return [(float(a), self.take(self.azimuth == a)) for a in np.unique(self.azimuth)]


def empirical_variogram(
    samples: Samples,
    settings: VariogramSettings = VariogramSettings(),
    progress: Progress = silent,
    *,
    other: np.ndarray | None = None,
    max_pairs: float = 2e9,
    track: np.ndarray | None = None,
) -> Variogram:
    """Half the mean squared difference of the samples' values, by distance.

    Parameters
    ----------
    samples, settings, progress
        The data, the classes, and a callback that gets the share done.
    other
        A second value for each sample, which gives their cross-variogram.
    max_pairs
        Beyond this many within the cutoff, a seeded subsample is used and a note says so.
    track
        With that of the samples, pairs on one pass are left out.

    Examples
    --------
    >>> from geostatistics import core
    >>> classes = core.VariogramSettings(cutoff=1000, lags=10)
    >>> len(core.empirical_variogram(core.load_meuse(), classes).gamma)
    10
    """
    if samples.columns is not None:
        return _mean_over_columns(samples, settings, progress, max_pairs, track)
    cutoff, lags = settings.classes(samples)
    settings = replace(settings, cutoff=cutoff, lags=lags)
    rows, notes = _affordable_rows(samples, cutoff, max_pairs)
    xy = samples.coordinates[rows]
    values = samples.values[rows]
    partner = None if other is None else other[rows]
    along = None if track is None else track[rows]
    azimuths, width = settings.azimuths, lags + 2

    def classes(block: Block) -> Iterator[np.ndarray]:
        lag = lag_classes(block.distance, cutoff, lags)
        if along is not None:
            lag *= ~on_one_pass(block.differences(along), block.distance)
        if np.isnan(azimuths[0]):
            yield lag
            return
        east, north = block.differences(xy[:, 0]), block.differences(xy[:, 1])
        for azimuth in azimuths:
            yield lag * in_direction(east, north, block.distance, azimuth, settings.half_angle)

    def add_up(blocks: Iterator[Block]) -> np.ndarray:
        sums = np.zeros((3, len(azimuths), width))
        for block in blocks:
            term = block.differences(values)
            if partner is not None:
                term *= block.differences(partner)
            elif settings.estimator == "matheron":
                term *= term
            else:
                term = np.sqrt(np.abs(term, out=term), out=term)
            for direction, lag in enumerate(classes(block)):
                sums[:, direction] += class_sums(lag, width, block.distance, term)
        return sums

    median = settings.estimator == "median" and other is None
    first = stage(progress, 0, 0.3) if median else progress
    pairs, distance, total = np.sum(list(visit_pairs(xy, cutoff, add_up, first)), axis=0)
    pairs[:, [0, -1]] = 0
    used = pairs > 0
    if not used.any():
        raise GeostatError(
            tr(
                "No two samples are within the cutoff of {cutoff} {unit}. Raise the cutoff: "
                "neighbouring samples are about {spacing} apart.",
                cutoff=cutoff,
                unit=samples.crs.unit,
                spacing=samples.spacing,
            )
        )
    count = pairs[used]
    if median:
        middle = class_medians(xy, values, cutoff, classes, pairs, stage(progress, 0.3, 1))
        gamma = middle[used] ** 4 / (2 * 0.457)
    elif settings.estimator == "matheron" or other is not None:
        gamma = total[used] / (2 * count)
    else:
        gamma = (total[used] / count) ** 4 / (2 * (0.457 + 0.494 / count))
    azimuth = azimuths[np.nonzero(used)[0]]
    return Variogram(
        azimuth, count.astype(np.int64), distance[used] / count, gamma, settings, notes
    )


def _mean_over_columns(
    samples: Samples,
    settings: VariogramSettings,
    progress: Progress,
    max_pairs: float,
    track: np.ndarray | None,
) -> Variogram:
    """Columns that are interpolated together share one model, and so one variogram."""
    found = []
    for index, column in enumerate(samples.responses.T):
        part = step(progress, index, samples.responses.shape[1])
        own = samples.with_values(column)
        found.append(empirical_variogram(own, settings, part, max_pairs=max_pairs, track=track))
    return replace(found[0], gamma=np.mean([each.gamma for each in found], axis=0))


def _affordable_rows(
    samples: Samples, cutoff: float, max_pairs: float
) -> tuple[np.ndarray, tuple[Note, ...]]:
    count = len(samples)
    if count**2 / 2 > max_pairs:
        probe = samples.xy[pick_rows(count, 1500)]
        share = np.mean(pdist(probe) <= cutoff) + 1e-6
        count = min(count, int(np.sqrt(2 * max_pairs / share)))
    if count == len(samples):
        return np.arange(count), ()
    text = tr(
        "The variogram uses a random {count} of the {total} samples.",
        count=count,
        total=len(samples),
    )
    return pick_rows(len(samples), count), (Note(text, kind="variogram_subsampled"),)
