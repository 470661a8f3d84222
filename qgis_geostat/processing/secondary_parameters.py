"""The parameters that name secondary variables measured at points."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...core.data.samples import Samples
from ...core.threads import interruptible
from ...i18n import tr
from . import definitions as define
from .definitions import Definition
from .inputs import Inputs
from .sample_parameters import SampleLayer, excluded_ids


def secondary_definitions() -> list[Definition]:
    return [
        define.explained(
            define.source(
                "SECONDARY", tr("Points of the secondary variables"), define.POINTS, optional=True
            ),
            tr("This may be the layer of the samples itself."),
        ),
        define.field(
            "SECONDARY_FIELDS",
            tr("Secondary variables (fields)"),
            "SECONDARY",
            several=True,
            optional=True,
        ),
    ]


def read_secondary(inputs: Inputs, layer: SampleLayer) -> list[Samples]:
    source = inputs.source("SECONDARY")
    return read_variables(inputs, layer, source or layer.source, inputs.fields("SECONDARY_FIELDS"))


def read_variables(
    inputs: Inputs, layer: SampleLayer, source: Any, fields: Sequence[str]
) -> list[Samples]:
    """Each from all the rows that have it, whether or not they have the primary."""
    if not fields:
        return []
    table = layer.other_points(
        inputs, source, fields, excluded_ids(inputs) if source is layer.source else ()
    ).table
    covariates, factors = (
        [name for name in names if table.has(name)]
        for names in (layer.samples.covariates, layer.samples.factors)
    )
    missing = inputs.number("MISSING")

    def variable(field: str) -> Samples:
        return table.samples(
            field, [name for name in covariates if name != field], factors, missing
        )

    return [
        interruptible(partial(variable, field), inputs.progress(0.05, 0.05)) for field in fields
    ]
