"""Maps that are made together, each under its own settings and with its own recipe, and their summary."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core.errors import GeostatError
from ...core.files import staged_files
from ...core.mapping.scale import Scale, round_scale
from ...core.progress import Progress, stage
from ...core.report.about import About
from ...core.report.document import Repetition, Report, to_html
from ...core.report.series import series_report, series_table, with_details
from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...core.tools.map_series import Key, Series, SeriesMap, map_series
from ...i18n import tr
from ..looks import Stretched
from ..outputs import REPORT
from ..results import MapLayer, Results
from ..shared.job import Job
from ..shared.maps import ERROR, FOR_AREA, PREDICTION, SAMPLES
from ..shared.predictor import SEPARATE
from ..tool import Inputs, Tool
from ..tools import cokrige, krige
from ..tools.map_series import SHARED_LEGEND, field_scales
from ..tools.update import MAPS, SUMMARY, TABLE
from .recipe import Made, Recipe
from .writing import require_own, staged_output, write_recipe

Runs = Mapping[Key, tuple[Tool[Any], Inputs]]


def mapped_together(
    runs: Runs, progress: Progress, is_shared: bool = False
) -> tuple[Series, dict[Key, Results[Any]]]:
    """On one grid, each with the results of a single run. One that fails does not stop the others."""
    jobs = dict[Key, Job]()
    failures = dict[Key, str]()
    for key, (tool, inputs) in runs.items():
        inputs.on_progress = stage(progress, 0, 0)
        try:
            if tool not in (krige.KRIGE, cokrige.COKRIGE):
                raise GeostatError(tr("This tool cannot be a step of a recipe."))
            jobs[key] = (krige if tool is krige.KRIGE else cokrige).job(inputs)
        except GeostatError as error:
            failures[key] = str(error)
    surveys = {key: replace(job.survey, frame=_frame(runs[key][1])) for key, job in jobs.items()}
    series = map_series(surveys, failures, progress)
    results = {
        key: replace(jobs[key].results(each.result), notes=each.notes)
        if each.result
        else _flat(each, jobs[key].survey.settings.ramp)
        for key, each in series.maps.items()
    }
    if is_shared:
        ramp = next(iter(jobs.values())).survey.settings.ramp
        scale = next(iter(field_scales(series, ramp, True).values()))
        results = {key: _on_scale(each, scale) for key, each in results.items()}
    return series, results


def _on_scale(results: Results[Any], scale: Scale) -> Results[Any]:
    def shown(layer: Any) -> Any:
        is_own = layer.output in (PREDICTION, SAMPLES)
        return replace(layer, look=replace(layer.look, scale=scale)) if is_own else layer

    return replace(results, maps=[*map(shown, results.maps)], layers=[*map(shown, results.layers)])


def _frame(inputs: Inputs) -> Hashable:
    """One that was run again with other cells or another boundary keeps those."""
    return tuple(
        tuple((each.place, each.name) for each in inputs.references[setting.name])
        or inputs[setting]
        for setting in (*FOR_AREA, SEPARATE)
    )


def _flat(each: SeriesMap, ramp: str) -> Results[Any]:
    samples = each.samples
    shown = {
        "prediction": (PREDICTION, tr("{name}: prediction", name=samples.label), ramp),
        "error": (ERROR, tr("{name}: standard error", name=samples.label), "error"),
    }
    maps = []
    for name, values in each.rasters.items():
        output, title, colors = shown[name]
        look = Stretched(round_scale(values), colors)
        maps.append(MapLayer(output, title, look, each.grid, values))
    about = About(samples.name, samples.heading, samples.unit)
    return Results(None, each.notes, maps=maps, about=about)


def write_summary(
    series: Series,
    ramp: str,
    reports: Sequence[Report],
    maps: Sequence[Place],
    outputs: Mapping[str, Made],
    is_again: bool = False,
    command: str = "",
    is_shared: bool = False,
) -> None:
    """Its page and its table, with a recipe whose inputs are the `maps`."""
    report = with_details(
        series_report(series, field_scales(replace(series, notes=[]), ramp, is_shared), ramp),
        reports,
    )
    texts = {
        REPORT.name: to_html(report, Repetition((), command)),
        TABLE.name: series_table(series),
    }
    read = tuple(Reference(place.path.stem, place).stamped() for place in maps)
    recipe = Recipe(
        SUMMARY.id, {SHARED_LEGEND.name: True} if is_shared else {}, inputs={MAPS.name: read}
    )
    with staged_files() as staging:
        for name, output in outputs.items():
            staging.write_text(output.place.path, texts[name])
        written = {name: staged_output(staging, each.place) for name, each in outputs.items()}
        if is_again:
            require_own(replace(recipe, outputs=outputs), written, staging)
        write_recipe(recipe, written, staging)
