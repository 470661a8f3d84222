"""A map of one variable that borrows strength from others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

from ...i18n import tr
from ..data.cleaning import make_samples
from ..data.samples import Samples
from ..data.sites import Origin
from ..errors import GeostatError
from ..kriging.cokriging import Cokriging, Secondary
from ..mapping.covariates import sampled
from ..mapping.render import RasterSink, sink_for
from ..mapping.surfaces import Surface
from ..predictors.analysis import Analysis, analyse
from ..predictors.methods import Kriged
from ..predictors.secondary import with_secondary
from ..progress import Progress, silent, stage
from ..validation.criteria import Validation
from ..validation.schemes import validate_like_map
from .krige import MapResult, MapSettings, checked_area, prediction_map


@dataclass(frozen=True)
class CokrigeSettings:
    """How to make a map with the help of other variables.

    Parameters
    ----------
    map
        As for `krige`.
    collocated
        Secondary variables that are known everywhere.
    means
        The known means of the secondary variables, for simple cokriging.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.CokrigeSettings(core.MapSettings(neighbors=30)).map.neighbors
    30
    """

    map: MapSettings = MapSettings()
    collocated: tuple[Surface, ...] = ()
    means: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class CokrigeResult:
    map: MapResult
    predictor: Cokriging
    #: Of kriging the primary alone, on the same hidden samples.
    alone: Validation


def cokrige(
    samples: Samples,
    secondary: Sequence[Samples],
    settings: CokrigeSettings = CokrigeSettings(),
    progress: Progress = silent,
    sink: RasterSink | None = None,
) -> CokrigeResult:
    """A map of one variable, helped by others. The result's `map` is as that of `krige`.

    Parameters
    ----------
    samples, secondary
        The primary variable, and the samples of each other one.
    settings, progress, sink
        As in `krige`.

    Examples
    --------
    >>> from geostatistics import core
    >>> coarse = core.CokrigeSettings(core.MapSettings(area=core.AreaSettings(cell_size=200)))
    >>> list(core.cokrige(core.load_meuse("om"), [core.load_meuse()], coarse).map.rasters)
    ['prediction', 'error']
    """
    mapping = settings.map
    area = checked_area(samples, mapping, progress)
    sink = sink_for(area.grid, sink)
    variables = secondary_variables(samples, secondary, settings.collocated)
    plan = with_secondary(mapping.plan(), variables, settings.means)
    analysis = analyse(samples, plan, area.places, stage(progress, 0, 0.63))
    alone = _alone(analysis, stage(progress, 0.63, 0.65))
    mapping = replace(mapping, surfaces=(*mapping.surfaces, *settings.collocated))
    result = prediction_map(analysis, mapping, area, stage(progress, 0.65, 1), sink)
    return CokrigeResult(result, _joint(analysis), alone)


def _alone(analysis: Analysis, progress: Progress) -> Validation:
    method = cast(Kriged, analysis.predictor.method)
    plain = Kriged(method.start or method.fit, method.neighbors)
    predictor = analysis.predictor.by(plain, stage(progress, 0, 0.5))
    hidden = analysis.hiding.predict(predictor, stage(progress, 0.5, 1))
    return validate_like_map(predictor, analysis.hiding, hidden)


def _joint(analysis: Analysis) -> Cokriging:
    """That of the largest region among those that have the most secondary variables."""
    found = [part.fitted for part in analysis.predictor.parts if isinstance(part.fitted, Cokriging)]
    if not found:
        raise GeostatError(
            tr("No secondary variable has samples on the same side as the primary's. Use kriging.")
        )
    return max(found, key=lambda each: (len(each.secondary), len(each.samples)))


def secondary_variables(
    samples: Samples, secondary: Sequence[Samples], collocated: Sequence[Surface]
) -> list[Secondary]:
    return [*map(Secondary, secondary), *(at_samples(samples, surface) for surface in collocated)]


def at_samples(samples: Samples, surface: Surface) -> Secondary:
    """A raster as a secondary variable: its values at the samples, and later at each target."""
    values = sampled(surface, samples.xy)
    made = make_samples(
        samples.xy,
        values,
        surface.name,
        covariates=samples.covariates,
        factors=samples.factors,
        crs=samples.crs,
        optional=[*samples.covariates, *samples.factors],
    )
    said = [note for note in made.notes if note.kind != "kept_without_covariate"]
    # Its rows are the samples, which are not numbered as the user's rows are.
    origin = Origin(foreign=True)
    made = made.changed(origin=origin, notes=tuple(map(origin.renumbered, said)))
    return Secondary(made, collocated=True)
