"""Grids, the area to map, and computing rasters tile by tile."""
