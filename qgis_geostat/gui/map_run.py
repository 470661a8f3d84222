"""The “Make map” button: the tool for each field, and then any classes of its raster."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.colors import ramp_name
from ...core.errors import Note, warning
from ...core.figures.maps import MOST_SAMPLES
from ...core.files import safe_name
from ...core.mapping.scale import round_scale
from ...core.progress import Progress
from ...core.report.findings import weak_verdict
from ...core.tools.krige import MapResult
from ...i18n import tr
from ...toolbox.looks import Stretched
from ...toolbox.outputs import OUTPUT_MODEL, REPORT, Destination
from ...toolbox.shared.maps import ERROR, EXTRAPOLATION, PREDICTION, SAMPLES
from ..display.loading import load_group
from ..display.presenting import BOUNDARY, save_style, try_styling
from ..display.styles import style_of
from ..processing.outputs import Outputs
from ..project.folders import new_folder, stored
from .bench import Bench
from .calls import Call
from .classes_run import classify_maps
from .same_ground import left_behind
from .series_run import SUMMARY, run_series
from .session_settings import lost_samples, map_call

Mapped = Outputs[MapResult]
_FILES: dict[Destination, str] = {
    PREDICTION: ".tif",
    ERROR: "_error.tif",
    EXTRAPOLATION: "_extrapolation.tif",
    SAMPLES: "_samples.gpkg",
    OUTPUT_MODEL: "_model.json",
    REPORT: "_report.html",
}


def make_map(bench: Bench) -> None:
    session = bench.session
    folder, fields = (
        new_folder(session.field, session.folder),
        [session.field, *session.more_fields],
    )
    count = bench.layer.featureCount() if bench.layer else 0
    if bench.layer and session.selected_only:
        count = bench.layer.selectedFeatureCount()
    endings = {
        out: end for out, end in _FILES.items() if out is not SAMPLES or count <= MOST_SAMPLES
    }
    calls: dict[str, Call[MapResult]] = {}
    for field in dict.fromkeys(fields):
        # Fields may differ only in what a file name cannot hold.
        stem = safe_name(field)
        if stem.lower() in map(str.lower, calls):
            stem += f"_{len(calls)}"
        calls[stem] = map_call(
            session, field, {o: folder / (stem + end) for o, end in endings.items()}
        )
    lost = [
        warning(text, "left_out_not_found")
        for field in fields
        for text in lost_samples(session, field)
    ]

    def work(progress: Progress) -> tuple[list[Mapped], list[Note], str]:
        if len(calls) == 1:
            done = [call.run(progress) for call in calls.values()]
            return done, lost, done[0].values[REPORT.name]
        series, done = run_series(calls, folder, progress)
        if session.shared_legend:
            _share_scale(done, ramp_name(session.ramp, session.reverse))
        return done, series.notes + lost, str(folder / SUMMARY)

    def show(found: tuple[list[Mapped], list[Note], str]) -> None:
        done, failures, report = found
        rasters = tuple(
            reversed([_load(each, session.layer, session.boundary) for each in reversed(done)])
        )
        run = {"report": stored(report)}
        mapped = replace(bench.session, layer=session.layer, last_maps=(), last_map={})
        dropped, said = left_behind(mapped)
        latest = {"last_map": {"layer": rasters[0]}, "last_maps": rasters, "printed": rasters}
        bench.update(last_run=run, **latest, **dropped)
        text, worrying = _message(done, failures, len(calls) > 1)
        text = " ".join([text, *said])
        bench.message.emit(text, worrying)
        if session.classes or session.contours:
            bench.bring_along()  # The classes go beside the map's file.
            classify_maps(bench, text, worrying)

    bench.run("map", tr("Making the map"), lambda: work, show)


def _share_scale(done: list[Mapped], ramp: str) -> None:
    rasters = [np.asarray(each.results.maps[0].values) for each in done]
    shares = np.linspace(0, 1, 1001)
    scale = round_scale(np.concatenate([np.nanquantile(values, shares) for values in rasters]))
    for each in done:
        for output, field in ((PREDICTION, ""), (SAMPLES, "value")):
            if output.name in each.layers:
                style = style_of(Stretched(scale, ramp, field))
                shared = replace(each.layers[output.name], style=style, shares_legend=True)
                each.layers[output.name] = shared
                try_styling(partial(save_style, shared), None)


def _load(mapped: Mapped, samples: str, boundary: str) -> str:
    """Returns the id of the prediction."""
    title = tr("Map of {name}", name=mapped.results.about.title)
    outputs = (SAMPLES, EXTRAPOLATION, ERROR, PREDICTION)
    shown = [mapped.layers[output.name] for output in outputs if output.name in mapped.layers]
    prediction = load_group(title, shown, above=samples)[-1]
    prediction.setCustomProperty(BOUNDARY, boundary)
    return str(prediction.id())


def _message(done: list[Mapped], failures: list[Note], several: bool) -> tuple[str, bool]:
    """With several fields, each warning and weak verdict names its own."""
    problems, weak = [note.text for note in failures], []
    for each in done:
        lead = f"{each.results.about.title}: " if several else ""
        problems += [lead + note.text for note in each.results.notes if note.warning]
        verdict = each.results.outcome and weak_verdict(each.results.outcome.analysis)
        if several and verdict:
            weak.append(lead + verdict)
    said = [*problems, *weak]
    if len(said) > 3:
        said[3:] = [tr("The report has {count} more.", count=len(said) - 3)]
    if not said and not several and done[0].document:
        said = list(done[0].document.findings[1:2])
    return " ".join([tr("The map is in the project."), *said]), bool(problems or weak)
