"""Where yields are high, low or changeable over the years (Blackmore 2000)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...i18n import percent, phrase, rough_percent, tr
from ..data.crs import Geodesy
from ..errors import GeostatError, Note, distinct, loss, warning
from ..farm.split_years import Split, find_split
from ..farm.stack import Stack, apart, hectares, require_overlap, stack_rasters, zeros_warning
from ..geometry.mask import Mask
from ..geometry.polygons import Polygons
from ..progress import Progress, silent, stage
from ..rasters.raster import Raster

LOW, AVERAGE, HIGH, UNSTABLE = 1, 2, 3, 4
CLASSES = {
    LOW: phrase("Stably low"),
    AVERAGE: phrase("Average"),
    HIGH: phrase("Stably high"),
    UNSTABLE: phrase("Unstable"),
}
#: From Okabe and Ito's colours, and a grey.
COLORS = ("#d55e00", "#dcdcdc", "#0072b2", "#f0e442")
_SHARED_CELLS = 10
#: Yields under this share of their year's level are alike, as a crop that failed.
_FAILED = 0.02


@dataclass(frozen=True)
class StabilitySettings:
    """Both limits are percentages: of a cell's own mean, and of the field's."""

    boundary: Polygons | None = None
    cell_size: float | None = None
    unstable: float = 15.0
    average: float = 5.0


@dataclass(frozen=True, eq=False)
class Stability:
    """`relative` is each year as a percentage of its `level`, the mean yield of the whole field."""

    stack: Stack
    settings: StabilitySettings
    levels: np.ndarray
    relative: np.ndarray
    mean: np.ndarray
    variation: np.ndarray
    classes: np.ndarray
    #: Of each pair of years, on the ground that both have.
    correlations: np.ndarray
    areas: dict[int, float]
    notes: tuple[Note, ...]

    @property
    def agreement(self) -> float:
        pairs = self.correlations[np.triu_indices(len(self.levels), 1)]
        return float(np.nanmean(pairs)) if np.isfinite(pairs).any() else np.nan


def yield_stability(
    rasters: Sequence[Raster],
    geodesy: Geodesy,
    settings: StabilitySettings = StabilitySettings(),
    progress: Progress = silent,
) -> Stability:
    if len(rasters) < 2:
        raise GeostatError(tr("Give the yield maps of at least two years."))
    boundary, part = settings.boundary, stage(progress, 0, 0.7)
    require_overlap(rasters, geodesy, boundary)
    for raster in rasters:
        if "GEOSTAT_RUN" not in raster.tags:  # Some programs fill the ground outside with zeros.
            raster.voids.expect_no_zeros()
    stack = stack_rasters(
        rasters, geodesy, boundary, settings.cell_size, part, False, any_layer=True
    )
    levels = _levels(stack, stage(progress, 0.7, 0.75))
    joined = _crops_joined(stack, levels, stage(progress, 0.75, 0.8))
    if joined.values is not stack.values:
        levels = _levels(joined, stage(progress, 0.8, 0.8))
    stack = joined
    relative = (100 * stack.values / levels[:, None, None]).astype(np.float32)
    years = np.isfinite(relative).sum(axis=0)
    mean = np.nansum(relative, axis=0) / np.where(years > 0, years, np.nan)
    spread = np.sqrt(
        np.nansum((relative - mean) ** 2, axis=0) / np.where(years > 1, years - 1, np.nan)
    )
    variation = 100 * spread / np.maximum(mean, 1.0)
    classes = np.select(
        [
            np.isnan(variation),
            variation > settings.unstable,
            mean > 100 + settings.average,
            mean < 100 - settings.average,
        ],
        [np.nan, UNSTABLE, HIGH, LOW],
        AVERAGE,
    )
    progress(0.9)
    counted = Mask(stack.field, stack.grid, to_edge=False).window(stack.grid.whole)
    cell = hectares(stack.grid.cell_size**2, stack.grid.crs)
    areas = {code: cell * float((classes[counted] == code).sum()) for code in CLASSES}
    correlations = _correlations(relative[:, stack.known])
    notes = [*stack.notes, *_warnings(stack, years[counted], correlations)]
    return Stability(
        stack,
        settings,
        levels,
        relative,
        mean,
        variation,
        classes,
        correlations,
        areas,
        distinct(notes),
    )


def _levels(stack: Stack, progress: Progress) -> np.ndarray:
    """A year that covers only the good end of the field must not make that end look average.

    So each is compared with the other years on its own ground.
    """
    values = stack.values[:, stack.known][:, :: 1 + int(stack.known.sum()) // 200_000]
    present, values = np.isfinite(values), np.nan_to_num(values)
    shared = present.astype(float) @ present.T >= min(_SHARED_CELLS, present.shape[1])
    group = connected_components(shared)[1]
    for name, total, own, cells in zip(stack.names, values.sum(axis=1), group, present):
        if own != np.bincount(group).argmax() or not cells.any():
            raise apart(name)
        if total <= 0:
            raise GeostatError(
                tr(
                    "The mean of “{name}” is not above zero, so it is no yield map. Leave it out.",
                    name=name,
                )
            )
    pattern = np.ones(values.shape[1])
    for _ in range(200):
        progress(0)
        levels = values.sum(axis=1) / (present @ pattern)
        earlier, pattern = pattern, (1 / levels) @ values / present.sum(axis=0)
        pattern /= pattern.mean()
        if np.abs(pattern - earlier).max() < 1e-9:
            break
    return values.sum(axis=1) / (present @ pattern)


def _crops_joined(stack: Stack, levels: np.ndarray, progress: Progress) -> Stack:
    """With any second crop of a year at the level of the first, and notes on odd years."""
    values = stack.values
    notes = list(stack.notes)
    logs = np.log(np.maximum(values / levels[:, None, None], _FAILED), dtype=np.float32)
    odd: dict[int, Split] = {}
    # One year's split hides another's, so all are looked at again after each.
    waiting = list(range(len(logs)))
    while waiting:
        progress(0)
        split = find_split(logs, waiting.pop(0), stack.cell_metres)
        if split is None:
            continue
        odd.pop(split.year, None)
        if not split.is_another_crop or len(notes) - len(stack.notes) >= 2 * len(logs):
            odd[split.year] = split
            continue
        factors = np.where(split.border, np.nan, np.where(split.part, 1 / split.ratio, 1))
        values = values.copy() if values is stack.values else values
        values[split.year] *= factors
        logs[split.year] += np.log(factors)
        notes.append(_split_note(stack, split))
        odd.clear()
        waiting = list(range(len(logs)))
    notes += [_split_note(stack, split) for split in odd.values()]
    return replace(stack, values=values, notes=tuple(notes))


def _split_note(stack: Stack, split: Split) -> Note:
    text = tr(
        "In “{name}”, {share} of the field yields {ratio} times what the other years suggest.",
        name=stack.names[split.year],
        share=rough_percent(split.part.sum() / stack.known.sum()),
        ratio=float(f"{split.ratio:.2g}"),
    )
    if split.is_another_crop:
        said = tr("Its border is straight, so it was taken for another crop, with its own mean.")
    else:
        said = tr(
            "That alone may make the field look unstable. If it was another crop, leave that year out."
        )
    return warning(f"{text} {said}", "split_year")


def _correlations(years: np.ndarray) -> np.ndarray:
    years, found = years[:, :: 1 + years.shape[1] // 200_000], np.eye(len(years))
    for a, b in zip(*np.triu_indices(len(years), 1)):
        pair = years[[a, b]][:, np.isfinite(years[a] + years[b])]
        usable = pair.shape[1] >= _SHARED_CELLS and np.ptp(pair, axis=1).all()
        found[a, b] = found[b, a] = np.corrcoef(pair)[0, 1] if usable else np.nan
    return found


def _warnings(stack: Stack, years: np.ndarray, correlations: np.ndarray) -> list[Note]:
    notes, count = [], len(stack.names)
    for name, values in zip(stack.names, stack.values):
        if np.mean(values[stack.known] == 0) > 0.002:
            notes.append(zeros_warning(name, float(np.mean(values[stack.known] == 0))))
    if count == 2:
        notes.append(
            warning(
                tr("Two years say little of what is stable. Add a third when you have it."),
                "two_years",
            )
        )
    lacking, lone = float(np.mean((years > 1) & (years < count))), float(np.mean(years < 2))
    if lacking:
        text = tr(
            "{share} of the field is missing in some years, and uses the others.",
            share=percent(lacking),
        )
        notes.append(Note(text, kind="missing_years"))
    if lone:
        text = tr(
            "{share} of the field has fewer than two years, and so no class.", share=percent(lone)
        )
        notes.append(loss(text, "area_without_class", lone))
    for a, b in np.argwhere(np.triu(np.nan_to_num(correlations), 1) > 0.9999):
        text = tr(
            "“{first}” and “{second}” have the very same pattern. If they are one harvest, leave one out.",
            first=stack.names[a],
            second=stack.names[b],
        )
        notes.append(warning(text, "same_harvest"))
    return notes
