"""The “Fit” button: the model's family, fitted with its locked values held."""

from __future__ import annotations

from dataclasses import replace

from ....core.errors import GeostatError
from ....core.fitting.result import Fit
from ....core.fitting.settings import WEIGHTINGS, Fixed, ModelSettings
from ....core.models.editing import parameter_values, with_family
from ....core.models.model import Model
from ....core.predictors.analysis import analyse
from ....core.progress import Progress
from ....core.variograms.empirical import VariogramSettings
from ....i18n import tr
from ....toolbox.shared.model import CUTOFF, ESTIMATOR, LAGS
from ....toolbox.shared.predictor import read_plan
from ...project.session import Setup
from ..bench import Bench
from ..mapping.declared import MAP, PREDICTOR
from ..mapping.settings import for_predictor, map_call
from ..mapping.stages import as_read_for, key_for, sample_layer
from .declared import FIT_METHOD, LOCKED, STUDY
from .model_editor import required_model, set_model


def variogram_settings(study: Setup) -> VariogramSettings:
    """Of the points that the plot shows."""
    return VariogramSettings(study[CUTOFF] or None, study[LAGS] or None, study[ESTIMATOR])


def refit(bench: Bench) -> None:
    """The result becomes the user's model, unless they have moved on meanwhile."""
    setup = bench.setup(MAP)
    study = bench.setup(STUDY)
    model = required_model(bench)
    layer = sample_layer(bench, setup)
    if layer is None:
        raise GeostatError(bench.excuse("samples"))
    if len(model.structures) > 1 and {"partial_sill", "range"} & set(study[LOCKED]):
        # A fit can hold these only for a single structure.
        model = with_family(model, model.structures[0].family, layer.samples.diameter / 3)
    settings = _settings(model, study)
    samples = as_read_for(layer, settings).samples
    call = map_call(setup.changed({PREDICTOR: "ordinary_kriging"}))
    before = key_for(bench, setup, for_predictor)

    def work(progress: Progress) -> Fit:
        plan = replace(read_plan(call.inputs, layer), model=settings)
        return analyse(samples, plan, None, progress).fit

    def done(fit: Fit) -> None:
        if key_for(bench, bench.setup(MAP), for_predictor) == before:
            set_model(bench, replace(fit.model, keep_peaks=model.keep_peaks, median=model.median))
            if fit.notes:
                bench.say(" ".join(n.text for n in fit.notes), any(n.warning for n in fit.notes))

    bench.run("fit", tr("Fitting the model"), lambda: work, done)


def _settings(model: Model, study: Setup) -> ModelSettings:
    families = [structure.family for structure in model.structures] or ["nugget"]
    method = study[FIT_METHOD]
    return ModelSettings(
        trend=model.trend.order,
        mean=model.trend.mean,
        transform="box_cox" if model.transform.active else "none",
        shift=model.transform.shift,
        family=families[0],
        nested=tuple(families[1:]),
        method="least_squares" if method in WEIGHTINGS else method,
        weighting=method if method in WEIGHTINGS else "pairs_distance",
        anisotropy="geometric" if model.anisotropic else "none",
        fixed=Fixed(**_held(model, study[LOCKED]), power=model.transform.power),
        variogram=variogram_settings(study),
        lower_bound=model.bounds.lower,
        upper_bound=model.bounds.upper,
        wild_values="damp" if model.damp_wild else "keep",
    )


def _held(model: Model, locked: tuple[str, ...]) -> dict[str, float | None]:
    scale = model.structures[0].scale if model.structures else None
    values = {**parameter_values(model), "scale": scale}
    names = [name for name in locked if name in values and (model.anisotropic or name != "azimuth")]
    # The range depends on the shape too, so holding it holds both.
    held = {
        key: values.get(key)
        for name in names
        for key in (("scale", "shape") if name == "range" else (name,))
    }
    if len(model.structures) > 1:
        held.setdefault("shape", next((s.shape for s in model.structures[1:] if s.shape), None))
    return held
