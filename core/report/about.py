"""What a result carries with it, so that it can be printed truly long after it was made."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from ... import resources
from ...i18n import show
from ..errors import Note
from ..mapping.scale import evenly_ranked
from ..mapping.stored_outline import outline_text
from ..models.file import model_to_json
from ..tools.krige import MapResult
from .findings import method_note, weak_verdict

#: So many values hold every percentile to a tenth.
_RANKS = 1001


def ranked_text(values: np.ndarray) -> str:
    """For `About.values`."""
    ranked = np.sort(values) if len(values) <= _RANKS else evenly_ranked(values, _RANKS)
    return " ".join(f"{value:.7g}" for value in ranked.tolist())


def warning_lines(notes: Iterable[Note]) -> str:
    """For `About.warnings`."""
    return "\n".join(" ".join(note.text.split()) for note in notes if note.warning)


def numbers_in(text: str) -> np.ndarray:
    """Of a tag, which another program may have spoilt: then there are none."""
    try:
        found = np.array(text.split(), float)
    except ValueError:
        return np.empty(0)
    return found if np.isfinite(found).all() else np.empty(0)


def run_id(*facts: object) -> str:
    """The same run gets the same id, so that its files can be compared."""
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class About:
    """It is kept in a raster's metadata, or with a layer's style, as GEOSTAT_TITLE and so on."""

    field: str = ""
    title: str = ""
    unit: str = ""
    #: How it was made, and what is wrong with it, if anything.
    note: str = ""
    verdict: str = ""
    rmse: str = ""
    #: The same for all that comes of one map; `content` tells those apart.
    run: str = ""
    content: str = ""
    model: str = ""
    #: Of classes, separated by spaces.
    breaks: str = ""
    #: Of a dated map: “start/end”, in ISO 8601.
    period: str = ""
    #: “log” where its colours and classes go by ratios.
    steps: str = ""
    #: The name of its data, and its warnings, each on a line.
    source: str = ""
    warnings: str = ""
    #: The `rmse` for programs, with all its digits and a decimal point.
    error: str = ""
    #: The number that samples and contours are compared with.
    limit: str = ""
    #: The samples' values in order, or evenly ranked ones of many; and of classes, their percentiles.
    values: str = ""
    percentiles: str = ""
    #: Of a raster: see `outline_text` and `look_text`.
    outline: str = ""
    look: str = ""

    @classmethod
    def of_map(cls, result: MapResult) -> About:
        analysis = result.analysis
        samples = analysis.samples
        used = analysis.predictor.model
        model = model_to_json(used, indent=None) if used else ""
        totals = [(summary.cells, summary.total) for summary in result.summaries.values()]
        return cls(
            field=samples.name,
            title=samples.heading,
            unit=samples.unit,
            note=method_note(result),
            verdict=weak_verdict(analysis),
            rmse=show(analysis.verdict.rmse, 3),
            error=repr(float(analysis.verdict.rmse)),
            run=run_id(model, totals, samples.label),
            model=model,
            steps="log" if analysis.of_medians else "",
            warnings=warning_lines(result.notes),
            values=ranked_text(samples.values[samples.measured]),
            outline=outline_text(result.area),
        )

    @classmethod
    def of_tags(cls, tags: Mapping[str, str]) -> About:
        return cls(**{f.name: str(tags.get(f"GEOSTAT_{f.name.upper()}", "")) for f in fields(cls)})

    def of_raster(self, key: str) -> About:
        """Of one of a run's rasters. That of the extrapolation holds codes, which have no unit."""
        own = replace(self, content=self.content or key)
        if key != "prediction":
            own = replace(own, values="", limit="")
        return replace(own, unit="", rmse="", error="", steps="") if key == "extrapolation" else own

    @property
    def tags(self) -> dict[str, str]:
        own = {f"GEOSTAT_{name.upper()}": text for name, text in vars(self).items() if text}
        return {**own, "TIFFTAG_SOFTWARE": f"Geostatistics for QGIS {resources.version()}"}
