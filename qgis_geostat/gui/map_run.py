"""The “Make map” button: the Processing algorithm for each field, and what is drawn from its raster."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ...core.errors import GeostatError, Note, warning
from ...core.figures import variograms
from ...core.figures.canvas import draw
from ...core.files import safe_name, staged_files
from ...core.fitting.beside import variogram_beside
from ...core.progress import Progress, stage, step
from ...core.report.document import Recipe, Report, to_html
from ...core.report.findings import method_note
from ...core.report.summary import summary_report
from ...core.tools.krige import MapResult
from ...i18n import tr
from ...toolbox.outputs import OUTPUT_MODEL, REPORT
from ...toolbox.shared.maps import ERROR, PREDICTION
from ...toolbox.shared.samples import FIELD
from ..display.presenting import Presented
from ..display.styles import class_style, contour_style
from ..writing.contours import class_edges, write_contours
from .bench import Bench
from .calls import Call
from .results import load_group, new_folder
from .session import Session
from .session_settings import map_call

_FILES = {
    PREDICTION: ".tif",
    ERROR: "_error.tif",
    OUTPUT_MODEL: "_model.json",
    REPORT: "_report.html",
}


@dataclass(frozen=True, eq=False)
class _Mapped:
    stem: Path
    result: MapResult
    report: Report
    #: Uppermost first, and the prediction last.
    layers: list[Presented]


def make_map(bench: Bench) -> None:
    session = bench.session
    folder = new_folder(session, session.field)
    calls: dict[Path, Call[MapResult]] = {}
    for field in dict.fromkeys([session.field, *session.more_fields]):
        # Fields may differ only in what a file name cannot hold.
        taken = any(stem.name.lower() == safe_name(field).lower() for stem in calls)
        stem = folder / (f"{safe_name(field)}_{len(calls)}" if taken else safe_name(field))
        calls[stem] = map_call(
            session, field, {output: Path(f"{stem}{ending}") for output, ending in _FILES.items()}
        )
    command = "\n".join(call.recipe.command for call in calls.values())

    def work(progress: Progress) -> tuple[list[_Mapped], list[Note], str]:
        done, failures = [], []
        for index, (stem, call) in enumerate(calls.items()):
            try:
                done.append(_map_field(session, stem, call, step(progress, index, len(calls))))
            except GeostatError as error:
                if len(calls) == 1:
                    raise
                failures.append(warning(f"{call.inputs[FIELD]}: {error}"))
        if not done:
            raise GeostatError(failures[0].text)
        report = Path(f"{done[0].stem}{_FILES[REPORT]}")
        if len(calls) > 1:
            report = folder / "summary.html"
            with staged_files() as staging:
                staging.write_text(
                    report,
                    to_html(
                        summary_report([(m.result, m.report) for m in done], failures),
                        Recipe((), command),
                    ),
                )
        return done, failures, str(report)

    bench.run(
        "map", tr("Making the map"), lambda: work, lambda found: _show(bench, command, *found)
    )


def _map_field(session: Session, stem: Path, call: Call[MapResult], progress: Progress) -> _Mapped:
    outputs = call.run(stage(progress, 0, 0.9))
    result, layers = (
        outputs.results.outcome,
        [outputs.layers["OUTPUT_ERROR"], outputs.layers["OUTPUT"]],
    )
    samples, model = result.analysis.samples, result.analysis.model
    edges = class_edges(result, session.class_count)
    for wanted, filled, ending, title, style in (
        (
            session.classes,
            True,
            "_classes.gpkg",
            tr("{name}: classes", name=samples.name),
            class_style,
        ),
        (
            session.contours,
            False,
            "_contours.gpkg",
            tr("{name}: contours", name=samples.name),
            contour_style,
        ),
    ):
        if wanted:
            path = Path(f"{stem}{ending}")
            write_contours(layers[-1].path, path, result, edges, filled, stage(progress, 0.9, 0.95))
            layers.insert(0, Presented(str(path), title, style))
    points = variogram_beside(samples, model, stage(progress, 0.95, 1))
    with staged_files() as staging:
        picture = draw(
            partial(variograms.variogram, points=points, model=model, unit=samples.crs.unit),
            width=3.8,
            height=2.6,
            dpi=300,
        )
        if picture:
            staging.write_bytes(f"{stem}_variogram.png", picture)
    return _Mapped(stem, result, outputs.document or Report("", (), ()), layers)


def _show(
    bench: Bench, command: str, done: list[_Mapped], failures: list[Note], report: str
) -> None:
    for mapped in reversed(done):
        title = tr("Map of {name}", name=mapped.result.analysis.samples.name)
        layers = load_group(title, mapped.layers)
    first = done[0]
    bench.update(
        last_run={"report": report, "command": command},
        last_map={
            "layer": layers[-1].id(),
            "title": title,
            "note": method_note(first.result),
            "picture": f"{first.stem}_variogram.png",
        },
    )
    problems = [
        note.text
        for note in (*failures, *(n for mapped in done for n in mapped.result.notes))
        if note.warning
    ]
    bench.message.emit(
        " ".join([tr("The map is in the project."), *(problems[:2] or first.report.findings[1:2])]),
        bool(problems),
    )
