"""Rasters as their makers meant them, whichever host opened the file."""
