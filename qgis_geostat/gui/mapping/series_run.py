"""“Also map”: several fields as one series, each under its own settings."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ....core.progress import Progress, stage, step
from ....core.storage.places import Place
from ....core.tools.krige import MapResult
from ....core.tools.map_series import Series
from ....toolbox.outputs import REPORT
from ....toolbox.recipes.recipe import Made
from ....toolbox.recipes.replay import tool_of
from ....toolbox.recipes.summary import mapped_together, write_summary
from ....toolbox.shared.maps import read_ramp
from ....toolbox.shared.samples import FIELD
from ....toolbox.tools.update import TABLE
from ...processing.outputs import Outputs
from ...processing.scripted import processing_call
from ..calls import Call

SUMMARY = "summary.html"


def run_series(
    calls: Mapping[str, Call[MapResult]], folder: Path, progress: Progress, is_shared: bool = False
) -> tuple[Series, list[Outputs[MapResult]]]:
    """Each map also gets the files of a single run."""
    by_key = {(call.inputs[FIELD], ""): call for call in calls.values()}
    runs = {key: (call.tool, call.inputs) for key, call in by_key.items()}
    series, results = mapped_together(runs, stage(progress, 0, 0.5), is_shared)
    done = []
    for index, key in enumerate(series.maps):
        writing = step(stage(progress, 0.5, 0.95), index, len(series.maps))
        done.append(by_key[key].run(writing, results[key]))
    reports = [each.document for each in done if each.document]
    command = "\n".join(processing_call(tool_of(each.recipe), each.recipe) for each in done)
    files = {REPORT.name: folder / SUMMARY, TABLE.name: folder / "summary.csv"}
    outputs = {name: Made(Place(path)) for name, path in files.items()}
    maps = [each.recipe.main for each in done]
    ramp = read_ramp(next(iter(calls.values())).inputs)
    write_summary(series, ramp, reports, maps, outputs, command=command, is_shared=is_shared)
    return series, done
