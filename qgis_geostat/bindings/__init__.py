"""Thin layers over QGIS, Qt and GDAL, where their versions or their state differ."""
