"""The settings of a map: those of its tools, and the few that choose between the tools."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ....core.diagnostics.scenario import PREDICTORS
from ....core.fitting.settings import AUTOMATIC
from ....core.predictors.plan import INTERPOLATORS
from ....i18n import phrase
from ....toolbox.figures import FOR_FIGURES
from ....toolbox.settings import Choice, Fields, Flag, OptionalNumber, Rasters, Setting
from ....toolbox.shared import covariates, maps, model, predictor, samples
from ....toolbox.tools import classify
from ....toolbox.tools.cokrige import COKRIGE, SECONDARY_MEANS
from ....toolbox.tools.krige import KRIGE
from ....toolbox.tools.map_classes import MAP_CLASSES
from ....toolbox.tools.map_series import FIELDS, MAP_SERIES
from ...project.session import Section
from ..job import the_rest
from ..print_step import PRINTED

WITHOUT_MODEL = {name: label for name, label in INTERPOLATORS.items() if name != "kriging"}
PREDICTOR = Choice(
    "PREDICTOR",
    phrase("Predictor"),
    options={"automatic": AUTOMATIC, **PREDICTORS, **WITHOUT_MODEL},
    help=phrase(
        "Automatic is kriging, which learns from any covariates that you have ticked. The job that "
        "studies the variogram gives advice."
    ),
)
SELECTED_ONLY = Flag(
    "SELECTED_ONLY",
    phrase("Selected features only"),
    help=phrase("Use only the points that are selected in the layer."),
)
AS_CLASSES = Flag(
    "AS_CLASSES",
    phrase("The values are classes, such as soil types"),
    help=phrase("For a field that holds names or codes, and not amounts."),
)
MORE_FIELDS = Fields(
    "MORE_FIELDS",
    phrase("Also map"),
    help=phrase("More fields to map in the same run, each with its own model."),
)
SHARED_UNIT = Flag(
    "SHARED_UNIT",
    phrase("The unit is that of all the fields"),
    help=phrase("Those under Also map take it, unless you have typed another for them."),
)
WITH_CLASSES = Flag(
    "WITH_CLASSES",
    phrase("Class polygons with areas"),
    help=phrase("Adds polygons of value classes, with the area of each."),
)
WITH_CONTOURS = Flag(
    "WITH_CONTOURS", phrase("Contour lines"), help=phrase("Adds lines of equal value.")
)
QUANTILE = OptionalNumber(
    maps.QUANTILE.name,
    maps.QUANTILE.label,
    help=maps.QUANTILE.help,
    low=maps.QUANTILE.low,
    high=maps.QUANTILE.high,
)
#: The fields that serve as covariates, by the ids of their polygons. The tools know them by names.
POLYGON_COVARIATES: Setting[dict[str, Any]] = Setting(
    "POLYGON_COVARIATES", covariates.COVARIATE_POLYGONS.label, {}
)
#: The rasters of the job's latest run, for new classes without a new map.
LATEST = Rasters("LATEST", "")

_OWN = (
    PREDICTOR, SELECTED_ONLY, AS_CLASSES, MORE_FIELDS, SHARED_UNIT, WITH_CLASSES, WITH_CONTOURS,
    QUANTILE, POLYGON_COVARIATES, LATEST, PRINTED,
)  # fmt: skip
#: Those of the tools that the settings above, the field or the user's model stand for.
_DERIVED = (
    FIELDS, samples.USE_Z, predictor.INTERPOLATOR, model.MODEL,
    covariates.COVARIATE_POLYGONS, covariates.POLYGON_FIELDS,
)  # fmt: skip
#: Those of the tools that make maps.
OF_MAPS: list[Setting[Any]] = []
for _tool in (KRIGE, COKRIGE, MAP_SERIES, MAP_CLASSES):
    OF_MAPS += the_rest(_tool.settings, OF_MAPS, _DERIVED, _OWN)

_FROM_THE_MAP = (
    classify.RASTER, classify.SHARED_WITH, predictor.BOUNDARY,
    samples.TITLE, samples.UNIT, maps.RAMP, maps.REVERSE, maps.LIMIT, *FOR_FIGURES,
)  # fmt: skip
#: Those of `classify`, each under a name that no setting of a map has.
OF_CLASSES: dict[Setting[Any], Setting[Any]] = {
    each: each if the_rest([each], OF_MAPS) else replace(each, name=f"CLASS_{each.name}")
    for each in the_rest(classify.CLASSIFY.settings, _FROM_THE_MAP)
}
_PER_FIELD = (
    *model.FOR_VALUES, model.TRANSFORM, model.SHIFT, model.MEAN, model.ANISOTROPY, SECONDARY_MEANS,
    samples.TITLE, samples.UNIT, samples.EXCLUDE, samples.NON_DETECTS, samples.DETECTION_LIMIT,
    samples.CODES, predictor.CIRCULAR, predictor.EDGE_VALUE, AS_CLASSES,
    classify.BREAKS, classify.LABELS, classify.SCHEME, classify.INTERVAL, classify.LEVELS, maps.LIMIT,
)  # fmt: skip


def map_section(key: str) -> Section:
    """For a job that makes maps from samples."""
    settings = (*OF_MAPS, *OF_CLASSES.values(), *_OWN)
    names = {each.name for each in _PER_FIELD}
    per_field = [each for each in settings if each.name in names]
    return Section(key, settings, per_field, (SELECTED_ONLY, samples.SECONDARY_FIELDS))


#: That of the job that maps samples, which the study of the variogram shares.
MAP = map_section("map")
