"""The results that pages show. Each is None until it, and all that it rests on, is ready."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Callable

from ...core.fitting.fit import fit_model
from ...core.fitting.result import Fit
from ...core.fitting.settings import ModelSettings
from ...core.progress import Progress, stage
from ...core.threads import interruptible
from ...i18n import tr
from ...toolbox.shared.model import read_model_settings
from ...toolbox.shared.samples import SampleLayer, read_samples
from ...toolbox.tools.krige import KRIGE
from .bench import Bench
from .calls import Call
from .jobs import Work
from .session_settings import for_mean, for_model, for_samples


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
        replace(session.of_field(), title="", unit="", breaks="", class_names=""),
    )


def model_key(bench: Bench) -> Hashable:
    return (
        data_key(bench),
        bench.session.transform,
        bench.session.models.get(bench.session.model_key()),
    )


def sample_layer(bench: Bench) -> SampleLayer | None:
    def prepare() -> Work:
        call = Call(KRIGE, {**for_samples(bench.session), **for_mean(bench.session)})

        def work(progress: Progress) -> SampleLayer:
            call.inputs.on_progress = progress
            layer = read_samples(call.inputs)
            # Pages ask for these on the main thread.
            interruptible(lambda: layer.samples.damped, stage(progress, 1, 1), len(layer.samples))
            return layer

        return work

    return bench.want("samples", data_key(bench), tr("Reading the samples"), prepare)


def model_settings(bench: Bench) -> ModelSettings:
    return read_model_settings(Call(KRIGE, for_model(bench.session)).inputs)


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
        return lambda progress: work(layer, settings, progress)

    return bench.want(name, (data_key(bench), bench.session.transform, key), title, prepare)


def automatic_fit(bench: Bench) -> Fit | None:
    def work(layer: SampleLayer, settings: ModelSettings, progress: Progress) -> Fit:
        return fit_model(layer.samples, replace(settings, model=None), progress)

    return on_samples(bench, "automatic", None, tr("Choosing a model"), work)


def current_fit(bench: Bench) -> Fit | None:
    """Of the user's own model if there is one, and otherwise the automatic one."""
    layer = sample_layer(bench)
    if layer is None or bench.session.model_key() not in bench.session.models:
        return automatic_fit(bench)
    return fit_model(layer.samples, model_settings(bench))
