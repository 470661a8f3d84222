"""A session as Processing calls, frozen so that they can run whatever happens to the project."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ...core.errors import GeostatError
from ...core.fitting.settings import FAMILY_CHOICES, TRANSFORMS, WILD_VALUES
from ...core.mapping.surfaces import Raster
from ...core.progress import Progress, silent, stage
from ...i18n import tr
from ..point_files import PointFile
from ..processing.inputs import Inputs
from ..processing.outputs import Outputs
from ..processing.recipe import recipe
from ..raster_reader import open_raster
from .session import Session

Parameters = dict[str, Any]


class Snapshot:
    """A layer's features, edits and selection at one moment, safe to read in a task."""

    def __init__(self, layer: QgsVectorLayer, selected_only: bool) -> None:
        self._source = QgsVectorLayerFeatureSource(layer)
        self._ids = layer.selectedFeatureIds() if selected_only else None
        self.file = None if selected_only else PointFile.of(layer)
        fields, crs, kind, name = layer.fields(), layer.crs(), layer.wkbType(), layer.name()
        count = layer.featureCount() if self._ids is None else len(self._ids)
        self.fields, self.sourceCrs, self.wkbType = (lambda: fields), (lambda: crs), (lambda: kind)
        self.sourceName, self.featureCount = (lambda: name), (lambda: count)

    def getFeatures(self, request: QgsFeatureRequest) -> Any:
        return self._source.getFeatures(
            request if self._ids is None else request.setFilterFids(self._ids)
        )


class Call(Inputs):
    """Made on the main thread, where it takes all that it needs from the project."""

    def __init__(self, name: str, parameters: Parameters) -> None:
        project = QgsProject.instance()
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"geostat:{name}")
        live_context, context = QgsProcessingContext(), QgsProcessingContext()
        live_context.setProject(project)
        context.setTransformContext(project.transformContext())
        super().__init__(algorithm, parameters, context, QgsProcessingFeedback(False))
        self._progress: Progress = silent
        self._sources, self._rasters = {}, {}
        live = Inputs(algorithm, parameters, live_context, self.feedback)
        for definition in filter(lambda d: self.given(d.name()), algorithm.parameterDefinitions()):
            key, value = definition.name(), parameters.get(definition.name(), "")
            if definition.type() == "source":
                selected = isinstance(value, QgsProcessingFeatureSourceDefinition)
                self._sources[key] = Snapshot(
                    _layer(value.source.staticValue() if selected else value), selected
                )
            elif definition.type() in ("multilayer", "raster"):
                self._rasters[key] = [
                    open_raster(_layer(item))
                    for item in ([value] if isinstance(value, str) else value)
                ]
        self.recipe = recipe(live)

    def source(self, name: str) -> Any:
        return self._sources.get(name)

    def rasters(self, name: str) -> list[Raster]:
        return self._rasters.get(name, [])

    def progress(self, start: float, end: float) -> Progress:
        return stage(self._progress, start, end)

    def reporting_to(self, progress: Progress) -> Call:
        self._progress = progress
        return self

    def run(self, progress: Progress) -> Outputs:
        with Outputs(self.reporting_to(progress)) as outputs:
            self.algorithm.execute(self, outputs)
        return outputs


def _layer(identifier: str) -> Any:
    layer = QgsProject.instance().mapLayer(identifier)
    if layer is None or not layer.isValid():
        raise GeostatError(
            tr("A chosen layer is no longer available. Choose another on the Data page.")
        )
    return layer


def sample_parameters(session: Session, field: str = "") -> Parameters:
    if not session.layer or not session.field:
        raise GeostatError(
            tr("Choose a point layer and a field on the Data page, or load the sample data.")
        )
    own = session.of_field(field)
    return {
        "INPUT": QgsProcessingFeatureSourceDefinition(session.layer, True)
        if session.selected_only
        else session.layer,
        "FIELD": field or session.field,
        "TRANSFORM": list(TRANSFORMS).index(session.transform),
        "MISSING": session.missing,
        "EXCLUDE": " ".join(map(str, session.excluded.get(session.data_key(field), ()))),
        "LOWER_BOUND": own.lower_bound,
        "UPPER_BOUND": own.upper_bound,
        "WILD_VALUES": list(WILD_VALUES).index(own.wild_values),
        "ERROR_FIELD": own.error_field,
    }


def mean_parameters(session: Session) -> Parameters:
    parameters: Parameters = {"TREND": int(session.predictor == "universal_kriging")}
    if session.regression:
        parameters["COVARIATE_RASTERS"] = list(session.covariate_rasters)
        if session.factor_layer:
            parameters.update(
                FACTOR_POLYGONS=session.factor_layer, FACTOR_FIELD=session.factor_field
            )
    if (
        "regression" in session.predictor
        and not session.covariate_rasters
        and not session.factor_layer
    ):
        raise GeostatError(
            tr(
                "Regression needs a covariate raster or polygons. Choose them on the Data page, "
                "or another predictor."
            )
        )
    return parameters


def model_parameters(session: Session, field: str = "") -> Parameters:
    parameters = {**sample_parameters(session, field), **mean_parameters(session)}
    if session.model_key(field) in session.models:
        parameters["MODEL"] = session.models[session.model_key(field)]
    elif session.predictor in ("mean", "linear_regression"):
        parameters["FAMILY"] = list(FAMILY_CHOICES).index("nugget")
    return parameters


def map_call(session: Session, field: str, extra: Mapping[str, Any]) -> Call:
    parameters = {
        **model_parameters(session, field),
        "BOUNDARY": session.boundary,
        "CELL_SIZE": session.cell_size,
        **extra,
    }
    if "cokriging" not in session.predictor:
        return Call("krige", parameters)
    fields = [name for name in session.covariate_fields if name != field]
    return Call(
        "cokrige",
        {
            **parameters,
            "SECONDARY_FIELDS": fields,
            "SECONDARY_RASTERS": list(session.covariate_rasters),
        },
    )
