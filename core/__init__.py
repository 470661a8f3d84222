"""The statistics: arrays in, results out. These names are public, as docs/python.md describes."""

from .data.cleaning import make_samples
from .data.samples import Samples, Sites
from .errors import Cancelled, GeostatError, Note
from .fitting.fit import fit_model
from .fitting.result import Fit
from .fitting.settings import Fixed, ModelSettings
from .kriging.prediction import Prediction
from .kriging.predictor import Kriging
from .models.file import load_model, model_from_json, model_to_json
from .models.model import Model, Structure
from .models.transform import Transform
from .models.trend import Trend
from .validation.schemes import ValidationSettings, validate
from .variograms.empirical import VariogramSettings, empirical_variogram

__all__ = [
    "Cancelled",
    "Fit",
    "Fixed",
    "GeostatError",
    "Kriging",
    "Model",
    "ModelSettings",
    "Note",
    "Prediction",
    "Samples",
    "Sites",
    "Structure",
    "Transform",
    "Trend",
    "ValidationSettings",
    "VariogramSettings",
    "empirical_variogram",
    "fit_model",
    "load_model",
    "make_samples",
    "model_from_json",
    "model_to_json",
    "validate",
]
