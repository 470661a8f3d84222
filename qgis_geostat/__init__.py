"""The QGIS host: layers, styles, Processing and the Workbench."""
