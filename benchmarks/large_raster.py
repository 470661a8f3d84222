"""One field read from a raster of 20,000 × 20,000 cells, beside the same field from a small tile.

Usage: .venv/pypi/bin/python benchmarks/large_raster.py
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import rasterio
from common import hardware, print_header, print_row, scattered, seconds
from rasterio.windows import Window
from shapely.geometry import box

import geostatistics

SIDE = 20_000
TILE = 200
CELL = 10.0
WEST, NORTH = 400_000.0, 7_400_000.0
CRS = "EPSG:32722"


def write(path, first, size):
    """The square of `size` cells that starts `first` cells in, of one endless wavy surface."""
    corner = rasterio.Affine(CELL, 0, WEST + first * CELL, 0, -CELL, NORTH - first * CELL)
    profile = {"width": size, "height": size, "count": 1, "dtype": "float32", "tiled": True}
    across = np.sin(np.arange(first, first + size) / 17, dtype="float32")
    with rasterio.open(path, "w", "GTiff", crs=CRS, transform=corner, **profile) as file:
        for top in range(0, size, 512):
            down = np.cos(np.arange(first + top, first + min(top + 512, size)) / 23)
            rows = 5 + down[:, None].astype("float32") + across
            file.write(rows, 1, window=Window(0, top, size, len(rows)))
    return path


def jobs():
    west = WEST + (SIDE // 2 + 50) * CELL
    south = NORTH - (SIDE // 2 + 150) * CELL
    field = {"boundary": box(west, south, west + 1000, south + 1000), "crs": CRS}
    xy, values = scattered(150)
    xy += (west, south)
    return {
        "zones": lambda path: geostatistics.zones([path], zones=3, **field),
        "classify": lambda path: geostatistics.classify(path, **field),
        "krige, as a covariate": lambda path: geostatistics.krige(
            xy, values, covariates=[path], cell_size=CELL, **field
        ),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(hardware())
    print_header("Tool", "From the large raster", "From a tile", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        paths = (
            write(Path(folder, "large.tif"), 0, SIDE),
            write(Path(folder, "tile.tif"), SIDE // 2, TILE),
        )
        for name, job in jobs().items():
            job(paths[1])
            large, tile = (seconds(lambda job=job, path=path: job(path), 7) for path in paths)
            print_row(name, f"{large:.3f} s", f"{tile:.3f} s", f"{large / tile:.2f}")
