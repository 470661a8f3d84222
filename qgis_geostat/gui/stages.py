"""The results that pages show. Each is None until it, and all that it rests on, is ready."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Callable

from ...core.fitting.fixed_mean import complete_for
from ...core.fitting.given import given_fit
from ...core.fitting.result import Fit
from ...core.fitting.settings import ModelSettings
from ...core.mapping.surfaces import RasterSurface
from ...core.predictors.analysis import Analysis, prepared
from ...core.predictors.plan import Plan
from ...core.progress import Progress, stage
from ...core.threads import interruptible
from ...core.tools.crossvalidate import like_its_map
from ...i18n import tr
from ...toolbox.shared.model import read_model_settings
from ...toolbox.shared.predictor import of_their_kind, read_plan
from ...toolbox.shared.samples import SampleLayer, read_samples
from ...toolbox.tools.cokrige import COKRIGE, read_joint_plan
from ...toolbox.tools.krige import KRIGE
from ..project.session import Session
from .bench import Bench
from .calls import Call
from .jobs import Work
from .session_settings import for_ground, for_mean, for_predictor, for_samples, map_call


def data_key(bench: Bench) -> Hashable:
    session = bench.session
    excluded = tuple(session.excluded.get(session.data_key(), ()))
    mean = (
        replace(session, transform="").model_key(),
        session.factor_layer,
        "regression" in session.predictor,
    )
    return (
        bench.revision,
        mean,
        session.selected_only,
        session.missing,
        excluded,
        (session.boundary, session.separate, session.barrier_layer),
        replace(session.of_field(), title="", unit="", breaks="", class_names=""),
    )


def model_key(bench: Bench) -> Hashable:
    return (
        data_key(bench),
        bench.session.transform,
        bench.session.models.get(bench.session.model_key()),
        _method_key(bench.session),
    )


def _method_key(session: Session) -> Hashable:
    secondary = (session.covariate_fields, session.covariate_rasters)
    return session.predictor, session.power, "cokriging" in session.predictor and secondary


def sample_layer(bench: Bench) -> SampleLayer | None:
    """With the samples on their ground, and their non-detects estimated, as the map has them."""

    def prepare() -> Work:
        session = bench.session
        call = Call(KRIGE, {**for_samples(session), **for_mean(session), **for_ground(session)})

        def work(progress: Progress) -> SampleLayer:
            call.inputs.on_progress = progress
            layer = read_samples(call.inputs, read_model_settings(call.inputs))
            plan = read_plan(call.inputs, layer)
            samples = prepared(of_their_kind(call.inputs, layer), plan, stage(progress, 0.05, 1))
            # Pages ask for these on the main thread.
            interruptible(lambda: samples.damped, stage(progress, 1, 1), len(samples))
            return replace(layer, samples=samples)

        return work

    return bench.want("samples", data_key(bench), tr("Reading the samples"), prepare)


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


def model_settings(bench: Bench) -> ModelSettings:
    return read_model_settings(Call(KRIGE, for_predictor(bench.session)).inputs)


def on_samples(
    bench: Bench,
    name: str,
    key: Hashable,
    title: str,
    work: Callable[[SampleLayer, ModelSettings, Progress], Any],
) -> Any:
    """A result that needs the samples and the session's model settings."""
    layer = sample_layer(bench)
    if layer is None:
        return None

    def prepare() -> Work:
        settings = model_settings(bench)
        return lambda progress: work(as_read_for(layer, settings), settings, progress)

    return bench.want(name, (data_key(bench), bench.session.transform, key), title, prepare)


def with_plan(
    bench: Bench,
    session: Session,
    name: str,
    key: Hashable,
    title: str,
    work: Callable[[SampleLayer, Plan, Progress], Any],
) -> Any:
    """A result that needs the samples, and the plan of the map that this session would make."""
    layer = sample_layer(bench)
    if layer is None:
        return None

    def prepare() -> Work:
        call = map_call(session, session.field)
        read = read_joint_plan if call.tool is COKRIGE else read_plan

        def run(progress: Progress) -> Any:
            own = as_read_for(layer, read_model_settings(call.inputs))
            return work(own, read(call.inputs, own), progress)

        return run

    whole = (data_key(bench), session.transform, _method_key(session), key)
    return bench.want(name, whole, title, prepare)


def automatic_analysis(bench: Bench) -> Analysis | None:
    """Under the automatic model. Where the map is by a method without one, it is that of kriging."""
    session = replace(bench.session, models={})
    if not session.has_model:
        session = replace(session, predictor="ordinary_kriging", power=Session.power)

    def work(layer: SampleLayer, plan: Plan, progress: Progress) -> Analysis:
        return like_its_map(layer.samples, plan, progress)

    return with_plan(bench, session, "automatic", None, tr("Choosing a model"), work)


def current_fit(bench: Bench) -> Fit | None:
    """Of the user's own model if there is one, and otherwise the automatic one."""
    layer = sample_layer(bench)
    settings = model_settings(bench) if layer else None
    if layer is None or settings is None or settings.model is None:
        analysis = automatic_analysis(bench)
        return analysis.fit if analysis else None
    samples = layer.samples.without(_further_bands(layer, settings))
    return given_fit(replace(settings.model, damp_wild=settings.damps), samples, settings)
