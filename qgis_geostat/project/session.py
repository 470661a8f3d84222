"""The Workbench's settings, which are stored in the project. docs/model-file.md has the format."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ...core.colors import CHOICES
from ...core.data.codes import CODES
from ...core.data.detection import TREATMENTS
from ...core.diagnostics.scenario import PREDICTORS
from ...core.errors import GeostatError
from ...core.farm.crops import CROPS
from ...core.farm.filters import Filters
from ...core.farm.formulas import FORMULAS
from ...core.farm.terminals import TERMINALS
from ...core.farm.units import RATE_UNITS
from ...core.fitting.settings import ANISOTROPIES, AUTOMATIC, TRANSFORMS, WEIGHTINGS, WILD_VALUES
from ...core.kriging.inverse_distance import USUAL_POWER
from ...core.mapping.scheme import METHODS
from ...core.predictors.plan import INTERPOLATORS
from ...core.tools.sampling_plan import LAYOUTS
from ...core.validation.schemes import SCHEMES
from ...core.variograms.empirical import ESTIMATORS
from ...i18n import tr
from ...toolbox.tools.map_book import PAPERS

FORMAT = 3
SCOPE, KEY = "geostatistics", "workbench"
_WITHOUT_MODEL = {name: label for name, label in INTERPOLATORS.items() if name != "kriging"}
PREDICTOR_CHOICES = {"automatic": AUTOMATIC, **PREDICTORS, **_WITHOUT_MODEL}
_CHOICES: dict[str, Collection[str]] = {
    "transform": TRANSFORMS,
    "wild_values": WILD_VALUES,
    "anisotropy": ANISOTROPIES,
    "ramp": CHOICES,
    "class_method": METHODS,
    "paper": PAPERS,
    "crop": CROPS,
    "plan_layout": LAYOUTS,
    "formula": FORMULAS,
    "non_detects": TREATMENTS,
    "codes": CODES,
    "predictor": PREDICTOR_CHOICES,
    "estimator": ESTIMATORS,
    "scheme": SCHEMES,
    "rate_unit": RATE_UNITS,
    "terminal": TERMINALS,
    "yield_unit": ("t/ha", "automatic"),
    "method": {"reml": "", "ml": "", **WEIGHTINGS},
}


@dataclass(frozen=True)
class FieldSettings:
    """What holds for one field, and must not follow the user to the next."""

    lower_bound: float | None = None
    upper_bound: float | None = None
    error_field: str = ""
    wild_values: str = "automatic"
    anisotropy: str = "automatic"
    title: str = ""
    unit: str = ""
    #: As they were typed.
    breaks: str = ""
    class_names: str = ""
    non_detects: str = "censored"
    detection_limit: float | None = None
    codes: str = "automatic"
    circular: bool = False
    zero_at_edge: bool = False


@dataclass(frozen=True)
class Session:
    """Layers are named by their ids. Zero is automatic. Paths inside the project's folder are relative."""

    layer: str = ""
    field: str = ""
    selected_only: bool = False
    boundary: str = ""
    covariate_fields: tuple[str, ...] = ()
    covariate_rasters: tuple[str, ...] = ()
    factor_layer: str = ""
    factor_field: str = ""
    transform: str = "automatic"
    missing: float | None = None
    #: Feature ids, by `data_key`.
    excluded: dict[str, list[int]] = dataclasses.field(default_factory=dict)
    #: The `FieldSettings` that were changed, by `data_key`.
    by_field: dict[str, dict[str, Any]] = dataclasses.field(default_factory=dict)

    cutoff: float = 0.0
    lags: int = 0
    estimator: str = "matheron"
    directional: bool = False
    direction: int = 0
    method: str = "reml"
    locked: tuple[str, ...] = ()
    #: The text of the models that the user has set, by `model_key`.
    models: dict[str, str] = dataclasses.field(default_factory=dict)
    scheme: str = "leave_one_out"
    predictor: str = "automatic"
    cell_size: float = 0.0
    more_fields: tuple[str, ...] = ()
    contours: bool = False
    classes: bool = False
    class_count: int = 5
    folder: str = ""
    zone_rasters: tuple[str, ...] = ()
    zones: int = 0
    min_area: float = 0.5
    #: The polygons of the latest zoning, and the rate typed for each zone number.
    zone_layer: str = ""
    rates: dict[str, float] = dataclasses.field(default_factory=dict)
    product: str = ""
    rate_unit: str = "kg/ha"
    #: The “report” of the latest run. Release 0.2.0, which had no recipes, also stored a “command”.
    last_run: dict[str, str] = dataclasses.field(default_factory=dict)
    #: The “layer” of the latest map.
    last_map: dict[str, str] = dataclasses.field(default_factory=dict)

    #: The x, y and value of each of the `excluded` features.
    places: dict[str, list[list[Any]]] = dataclasses.field(default_factory=dict)
    ramp: str = "viridis"
    reverse: bool = False
    shared_legend: bool = False
    class_method: str = "round"
    #: The rasters of the latest run, and the layers to print.
    last_maps: tuple[str, ...] = ()
    printed: tuple[str, ...] = ()
    paper: str = "a4"
    author: str = ""
    logo: str = ""
    template: str = ""
    pages_layer: str = ""
    pages_field: str = ""
    #: The yield log, and the settings of its cleaning under the tool's own names.
    log_layer: str = ""
    log_field: str = ""
    crop: str = "automatic"
    flow_delay: float | None = None
    weighed_total: float | None = None
    levelling: bool = True
    minimum: float | None = None
    maximum: float | None = None
    pass_start: float = Filters.pass_start
    pass_end: float = Filters.pass_end
    speed: bool = Filters.speed
    overlap: float = Filters.overlap
    global_limit: float = Filters.global_limit
    local_limit: float = Filters.local_limit
    max_distance: float = 0.0
    separate: bool = False
    barrier_layer: str = ""
    snap_layer: str = ""
    factor_rasters: tuple[str, ...] = ()
    #: The sampling plan, and the results to join to `plan_layer`.
    plan_boundary: str = ""
    plan_count: int = 0
    plan_density: float | None = None
    plan_layout: str = "even"
    existing_layer: str = ""
    existing_field: str = ""
    plan_model: str = ""
    plan_layer: str = ""
    lab_file: str = ""
    year_rasters: tuple[str, ...] = ()
    #: A prescription by formula, and the folder of the latest.
    rate_rasters: tuple[str, ...] = ()
    rate_layer: str = ""
    formula: str = "none"
    formula_file: str = ""
    expression: str = ""
    formula_values: dict[str, str] = dataclasses.field(default_factory=dict)
    class_rates: str = ""
    lowest_rate: float | None = None
    highest_rate: float | None = None
    price: float | None = None
    uniform_rate: float | None = None
    name_field: str = ""
    width: float | None = None
    heading: float | None = None
    max_polygons: int = 0
    export_folder: str = ""

    #: Of inverse distance.
    power: float = USUAL_POWER
    #: The fields that serve as covariates, by the ids of their polygons.
    covariate_polygons: dict[str, list[str]] = dataclasses.field(default_factory=dict)
    terrain: bool = False
    #: The outline of the latest cleaned log. Any other `boundary` is the user's choice.
    harvest_boundary: str = ""
    terminal: str = "any"
    #: A log that is chosen gets “automatic”. The limits that release 0.2.0 stored are in t/ha.
    yield_unit: str = "t/ha"

    @property
    def latest_maps(self) -> tuple[str, ...]:
        return self.last_maps or tuple(filter(None, [self.last_map.get("layer", "")]))

    @property
    def has_model(self) -> bool:
        return self.predictor not in _WITHOUT_MODEL

    @property
    def regression(self) -> bool:
        return "regression" in self.predictor or self.predictor == "automatic"

    @property
    def has_covariates(self) -> bool:
        return bool(self.covariate_rasters or self.factor_rasters or self.polygon_fields)

    @property
    def polygon_fields(self) -> dict[str, list[str]]:
        """The `covariate_polygons`, together with the one field that is classes whatever it holds."""
        found = dict(self.covariate_polygons)
        if self.factor_layer and self.factor_field:
            found[self.factor_layer] = [*found.get(self.factor_layer, ()), self.factor_field]
        return found

    def with_polygon_fields(self, wanted: dict[str, list[str]]) -> dict[str, Any]:
        """The changes that make these the `polygon_fields`."""
        factor = self.factor_layer, self.factor_field
        others = {key: [f for f in own if (key, f) != factor] for key, own in wanted.items()}
        changes: dict[str, Any] = {
            "covariate_polygons": {k: own for k, own in others.items() if own}
        }
        return changes if others != wanted else {**changes, "factor_layer": "", "factor_field": ""}

    def of_field(self, field: str = "") -> FieldSettings:
        return FieldSettings(**self.by_field.get(self.data_key(field), {}))

    def value(self, name: str) -> Any:
        """A setting of the session, or of its field."""
        return getattr(self if name in vars(self) else self.of_field(), name)

    def changed(self, **changes: Any) -> Session:
        own = {name: changes.pop(name) for name in vars(FieldSettings()) if name in changes}
        if own:
            key = self.data_key()
            changes["by_field"] = {**self.by_field, key: {**self.by_field.get(key, {}), **own}}
        return dataclasses.replace(self, **changes)

    def data_key(self, field: str = "") -> str:
        return json.dumps([self.layer, field or self.field], ensure_ascii=False)

    def model_key(self, field: str = "") -> str:
        """A model belongs to a field under one transform and mean, and returns when they do."""
        mean = (
            [*self.covariate_rasters, *(f"classes:{r}" for r in self.factor_rasters)]
            if self.regression
            else []
        )
        if self.regression and self.factor_layer and self.factor_field:
            mean.append(self.factor_field)
        if self.regression:
            mean += [
                f"{key}:{name}" for key, own in self.covariate_polygons.items() for name in own
            ]
            mean += ["terrain:"] if self.terrain and self.covariate_rasters else []
        if self.of_field(field).circular:
            mean.append("directions:")
        kind = (
            self.predictor
            if self.predictor in ("mean", "linear_regression", "universal_kriging")
            else ""
        )
        return json.dumps(
            [self.layer, field or self.field, self.transform, kind, *mean], ensure_ascii=False
        )

    def to_json(self) -> str:
        """In the lowest format that holds it all, which the most releases read."""
        data = dict(vars(self))
        version = FORMAT
        while version > 1 and not self._needs(version):
            data = {key: value for key, value in data.items() if key not in _NEW_IN[version]}
            version -= 1
        return json.dumps({"format": version, **data}, ensure_ascii=False)

    def _needs(self, version: int) -> bool:
        changed = any(getattr(self, key) != getattr(Session(), key) for key in _NEW_IN[version])
        edged = any("zero_at_edge" in own for own in self.by_field.values())
        return changed or (version == 3 and (edged or not self.has_model))

    @classmethod
    def from_json(cls, text: str) -> Session:
        try:
            data = json.loads(text)
            faulty = (
                "format"
                if data.pop("format") not in range(1, FORMAT + 1)
                else next((k for k, v in data.items() if not _fits(k, v)), "")
            )
        except (ValueError, KeyError, TypeError, AttributeError):
            faulty = "format"
        if faulty:
            raise GeostatError(
                tr(
                    "The Workbench settings in this project cannot be read (“{key}”), perhaps "
                    "because a newer version saved them. Update the plugin; they stay until you "
                    "change a setting.",
                    key=faulty,
                )
            )
        return cls(**{key: _frozen(value) for key, value in data.items()})


_NAMES = [field.name for field in dataclasses.fields(Session)]
_NEW_IN = {
    2: ("by_field", *_NAMES[_NAMES.index("places") : _NAMES.index("power")]),
    3: tuple(_NAMES[_NAMES.index("power") :]),
}


def _frozen(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value


def _fits(key: str, value: Any, defaults: object = Session()) -> bool:
    default = vars(defaults).get(key, NotImplemented)
    if key == "by_field":
        return all(_fits(k, v, FieldSettings()) for own in value.values() for k, v in own.items())
    if default is None or isinstance(default, float):
        return isinstance(value, (int, float)) or value is default
    return type(_frozen(value)) is type(default) and (key not in _CHOICES or value in _CHOICES[key])
