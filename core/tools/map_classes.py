"""A map of the likeliest class, by indicator kriging under one model for all (Journel 1983)."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.points import PointTable, find_field
from ..data.samples import Samples
from ..errors import GeostatError, Note, distinct, warning
from ..kriging.embedded import Solution
from ..mapping.area import Area, AreaSettings, map_area
from ..mapping.render import RasterSink, Summary, render, sink_for
from ..progress import Progress, stage
from .ground import Divisions, Ground
from .krige import unreached_notes


@dataclass(frozen=True, eq=False)
class ClassMap:
    """Its rasters are named “classes” and “certainty”."""

    samples: Samples
    #: By code.
    labels: dict[int, str]
    area: Area
    rasters: RasterSink
    summaries: dict[str, Summary]
    #: For each class: its samples, the share of them that were right when hidden, and its cells.
    counts: np.ndarray
    recall: np.ndarray
    cells: np.ndarray
    #: Of all the hidden samples: the share that was right, and their mean certainty.
    accuracy: float
    certainty: float
    notes: tuple[Note, ...]


def with_codes(
    table: PointTable, field: str, missing: float | None
) -> tuple[PointTable, dict[int, str]]:
    """Whole numbers are their own codes, and other labels are numbered from 1 in their order."""
    name = find_field(field, list(table.columns))
    texts, member = np.unique(table.classes(name), return_inverse=True)
    keys = [re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(t.split()).casefold()) for t in texts]
    blank = ("", "" if missing is None else f"{missing:.15g}")
    spelt = {key: str(text) for key, text in zip(keys, texts) if key not in blank}
    if not 2 <= len(spelt) <= limits.CLASSES:
        raise GeostatError(
            tr(
                "“{name}” has {count} different values, and a map of classes takes 2 to {most}. "
                "For amounts, use “Make a map”.",
                name=name,
                count=len(spelt),
                most=limits.CLASSES,
            )
        )
    whole = all(re.fullmatch(r"0|-?[1-9]\d{0,6}", key) for key in spelt)
    codes = {key: int(key) if whole else number for number, key in enumerate(sorted(spelt), 1)}
    notes = table.notes
    if not whole and len(spelt) < sum(key not in blank for key in keys):
        notes += (
            Note(
                tr("Labels that differ only in case or spaces were taken as one class."),
                kind="labels_merged",
            ),
        )
    values = np.array([codes.get(key, np.nan) for key in keys], float)[member]
    labels = {
        codes[key]: key if whole else spelt[key] for key in sorted(codes, key=codes.__getitem__)
    }
    return replace(table, columns={**table.columns, name: values}, notes=notes), labels


def map_classes(
    samples: Samples,
    row_codes: np.ndarray,
    labels: dict[int, str],
    settings: AreaSettings,
    divisions: Divisions,
    progress: Progress,
    sink: RasterSink | None,
) -> ClassMap:
    """`row_codes` has the code of each row that went into the samples."""
    area, codes = map_area(samples, settings), np.array(list(labels))
    sink, ground = (
        sink_for(area.grid, sink),
        Ground(samples, area, settings, divisions, stage(progress, 0, 0.1)),
    )
    used, shares = samples.sample_of_row >= 0, np.zeros((len(samples), len(codes)))
    np.add.at(shares, (samples.sample_of_row[used], np.searchsorted(codes, row_codes[used])), 1)
    shares /= shares.sum(axis=1, keepdims=True)
    kriging = ground.kriging(shares)
    model = kriging.fit(samples.diameter, stage(progress, 0.1, 0.3))

    def likeliest(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
        chances = np.clip(solution[0], 0, 1)
        return chances.argmax(axis=1), chances.max(axis=1) / chances.sum(axis=1)

    cells = np.zeros(len(codes), np.int64)

    def evaluate(xy: np.ndarray, progress: Progress) -> dict[str, np.ndarray]:
        best, certainty = likeliest(kriging.predict(model, ground.cells(xy), progress))
        known = np.isfinite(certainty)
        cells[:] += np.bincount(best[known], minlength=len(codes))
        return {"classes": np.where(known, codes[best], np.nan), "certainty": certainty}

    rows = kriging.hiding.rows
    best, certainty = likeliest(kriging.hidden(model, stage(progress, 0.3, 0.4)))
    true = shares[rows].argmax(axis=1)
    right = (best == true) & np.isfinite(certainty)
    summaries, total = render(area, evaluate, sink, np.float32, stage(progress, 0.4, 1))
    tried, notes = (
        np.bincount(true, minlength=len(codes)),
        unreached_notes(total - int(cells.sum()), total),
    )
    if right.mean() < tried.max() / len(rows) + 0.02:
        text = tr(
            "Hidden samples got their class hardly more often than by always taking the commonest. "
            "Do not act on patterns in the map."
        )
        notes.append(warning(text, "no_structure"))
    return ClassMap(
        samples,
        labels,
        area,
        sink,
        summaries,
        counts=np.bincount(shares.argmax(axis=1), minlength=len(codes)),
        recall=np.bincount(true, right, len(codes)) / np.maximum(tried, 1),
        cells=cells,
        accuracy=float(right.mean()),
        certainty=float(np.nanmean(certainty)),
        notes=distinct(samples.notes, area.notes, ground.notes, notes),
    )
