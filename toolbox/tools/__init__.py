"""The tools. Each file has a declaration, and the function that calls core."""

from __future__ import annotations

from typing import Any

from ..tool import Tool
from .assumptions import ISOTROPY, NORMALITY
from .classify import CLASSIFY
from .clean_yield import CLEAN_YIELD
from .cokrige import COKRIGE
from .crossvalidate import CROSSVALIDATE
from .explore import EXPLORE
from .export_maps import EXPORT_MAPS
from .fit import FIT
from .import_table import IMPORT_TABLE
from .join_lab import JOIN_LAB
from .krige import KRIGE
from .map_classes import MAP_CLASSES
from .map_series import MAP_SERIES
from .predict import PREDICT_POINTS, PREDICT_POLYGONS
from .prescription import PRESCRIPTION
from .probability import PROBABILITY
from .recommend import RECOMMEND
from .sampling_plan import SAMPLING_PLAN
from .simulate import SIMULATE
from .stability import STABILITY
from .study import STUDY
from .total import TOTAL
from .trends import TRENDS
from .variogram import VARIOGRAM
from .zones import ZONES

TOOLS: tuple[Tool[Any], ...] = (
    IMPORT_TABLE,
    EXPLORE,
    VARIOGRAM,
    FIT,
    CROSSVALIDATE,
    KRIGE,
    MAP_SERIES,
    COKRIGE,
    PREDICT_POINTS,
    PREDICT_POLYGONS,
    PROBABILITY,
    SIMULATE,
    MAP_CLASSES,
    TOTAL,
    TRENDS,
    ISOTROPY,
    NORMALITY,
    RECOMMEND,
    STUDY,
    CLASSIFY,
    EXPORT_MAPS,
    SAMPLING_PLAN,
    JOIN_LAB,
    CLEAN_YIELD,
    STABILITY,
    ZONES,
    PRESCRIPTION,
)
