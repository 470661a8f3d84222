"""The statistics: arrays in, results out. These names are public, as docs/python.md describes."""

from .data.cleaning import make_samples
from .data.meuse import load_meuse
from .data.samples import Samples
from .data.sites import Sites
from .errors import Cancelled, GeostatError, Note
from .fitting.fit import fit_model
from .fitting.ratio_tests import likelihood_ratio
from .fitting.result import Fit
from .fitting.settings import Fixed, ModelSettings
from .kriging.cokriging import Cokriging, Secondary
from .kriging.prediction import Prediction
from .kriging.predictor import Kriging
from .mapping.area import AreaSettings
from .models.bounds import Bounds
from .models.coregionalization import Coregionalization, Variable
from .models.file import load_model, model_from_json, model_to_json
from .models.model import Model, Structure
from .models.noise import PassError
from .models.transform import Transform
from .models.trend import Trend
from .simulation.circulant import simulate_grid
from .simulation.points import simulate_points
from .tools.cokrige import CokrigeSettings, cokrige
from .tools.krige import MapSettings, krige
from .validation.schemes import ValidationSettings, validate
from .variograms.empirical import VariogramSettings, empirical_variogram

__all__ = [
    "AreaSettings",
    "Bounds",
    "Cancelled",
    "CokrigeSettings",
    "Cokriging",
    "Coregionalization",
    "Fit",
    "Fixed",
    "GeostatError",
    "Kriging",
    "MapSettings",
    "Model",
    "ModelSettings",
    "Note",
    "PassError",
    "Prediction",
    "Samples",
    "Secondary",
    "Sites",
    "Structure",
    "Transform",
    "Trend",
    "ValidationSettings",
    "Variable",
    "VariogramSettings",
    "cokrige",
    "empirical_variogram",
    "fit_model",
    "krige",
    "likelihood_ratio",
    "load_meuse",
    "load_model",
    "make_samples",
    "model_from_json",
    "model_to_json",
    "simulate_grid",
    "simulate_points",
    "validate",
]
