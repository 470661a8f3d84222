"""The summary of maps that were made together, each under its own settings and with its own recipe."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...core.errors import GeostatError, Note
from ...core.files import staged_files
from ...core.progress import Progress, stage
from ...core.report.document import Repetition, Report, to_html
from ...core.report.series import series_report, series_table, with_details
from ...core.storage.places import Place
from ...core.storage.references import Reference
from ...core.tools.map_series import Key, Series, map_series
from ...i18n import tr
from ..outputs import REPORT
from ..shared.job import Job
from ..shared.samples import FIELD
from ..tool import Inputs, Tool
from ..tools import cokrige, krige
from ..tools.map_series import field_scales
from ..tools.update import MAPS, SUMMARY, TABLE
from .recipe import Made, Recipe
from .replay import Runner, inputs_of, tool_of
from .shelf import Shelf
from .writing import require_own, staged_output, write_recipe

Runs = Mapping[Key, tuple[Tool[Any], Inputs]]


def run_recipe(recipe: Recipe, runner: Runner, progress: Progress) -> Sequence[Note]:
    """A summary is made from the recipes of its maps, and anything else by the host."""
    if tool_of(recipe) is not SUMMARY:
        return runner.run(recipe, progress)
    shelf = Shelf()
    places = [each.place for each in recipe.references() if each.place is not None]
    runs = {}
    for member in (shelf.required(place)[0] for place in places):
        inputs = inputs_of(member, runner, [])
        runs[inputs[FIELD], ""] = tool_of(member), inputs
    series, jobs = mapped_together(runs, stage(progress, 0, 0.8))
    mapped = (jobs[key].results(each.result) for key, each in series.maps.items() if each.result)
    reports = [each.report(stage(progress, 0.9, 0.9)) for each in mapped if each.report]
    write_summary(series, jobs, reports, places, recipe.outputs, is_again=True)
    return series.notes


def mapped_together(runs: Runs, progress: Progress) -> tuple[Series, dict[Key, Job]]:
    """On one grid. A run that cannot be read does not stop the others."""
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
    surveys = {key: job.survey for key, job in jobs.items()}
    return map_series(surveys, failures, progress), jobs


def write_summary(
    series: Series,
    jobs: Mapping[Key, Job],
    reports: Sequence[Report],
    maps: Sequence[Place],
    outputs: Mapping[str, Made],
    is_again: bool = False,
    command: str = "",
) -> None:
    """Its page and its table, with a recipe whose inputs are the `maps`."""
    ramp = next(iter(jobs.values())).survey.settings.ramp
    report = with_details(series_report(series, field_scales(series), ramp), reports)
    texts = {
        REPORT.name: to_html(report, Repetition((), command)),
        TABLE.name: series_table(series),
    }
    read = tuple(Reference(place.path.stem, place).stamped() for place in maps)
    recipe = Recipe(SUMMARY.id, inputs={MAPS.name: read})
    with staged_files() as staging:
        for name, output in outputs.items():
            staging.write_text(output.place.path, texts[name])
        written = {name: staged_output(staging, each.place) for name, each in outputs.items()}
        if is_again:
            require_own(replace(recipe, outputs=outputs), written, staging)
        write_recipe(recipe, written, staging)
