"""From the settings of a job to those of the tool that makes its map."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ....core.data.months import are_months, month_in
from ....core.data.naming import title_and_unit
from ....core.errors import GeostatError, Note, warning
from ....core.models.file import model_to_json
from ....core.models.model import Model
from ....i18n import tr
from ....toolbox.figures import FOR_FIGURES
from ....toolbox.outputs import Destination
from ....toolbox.shared import covariates, maps, model, predictor, samples
from ....toolbox.tool import HEIGHTS, Tool
from ....toolbox.tools.cokrige import COKRIGE, SECONDARY_MEANS, SECONDARY_RASTERS
from ....toolbox.tools.krige import KRIGE
from ....toolbox.tools.map_classes import MAP_CLASSES
from ....toolbox.tools.map_series import FIELDS, GROUP_FIELD, MAP_SERIES, PARTS, SHARED_LEGEND
from ...project.left_out import left_out
from ...project.session import Session, Setup
from ...reading.features import offers_heights
from ..calls import Call, Selection, Settings
from .declared import (
    AS_CLASSES,
    MORE_FIELDS,
    OF_MAPS,
    POLYGON_COVARIATES,
    PREDICTOR,
    QUANTILE,
    SELECTED_ONLY,
    SHARED_UNIT,
    WITHOUT_MODEL,
)

_SECONDARY = (samples.SECONDARY, samples.SECONDARY_FIELDS, SECONDARY_RASTERS, SECONDARY_MEANS)
#: These change where a map is drawn and how it looks, but not its predictor.
_OF_THE_RASTER = (
*FOR_FIGURES,
    maps.CELL_SIZE, maps.EXTENT, maps.MAX_DISTANCE, samples.SNAP_RASTER, maps.BLOCK, maps.CHECKS,
    QUANTILE, maps.RAMP, maps.REVERSE, samples.TITLE, GROUP_FIELD, PARTS,
    maps.OUTPUT_CRS, maps.LIMIT, SHARED_LEGEND,
)  # fmt: skip
#: A model that the user has set holds under these as they were then.
_OF_A_MODEL = (
    model.TREND, model.MEAN, model.SHIFT, model.FAMILY, model.SHAPE, model.METHOD,
    covariates.COVARIATES, covariates.FACTORS,
)  # fmt: skip


def has_model(setup: Setup) -> bool:
    """Whether its predictor rests on a variogram."""
    return setup[PREDICTOR] not in WITHOUT_MODEL


def is_cokriging(setup: Setup) -> bool:
    """With or without regression."""
    return "cokriging" in setup[PREDICTOR]


def uses_covariates(setup: Setup) -> bool:
    """Whether its predictor would, if any were ticked."""
    return "regression" in setup[PREDICTOR] or setup[PREDICTOR] == "automatic"


def has_covariates(setup: Setup) -> bool:
    """Whether any are ticked."""
    kinds = (*covariates.FOR_COVARIATES, POLYGON_COVARIATES)
    return any(setup[each] for each in kinds if each.name != covariates.TERRAIN.name)


def without(settings: Settings, *dropped: Any) -> Settings:
    """The others. A tool may have its own copy of a setting, so they go by their names."""
    names = {each.name for each in dropped}
    return {setting: value for setting, value in settings.items() if setting.name not in names}


def for_reading(setup: Setup) -> Settings:
    """The samples alone."""
    if not setup.layer or not setup.field:
        raise GeostatError(tr("Choose a point layer and a field in the first step."))
    layer = QgsProject.instance().mapLayer(setup.layer)
    own = (*samples.FOR_FIELDS, *model.FOR_VALUES, model.TRANSFORM, model.SHIFT, samples.UNIT)
    return {
        **{each: setup[each] for each in own if setup.differs(each)},
        samples.INPUT: Selection(setup.layer) if setup[SELECTED_ONLY] else setup.layer,
        samples.FIELD: setup.field,
        samples.USE_Z: (setup.field == HEIGHTS and offers_heights(layer)) or None,
        samples.EXCLUDE: left_out(setup)[0],
    }


def for_samples(setup: Setup) -> Settings:
    """With their covariates and their ground, as the automatic model takes them."""
    given = {each: setup[each] for each in OF_MAPS if setup.differs(each)}
    reading = for_reading(setup)
    others = (*_OF_THE_RASTER, *_SECONDARY, *covariates.FOR_COVARIATES, predictor.POWER)
    return {**without(given, *others, *reading), **reading, **_for_mean(setup)}


def for_predictor(setup: Setup, given: str = "") -> Settings:
    """`given` is the text of a model to use in place of the session's."""
    settings = for_samples(setup)
    chosen = setup[PREDICTOR]
    given = given or own_model(setup)
    if is_cokriging(setup):
        settings.update({each: setup[each] for each in _SECONDARY})
        others = [name for name in setup[samples.SECONDARY_FIELDS] if name != setup.field]
        settings[samples.SECONDARY_FIELDS] = others
        settings[SECONDARY_RASTERS] = (
            setup[SECONDARY_RASTERS] or setup[covariates.COVARIATE_RASTERS]
        )
    if not has_model(setup):
        power = setup[predictor.POWER] if chosen == "idw" else None
        method: Settings = {predictor.INTERPOLATOR: chosen, predictor.POWER: power}
        return {**without(settings, *model.FOR_FAMILY), **method}
    if given:
        return {**without(settings, *model.FOR_FAMILY), model.MODEL: given}
    if chosen in ("mean", "linear_regression"):
        return {**without(settings, *model.FOR_FAMILY), model.FAMILY: "nugget"}
    return settings


