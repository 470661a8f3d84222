"""The command line, for servers without QGIS."""
