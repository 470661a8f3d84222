"""Each cell's membership of each zone: by clustering all layers, or by breaks on one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from ...i18n import phrase, show, tr
from .. import limits
from ..errors import GeostatError, Note, require_between, require_choice, warning
from ..progress import Progress, step
from ..threads import parallel, slices
from .fuzzy import Partition, partition, suggested_count
from .stack import Stack, nearest_cells
from .strays import tamed

METHODS = {
    "fuzzy": phrase("fuzzy c-means"),
    "quantiles": phrase("equal areas of one layer"),
    "breaks": phrase("typed breaks on one layer"),
}
DISTANCES = {"euclidean": phrase("Euclidean"), "mahalanobis": phrase("Mahalanobis")}
COUNTS = range(2, 9)
_KEPT_VARIANCE, _QUANTILE_ZONES = 0.9, 3
#: The share of a field that is too much for one zone, if places so many metres apart in it are alike.
_NEARLY_ALL, _PATTERN_METRES = 0.88, 20.0
_SEEN = 20_000


@dataclass(frozen=True)
class ClassSettings:
    #: 0 is automatic.
    zones: int = 0
    method: str = "fuzzy"
    breaks: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()
    components: bool = False
    distance: str = "euclidean"
    exponent: float = 1.3
    seed: int = 0

    def __post_init__(self) -> None:
        require_between("zones", self.zones or None, 2, limits.ZONES)
        require_choice("method", self.method, METHODS)
        require_choice("distance", self.distance, DISTANCES)
        require_between("exponent", self.exponent, 1.05, 4)
        require_between("seed", self.seed, 0)
        for weight in self.weights:
            require_between("weights", weight, 0)
        if (
            (self.method == "breaks") != bool(self.breaks)
            or len(self.breaks) >= limits.ZONES
            or not np.isfinite(self.breaks).all()
        ):
            raise GeostatError(
                tr(
                    "Typed breaks go with the method of that name, and there may be up to {limit}.",
                    limit=limits.ZONES - 1,
                )
            )
        if self.weights and self.distance == "mahalanobis":
            raise GeostatError(
                tr("The Mahalanobis distance cancels weights. Leave one of the two out.")
            )


@dataclass(frozen=True, eq=False)
class Classes:
    """`features` is (features, rows, columns) and `memberships` (zones, rows, columns), without gaps."""

    features: np.ndarray
    memberships: np.ndarray
    partitions: dict[int, Partition]
    suggested: int | None
    notes: list[Note]


def classify(stack: Stack, settings: ClassSettings, denoise: bool, progress: Progress) -> Classes:
    notes: list[Note] = []
    nearest = nearest_cells(stack.known)
    layers = list(
        parallel(
            lambda layer: median_filter(layer[nearest], 3) if denoise else layer[nearest],
            list(stack.values),
            lambda _: progress(0),
        )
    )
    if denoise and settings.method == "fuzzy":
        layers = [v if coded else tamed(v, stack.known) for v, coded in zip(layers, stack.coded)]
    features = _features(np.array(layers), stack, settings, notes)
    if settings.method != "fuzzy":
        return Classes(features, _by_breaks(layers, stack, settings, notes), {}, None, notes)
    cells = features[:, stack.known].T
    distinct_cells = len(np.unique(cells[:: 1 + len(cells) // 20_000].round(9), axis=0))
    if max(2, settings.zones) > distinct_cells:
        raise GeostatError(
            tr(
                "The layers hold only {count} distinct values, too few for these zones.",
                count=distinct_cells,
            )
        )
    counts = [
        count
        for count in sorted({*COUNTS, settings.zones or 2})
        if count <= min(distinct_cells, len(cells) // 2)
    ]
    partitions = {
        count: partition(
            cells, count, settings.exponent, settings.seed, step(progress, i, len(counts) + 1)
        )
        for i, count in enumerate(counts)
    }
    usual = {count: found for count, found in partitions.items() if count in COUNTS}
    useful = {k: found for k, found in usual.items() if not _hides_crop(found, features, stack)}
    suggested = suggested_count(useful or usual)
    chosen, flat = partitions[settings.zones or suggested], features.reshape(len(features), -1)
    parts = parallel(
        lambda part: chosen.memberships(flat[:, part].T).astype(np.float32),
        slices(flat.shape[1], 50_000),
        step(progress, len(counts), len(counts) + 1),
    )
    return Classes(
        features,
        np.hstack(list(parts)).reshape(-1, *stack.known.shape),
        partitions,
        suggested,
        notes,
    )


def _hides_crop(found: Partition, features: np.ndarray, stack: Stack) -> bool:
    """Whether it only sets odd patches apart, though the rest of the field has a pattern too."""
    step = int(np.ceil(max(_PATTERN_METRES / stack.cell_metres, np.sqrt(stack.known.size / _SEEN))))
    known = stack.known[::step, ::step]
    cells = features[:, ::step, ::step]
    labels = np.full(known.shape, -1)
    labels[known] = found.memberships(cells[:, known].T).argmax(axis=0)
    rest = labels == np.bincount(labels[known], minlength=1).argmax()
    pairs = rest[1:] & rest[:-1]
    if rest.sum() < _NEARLY_ALL * known.sum() or not pairs.any():
        return False
    near = np.mean(np.diff(cells, axis=1)[:, pairs] ** 2, axis=1).sum() / 2
    return bool(near < cells[:, rest].var(axis=1).sum() / 2)


def _features(
    layers: np.ndarray, stack: Stack, settings: ClassSettings, notes: list[Note]
) -> np.ndarray:
    if settings.weights and len(settings.weights) != len(layers):
        raise GeostatError(
            tr(
                "There are {layers} layers and {weights} weights. Give one for each.",
                layers=len(layers),
                weights=len(settings.weights),
            )
        )
    cells = layers[:, stack.known]
    mean, spread = cells.mean(axis=1), cells.std(axis=1)
    flat = spread <= 1e-7 * np.abs(mean)
    notes += [
        warning(
            tr("“{name}” is the same everywhere, and plays no part in the zones.", name=name),
            "constant_layer",
        )
        for name in np.array(stack.names)[flat]
    ]
    weights = np.array(settings.weights or np.ones(len(layers))) * ~flat
    if not weights.any():
        raise GeostatError(tr("No layer varies within the field, so there is nothing to divide."))
    # A weight multiplies a layer's share of the squared distance.
    mixing = np.diag(np.sqrt(weights / weights.sum()) / np.where(flat, 1, spread))
    if settings.components or settings.distance == "mahalanobis":
        variances, axes = np.linalg.eigh(mixing @ np.atleast_2d(np.cov(cells)) @ mixing)
        variances, axes = variances[::-1], axes[:, ::-1]
        kept = int((variances > 1e-9).sum())
        if settings.components:
            kept = int(np.searchsorted(variances.cumsum(), _KEPT_VARIANCE * variances.sum()) + 1)
            notes.append(
                Note(
                    tr(
                        "Principal components kept, for at least 90% of the variance: {count}.",
                        count=kept,
                    ),
                    kind="principal_components",
                )
            )
        mixing = axes[:, :kept].T @ mixing
        if settings.distance == "mahalanobis":
            mixing /= np.sqrt(kept * variances[:kept, None])
    layers -= mean[:, None, None]
    return np.tensordot(mixing, layers, 1)


def _by_breaks(
    layers: list[np.ndarray], stack: Stack, settings: ClassSettings, notes: list[Note]
) -> np.ndarray:
    if len(layers) > 1:
        raise GeostatError(tr("Breaks apply to a single layer. Choose one, or use fuzzy c-means."))
    count = settings.zones or _QUANTILE_ZONES
    breaks = np.unique(
        settings.breaks or np.quantile(layers[0][stack.known], np.arange(1, count) / count)
    )
    notes.append(
        Note(
            tr(
                "The zones break at {breaks}; a value on a break belongs to the lower zone.",
                breaks="; ".join(map(show, breaks)),
            ),
            kind="zone_breaks",
        )
    )
    labels = np.searchsorted(breaks, layers[0])
    return (labels == np.arange(len(breaks) + 1)[:, None, None]).astype(np.float32)