def for_map(setup: Setup, given: str = "") -> Settings:
    """All of them."""
    raster: Settings = {each: setup[each] for each in _OF_THE_RASTER if setup.differs(each)}
    return {**for_predictor(setup, given), **raster}


def tool_for(setup: Setup) -> Tool[Any]:
    """That which makes one map with these settings."""
    if setup[AS_CLASSES]:
        return MAP_CLASSES
    return COKRIGE if is_cokriging(setup) else KRIGE


def map_call(
    setup: Setup, files: Mapping[Destination, Path] | None = None, given: str = ""
) -> Call[Any]:
    """Of one map, from all the samples of its field."""
    settings = without(for_map(setup, given), GROUP_FIELD, PARTS, SHARED_LEGEND)
    if setup[AS_CLASSES]:  # It has its own colours, and chooses its own models.
        settings = without(settings, maps.RAMP, maps.REVERSE, model.MODEL)
    return checked_call(tool_for(setup), settings, files)


def for_series(setup: Setup, fields: list[str]) -> Settings:
    """Of the `fields`, which have the same settings as this one."""
    if setup[AS_CLASSES]:
        raise GeostatError(tr("Classes cannot be split into a series. Select one group at a time."))
    return {**without(for_map(setup), samples.FIELD), FIELDS: fields}


def checked_call(
    tool: Tool[Any], settings: Settings, files: Mapping[Destination, Path] | None = None
) -> Call[Any]:
    """A setting that the tool lacks is refused, since it would be passed over."""
    given = (each for each, value in settings.items() if value not in (None, "", (), []))
    lacking = [tr(each.label) for each in given if tool.setting(each.name) is None]
    if lacking:
        raise GeostatError(
            tr(
                "These settings do not go with “{tool}”: {names}. Reset them under More.",
                tool=tr(tool.title),
                names="; ".join(lacking),
            )
        )
    return Call(tool, settings, files)


def is_series(setup: Setup) -> bool:
    """Whether the tool for series makes its maps."""
    return setup.differs(GROUP_FIELD) or setup.differs(PARTS)


def series_call(
    setup: Setup, fields: list[str], files: Mapping[Destination, Path] | None = None
) -> Call[Any]:
    """Of the `fields`, which have the same settings as this one."""
    return checked_call(MAP_SERIES, for_series(setup, fields), files)


