"""The “Make map” button: one map, several fields together, or a series; and then any classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject

from ....core.data.months import are_months, month_title
from ....core.data.naming import title_and_unit
from ....core.errors import GeostatError, Note
from ....core.figures.maps import MOST_SAMPLES
from ....core.files import safe_name
from ....core.progress import Progress, step
from ....core.report.findings import weak_verdict
from ....core.tools.krige import MapResult
from ....i18n import tr
from ....toolbox.outputs import OUTPUT_MODEL, REPORT, Destination
from ....toolbox.shared import predictor
from ....toolbox.shared.maps import ERROR, EXTRAPOLATION, PREDICTION, QUANTILE_MAP, SAMPLES
from ....toolbox.shared.samples import TITLE
from ....toolbox.tools import map_series
from ....toolbox.tools.map_classes import CERTAINTY
from ...display.loading import Member, load_maps
from ...display.presenting import BOUNDARY
from ...processing.outputs import Outputs
from ...project.folders import new_folder
from ...project.session import Section, Setup
from ..bench import Bench, Offer
from ..calls import Call, key_of
from ..job import FOLDER, GENERAL
from ..print_step import PRINTED
from ..reports import report_offer
from . import declared
from .classes import classify_maps, wanted_layers
from .series_run import SUMMARY, run_series
from .settings import (
    for_series,
    is_series,
    lost_samples,
    map_call,
    members_of,
    series_call,
    tool_for,
)

#: In the order in which their layers are drawn, uppermost first.
_FILES: dict[Destination, str] = {
    SAMPLES: "_samples.gpkg",
    EXTRAPOLATION: "_extrapolation.tif",
    QUANTILE_MAP: "_quantile.tif",
    CERTAINTY: "_certainty.tif",
    ERROR: "_error.tif",
    PREDICTION: ".tif",
    OUTPUT_MODEL: "_model.json",
    REPORT: "_report.html",
}
#: The rest of a run's problems are left to its report.
_TOLD = 3
#: What a job offers to do with the new maps, given its settings and their ids.
Onward = Callable[[Bench, Setup, tuple[str, ...]], Sequence[Offer]]


@dataclass(frozen=True)
class _Made:
    members: Sequence[Member]
    report: str
    problems: list[str]
    verdict: str = ""


def make_map(bench: Bench, section: Section, onward: Onward = lambda *_: ()) -> None:
    """Into a new folder."""
    setup = bench.setup(section)
    setups = members_of(setup)
    folder = new_folder(setup.field, bench.setup(GENERAL)[FOLDER])
    work = (_series if is_series(setup) else _maps)(setups, folder)
    lost = [note.text for each in setups for note in lost_samples(each)]
    source = QgsProject.instance().mapLayer(setup.layer).name()

    def show(made: _Made) -> None:
        # A map that brings its own samples hides the plain ones.
        has_samples = made.members[0][0].about.content == SAMPLES.name
        rasters = load_maps(made.members, source, setup.layer if has_samples else "")
        for raster in rasters:
            raster.setCustomProperty(BOUNDARY, setup[predictor.BOUNDARY] or "")
        ids = tuple(raster.id() for raster in rasters)
        bench.change(section, {declared.LATEST: ids, PRINTED: ids})
        said = [*lost, *made.problems]
        if len(said) > _TOLD:
            said[_TOLD:] = [tr("The report has {count} more.", count=len(said) - _TOLD)]
        lead = tr("The map is in the project.")
        if len(ids) > 1:
            lead = tr("{count} maps are in the project. Tick one to see it.", count=len(ids))
        text = " ".join([lead, *(said or [made.verdict])]).strip()
        offers = [report_offer(made.report), *onward(bench, setup, ids)]
        bench.say(text, bool(said), offers)
        if any(map(wanted_layers, setups)) and not setup[declared.AS_CLASSES]:
            bench.bring_along()  # The classes go beside the map's file.
            classify_maps(bench, setup, ids, text, bool(said), offers)

    bench.run("make_map", tr("Making the map"), lambda: work, show)


def _maps(setups: list[Setup], folder: Path) -> Callable[[Progress], _Made]:
    """One for each field, under that field's own settings."""
    if setups[1:] and any(each[declared.AS_CLASSES] for each in setups):
        raise GeostatError(
            tr("Classes are mapped one field at a time. Untick those under Also map.")
        )
    calls: dict[str, Call[Any]] = {}
    is_a_year = are_months([each.field for each in setups])
    for setup in setups:
        if is_a_year:
            title = month_title(setup[TITLE], title_and_unit(setup.field)[0])
            setup = setup.changed({TITLE: title})
        # Fields may differ only in what a file name cannot hold.
        stem = safe_name(setup.field)
        if stem.lower() in map(str.lower, calls):
            stem += f"_{len(calls)}"
        calls[stem] = map_call(setup, {o: folder / (stem + _FILES[o]) for o in _outputs(setup)})
    first = setups[0]

    def work(progress: Progress) -> _Made:
        if len(calls) == 1:
            (only,) = (call.run(progress) for call in calls.values())
            is_amounts = only.document and not first[declared.AS_CLASSES]
            verdict = only.document.findings[1 if is_amounts else 0] if only.document else ""
            return _Made([_member(only)], only.values[REPORT.name], _problems(only), verdict)
        series, done = run_series(calls, folder, progress, first[map_series.SHARED_LEGEND])
        problems = [note.text for note in series.notes]
        problems += [
            f"{each.results.about.title}: {text}" for each in done for text in _problems(each)
        ]
        problems += [f"{each.results.about.title}: {text}" for each in done for text in _weak(each)]
        return _Made(list(map(_member, done)), str(folder / SUMMARY), problems)

    return work


