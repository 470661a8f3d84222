"""geostat:predictpolygons"""

from __future__ import annotations

import numpy as np

from ....core.report.points import polygon_report
from ....core.tools.predict_points import PointSettings
from ....core.tools.predict_polygons import predict_polygons
from ....i18n import phrase, tr
from ...features import read_column, read_shapes
from ...styles import graduated_style, quantile_edges
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import predictor_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions
from ..tables import write_features


class PredictPolygons(Algorithm):
    KEY, TITLE, GROUP = "predictpolygons", phrase("Predict polygon means"), "predict"
    HELP = (
        phrase(
            "Block kriging: copies the polygons and adds the mean over each (pred), its standard "
            "error (stderr) and an interval (lower, upper). A polygon need not hold any sample."
        ),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            define.source("TARGETS", tr("Fields or plots"), define.POLYGONS),
            define.number("LEVEL", tr("Level of the intervals"), 0.9, 0, 1),
            *predictor_definitions(),
            *cleaning_definitions(),
            define.sink("OUTPUT", tr("Predictions"), define.POLYGONS),
            define.model_output(),
            define.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model = read_model_settings(inputs)
        settings = PointSettings(model, inputs.integer("NEIGHBORS"), inputs.read("Double", "LEVEL"))
        layer, source = read_samples(inputs, model.model), inputs.source("TARGETS")
        polygons = read_shapes(source, layer.samples.crs, inputs.geodesy, layer.crs)
        result = predict_polygons(
            layer.samples, polygons, settings, inputs.progress(0.05, 0.92), layer.surfaces
        )
        names = write_features(
            inputs, outputs, "OUTPUT", source, result.columns, np.array(read_column(source, None))
        )
        style = graduated_style(names["pred"], quantile_edges(result.columns["pred"]))
        outputs.present("OUTPUT", tr("{name}: prediction", name=layer.samples.name), style)
        outputs.model(result.analysis.model)
        outputs.report(result.notes, lambda: polygon_report(result, inputs.progress(0.92, 1)))