def members_of(setup: Setup) -> list[Setup]:
    """Of each field to map. Months are in their order, and have the title and the unit of the first."""
    fields = list(dict.fromkeys([setup.field, *setup[MORE_FIELDS]]))
    is_a_year = are_months(fields)
    shared: list[Any] = [samples.TITLE] if is_a_year else []
    shared += [samples.UNIT] if is_a_year or setup[SHARED_UNIT] or setup[SHARED_LEGEND] else []
    members = []
    for field in sorted(fields, key=month_in) if is_a_year else fields:
        own = replace(setup, other_field=field)
        lacking = [each for each in shared if not own[each]]
        if title_and_unit(field)[1] and field != setup.field:
            lacking = [each for each in lacking if each is not samples.UNIT]
        members.append(own.changed({each: setup[each] for each in lacking}))
    return members


def lacking_units(setup: Setup) -> list[Note]:
    """A finding, if a unit was typed that does not reach the other fields."""
    names = [
        e.field for e in members_of(setup) if not (e[samples.UNIT] or title_and_unit(e.field)[1])
    ]
    if not (names and setup[samples.UNIT]):
        return []
    text = tr("These fields have no unit: {names}.", names=", ".join(names))
    return [Note(text, kind="fields_without_unit", remedy={"shared_unit": True})]


def lost_samples(setup: Setup) -> list[Note]:
    """A warning, if samples that were left out have been deleted or moved since."""
    count = left_out(setup)[1]
    text = tr(
        "Samples that were left out of “{name}” are no longer at their places: {count}. Any that "
        "were moved are in use again.",
        name=setup.field,
        count=count,
    )
    return [warning(text, "left_out_not_found")] if count else []


def model_name(setup: Setup) -> str:
    """A model belongs to a field under one transform and mean, and returns when they do."""
    mean = []
    if uses_covariates(setup):
        rasters = setup[covariates.COVARIATE_RASTERS]
        mean += [*rasters, *(f"classes:{each}" for each in setup[covariates.FACTOR_RASTERS])]
        if setup[covariates.FACTOR_POLYGONS] and setup[covariates.FACTOR_FIELD]:
            mean.append(setup[covariates.FACTOR_FIELD])
        mean += [f"{key}:{name}" for key, own in setup[POLYGON_COVARIATES].items() for name in own]
        mean += ["terrain:"] if setup[covariates.TERRAIN] and rasters else []
    if setup[predictor.CIRCULAR]:
        mean.append("directions:")
    mean += [f"{each.name}={setup[each]}" for each in _OF_A_MODEL if setup.differs(each)]
    is_special = setup[PREDICTOR] in ("mean", "linear_regression", "universal_kriging")
    kind = setup[PREDICTOR] if is_special else ""
    parts = [setup.layer, setup.field, setup[model.TRANSFORM], kind, *mean]
    return json.dumps(parts, ensure_ascii=False)


def own_model(setup: Setup) -> str:
    """The text of the model that the user has set, if any."""
    return setup.session.models.get(model_name(setup), "")


def with_model(setup: Setup, own: Model | None) -> Session:
    """None goes back to the automatic model."""
    name = model_name(setup)
    models = {key: text for key, text in setup.session.models.items() if key != name}
    if own is not None:
        models[name] = model_to_json(own, indent=None)
    return replace(setup.session, models=models)


def _for_mean(setup: Setup) -> Settings:
    is_regression = "regression" in setup[PREDICTOR]
    if is_regression and not has_covariates(setup):
        raise GeostatError(
            tr(
                "Regression needs a covariate raster or polygons. Tick some, or choose another predictor."
            )
        )
    settings: Settings = {}
    if setup[PREDICTOR] == "universal_kriging" and not setup.differs(model.TREND):
        settings[model.TREND] = "linear"
    if not uses_covariates(setup):
        return settings
    settings.update(
        {each: setup[each] for each in covariates.FOR_COVARIATES if setup.differs(each)}
    )
    if is_regression:
        settings[model.REGRESSION] = True
    if not setup[covariates.COVARIATE_RASTERS]:
        settings = without(settings, covariates.TERRAIN)
    layers = QgsProject.instance().mapLayers()
    polygons = {key: own for key, own in setup[POLYGON_COVARIATES].items() if key in layers}
    settings[covariates.COVARIATE_POLYGONS] = tuple(polygons)
    settings[covariates.POLYGON_FIELDS] = tuple(
        f"{layers[key].name()}.{field}" for key, fields in polygons.items() for field in fields
    )
    return settings
