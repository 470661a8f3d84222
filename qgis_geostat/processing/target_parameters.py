"""The parameters of the algorithms that predict for each feature of a layer."""

from __future__ import annotations

from typing import Any

from ...core.tools.predict_points import PointSettings
from ...i18n import tr
from . import definitions as define
from .definitions import Definition
from .inputs import Inputs
from .model_parameters import predictor_definitions, read_model_settings
from .sample_parameters import cleaning_definitions, sample_definitions


def target_definitions(label: str, kind: Any) -> list[Definition]:
    return [
        *sample_definitions(),
        define.source("TARGETS", label, kind),
        define.number("LEVEL", tr("Level of the intervals"), 0.9, 0, 1),
        *predictor_definitions(),
        *cleaning_definitions(),
        define.sink("OUTPUT", tr("Predictions"), kind),
        define.model_output(),
        define.report_output(),
        define.rmse_output(),
    ]


def read_point_settings(inputs: Inputs) -> PointSettings:
    return PointSettings(
        read_model_settings(inputs), inputs.integer("NEIGHBORS"), inputs.read("Double", "LEVEL")
    )