def _series(setups: list[Setup], folder: Path) -> Callable[[Progress], _Made]:
    """Fields that have the same settings are one run."""
    alike: dict[str, list[Setup]] = {}
    for setup in setups:
        alike.setdefault(key_of(for_series(setup, [])), []).append(setup)
    if len(alike) > 1 and setups[0][map_series.PARTS]:
        raise GeostatError(
            tr("The parts of a whole must have the same settings. Reset those that differ.")
        )
    calls = []
    for number, own in enumerate(alike.values(), 1):
        inner = folder / f"{number}_{safe_name(own[0].field)}" if len(alike) > 1 else folder
        files: dict[Destination, Path] = {map_series.FOLDER: inner, REPORT: inner / "summary.html"}
        calls.append(series_call(own[0], [each.field for each in own], files))

    def work(progress: Progress) -> _Made:
        done = [call.run(step(progress, i, len(calls))) for i, call in enumerate(calls)]
        members = [member for each in done for member in each.members.values()]
        problems = [text for each in done for text in _problems(each)]
        return _Made(members, done[0].values[REPORT.name], problems)

    return work


def _outputs(setup: Setup) -> list[Destination]:
    layer = QgsProject.instance().mapLayer(setup.layer)
    count = 0
    if layer is not None:
        count = (
            layer.selectedFeatureCount() if setup[declared.SELECTED_ONLY] else layer.featureCount()
        )
    wanted = {SAMPLES: count <= MOST_SAMPLES, QUANTILE_MAP: setup.differs(declared.QUANTILE)}
    names = {output.name for output in tool_for(setup).destinations}
    return [output for output in _FILES if output.name in names and wanted.get(output, True)]


def _member(outputs: Outputs[Any]) -> Member:
    return [outputs.layers[each.name] for each in _FILES if each.name in outputs.layers]


def _problems(outputs: Outputs[Any]) -> list[str]:
    notes: Sequence[Note] = outputs.results.notes
    return [note.text for note in notes if note.warning]


def _weak(outputs: Outputs[MapResult]) -> list[str]:
    outcome = outputs.results.outcome
    return list(filter(None, [weak_verdict(outcome.analysis)])) if outcome else []
