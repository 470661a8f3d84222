"""A map of the likeliest class, by indicator kriging under one model for all (Journel 1983)."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ...i18n import tr
from .. import limits
from ..data.points import PointTable, find_field
from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import GeostatError, Note, warning
from ..kriging.fitted import Predicted
from ..mapping.render import RasterSink
from ..predictors.analysis import analyse
from ..predictors.responses import Classes
from ..progress import Progress, stage
from .krige import MapResult, MapSettings, checked_area, draw_map

#: A map is of no use unless it is right this much more often than the commonest class is.
_USEFUL_GAIN = 0.02


@dataclass(frozen=True, eq=False)
class ClassMap:
    """The rasters of its `map` are named “classes” and “certainty”."""

    map: MapResult
    #: By code.
    labels: dict[int, str]
    #: For each class: its samples, the share of them that were right when hidden, and its cells.
    counts: np.ndarray
    recall: np.ndarray
    cells: np.ndarray
    #: Of all the hidden samples: the share that was right, and their mean certainty.
    accuracy: float
    certainty: float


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
    settings: MapSettings,
    progress: Progress,
    sink: RasterSink | None,
) -> ClassMap:
    """`row_codes` has the code of each row that went into the samples."""
    area = checked_area(samples, settings, progress)
    codes = np.array(list(labels), float)
    shares = _shares(samples, row_codes, codes)
    commonest = shares.argmax(axis=1)
    coded = samples.with_values(codes[commonest]).changed(columns=shares, edge=None)
    plan = replace(settings.plan(), response=Classes(codes))
    analysis = analyse(coded, plan, area.places, stage(progress, 0, 0.4))
    cells = np.zeros(len(codes), np.int64)

    def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
        found = analysis.predictor.predict(
            sites, progress, honor_samples=False, cell=area.cell_size
        )
        cells[:] += (found.value[:, None] == codes).sum(axis=0)
        return {"classes": found.value, "certainty": _certainty(found)}

    result = draw_map(analysis, settings, area, bands, stage(progress, 0.4, 1), sink)
    check = analysis.verdict
    right = check.predicted == check.observed
    true = commonest[check.rows]
    tried = np.bincount(true, minlength=len(codes))
    if right.mean() < tried.max() / len(true) + _USEFUL_GAIN:
        text = tr(
            "Hidden samples got their class hardly more often than by always taking the commonest. "
            "Do not act on patterns in the map."
        )
        result = replace(result, notes=(*result.notes, warning(text, "no_structure")))
    return ClassMap(
        result,
        labels,
        counts=np.bincount(commonest, minlength=len(codes)),
        recall=np.bincount(true, right, len(codes)) / np.maximum(tried, 1),
        cells=cells,
        accuracy=float(right.mean()),
        certainty=float(np.nanmean(_certainty(analysis.hidden))),
    )


def _certainty(found: Predicted) -> np.ndarray:
    return np.asarray(found.columns).max(axis=1)


def _shares(samples: Samples, row_codes: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Of each class, among the rows that went into each sample."""
    used = samples.sample_of_row >= 0
    counts = np.zeros((len(samples), len(codes)))
    np.add.at(counts, (samples.sample_of_row[used], np.searchsorted(codes, row_codes[used])), 1)
    return counts / counts.sum(axis=1, keepdims=True)
