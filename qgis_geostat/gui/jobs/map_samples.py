"""From samples to a printed map."""

from __future__ import annotations

from ....i18n import phrase
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.shared.samples import FIELD
from ....toolbox.tools.map_series import GROUP_FIELD
from ..job import Job, Step
from ..mapping.controls import choose_samples, samples_control, suits_samples
from ..mapping.declared import AS_CLASSES, MAP, MORE_FIELDS
from ..mapping.steps import covariate_step, look_step, make_action, sample_panels
from ..mapping.view import MapView
from ..print_step import print_step

_SHOWN = (FIELD, BOUNDARY, MORE_FIELDS, GROUP_FIELD, AS_CLASSES)
_MAKE = make_action(MAP)

JOB = Job(
    "map",
    phrase("Map samples"),
    phrase("From points with values to a map and a printed page, also by depth or date."),
    rank=10,
    steps=(
        Step(
            "samples",
            phrase("Samples"),
            MAP,
            (samples_control, *_SHOWN),
            MapView,
            [_MAKE],
            sample_panels(*_SHOWN),
        ),
        covariate_step(MAP, _MAKE),
        look_step(MAP, _MAKE),
        print_step(MAP),
    ),
    suits=suits_samples,
    take=lambda bench, layer: choose_samples(bench, MAP, layer),
)
