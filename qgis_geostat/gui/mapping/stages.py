"""The results that steps show. Each is None until it, and all that it rests on, is ready."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Callable, cast

from ....core.errors import GeostatError
from ....core.fitting.fixed_mean import complete_for
from ....core.fitting.given import given_fit
from ....core.fitting.result import Fit
from ....core.fitting.settings import ModelSettings
from ....core.mapping.surfaces import RasterSurface
from ....core.models.model import Model
from ....core.predictors.analysis import Analysis, prepared
from ....core.predictors.plan import Plan
from ....core.progress import Progress, stage
from ....core.threads import interruptible
from ....core.tools.crossvalidate import like_its_map
from ....i18n import tr
from ....toolbox.shared.model import read_model_settings
from ....toolbox.shared.predictor import of_their_kind, read_plan
from ....toolbox.shared.samples import SampleLayer, read_samples
from ....toolbox.tools.cokrige import COKRIGE, read_joint_plan
from ....toolbox.tools.krige import KRIGE
from ...project.session import Setup
from ..bench import Bench
from ..calls import Call, Settings, key_of
from ..tasks import Work
from .declared import PREDICTOR
from .settings import for_predictor, for_samples, has_model, map_call, own_model


def key_for(bench: Bench, setup: Setup, settings: Callable[[Setup], Settings]) -> Hashable:
    """The same for as long as a run with those settings would give the same."""
    try:
        return bench.revision, key_of(settings(setup))
    except GeostatError as error:  # The work will raise it too, and show it.
        return str(error)


def sample_layer(bench: Bench, setup: Setup) -> SampleLayer | None:
    """With the samples on their ground, and their non-detects estimated, as the map has them."""

    def prepare() -> Work:
        call = Call(KRIGE, for_samples(setup))

        def work(progress: Progress) -> SampleLayer:
            call.inputs.on_progress = progress
            layer = read_samples(call.inputs, read_model_settings(call.inputs))
            plan = read_plan(call.inputs, layer)
            samples = prepared(of_their_kind(call.inputs, layer), plan, stage(progress, 0.05, 1))
            # Steps ask for these on the main thread.
            interruptible(lambda: samples.damped, stage(progress, 1, 1), len(samples))
            return replace(layer, samples=samples)

        return work

    key = key_for(bench, setup, for_samples)
    return bench.want("samples", key, tr("Reading the samples"), prepare)


def as_read_for(layer: SampleLayer, settings: ModelSettings) -> SampleLayer:
    """They are read once, for the automatic model. Any other takes fewer bands and fewer samples."""
    samples = layer.samples.without(_further_bands(layer, settings))
    return replace(layer, samples=complete_for(samples, settings))


def _further_bands(layer: SampleLayer, settings: ModelSettings) -> list[str]:
    """Those that a map with these settings would not read."""
    given = settings.model
    named = {*given.covariates, *given.unused} if given else set()
    rasters = [surface.raster for surface in layer.surfaces if isinstance(surface, RasterSurface)]
    further = (band.name for raster in rasters for band in raster.bands[1:])
    return [] if settings.learns else [name for name in further if name not in named]


def model_settings(setup: Setup) -> ModelSettings:
    """With the user's own model, if there is one."""
    return read_model_settings(Call(KRIGE, for_predictor(setup)).inputs)


def on_samples(
    bench: Bench,
    setup: Setup,
    name: str,
    key: Hashable,
    title: str,
    work: Callable[[SampleLayer, ModelSettings, Progress], Any],
) -> Any:
    """A result that needs the samples and the settings of their model."""
    layer = sample_layer(bench, setup)
    if layer is None:
        return None

    def prepare() -> Work:
        settings = model_settings(setup)
        return lambda progress: work(as_read_for(layer, settings), settings, progress)

    return bench.want(name, (key_for(bench, setup, for_samples), key), title, prepare)


def with_plan(
    bench: Bench,
    setup: Setup,
    name: str,
    key: Hashable,
    title: str,
    work: Callable[[SampleLayer, Plan, Progress], Any],
    layer: SampleLayer | None = None,
) -> Any:
    """A result that needs the samples, and the plan of the map that these settings would make."""
    layer = layer or sample_layer(bench, setup)
    if layer is None:
        return None

    def prepare() -> Work:
        call = map_call(setup)
        read = read_joint_plan if call.tool is COKRIGE else read_plan

        def run(progress: Progress) -> Any:
            own = as_read_for(layer, read_model_settings(call.inputs))
            return work(own, read(call.inputs, own), progress)

        return run

    return bench.want(name, (key_for(bench, setup, for_predictor), key), title, prepare)


def automatic_analysis(bench: Bench, setup: Setup) -> Analysis | None:
    """Under the automatic model. Where the map is by a method without one, it is that of kriging."""
    layer = sample_layer(bench, setup)
    if layer is None:
        return None
    automatic = replace(setup, session=replace(setup.session, models={}))
    if not has_model(setup):
        automatic = automatic.changed({PREDICTOR: "ordinary_kriging"})

    def work(layer: SampleLayer, plan: Plan, progress: Progress) -> Analysis:
        return like_its_map(layer.samples, plan, progress)

    return with_plan(bench, automatic, "automatic", None, tr("Choosing a model"), work, layer)


def current_fit(bench: Bench, setup: Setup) -> Fit | None:
    """Of the user's own model if there is one, and otherwise the automatic one."""
    layer = sample_layer(bench, setup)
    if layer is None or not (has_model(setup) and own_model(setup)):
        analysis = automatic_analysis(bench, setup)
        return analysis.fit if analysis else None

    def find() -> Fit:
        settings = model_settings(setup)
        given = cast(Model, settings.model)
        samples = layer.samples.without(_further_bands(layer, settings))
        return given_fit(replace(given, damp_wild=settings.damps), samples, settings)

    return bench.kept("own_fit", key_for(bench, setup, for_predictor), find)
