"""geostat:predictpolygons"""

from __future__ import annotations

import numpy as np

from ....core.report.points import polygon_report
from ....core.tools.predict_polygons import predict_polygons
from ....i18n import phrase, tr
from ...features import read_column, read_shapes
from ...styles import graduated_style, quantile_edges
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..outputs import Outputs
from ..sample_parameters import read_samples
from ..tables import write_features
from ..target_parameters import read_point_settings, target_definitions


class PredictPolygons(Algorithm):
    KEY, TITLE, GROUP = "predictpolygons", phrase("Predict polygon means"), "predict"
    HELP = (
        phrase(
            "Block kriging: copies the polygons and adds the mean over each (pred), its standard "
            "error (stderr) and an interval (lower, upper). A polygon need not hold any sample."
        ),
    )

    def definitions(self) -> list[Definition]:
        return target_definitions(tr("Fields or plots"), define.POLYGONS)

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        settings = read_point_settings(inputs)
        layer, source = read_samples(inputs, settings.model.model), inputs.source("TARGETS")
        polygons = read_shapes(source, layer.samples.crs, inputs.geodesy, layer.crs)
        result = predict_polygons(
            layer.samples, polygons, settings, inputs.progress(0.05, 0.92), layer.surfaces
        )
        names = write_features(
            inputs, outputs, "OUTPUT", source, result.columns, np.array(read_column(source, None))
        )
        style = graduated_style(names["pred"], quantile_edges(result.columns["pred"]))
        outputs.present("OUTPUT", tr("{name}: prediction", name=layer.samples.name), style)
        outputs.analysis(result.analysis)
        outputs.report(result.notes, lambda: polygon_report(result, inputs.progress(0.92, 1)))
