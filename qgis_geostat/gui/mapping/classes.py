"""Classes and contours of a job's latest maps, and class schemes in files."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer

from ....core.errors import GeostatError
from ....core.mapping.scheme import Scheme
from ....core.progress import Progress, step
from ....core.tools.classify import Classification
from ....i18n import phrase, tr
from ....toolbox.outputs import REPORT, Destination
from ....toolbox.settings import Setting
from ....toolbox.shared import maps, predictor, samples
from ....toolbox.tools import classify as tool
from ....toolbox.tools.map_series import SHARED_LEGEND
from ...display.loading import load_into
from ...display.presenting import BOUNDARY, about_of
from ...processing.outputs import Outputs
from ...project.session import Section, Setup
from ..arranging import row
from ..bench import Bench, Offer
from ..calls import Call, Settings
from ..job import Action, Control
from ..json_files import save_json
from ..print_step import PRINTED
from ..widgets import button
from .declared import LATEST, OF_CLASSES, WITH_CLASSES, WITH_CONTOURS

_OF_LINES: tuple[Setting[Any], ...] = (WITH_CONTOURS, maps.LIMIT, tool.INTERVAL, tool.LEVELS)


def classify_action(section: Section) -> Action:
    """New classes without a new map."""
    return Action(
        "classify",
        phrase("Classify latest map"),
        phrase("Makes classes without making the map again."),
        lambda bench: classify_maps(bench, bench.setup(section), _latest(bench.setup(section))),
    )


def wanted_layers(setup: Setup) -> list[Destination]:
    """Those that were ticked, or that a setting such as a limit or percentiles calls for."""
    has_lines = any(map(setup.differs, _OF_LINES))
    has_polygons = setup[WITH_CLASSES] or setup.differs(tool.PERCENTILES)
    wanted = {tool.LINES: has_lines, tool.OUTPUT: has_polygons}
    return [output for output in wanted if wanted[output]]


def _wanted(setup: Setup) -> list[Destination]:
    return wanted_layers(setup) or [tool.OUTPUT]


def _own(setup: Setup, raster: QgsRasterLayer) -> Setup:
    """The settings of its field, unless all share one legend."""
    return setup if setup[SHARED_LEGEND] else replace(setup, other_field=about_of(raster).field)


def _latest(setup: Setup) -> list[str]:
    """With the maps that an update has added to their series since."""
    project = QgsProject.instance()
    made = [each for each in map(project.mapLayer, setup[LATEST]) if each is not None]
    folders = {Path(each.source()).parent for each in made}
    rasters = (
        each for each in project.layerTreeRoot().layerOrder() if each.providerType() == "gdal"
    )
    beside = (each for each in rasters if Path(each.source()).parent in folders)
    return [each.id() for each in beside if about_of(each).content == "prediction"]


def classify_new_maps(bench: Bench, section: Section, added: Collection[str]) -> None:
    """Those among the `added` layers that have joined its series get what the other maps have."""
    setup = bench.setup(section)
    series = _latest(setup)
    new = [each for each in series if each in added]
    layers = map(QgsProject.instance().mapLayer, new)
    if any(wanted_layers(_own(setup, each)) for each in layers):
        said = tr("New maps in the series: {count}.", count=len(new))
        classify_maps(bench, setup, new, said, beside=series)


def classify_maps(
    bench: Bench,
    setup: Setup,
    identifiers: Sequence[str],
    said: str = "",
    worrying: bool = False,
    offers: Sequence[Offer] = (),
    beside: Sequence[str] = (),
) -> None:
    """`said` is what the user has just been told of the maps, which must stay in view.

    They share their classes with each other, or else with the maps `beside` them.
    """
    rasters = [
        each for each in map(QgsProject.instance().mapLayer, identifiers) if each is not None
    ]
    if not rasters:
        raise GeostatError(tr("The latest map is not in the project. Make the map again."))
    kin = list(map(QgsProject.instance().mapLayer, beside)) or rasters
    calls = [_call(setup, raster, kin) for raster in rasters]
    identifiers = [raster.id() for raster in rasters]
    leads = [f"{about_of(raster).title}: " if len(rasters) > 1 else "" for raster in rasters]
    wanted = [_wanted(_own(setup, raster)) for raster in rasters]

    def work(progress: Progress) -> list[Outputs[Classification]]:
        try:
            return [call.run(step(progress, i, len(calls))) for i, call in enumerate(calls)]
        except GeostatError as error:
            raise GeostatError(f"{said} {tr('No classes were made.')} {error}".strip()) from error

    def show(done: list[Outputs[Classification]]) -> None:
        printed = []
        problems = []
        for identifier, lead, own, outputs in zip(identifiers, leads, wanted, done):
            loaded = load_into(identifier, [outputs.layers[output.name] for output in own])
            printed.append(loaded[-1].id() if tool.OUTPUT in own else identifier)
            problems += [lead + note.text for note in outputs.results.notes if note.warning]
        bench.scheme = done[0].results.outcome.scheme
        bench.change(setup.section, {PRINTED: tuple(printed)})
        text = " ".join([said or tr("The classes are in the project."), *problems[:3]])
        bench.say(text, worrying or bool(problems), offers)

    bench.run("make_map" if said else "classify", tr("Making the classes"), lambda: work, show)


def _call(
    setup: Setup, raster: QgsRasterLayer, all_maps: list[QgsRasterLayer]
) -> Call[Classification]:
    field = about_of(raster).field
    is_shared = setup[SHARED_LEGEND]
    own = _own(setup, raster)
    boundary = raster.customProperty(BOUNDARY, "")
    alike = (each for each in all_maps if is_shared or about_of(each).field == field)
    settings: Settings = {
        **{setting: own[stored] for setting, stored in OF_CLASSES.items()},
        tool.RASTER: (raster.id(),),
        tool.SHARED_WITH: tuple(each.id() for each in alike if each is not raster),
        predictor.BOUNDARY: boundary if QgsProject.instance().mapLayer(boundary) else "",
        tool.RAMP: None if own[tool.SCHEME] and not setup.differs(maps.RAMP) else setup[maps.RAMP],
        maps.REVERSE: setup[maps.REVERSE],
        tool.LIMIT: own[maps.LIMIT],
    }
    finding = (tool.METHOD, tool.COUNT, tool.LABELS, tool.PERCENTILES)
    if tool.OUTPUT not in _wanted(own) and not any(
        own.differs(OF_CLASSES[each]) for each in finding
    ):
        # Contours over a smooth map are at the steps of its legend, which a series shares already.
        settings.update({tool.METHOD: "legend", tool.SHARED_WITH: ()})
    stem = Path(raster.source()).with_suffix("")
    tags = (f"_{number}" if number > 1 else "" for number in count(1))
    tag = next(tag for tag in tags if not Path(f"{stem}_classes{tag}.gpkg").exists())
    files: dict[Destination, Path] = {
        tool.OUTPUT: Path(f"{stem}_classes{tag}.gpkg"),
        tool.SAVED: Path(f"{stem}_classes{tag}.json"),
        REPORT: Path(f"{stem}_classes{tag}.html"),
    }
    if tool.LINES in _wanted(own):
        files[tool.LINES] = Path(f"{stem}_contours{tag}.gpkg")
    return Call(tool.CLASSIFY, settings, files)


class SchemeFiles(Control):
    """Saves the breaks that are typed, or else those that were found for the latest classes."""

    def __init__(self, bench: Bench, section: Section) -> None:
        super().__init__(bench, section)
        tip = tr("Saves the breaks, names and colours for other maps.")
        save = button(bench, tr("Save the scheme…"), tip, self._save, "save_scheme")
        self.setLayout(row(save, None))

    def refresh(self) -> None:
        """It shows no setting."""

    def _save(self) -> None:
        setup = self.setup
        found = self.bench.scheme
        breaks = tool.BREAKS.checked(setup[tool.BREAKS]) or (found.breaks if found else ())
        if not breaks:
            raise GeostatError(tr("Type the breaks, or make classes first."))
        names = tool.LABELS.checked(setup[tool.LABELS])
        scheme = Scheme(breaks, names, setup[maps.RAMP], setup[maps.REVERSE], setup[samples.UNIT])
        save_json(self.bench, tr("Class scheme"), scheme.to_json())
