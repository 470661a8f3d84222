"""The model file: JSON, described in docs/model-file.md."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..errors import GeostatError
from ..files import read_error
from ..paths import as_path
from .bounds import Bounds
from .coregionalization import Coregionalization, Matrix, Variable
from .effects_file import effects_data, effects_in
from .families import FAMILIES
from .json_values import names, number, numbers, object_with, require, typed, without_repeats
from .model import Model, PolygonModel, Structure, as_model
from .noise import PassError
from .transform import Transform
from .trend import Trend

FORMAT = 3
#: A model is written in the lowest format that holds it, which the most releases read.
_SINCE_FORMAT_2 = ("lower_bound", "upper_bound", "pass_error", "damp_wild", "adaptive")
_SINCE_FORMAT_3 = ("circular", "polygons", "keep_peaks", "median", "effects", "unused")
_KEYS = (
    "format", "nugget", "structures", "trend", "covariates", "factors", "mean", "transform",
    "unit_metres", "coregionalization", *_SINCE_FORMAT_2, *_SINCE_FORMAT_3,
)  # fmt: skip
_FLAGS = ("damp_wild", "adaptive", "circular", "keep_peaks", "median")
_STRUCTURE_NUMBERS = ("partial_sill", "scale", "shape", "azimuth", "ratio")
_TRANSFORM_NUMBERS = ("power", "shift", "reference")
_MAX_BYTES = 10_000_000


def model_to_json(model: Model, indent: int | None = 2) -> str:
    """The content of a model's file.

    Parameters
    ----------
    model, indent
        A `Model` or a `Fit`, and the spaces a level; None gives one line.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.model_from_json(core.model_to_json(core.Model(2.0))) == core.Model(2.0)
    True
    """
    data = _model_data(as_model(model))
    version = FORMAT
    if data.keys().isdisjoint(_SINCE_FORMAT_3):
        version = 1 if data.keys().isdisjoint(_SINCE_FORMAT_2) else 2
    return json.dumps({"format": version, **data}, indent=indent, ensure_ascii=False, default=float)


def _model_data(model: Model) -> dict[str, Any]:
    trend = model.trend
    transform = model.transform
    polygons = [{"x": own.x, "y": own.y, "model": _model_data(own.model)} for own in model.polygons]
    data: dict[str, Any] = {
        "nugget": model.nugget,
        "structures": [_structure_data(structure) for structure in model.structures],
        "trend": None if trend.order == "constant" else trend.order,
        "covariates": trend.covariates or None,
        "factors": trend.factors or None,
        "mean": trend.mean,
        "transform": vars(transform) if transform.active else None,
        "unit_metres": model.unit_metres,
        "coregionalization": model.coregionalization and _joint_data(model.coregionalization),
        "lower_bound": model.bounds.lower,
        "upper_bound": model.bounds.upper,
        "pass_error": model.pass_error and vars(model.pass_error),
        "damp_wild": model.damp_wild or None,
        "adaptive": model.adaptive or None,
        "circular": model.circular or None,
        "keep_peaks": model.keep_peaks or None,
        "median": model.median or None,
        "polygons": polygons or None,
        "effects": model.effects and effects_data(model.effects),
        "unused": model.unused or None,
    }
    return {key: value for key, value in data.items() if value is not None}


def model_from_json(text: str | bytes) -> Model:
    """The model that a text describes.

    Parameters
    ----------
    text
        The content of a model file.

    Examples
    --------
    >>> from geostatistics import core
    >>> core.model_from_json('{"format": 1, "nugget": 2}').nugget
    2.0
    """
    try:
        data = json.loads(text, object_pairs_hook=without_repeats)
    except GeostatError:
        raise
    except (ValueError, RecursionError) as error:
        raise GeostatError(
            tr("The model is not valid JSON ({cause}). Mend it or fit again.", cause=error)
        ) from error
    _check_format(data)
    return _model(object_with(data, "model", _KEYS))


def _model(data: dict[str, Any]) -> Model:
    polygons = typed(data.get("polygons", []), "polygons", list)
    structures = typed(data.get("structures", []), "structures", list)
    given = numbers(data, ("nugget", "mean", "unit_metres", "lower_bound", "upper_bound"))
    return Model(
        given.get("nugget", 0.0),
        tuple(_structure(item, index) for index, item in enumerate(structures)),
        Trend(
            data.get("trend", "constant"),
            names(data, "covariates"),
            names(data, "factors"),
            given.get("mean"),
        ),
        _transform(data),
        given.get("unit_metres"),
        _joint(data["coregionalization"]) if "coregionalization" in data else None,
        bounds=Bounds(given.get("lower_bound"), given.get("upper_bound")),
        pass_error=_pass_error(data["pass_error"]) if "pass_error" in data else None,
        polygons=tuple(map(_polygon_model, polygons)),
        effects=effects_in(data),
        unused=names(data, "unused"),
        **{key: typed(data.get(key, False), key, bool) for key in _FLAGS},
    )


def _polygon_model(item: object) -> PolygonModel:
    data = object_with(item, "polygons", ("x", "y", "model"))
    x, y = (number(require(data, key), key) for key in "xy")
    keys = [key for key in _KEYS if key not in ("format", "polygons")]
    return PolygonModel(x, y, _model(object_with(require(data, "model"), "model", keys)))


def load_model(path: str | Path) -> Model:
    """The model in a file.

    Parameters
    ----------
    path
        A model file of any released format.

    Examples
    --------
    >>> from geostatistics import core
    >>> from pathlib import Path
    >>> _ = Path("model.json").write_text('{"format": 1, "nugget": 2}')
    >>> core.load_model("model.json").sill
    2.0
    """
    try:
        with as_path(path).open("rb") as file:
            return model_from_json(file.read(_MAX_BYTES))
    except OSError as error:
        raise read_error(path, error) from error
    except GeostatError as error:
        raise GeostatError(f"{Path(path).name}: {error}") from error


def read_model(source: str) -> Model:
    """A model from a file's path, or from the text of such a file."""
    is_text = source.lstrip().startswith("{") and source.rstrip().endswith("}")
    return model_from_json(source) if is_text else load_model(source)


