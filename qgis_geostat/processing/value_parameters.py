"""The parameters that say how far the values are to be believed, and what they cannot pass."""

from __future__ import annotations

from ...core.fitting.settings import WILD_VALUES
from ...i18n import phrase, tr
from . import definitions as define
from .definitions import Definition

BOUNDS_HELP = phrase(
    "No prediction or limit passes a bound. If these are empty, the automatic model keeps values "
    "without negatives from going below 0, and percentages that reach 100 from going above it."
)
WILD_HELP = phrase(
    "A lone value that its neighbours and the other values both contradict is always named. The "
    "automatic model also damps it, unless it is to be kept."
)
ERROR_HELP = phrase(
    "The standard deviation of each measurement, in the unit of the values. Precise samples then "
    "count for more."
)


def value_definitions() -> list[Definition]:
    return [
        *define.advanced(
            define.explained(define.number("LOWER_BOUND", tr("Lower bound")), tr(BOUNDS_HELP)),
            define.explained(define.number("UPPER_BOUND", tr("Upper bound")), tr(BOUNDS_HELP)),
        ),
        *trust_definitions(),
    ]


def trust_definitions() -> list[Definition]:
    errors = define.field("ERROR_FIELD", tr("Field with the measurement errors"), optional=True)
    return define.advanced(
        define.explained(
            define.choice("WILD_VALUES", tr("Wild values"), WILD_VALUES), tr(WILD_HELP)
        ),
        define.explained(errors, tr(ERROR_HELP)),
    )
