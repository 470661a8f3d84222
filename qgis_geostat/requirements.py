"""The packages that the plugin needs, and how to get a missing one. It never runs pip itself."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.util import find_spec

from ..i18n import tr

_NUMERIC, _REPORTING = ("numpy", "scipy", "shapely"), ("matplotlib", "jinja2")


def missing_packages() -> list[str]:
    missing = []
    for name in _NUMERIC + _REPORTING:
        try:
            # matplotlib is slow to import, and QGIS should not wait for it at every start.
            if (find_spec if name == "matplotlib" else import_module)(name) is None:
                missing.append(name)
        except (ImportError, ValueError):
            missing.append(name)
    return missing


def advice(missing: list[str], platform: str = sys.platform) -> str:
    debian = " ".join(f"python3-{name}" for name in missing)
    if platform == "win32":
        remedy = tr(
            "Run the OSGeo4W Setup and select {packages}, or reinstall QGIS.", packages=debian
        )
    elif platform == "darwin":
        remedy = tr("Install QGIS from the official installer at qgis.org, which includes them.")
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
