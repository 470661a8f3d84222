"""What the plugin needs of Python, and how to get what is missing. It never runs pip itself.

This and `plugin.py` must load on any Python that QGIS 3.22 runs on, which is 3.7 up.
"""

from __future__ import annotations

import sys
from importlib import import_module

from ..i18n import tr

#: matplotlib is not among them: without it there are only no figures.
_NEEDED = ("numpy", "scipy", "shapely", "jinja2")
_OLDEST_PYTHON = (3, 9)


def obstacle() -> str:
    """Why the plugin cannot work here, and the remedy; or nothing."""
    if sys.version_info[:2] < _OLDEST_PYTHON:
        return tr(
            "Geostatistics needs Python {needed} or later, and this QGIS has {found}. Install a "
            "newer QGIS from qgis.org.",
            needed="{}.{}".format(*_OLDEST_PYTHON),
            found="{}.{}".format(*sys.version_info[:2]),
        )
    missing = []
    for name in _NEEDED:
        try:
            import_module(name)
        except (ImportError, ValueError):
            missing.append(name)
    return advice(missing, sys.platform) if missing else ""


def advice(missing: list[str], platform: str = sys.platform) -> str:
    debian = " ".join(f"python3-{name}" for name in missing)
    if platform == "win32":
        remedy = tr(
            "Run the OSGeo4W Setup and select {packages}, or reinstall QGIS.", packages=debian
        )
    elif platform == "darwin":
        remedy = tr(
            "Some macOS builds of QGIS lack them, and installing the same one again will not help. "
            "Update to the newest release on qgis.org: those since February 2026 include scipy."
        )
    else:
        remedy = tr(
            "Install them with the system's package manager: sudo apt install {packages}",
            packages=debian,
        )
    return (
        tr("Geostatistics needs these Python packages: {names}.", names=", ".join(missing))
        + " "
        + remedy
    )
