"""The Workbench's settings of formats 1 to 3, which were one flat list, as those of its jobs."""

from __future__ import annotations

from typing import Any

LAST_FLAT_FORMAT = 3
#: For each key, its default and the sections and settings that it goes to.
_KEYS: dict[str, tuple[Any, str]] = {
    "layer": ("", "map.INPUT"),
    "field": ("", "map.FIELD"),
    "selected_only": (False, "map.SELECTED_ONLY"),
    "boundary": ("", "map.BOUNDARY"),
    "covariate_fields": ([], "map.SECONDARY_FIELDS"),
    "covariate_rasters": ([], "map.COVARIATE_RASTERS"),
    "factor_rasters": ([], "map.FACTOR_RASTERS"),
    "factor_layer": ("", "map.FACTOR_POLYGONS"),
    "factor_field": ("", "map.FACTOR_FIELD"),
    "covariate_polygons": ({}, "map.POLYGON_COVARIATES"),
    "terrain": (False, "map.TERRAIN"),
    "transform": ("automatic", "map.TRANSFORM"),
    "missing": (None, "map.MISSING"),
    "predictor": ("automatic", "map.PREDICTOR"),
    "power": (2.0, "map.POWER"),
    "cell_size": (0.0, "map.CELL_SIZE"),
    "max_distance": (0.0, "map.MAX_DISTANCE"),
    "separate": (False, "map.SEPARATE"),
    "barrier_layer": ("", "map.BARRIERS"),
    "snap_layer": ("", "map.SNAP_RASTER"),
    "more_fields": ([], "map.MORE_FIELDS"),
    "ramp": ("viridis", "map.RAMP"),
    "reverse": (False, "map.REVERSE"),
    "shared_legend": (False, "map.SHARED_LEGEND"),
    "contours": (False, "map.WITH_CONTOURS"),
    "classes": (False, "map.WITH_CLASSES"),
    "class_count": (5, "map.CLASSES"),
    "class_method": ("round", "map.CLASS_METHOD"),
    "last_maps": ([], "map.LATEST"),
    "printed": ([], "map.PRINTED"),
    "cutoff": (0.0, "variogram.CUTOFF"),
    "lags": (0, "variogram.LAGS"),
    "estimator": ("matheron", "variogram.ESTIMATOR"),
    "directional": (False, "variogram.DIRECTIONAL"),
    "direction": (0, "variogram.DIRECTION"),
    "method": ("reml", "variogram.FIT_METHOD"),
    "locked": ([], "variogram.LOCKED"),
    "scheme": ("leave_one_out", "variogram.SCHEME"),
    "folder": ("", "general.FOLDER"),
    "export_folder": ("", "general.EXPORT"),
    "paper": ("a4", "mapbook.PAPER"),
    "author": ("", "mapbook.AUTHOR"),
    "logo": ("", "mapbook.LOGO"),
    "template": ("", "mapbook.TEMPLATE"),
    "pages_layer": ("", "mapbook.PAGES"),
    "pages_field": ("", "mapbook.PAGE_NAME"),
    "log_layer": ("", "cleanyield.INPUT"),
    "log_field": ("", "cleanyield.FIELD"),
    "crop": ("automatic", "cleanyield.CROP"),
    "flow_delay": (None, "cleanyield.FLOW_DELAY"),
    "weighed_total": (None, "cleanyield.WEIGHED_TOTAL"),
    "levelling": (True, "cleanyield.LEVELLING"),
    "minimum": (None, "cleanyield.MINIMUM"),
    "maximum": (None, "cleanyield.MAXIMUM"),
    "pass_start": (6.0, "cleanyield.PASS_START"),
    "pass_end": (3.0, "cleanyield.PASS_END"),
    "speed": (True, "cleanyield.SPEED"),
    "overlap": (0.3, "cleanyield.OVERLAP"),
    "global_limit": (3.0, "cleanyield.GLOBAL_LIMIT"),
    "local_limit": (3.5, "cleanyield.LOCAL_LIMIT"),
    "yield_unit": ("automatic", "cleanyield.YIELD_UNIT"),
    "harvest_boundary": ("", "harvest.BOUNDARY"),
    "zone_rasters": ([], "zones.LAYERS"),
    "zones": (0, "zones.ZONES"),
    "min_area": (0.5, "zones.MIN_AREA"),
    "zone_layer": ("", "zone_rates.INPUT"),
    "rates": ({}, "zone_rates.ZONE_RATES"),
    "product": ("", "zone_rates.PRODUCT dose.PRODUCT"),
    "rate_unit": ("kg/ha", "zone_rates.UNIT dose.UNIT"),
    "terminal": ("any", "zone_rates.TERMINAL dose.TERMINAL"),
    "rate_rasters": ([], "dose.RASTERS"),
    "rate_layer": ("", "dose.INPUT"),
    "formula": ("none", "dose.FORMULA"),
    "formula_file": ("", "dose.FORMULA_FILE"),
    "expression": ("", "dose.EXPRESSION"),
    "formula_values": ({}, "dose.TERMS"),
    "class_rates": ("", "dose.VALUES"),
    "lowest_rate": (None, "dose.MINIMUM"),
    "highest_rate": (None, "dose.MAXIMUM"),
    "price": (None, "dose.PRICE"),
    "uniform_rate": (None, "dose.UNIFORM"),
    "name_field": ("", "dose.NAME_FIELD"),
    "width": (None, "dose.WIDTH"),
    "heading": (None, "dose.HEADING"),
    "max_polygons": (0, "dose.MAX_POLYGONS"),
    "plan_boundary": ("", "samplingplan.BOUNDARY"),
    "plan_count": (0, "samplingplan.COUNT"),
    "plan_density": (None, "samplingplan.DENSITY"),
    "plan_layout": ("even", "samplingplan.LAYOUT"),
    "existing_layer": ("", "samplingplan.EXISTING"),
    "existing_field": ("", "samplingplan.EXISTING_FIELD"),
    "plan_model": ("", "samplingplan.MODEL"),
    "plan_layer": ("", "joinlab.INPUT"),
    "lab_file": ("", "joinlab.TABLE"),
    "year_rasters": ([], "stability.LAYERS"),
}
_PATHS = ("folder", "export_folder", "logo", "template", "formula_file", "plan_model", "lab_file")
#: One boundary served all the pages. It goes to each section that has its data.
_BOUNDED = {"zones": ("LAYERS",), "stability": ("LAYERS",), "dose": ("RASTERS", "INPUT")}
_OF_A_FIELD = (
    "lower_bound", "upper_bound", "error_field", "wild_values", "anisotropy", "title", "unit",
    "breaks", "non_detects", "detection_limit", "codes", "circular",
)  # fmt: skip