def _structure_data(structure: Structure) -> dict[str, Any]:
    left_out = ("azimuth", "ratio") if structure.ratio == 1 else ()
    return {k: v for k, v in vars(structure).items() if v is not None and k not in left_out}


def _structure(item: object, index: int) -> Structure:
    try:
        data = object_with(item, "structures", ("family", *_STRUCTURE_NUMBERS))
        family = typed(require(data, "family"), "family", str)
        require(data, "partial_sill")
        if family in FAMILIES and FAMILIES[family].has_sill:
            require(data, "scale")
        return Structure(family, **numbers(data, _STRUCTURE_NUMBERS))
    except GeostatError as error:
        raise GeostatError(f"structures[{index}]: {error}") from error


def _transform(parent: dict[str, Any]) -> Transform:
    data = object_with(parent.get("transform", {}), "transform", _TRANSFORM_NUMBERS)
    if data:
        require(data, "power")
    return Transform(**numbers(data, _TRANSFORM_NUMBERS))


def _pass_error(item: object) -> PassError:
    keys = ("share", "scale")
    data = object_with(item, "pass_error", keys)
    return PassError(*(number(require(data, key), key) for key in keys))


def _joint_data(joint: Coregionalization) -> dict[str, Any]:
    secondary = [
        {
            "name": variable.name,
            **({"transform": vars(variable.transform)} if variable.transform.active else {}),
            **({} if variable.mean is None else {"mean": variable.mean}),
            **({"effects": effects_data(variable.effects)} if variable.effects else {}),
        }
        for variable in joint.secondary
    ]
    return {"secondary": secondary, "nugget": joint.nugget, "partial_sills": joint.partial_sills}


def _joint(item: object) -> Coregionalization:
    data = object_with(item, "coregionalization", ("secondary", "nugget", "partial_sills"))
    secondary, nugget, sills = (
        typed(require(data, key), key, list) for key in ("secondary", "nugget", "partial_sills")
    )
    variables = [
        object_with(entry, "secondary", ("name", "transform", "mean", "effects"))
        for entry in secondary
    ]
    return Coregionalization(
        tuple(
            Variable(
                typed(require(v, "name"), "name", str),
                _transform(v),
                numbers(v, ["mean"]).get("mean"),
                effects_in(v),
            )
            for v in variables
        ),
        _matrix(nugget, "nugget"),
        tuple(_matrix(matrix, "partial_sills") for matrix in sills),
    )


def _matrix(rows: object, key: str) -> Matrix:
    return tuple(
        tuple(number(value, key) for value in typed(row, key, list))
        for row in typed(rows, key, list)
    )


def _check_format(data: object) -> None:
    version = typed(require(typed(data, "model", dict), "format"), "format", int)
    if not 1 <= version <= FORMAT:
        raise GeostatError(
            tr(
                "The model's “format” is {found}, and this version reads formats 1 to {known}. "
                "Update the plugin, or fit the model again.",
                found=version,
                known=FORMAT,
            )
        )
