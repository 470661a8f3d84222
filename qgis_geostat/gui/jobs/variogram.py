"""The variogram, its model, the tests and the validation. The map job uses a model that is set here."""

from __future__ import annotations

from functools import partial

from ....i18n import phrase
from ....toolbox.shared import model
from ....toolbox.shared.covariates import COVARIATE_RASTERS
from ....toolbox.shared.predictor import BOUNDARY
from ....toolbox.shared.samples import FIELD, SECONDARY_FIELDS
from ..job import Action, Entry, Input, Job, Panel, Step
from ..mapping.controls import OwnModel, choose_samples, samples_control, suits_samples
from ..mapping.declared import MAP, PREDICTOR
from ..mapping.steps import make_action, sample_panels
from ..study import model_editor
from ..study.checks import ChecksView
from ..study.declared import DIRECTION, DIRECTIONAL, FIT_METHOD, STUDY
from ..study.model_editor import Family, Parameter
from ..study.refit import refit
from ..study.samples import SamplesView
from ..study.validation import ValidationView
from ..study.variogram import VariogramView

_SHOWN = (FIELD, BOUNDARY, model.TRANSFORM, model.ANISOTROPY)
_CURVE: tuple[Input, ...] = (
    Family,
    *(partial(Parameter, name=name) for name in ("nugget", "partial_sill", "range")),
    Entry(FIT_METHOD, STUDY),
)
_MORE = (
    Panel(
        phrase("model"), [partial(Parameter, name=name) for name in ("shape", "ratio", "azimuth")]
    ),
    Panel(
        phrase("points of the variogram"),
        (
            *(
                Entry(each, STUDY)
                for each in (model.CUTOFF, model.LAGS, model.ESTIMATOR, DIRECTIONAL)
            ),
            Entry(DIRECTION, STUDY, lambda study: study[DIRECTIONAL]),
        ),
    ),
)
_FITTING = (
    Action(
        "load_model", phrase("Load…"), phrase("Uses a saved model file."), model_editor.open_model
    ),
    Action(
        "save_model",
        phrase("Save…"),
        phrase("Saves the model as a file for the Processing tools."),
        model_editor.save_model,
    ),
    Action(
        "automatic",
        phrase("Automatic"),
        phrase("Goes back to the automatic choice of model."),
        partial(model_editor.set_model, model=None),
    ),
    Action(
        "fit",
        phrase("Fit"),
        phrase(
            "Fits this family, keeping the locked values. A ratio above 1 has the anisotropy fitted too."
        ),
        refit,
    ),
)
_CHECKED = (model.ANISOTROPY, model.TRANSFORM, PREDICTOR, SECONDARY_FIELDS, COVARIATE_RASTERS)

JOB = Job(
    "variogram",
    phrase("Study the variogram"),
    phrase("For specialists: the model, tests of isotropy and normality, and validation."),
    rank=70,
    steps=(
        Step(
            "samples",
            phrase("Samples"),
            MAP,
            (samples_control, *_SHOWN),
            SamplesView,
            more=sample_panels(*_SHOWN),
        ),
        Step("variogram", phrase("Variogram"), MAP, _CURVE, VariogramView, _FITTING, _MORE),
        Step("checks", phrase("Checks"), MAP, _CHECKED, ChecksView),
        Step(
            "accuracy",
            phrase("Accuracy"),
            MAP,
            (Entry(model.SCHEME, STUDY), PREDICTOR, OwnModel),
            ValidationView,
            [make_action(MAP)],
        ),
    ),
    suits=suits_samples,
    take=lambda bench, layer: choose_samples(bench, MAP, layer),
)
