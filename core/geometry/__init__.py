"""Grids and polygons, and which places lie in which."""
