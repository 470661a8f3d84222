"""A session as the settings of the tools."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.core import QgsProject

from ...core.errors import GeostatError
from ...core.predictors.refusals import not_of_directions
from ...core.tools.krige import MapResult
from ...i18n import tr
from ...toolbox.outputs import Destination
from ...toolbox.shared import covariates, maps, model, predictor, samples
from ...toolbox.tool import HEIGHTS
from ...toolbox.tools.cokrige import COKRIGE, SECONDARY_RASTERS
from ...toolbox.tools.krige import KRIGE
from ..project.left_out import left_out
from ..project.session import Session
from ..reading.features import offers_heights
from .calls import Call, Selection, Settings


def for_samples(session: Session, field: str = "") -> Settings:
    if not session.layer or not session.field:
        raise GeostatError(
            tr("Choose a point layer and a field on the Data page, or load the sample data.")
        )
    own, layer = session.of_field(field), QgsProject.instance().mapLayer(session.layer)
    return {
        samples.INPUT: Selection(session.layer) if session.selected_only else session.layer,
        samples.FIELD: field or session.field,
        samples.USE_Z: (field or session.field) == HEIGHTS and offers_heights(layer),
        samples.MISSING: session.missing,
        samples.EXCLUDE: left_out(session, field)[0],
        samples.NON_DETECTS: own.non_detects,
        samples.DETECTION_LIMIT: own.detection_limit,
        samples.CODES: own.codes,
        samples.TITLE: own.title,
        samples.UNIT: own.unit,
        samples.ERROR_FIELD: own.error_field,
        model.TRANSFORM: session.transform,
        model.LOWER_BOUND: own.lower_bound,
        model.UPPER_BOUND: own.upper_bound,
        model.WILD_VALUES: own.wild_values,
    }


def lost_samples(session: Session, field: str = "") -> list[str]:
    """A sentence, if samples that were left out have been deleted or moved since."""
    count = left_out(session, field)[1]
    text = tr(
        "Samples that were left out of “{name}” are no longer at their places: {count}. Any that "
        "were moved are in use again.",
        name=field or session.field,
        count=count,
    )
    return [text] if count else []


def for_mean(session: Session) -> Settings:
    if "regression" in session.predictor and not session.has_covariates:
        raise GeostatError(
            tr(
                "Regression needs a covariate raster or polygons. Choose them on the Data page, "
                "or another predictor."
            )
        )
    settings: Settings = {}
    if session.predictor == "universal_kriging":
        settings[model.TREND] = "linear"
    if not session.regression:
        return settings
    settings[model.REGRESSION] = "regression" in session.predictor or None
    settings[covariates.COVARIATE_RASTERS] = session.covariate_rasters
    settings[covariates.TERRAIN] = bool(session.terrain and session.covariate_rasters) or None
    settings[covariates.FACTOR_RASTERS] = session.factor_rasters
    if session.factor_layer and session.factor_field:
        settings[covariates.FACTOR_POLYGONS] = session.factor_layer
        settings[covariates.FACTOR_FIELD] = session.factor_field
    layers = QgsProject.instance().mapLayers()
    settings[covariates.COVARIATE_POLYGONS] = tuple(session.covariate_polygons)
    settings[covariates.POLYGON_FIELDS] = tuple(
        f"{layers[key].name()}.{field}"
        for key, fields in session.covariate_polygons.items()
        for field in fields
        if key in layers
    )
    return settings


def for_ground(session: Session, field: str = "") -> Settings:
    """Where the samples lie apart, and whether they are directions."""
    return {
        predictor.BOUNDARY: session.boundary,
        predictor.SEPARATE: session.separate,
        predictor.BARRIERS: session.barrier_layer,
        predictor.CIRCULAR: session.of_field(field).circular,
        predictor.EDGE_VALUE: 0.0 if session.of_field(field).zero_at_edge else None,
    }


def for_predictor(session: Session, field: str = "", given: str = "") -> Settings:
    """`given` is the text of a model to use in place of the session's."""
    settings = {**for_samples(session, field), **for_mean(session), **for_ground(session, field)}
    given = given or session.models.get(session.model_key(field), "")
    if not session.has_model:
        settings[predictor.INTERPOLATOR] = session.predictor
        settings[predictor.POWER] = session.power if session.predictor == "idw" else None
    elif given:
        settings[model.MODEL] = given
    elif session.predictor in ("mean", "linear_regression"):
        settings[model.FAMILY] = "nugget"
    else:
        settings[model.ANISOTROPY] = session.of_field(field).anisotropy
    return settings


def map_call(
    session: Session, field: str, files: Mapping[Destination, Path] | None = None, given: str = ""
) -> Call[MapResult]:
    settings = for_predictor(session, field, given)
    if session.snap_layer:
        settings[samples.SNAP_RASTER] = (session.snap_layer,)
    else:
        settings[maps.CELL_SIZE] = session.cell_size
    settings[maps.MAX_DISTANCE] = session.max_distance
    settings.update({maps.RAMP: session.ramp, maps.REVERSE: session.reverse})
    if "cokriging" not in session.predictor:
        return Call(KRIGE, settings, files)
    if settings.pop(predictor.CIRCULAR):
        raise not_of_directions(["secondary"])
    if settings.pop(predictor.EDGE_VALUE) is not None:
        raise GeostatError(
            tr(
                "Cokriging takes no value along the boundary. Untick that, or choose another predictor."
            )
        )
    others = [name for name in session.covariate_fields if name != field]
    settings.update(
        {samples.SECONDARY_FIELDS: others, SECONDARY_RASTERS: session.covariate_rasters}
    )
    return Call(COKRIGE, settings, files)