def migrated(flat: dict[str, Any]) -> dict[str, Any]:
    """As format 4 has them. A key that is unknown, or of the wrong type, raises a KeyError."""
    flat = dict(flat)
    kept = {key: flat.pop(key, {}) for key in ("places", "models", "last_run")}
    by_field = {key: _of_a_field(own) for key, own in flat.pop("by_field", {}).items()}
    for key, ids in flat.pop("excluded", {}).items():
        by_field[key] = {**by_field.get(key, {}), "EXCLUDE": ids}
    last_map = flat.pop("last_map", {}).get("layer")
    flat["last_maps"] = flat.get("last_maps") or ([last_map] if last_map else [])
    flat["printed"] = flat.get("printed") or flat["last_maps"]
    if flat.get("log_layer"):
        flat.setdefault("yield_unit", "t/ha")  # The limits of release 0.2.0 are in that unit.
    if flat.get("snap_layer"):
        flat["cell_size"] = 0.0  # It was greyed out.
    settings: dict[str, dict[str, Any]] = {}
    for key, value in flat.items():
        default, targets = _KEYS[key]
        if not _is_like(default, value):
            raise KeyError(key)
        for target in targets.split() if value != default else ():
            section, name = target.split(".")
            settings.setdefault(section, {})[name] = _value(key, value)
    for section, names in _BOUNDED.items():
        if flat.get("boundary") and any(name in settings.get(section, ()) for name in names):
            settings[section]["BOUNDARY"] = flat["boundary"]
    return {"settings": settings, "by_field": by_field, **kept}


def _value(key: str, value: Any) -> Any:
    if key in _PATHS:
        return {"path": value}
    return [value] if key == "snap_layer" else value


def _of_a_field(own: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in own.items():
        if key == "zero_at_edge":
            found["EDGE_VALUE"] = 0.0 if value else None
        elif key == "class_names":
            found["LABELS"] = value
        elif key in _OF_A_FIELD:
            found[key.upper()] = value
        else:
            raise KeyError(key)
    return found


def _is_like(default: Any, value: Any) -> bool:
    if default is None or isinstance(default, float):
        return isinstance(value, (int, float)) or value is default
    return type(value) is type(default)
