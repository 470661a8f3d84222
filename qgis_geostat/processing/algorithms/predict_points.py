"""geostat:predictpoints"""

from __future__ import annotations

from dataclasses import replace

from ....core.errors import distinct
from ....core.report.points import point_report
from ....core.tools.predict_points import predict_points
from ....i18n import phrase, tr
from ...styles import graduated_style, quantile_edges
from .. import definitions as define
from ..algorithm import Algorithm
from ..definitions import Definition
from ..inputs import Inputs
from ..outputs import Outputs
from ..sample_parameters import read_samples
from ..tables import write_features
from ..target_parameters import read_point_settings, target_definitions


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
        return target_definitions(tr("Target points"), define.POINTS)

    def execute(self, inputs: Inputs, outputs: Outputs) -> None:
        settings = read_point_settings(inputs)
        layer, source = read_samples(inputs, settings.model.model), inputs.source("TARGETS")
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
        outputs.analysis(result.analysis)
        outputs.report(result.notes, lambda: point_report(result, inputs.progress(0.92, 1)))
