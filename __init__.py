"""Geostatistics for QGIS."""


def classFactory(iface: object) -> object:
    """Entry point called by QGIS. Imports stay inside, so that the wheel works without QGIS."""
    from .qgis_geostat.plugin import Plugin

    return Plugin(iface)
