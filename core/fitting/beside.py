"""The empirical variogram that belongs beside a model's curves."""

from __future__ import annotations

from dataclasses import replace

from ...i18n import tr
from ..data.edges import with_thin_edge
from ..data.samples import Samples
from ..errors import GeostatError, Note
from ..kriging.learnt import less_effects
from ..models.model import Model
from ..models.noise import SampleNoise
from ..progress import Progress
from ..variograms.empirical import Variogram, VariogramSettings, empirical_variogram
from ..variograms.residuals import residuals
from .variogram_fit import classes_for

#: Enough for a picture.
_PAIRS = 1e6


def along_and_across(settings: VariogramSettings, azimuth: float) -> VariogramSettings:
    return replace(settings, directions=2, azimuth=round(azimuth), tolerance=22.5)


def variogram_beside(
    samples: Samples,
    model: Model,
    progress: Progress,
    settings: VariogramSettings = VariogramSettings(),
) -> Variogram:
    """Of the values that the model describes; along and across its major axis where it has one."""
    samples = with_thin_edge(less_effects(samples, model))
    classes = classes_for(model, samples, settings)
    usual = settings.classes(samples)[0]
    if model.adaptive and settings.cutoff is None and model.reach > usual:
        # The sill is out of sight anyway, so the plot keeps to the distances that kriging uses.
        classes = replace(classes, cutoff=min(usual, max(usual / 2, 6 * samples.spacing)))
        classes = replace(classes, lags=settings.lags or min(10, settings.classes(samples)[1]))
    if model.anisotropic and settings.directions == 1:
        classes = along_and_across(classes, model.most_stretched.azimuth)
    data = residuals(samples, model.trend, model.transform)
    track = samples.track if model.pass_error else None
    try:
        points = empirical_variogram(data, classes, progress, max_pairs=_PAIRS, track=track)
    except GeostatError:
        if settings.cutoff is not None:
            raise
        # A handful of samples has no pair within the usual cutoff.
        points = empirical_variogram(data, VariogramSettings(samples.diameter * 1.01), progress)
    notes = list(points.notes)
    if track is not None:
        notes.append(
            Note(
                tr("Pairs on one pass share its error, and are left out."),
                kind="pass_pairs_left_out",
            )
        )
    noise = SampleNoise.of(samples, model.transform, repeats=False)
    if noise is not None:
        points = replace(points, gamma=points.gamma - noise.measured.mean())
        notes.append(
            Note(
                tr("The variance of the measurement errors was subtracted."),
                kind="error_variance_subtracted",
            )
        )
    return replace(points, notes=tuple(notes))
