"""A map of one variable that borrows strength from others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...i18n import tr
from ..data.cleaning import make_samples
from ..data.samples import Origin, Samples
from ..errors import GeostatError, Note, distinct, warning
from ..fitting.fit import fit_model
from ..fitting.joint import MAX_SECONDARY, fit_coregionalization
from ..fitting.result import Fit
from ..kriging.cokriging import Cokriging, Secondary
from ..kriging.predictor import Kriging
from ..mapping.covariates import sampled
from ..mapping.render import RasterSink, sink_for
from ..mapping.surfaces import Surface
from ..progress import Progress, silent, stage
from ..threads import interruptible
from ..validation.criteria import Validation
from ..validation.schemes import validate_like_map
from .analysis import checked
from .krige import MapResult, MapSettings, checked_area, prediction_map
from .value_notes import wild_notes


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
    variables = [Secondary(other) for other in secondary] + [
        at_samples(samples, s) for s in settings.collocated
    ]
    notes = interruptible(lambda: check_secondary(samples, variables), progress)
    if (settings.means or mapping.model.mean is not None) and (
        len(settings.means) != len(variables) or mapping.model.mean is None
    ):
        raise GeostatError(
            tr("Simple cokriging needs the known mean of every variable. Give them all, or none.")
        )
    primary = fit_model(samples, mapping.model, stage(progress, 0, 0.15))
    if primary.model.coregionalization is not None:
        fit, variables = _given(primary, variables, settings.means, notes)
    else:
        if primary.method == "given":
            notes.append(
                Note(
                    tr(
                        "The given model has no secondary variables, so it served as the start of "
                        "a joint fit."
                    ),
                    kind="model_as_start",
                )
            )
        fit = fit_coregionalization(
            samples, variables, primary, stage(progress, 0.15, 0.6), means=settings.means
        ).fit
    predictor = Cokriging(
        samples, variables, fit.model, mapping.neighbors, stage(progress, 0.6, 0.6)
    )
    for variable in variables:
        if not variable.collocated:
            notes += wild_notes(variable.samples, fit.model.damp_wild)
    fit = replace(fit, notes=distinct(notes, fit.notes))
    analysis = checked(fit, predictor, area.places, mapping.model.seed, stage(progress, 0.6, 0.63))
    plain = Kriging(samples, primary.model, mapping.neighbors, stage(progress, 0.63, 0.63))
    alone = validate_like_map(plain, analysis.hiding, stage(progress, 0.63, 0.65))
    surfaces = (*mapping.surfaces, *settings.collocated)
    result = prediction_map(
        analysis, replace(mapping, surfaces=surfaces), area, stage(progress, 0.65, 1), sink
    )
    return CokrigeResult(result, predictor, alone)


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
    )
    # Its rows are the samples, which are not numbered as the user's rows are.
    origin = Origin(foreign=True)
    made = made.changed(origin=origin, notes=tuple(map(origin.renumbered, made.notes)))
    return Secondary(made, collocated=True)


def check_secondary(samples: Samples, variables: Sequence[Secondary]) -> list[Note]:
    if not 1 <= len(variables) <= MAX_SECONDARY:
        raise GeostatError(
            tr(
                "Give from 1 to {limit} secondary variables, as fields or rasters. There are "
                "{count}.",
                limit=MAX_SECONDARY,
                count=len(variables),
            )
        )
    notes = []
    for variable in variables:
        if (
            variable.samples.tree.query(samples.xy[:: 1 + len(samples) // 1000])[0].min()
            > samples.diameter
        ):
            raise GeostatError(
                tr(
                    "“{name}” and the points do not overlap. Check that each layer has its true "
                    "CRS.",
                    name=variable.name,
                )
            )
        notes += [
            replace(note, text=f"{variable.name}: {note.text}")
            for note in variable.samples.notes
            if note not in samples.notes
        ]
    return notes


def _given(
    fit: Fit, variables: list[Secondary], means: Sequence[float], notes: list[Note]
) -> tuple[Fit, list[Secondary]]:
    """Match the variables to the model's by name, or failing that by order."""
    joint = fit.model.coregionalization
    if joint is None or len(joint.secondary) != len(variables):
        return fit, variables
    known, names = [v.name for v in joint.secondary], [v.name for v in variables]
    order = list(range(len(variables)))
    if sorted(known) == sorted(names) and len(set(names)) == len(names):
        order = [names.index(name) for name in known]
    elif known != names:
        text = tr(
            "The model's secondary variables ({known}) were taken, in order, to be {given}.",
            known=", ".join(known),
            given=", ".join(names),
        )
        notes.append(warning(text, "secondary_matched_by_order"))
    if means:
        joint = replace(
            joint,
            secondary=tuple(replace(v, mean=means[i]) for v, i in zip(joint.secondary, order)),
        )
    return replace(fit, model=replace(fit.model, coregionalization=joint)), [
        variables[i] for i in order
    ]
