"""geostat:predictpoints"""

from __future__ import annotations

from dataclasses import replace

from ....core.errors import distinct
from ....core.report.points import point_report
from ....core.tools.predict_points import PointSettings, predict_points
from ....i18n import phrase, tr
from ...styles import graduated_style, quantile_edges
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..model_parameters import predictor_definitions, read_model_settings
from ..outputs import Outputs
from ..sample_parameters import cleaning_definitions, read_samples, sample_definitions
from ..tables import write_features


class PredictPoints(Algorithm):
    KEY, TITLE, GROUP = "predictpoints", phrase("Predict at points"), "predict"
    HELP = (
        phrase(
            "Copies the target points and adds the prediction (pred), its standard error (stderr) "
            "and an interval (lower, upper). A target on a sample gets that sample's value."
        ),
        phrase("Covariate and factor fields must have the same names in both layers."),
    )

    def definitions(self) -> list[Definition]:
        return [
            *sample_definitions(),
            define.source("TARGETS", tr("Target points"), define.POINTS),
            define.number("LEVEL", tr("Level of the intervals"), 0.9, 0, 1),
            *predictor_definitions(),
            *cleaning_definitions(),
            define.sink("OUTPUT", tr("Predictions"), define.POINTS),
            define.model_output(),
            define.report_output(),
        ]

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        model = read_model_settings(inputs)
        settings = PointSettings(model, inputs.integer("NEIGHBORS"), inputs.read("Double", "LEVEL"))
        layer, source = read_samples(inputs, model.model), inputs.source("TARGETS")
        samples = layer.samples
        targets = layer.other_points(inputs, source)
        table = targets.table
        sites = table.sites(
            list(samples.covariates), list(samples.factors), inputs.number("MISSING")
        )
        result = predict_points(samples, sites, settings, inputs.progress(0.1, 0.85))
        result = replace(result, notes=distinct(result.notes, table.notes))
        names = write_features(
            inputs,
            outputs,
            "OUTPUT",
            source,
            result.columns,
            targets.ids,
            progress=inputs.progress(0.85, 0.92),
        )
        style = graduated_style(names["pred"], quantile_edges(result.prediction.value))
        outputs.present("OUTPUT", tr("{name}: prediction", name=samples.name), style)
        outputs.model(result.analysis.model)
        outputs.report(result.notes, lambda: point_report(result, inputs.progress(0.92, 1)))
