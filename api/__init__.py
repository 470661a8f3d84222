"""The tools without QGIS: as Python functions, and behind the command line."""
