"""“Also map”: several fields as one series, each under its own settings."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.errors import GeostatError
from ...core.files import staged_files
from ...core.mapping.scale import round_scale
from ...core.progress import Progress, stage, step
from ...core.report.about import About
from ...core.report.document import Repetition, to_html
from ...core.report.series import series_report, series_table, with_details
from ...core.tools.krige import MapResult
from ...core.tools.map_series import Key, Series, SeriesMap, map_series
from ...i18n import tr
from ...toolbox.looks import Stretched
from ...toolbox.recipes.replay import tool_of
from ...toolbox.results import MapLayer, Results
from ...toolbox.shared.job import Job
from ...toolbox.shared.maps import ERROR, PREDICTION
from ...toolbox.shared.samples import FIELD
from ...toolbox.tools import cokrige, krige
from ...toolbox.tools.map_series import field_scales
from ..processing.outputs import Outputs
from ..processing.scripted import processing_call
from .calls import Call

SUMMARY = "summary.html"


def run_series(
    calls: Mapping[str, Call[MapResult]], folder: Path, progress: Progress
) -> tuple[Series, list[Outputs[MapResult]]]:
    """Each map also gets the files of a single run."""
    by_key = {(call.inputs[FIELD], ""): call for call in calls.values()}
    jobs, failures = dict[Key, Job](), dict[Key, str]()
    for key, call in by_key.items():
        call.inputs.on_progress = stage(progress, 0, 0)
        try:
            jobs[key] = (krige if call.tool is krige.KRIGE else cokrige).job(call.inputs)
        except GeostatError as error:
            failures[key] = str(error)
    surveys = {key: job.survey for key, job in jobs.items()}
    series, done = map_series(surveys, failures, stage(progress, 0, 0.5)), []
    for index, (key, each) in enumerate(series.maps.items()):
        results = jobs[key].results(each.result) if each.result else _flat(each)
        writing = step(stage(progress, 0.5, 0.95), index, len(series.maps))
        done.append(by_key[key].run(writing, results))
    report = series_report(series, field_scales(series), next(iter(surveys.values())).settings.ramp)
    report = with_details(report, [each.document for each in done if each.document])
    command = "\n".join(processing_call(tool_of(each.recipe), each.recipe) for each in done)
    with staged_files() as staging:
        staging.write_text(folder / SUMMARY, to_html(report, Repetition((), command)))
        staging.write_text(folder / "summary.csv", series_table(series))
    return series, done


def _flat(each: SeriesMap) -> Results[Any]:
    samples = each.samples
    shown = {
        "prediction": (PREDICTION, samples.label, "viridis"),
        "error": (ERROR, tr("Standard error"), "error"),
    }
    maps = []
    for name, values in each.rasters.items():
        output, title, ramp = shown[name]
        maps.append(
            MapLayer(output, title, Stretched(round_scale(values), ramp), each.grid, values)
        )
    return Results(None, each.notes, maps=maps, about=About(samples.name, samples.heading))
