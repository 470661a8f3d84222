"""Classes and contours of the latest maps, and class schemes in files."""

from __future__ import annotations

from itertools import count
from pathlib import Path

from qgis.core import QgsProject, QgsRasterLayer

from ...core.errors import GeostatError
from ...core.files import staged_files
from ...core.mapping.scheme import Scheme, load_scheme
from ...core.progress import Progress, step
from ...core.tools.classify import Classification
from ...i18n import tr
from ...toolbox.outputs import Destination
from ...toolbox.shared import maps, predictor
from ...toolbox.tools import classify as tool
from ..display.loading import load_into
from ..display.presenting import BOUNDARY, about_of
from ..processing.outputs import Outputs
from .bench import Bench
from .calls import Call, Settings


def classify_maps(bench: Bench, said: str = "", worrying: bool = False) -> None:
    """`said` is what the user has just been told of the maps, which must stay in view."""
    project, session = QgsProject.instance(), bench.session
    rasters = [layer for layer in map(project.mapLayer, session.latest_maps) if layer is not None]
    if not rasters:
        raise GeostatError(tr("The latest map is not in the project. Make the map again."))
    calls = [_call(bench, raster, rasters) for raster in rasters]
    identifiers = [raster.id() for raster in rasters]
    leads = [f"{about_of(raster).title}: " if len(rasters) > 1 else "" for raster in rasters]

    def work(progress: Progress) -> list[Outputs[Classification]]:
        try:
            return [call.run(step(progress, i, len(calls))) for i, call in enumerate(calls)]
        except GeostatError as error:
            raise GeostatError(f"{said} {tr('No classes were made.')} {error}".strip()) from error

    def show(done: list[Outputs[Classification]]) -> None:
        printed, problems = [], []
        for identifier, lead, outputs in zip(identifiers, leads, done):
            layers = [
                outputs.layers[output.name]
                for output, wanted in (
                    (tool.LINES, session.contours),
                    (tool.OUTPUT, session.classes or not session.contours),
                )
                if wanted
            ]
            loaded = load_into(identifier, layers)
            printed.append(
                loaded[-1].id() if session.classes or not session.contours else identifier
            )
            problems += [lead + note.text for note in outputs.results.notes if note.warning]
        bench.scheme = done[0].results.outcome.scheme
        bench.update(printed=tuple(printed))
        text = " ".join([said or tr("The classes are in the project."), *problems[:3]])
        bench.message.emit(text, worrying or bool(problems))

    bench.run("map", tr("Making the classes"), lambda: work, show)


def _call(
    bench: Bench, raster: QgsRasterLayer, all_maps: list[QgsRasterLayer]
) -> Call[Classification]:
    session = bench.session
    own = session.of_field("" if session.shared_legend else about_of(raster).field)
    boundary = raster.customProperty(BOUNDARY, "")
    settings: Settings = {
        tool.RASTER: (raster.id(),),
        tool.BREAKS: tool.BREAKS.checked(own.breaks),
        tool.LABELS: tool.LABELS.checked(own.class_names) if own.class_names else (),
        tool.METHOD: session.class_method,
        tool.COUNT: session.class_count,
        predictor.BOUNDARY: boundary if QgsProject.instance().mapLayer(boundary) else "",
        tool.RAMP: session.ramp,
        maps.REVERSE: session.reverse,
    }
    if session.shared_legend:
        settings[tool.SHARED_WITH] = tuple(other.id() for other in all_maps if other is not raster)
    stem = Path(raster.source()).with_suffix("")
    tags = (f"_{number}" if number > 1 else "" for number in count(1))
    tag = next(tag for tag in tags if not Path(f"{stem}_classes{tag}.gpkg").exists())
    files: dict[Destination, Path] = {
        tool.OUTPUT: Path(f"{stem}_classes{tag}.gpkg"),
        tool.SAVED: Path(f"{stem}_classes{tag}.json"),
    }
    if session.contours:
        files[tool.LINES] = Path(f"{stem}_contours{tag}.gpkg")
    return Call(tool.CLASSIFY, settings, files)


def save_scheme(bench: Bench, path: str) -> None:
    """The breaks that are typed, or else those that were found for the latest classes."""
    session, own = bench.session, bench.session.of_field()
    breaks = tool.BREAKS.checked(own.breaks) or (bench.scheme.breaks if bench.scheme else ())
    if not breaks:
        raise GeostatError(tr("Type the breaks, or make classes first."))
    names = tool.LABELS.checked(own.class_names) if own.class_names else ()
    with staged_files() as staging:
        scheme = Scheme(breaks, names, session.ramp, session.reverse, own.unit)
        staging.write_text(path, scheme.to_json())
    bench.message.emit(tr("Saved as “{path}”.", path=path), False)


def use_scheme(bench: Bench, path: str) -> None:
    scheme = load_scheme(path)
    bench.update(
        breaks="; ".join(f"{limit:.12g}" for limit in scheme.breaks),
        class_names="; ".join(scheme.names),
        ramp=scheme.ramp,
        reverse=scheme.reverse,
        classes=True,
    )
    if scheme.unit:
        bench.message.emit(tr("The scheme's breaks are in {unit}.", unit=scheme.unit), False)
