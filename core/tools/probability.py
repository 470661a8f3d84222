"""The chance of being above or below a threshold."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...i18n import phrase, tr
from ..data.samples import Samples, Sites
from ..errors import GeostatError, Note, distinct, require_between, require_choice, warning
from ..fitting.fit import fit_model
from ..kriging.prediction import Prediction
from ..mapping.render import RasterSink, sink_for
from ..models.bounds import Bounds
from ..progress import Progress, silent, stage
from .analysis import analyse
from .divided import divide
from .ground import Divisions
from .krige import MapResult, MapSettings, checked_area, draw_map

APPROACHES = {
    "gaussian": phrase("from the Gaussian model"),
    "indicator": phrase("by indicator kriging"),
}
SIDES = {"above": phrase("above the threshold"), "below": phrase("at or below the threshold")}
_FEW = 10


@dataclass(frozen=True)
class ProbabilitySettings:
    threshold: float
    map: MapSettings = MapSettings()
    approach: str = "gaussian"
    side: str = "above"
    divisions: Divisions = Divisions()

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
    mapping, indicator = settings.map, settings.approach == "indicator"
    area = checked_area(samples, mapping, progress)
    sink = sink_for(area.grid, sink)
    above, notes = samples.values > settings.threshold, []
    data, model = samples, mapping.model
    if indicator:
        notes += _check_indicator(samples, above, settings)
        # Bounds are in the data's units, and chances have their own.
        model = replace(model, transform="none", lower_bound=None, upper_bound=None)
        data = samples.with_values(1.0 * above)
    clipped = 0

    def chance_of(prediction: Prediction) -> np.ndarray:
        chance = (
            np.clip(prediction.value, 0, 1)
            if indicator
            else prediction.chance_above(settings.threshold)
        )
        return chance if settings.side == "above" else 1 - chance

    def read(prediction: Prediction) -> dict[str, np.ndarray]:
        nonlocal clipped
        clipped += indicator and int((np.abs(prediction.value - 0.5) > 0.5).sum())
        return {"probability": chance_of(prediction)}

    fitting, drawing = stage(progress, 0, 0.5), stage(progress, 0.55, 1)
    if settings.divisions:
        divided = divide(data, replace(mapping, model=model), settings.divisions, area, fitting)
        rows, hidden = divided.of_hidden(chance_of)
        result = divided.draw(mapping, area, read, drawing, sink)
    else:
        fit = fit_model(data, model, stage(fitting, 0, 0.7))
        fit = replace(fit, model=replace(fit.model, bounds=Bounds())) if indicator else fit
        analysis = analyse(data, model, mapping.neighbors, fitting, area.places, fit)
        predictor, rows = analysis.predictor, analysis.hiding.rows
        hidden = chance_of(analysis.hiding.predict(predictor, stage(progress, 0.5, 0.55)))

        def bands(sites: Sites, progress: Progress) -> dict[str, np.ndarray]:
            return read(predictor.predict(sites, progress, honor_samples=False))

        result = draw_map(analysis, mapping, area, bands, drawing, sink)
    rows, hidden = rows[np.isfinite(hidden)], hidden[np.isfinite(hidden)]
    if clipped:
        notes.append(
            Note(
                tr(
                    "Cells that indicator kriging put outside 0 to 1, and were set to the limit: "
                    "{count}.",
                    count=clipped,
                ),
                kind="probabilities_clipped",
            )
        )
    result = replace(result, notes=distinct(result.notes, notes))
    return ProbabilityResult(
        result,
        settings,
        samples.name,
        hidden,
        above[rows] == (settings.side == "above"),
        title=samples.title,
        unit=samples.unit,
    )


def _check_indicator(
    samples: Samples, above: np.ndarray, settings: ProbabilitySettings
) -> list[Note]:
    model = settings.map.model
    if model.transform in ("log", "box_cox") or (model.model and model.model.transform.active):
        raise GeostatError(
            tr("Indicator kriging takes no transform. Remove it, or use the Gaussian model.")
        )
    rarer = min(above.sum(), (~above).sum())
    if not rarer:
        raise GeostatError(
            tr(
                "All samples are on one side of the threshold. Choose one between {low} and "
                "{high}, or use the Gaussian model.",
                low=samples.values.min(),
                high=samples.values.max(),
            )
        )
    text = tr(
        "Only {count} samples are on one side of the threshold, too few for a reliable indicator "
        "map.",
        count=rarer,
    )
    notes = [warning(text, "few_beyond_threshold")] if rarer < _FEW else []
    if samples.errors is not None or model.lower_bound is not None or model.upper_bound is not None:
        text = tr("Indicator kriging does not use bounds or measurement errors.")
        notes.append(warning(text, "indicator_ignores_settings"))
    return notes
