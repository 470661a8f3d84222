"""The chance of being above or below a threshold."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import phrase, tr
from ..data.samples import Samples
from ..data.sites import Sites
from ..errors import Note, distinct, require_between, require_choice
from ..kriging.fitted import Predicted
from ..mapping.render import RasterSink, sink_for
from ..predictors.analysis import analyse
from ..predictors.responses import Indicator, Response
from ..predictors.value_notes import threshold_notes
from ..progress import Progress, silent, stage
from .krige import MapResult, MapSettings, checked_area, draw_map

APPROACHES = {
    "gaussian": phrase("from the Gaussian model"),
    "indicator": phrase("by indicator kriging"),
}
SIDES = {"above": phrase("above the threshold"), "below": phrase("at or below the threshold")}


@dataclass(frozen=True)
class ProbabilitySettings:
    threshold: float
    map: MapSettings = MapSettings()
    approach: str = "gaussian"
    side: str = "above"

    def __post_init__(self) -> None:
        require_between("threshold", self.threshold, -1e300)
        require_choice("approach", self.approach, APPROACHES)
        require_choice("side", self.side, SIDES)


@dataclass(frozen=True, eq=False)
class ProbabilityResult:
    """The raster is named “probability”. `chance` and `happened` are for the hidden samples."""

    map: MapResult
    settings: ProbabilitySettings
    name: str
    chance: np.ndarray
    happened: np.ndarray
    title: str = ""
    unit: str = ""

    @property
    def brier_score(self) -> float:
        return float(np.mean((self.chance - self.happened) ** 2))


def probability(
    samples: Samples,
    settings: ProbabilitySettings,
    progress: Progress = silent,
    sink: RasterSink | None = None,
) -> ProbabilityResult:
    mapping = settings.map
    threshold = settings.threshold
    area = checked_area(samples, mapping, progress)
    sink = sink_for(area.grid, sink)
    response = Indicator(threshold) if settings.approach == "indicator" else Response()
    plan = replace(mapping.plan("chances"), response=response)
    analysis = analyse(samples, plan, area.places, stage(progress, 0, 0.55))
    clipped = 0

    def chance_of(prediction: Predicted) -> np.ndarray:
        above = prediction.chance_above(threshold)
        return above if settings.side == "above" else 1 - above

    def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
        nonlocal clipped
        found = analysis.predictor.predict(
            sites, progress, honor_samples=False, cell=area.cell_size
        )
        clipped += response.clipped(found)
        return {"probability": chance_of(found)}

    result = draw_map(analysis, mapping, area, bands, stage(progress, 0.55, 1), sink)
    notes = threshold_notes(analysis.measured, threshold)
    if clipped:
        text = tr(
            "Cells that indicator kriging put outside 0 to 1, and were set to the limit: {count}.",
            count=clipped,
        )
        notes.append(Note(text, kind="probabilities_clipped"))
    chance = chance_of(analysis.hidden)
    known = np.isfinite(chance)
    above = analysis.measured.values[analysis.hiding.rows[known]] > threshold
    return ProbabilityResult(
        replace(result, notes=distinct(result.notes, notes)),
        settings,
        samples.name,
        chance[known],
        above == (settings.side == "above"),
        title=samples.title,
        unit=samples.unit,
    )
