"""The steps that the jobs which make maps have in common."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProject

from ....i18n import phrase
from ....toolbox.figures import FOR_FIGURES
from ....toolbox.settings import Setting
from ....toolbox.shared import covariates, maps, model, predictor, samples
from ....toolbox.tools.cokrige import SECONDARY_MEANS, SECONDARY_RASTERS
from ....toolbox.tools.map_series import GROUP_FIELD, PARTS, SHARED_LEGEND
from ...project.session import Section, Setup
from ..job import FOLDER, GENERAL, Action, Entry, Input, Panel, Step, the_rest
from . import declared
from .classes import SchemeFiles, classify_action
from .controls import LayerCrs, LeftOut, OwnModel
from .covariate_list import Covariates
from .covariate_view import CovariateView
from .run import make_map
from .settings import is_cokriging
from .view import MapView

_LOOK: tuple[Input, ...] = (
    samples.TITLE,
    samples.UNIT,
    maps.RAMP,
    maps.CELL_SIZE,
    declared.WITH_CLASSES,
    declared.WITH_CONTOURS,
)
_CELLS = (
    maps.REVERSE,
    Entry(declared.SHARED_UNIT, when=lambda setup: bool(setup[declared.MORE_FIELDS])),
    Entry(SHARED_LEGEND, when=lambda setup: bool(setup[declared.MORE_FIELDS])),
    Entry(PARTS, when=lambda setup: bool(setup[declared.MORE_FIELDS])),
    maps.OUTPUT_CRS,
    maps.EXTENT,
    maps.MAX_DISTANCE,
    samples.SNAP_RASTER,
    *FOR_FIGURES,
    maps.BLOCK,
    declared.QUANTILE,
    maps.CHECKS,
    Entry(FOLDER, GENERAL),
)
_IN_THE_LIST = (covariates.COVARIATE_RASTERS, covariates.FACTOR_RASTERS, covariates.TERRAIN)
_COVARIATES = [
    each for each in declared.OF_MAPS if each not in the_rest([each], covariates.FOR_COVARIATES)
]


def _holds_text(setup: Setup) -> bool:
    """Only such a field can hold non-detects."""
    layer = QgsProject.instance().mapLayer(setup.layer)
    fields = () if layer is None else layer.fields()
    return any(each.name() == setup.field and not each.isNumeric() for each in fields)


def sample_panels(*shown: Setting[Any]) -> list[Panel]:
    """Of the first step, apart from the settings that it shows. The last takes any that has no place."""
    values = Panel(
        phrase("values"),
        (
            LayerCrs,
            declared.SELECTED_ONLY,
            LeftOut,
            *the_rest([samples.MISSING, samples.CODES, *model.FOR_VALUES], shown),
            Entry(samples.NON_DETECTS, when=_holds_text),
            samples.DETECTION_LIMIT,
            predictor.CIRCULAR,
        ),
    )
    ground = Panel(phrase("barriers and edges"), (*predictor.FOR_DIVISIONS, predictor.EDGE_VALUE))
    method: tuple[Input, ...] = (
        declared.PREDICTOR,
        OwnModel,
        Entry(predictor.POWER, when=lambda setup: setup[declared.PREDICTOR] == "idw"),
        *(
            Entry(each, when=is_cokriging)
            for each in (
                samples.SECONDARY,
                samples.SECONDARY_FIELDS,
                SECONDARY_RASTERS,
                SECONDARY_MEANS,
            )
        ),
    )
    elsewhere = (
        samples.INPUT,
        samples.EXCLUDE,
        GROUP_FIELD,
        maps.LIMIT,
        *_LOOK,
        *_CELLS,
        *_COVARIATES,
    )
    rest = the_rest(declared.OF_MAPS, shown, elsewhere, method, [values, ground])
    return [values, ground, Panel(phrase("method"), (*method, *rest))]


def make_action(section: Section, **options: Any) -> Action:
    """`options` are those of `make_map`."""
    return Action(
        "make_map",
        phrase("&Make map"),
        phrase("Adds the map to the project, with its standard error and a report."),
        partial(make_map, section=section, **options),
    )


def covariate_step(section: Section, make: Action) -> Step:
    """Layers that may go along with the values."""
    terrain = Entry(
        covariates.TERRAIN, when=lambda setup: bool(setup[covariates.COVARIATE_RASTERS])
    )
    more = [Panel("", the_rest(_COVARIATES, _IN_THE_LIST))]
    inputs = (Covariates, terrain)
    return Step("covariates", phrase("Covariates"), section, inputs, CovariateView, [make], more)


def look_step(section: Section, make: Action) -> Step:
    """The title, the colours, the cells and the classes."""
    more = [
        Panel(
            phrase("classes and contours"), (maps.LIMIT, *declared.OF_CLASSES.values(), SchemeFiles)
        ),
        Panel(phrase("colours and cells"), _CELLS),
    ]
    actions = [classify_action(section), make]
    return Step("look", phrase("Look"), section, _LOOK, MapView, actions, more)
