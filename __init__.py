"""Geostatistics for QGIS, and for Python: one function a tool, as docs/python.md describes.

They are imported only when asked for, since the plugin must load without their libraries.
"""

from __future__ import annotations

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from . import hosts, resources

__version__ = resources.version()
_MODULES = ("api", "cli", "hosts", "resources", "toolbox")
_NAMES = {
    "GeostatError": ".core.errors",
    "GeostatWarning": ".core.errors",
    "KrigingRegressor": ".api.regressor",
    "Outcome": ".api.updating",
    "Result": ".api.result",
    "repeat": ".api.updating",
    "update": ".api.updating",
}


def classFactory(iface: object) -> object:
    """Entry point called by QGIS. Imports stay inside, so that the wheel works without QGIS."""
    from .qgis_geostat.plugin import Plugin

    return Plugin(iface)


def sample_data(name: str = "meuse.csv") -> Path:
    """The path of a file of sample data.

    Parameters
    ----------
    name : str
        meuse.csv, meuse_area.csv or meuse_grid.csv, in EPSG:28992. Or, in EPSG:32722,
        simulated_farm/ and one of its files, such as soil.csv, yield_log.csv or boundary.csv.

    Examples
    --------
    >>> from geostatistics import sample_data
    >>> sample_data("simulated_farm/soil.csv").exists()
    True
    """
    return resources.SAMPLE_DATA / name


def _geodesy() -> Any:
    """QGIS's where it is running, as rasterio's second GDAL would crash it."""
    qgis = sys.modules.get("qgis.core")
    if qgis is not None and qgis.QgsApplication.instance() is not None:
        from .qgis_geostat.bindings.geodesy import QgisGeodesy

        return QgisGeodesy(qgis.QgsCoordinateTransformContext())
    from .api.geodesy import RasterioGeodesy

    return RasterioGeodesy()


hosts.provide_geodesy(_geodesy)


def _tools() -> dict[str, Any]:
    return {tool.id: tool for tool in import_module(".toolbox.tools", __name__).TOOLS}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return ["core", "sample_data", *_NAMES, *_tools()]
    if name == "core":
        return import_module(".core", __name__)
    # Others probe modules too: `from . import x` for x, and QGIS while it unloads a plugin.
    like_a_tool = name.isalpha() and name.islower() and name not in _MODULES
    if name not in _NAMES and not (like_a_tool and name in _tools()):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = _NAMES.get(name, ".api.functions")
    if module.startswith(".api") and not Path(__file__).with_name("api").is_dir():
        raise AttributeError(f"In QGIS, use processing.run. {name} comes with pip's qgis-geostat.")
    loaded = import_module(module, __name__)
    globals()[name] = getattr(loaded, name, None) or loaded.function_of(_tools()[name])
    return globals()[name]


def __dir__() -> list[str]:
    return [*globals(), *__getattr__("__all__")]
