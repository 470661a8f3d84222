"""A function for each tool. Its signature and its docstring follow from the declaration."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping
from textwrap import dedent, fill
from typing import Any, Callable

from ..core.progress import silent
from ..core.storage.places import Place
from ..toolbox import settings as kinds
from ..toolbox.outputs import Destination, LayerOutput
from ..toolbox.settings import Setting
from ..toolbox.shared.samples import FIELD
from ..toolbox.tool import Tool
from ..toolbox.tools import TOOLS
from .arguments import read_inputs, reading_settings
from .calls import python_call
from .result import Result, warn_of

#: What each kind of setting takes; the first that fits holds.
_TYPES = (
    (kinds.Features, "GeoDataFrame, DataFrame, path, shapely geometry, rows of x and y, or Result"),
    (kinds.PolygonLayers, "GeoDataFrame or path; or a list or dictionary of them"),
    (kinds.Rasters, "path, DataArray or Result; or a list or dictionary of them"),
    (kinds.ModelFile, "path, Model or Result"),
    (kinds.Extent, "(west, south, east, north)"),
    (kinds.Fields, "names or arrays, in a list or dictionary"),
    (kinds.Field, "name or array"),
    (kinds.CrsCode, "EPSG code or pyproj CRS"),
    (kinds.File, "path"),
    (kinds.Pairs, "str or dictionary"),
    (kinds.Text, "str"),
    (kinds.Names, "list of str"),
    (kinds.Numbers, "list of float"),
    (kinds.Flag, "bool"),
    (kinds.Integer, "int"),
    (kinds.Quantity, "float"),
)


def function_of(tool: Tool[Any]) -> Callable[..., Result]:
    settings = {_keyword(s): s for s in (*tool.settings, *reading_settings(tool))}
    signature = _signature(tool, settings)

    def function(*positional: Any, **named: Any) -> Result:
        try:
            given = signature.bind(*positional, **named).arguments
        except TypeError as error:
            raise TypeError(f"{tool.id}(): {error}") from None
        arguments = {settings[key].name: value for key, value in given.items() if key in settings}
        asked = {out.name: given.get(out.name.lower()) for out in tool.destinations}
        usual = tool.usual_outputs([name for name, value in arguments.items() if value is not None])
        inputs = read_inputs(tool, arguments, {*usual, *filter(asked.get, asked)})
        progress = inputs.on_progress = given.get("progress") or silent
        places = {
            k: Place.of(v) for k, v in asked.items() if v and isinstance(v, (str, os.PathLike))
        }
        result = Result._made(tool, inputs, places, python_call, in_memory=True)
        progress(1.0)
        warn_of(result.remarks, stacklevel=3)
        return result

    function.__name__ = function.__qualname__ = tool.id
    function.__module__ = __name__.partition(".")[0]
    function.__doc__ = _docstring(tool, settings)
    vars(function)["__signature__"] = signature
    return function


def _keyword(setting: Setting[Any]) -> str:
    return "data" if setting.name == "INPUT" else setting.keyword


def _signature(tool: Tool[Any], settings: Mapping[str, Setting[Any]]) -> inspect.Signature:
    """The data and whatever is required may be given by position."""
    make, first, rest = inspect.Parameter, list[inspect.Parameter](), []
    for key, setting in settings.items():
        if tool.requires(setting) and all(p.default is p.empty for p in first):
            first.append(make(key, make.POSITIONAL_OR_KEYWORD))
        elif setting.required or setting is tool.settings[0] or setting.name == FIELD.name:
            first.append(make(key, make.POSITIONAL_OR_KEYWORD, default=None))
        else:
            rest.append(make(key, make.KEYWORD_ONLY, default=setting.default))
    for name in (*(output.name.lower() for output in tool.destinations), "progress"):
        rest.append(make(name, make.KEYWORD_ONLY, default=None))
    return inspect.Signature(first + rest, return_annotation=Result)


def _docstring(tool: Tool[Any], settings: Mapping[str, Setting[Any]]) -> str:
    entries = []
    for key, setting in settings.items():
        text = f"{setting.label}. {setting.help}"
        if isinstance(setting, kinds.Options):
            kind = "{" + ", ".join(map(repr, setting.options)) + "}"
        else:
            kind = next(text for kind, text in _TYPES if isinstance(setting, kind))
        if isinstance(setting, kinds.Fields) and setting.rasters:
            text += "Rasters may be among them."
        entries.append((f"{key} : {kind}", text))
    for output in tool.destinations:
        text = f"{output.label}: where to save it at once."
        if not output.by_default and not isinstance(output, LayerOutput):
            text += " True makes it without saving it."
        entries.append((f"{output.name.lower()} : path", text))
    entries.append(("progress : callable", "Gets the share done, and may raise to stop the work."))
    numbers = [out.name.lower() for out in tool.outputs if not isinstance(out, Destination)]
    indent, used = " " * 4, [other.id for other in TOOLS if f"{other.id}(" in tool.example]
    parts = [
        f"{tool.title}.",
        *(fill(paragraph, 88) for paragraph in tool.help),
        "Parameters\n----------\n"
        + "\n".join(
            f"{head}\n{fill(text, 88, initial_indent=indent, subsequent_indent=indent)}"
            for head, text in entries
        ),
        "Returns\n-------\nResult" + (f"\n{indent}With {', '.join(numbers)}." if numbers else ""),
        f"Examples\n--------\n>>> from geostatistics import {', '.join(used)}, sample_data\n"
        + dedent(tool.example).strip(),
    ]
    return "\n\n".join(parts) + "\n"
