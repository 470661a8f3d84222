"""From a faulty log to the default map, and the time to clean a long log, beside an earlier commit.

Usage: harvest.py [COMMIT], with QGIS's Python. Both are told the fields that the earlier one knows of.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import ROOT, print_header, print_row
from layers import write_points
from make_farm import faulty_harvest, yield_log
from osgeo import gdal

gdal.UseExceptions()
KINDS = {
    "machines at −10% and +10%": {},
    "the same, without sections": {"sections": (0,)},
    # No log shows which of the two is right, so half of this is left until a total is weighed.
    "machines at 0 and +20%": {"gains": (1.0, 1.2)},
}
RUNNER = """
import json, sys, time
sys.path.insert(0, "benchmarks")
import common
from headless import start_qgis
start_qgis()
import processing

log, extra, target = sys.argv[1], json.loads(sys.argv[2]), sys.argv[3]
fields = {"FIELD": "yield", "TIME_FIELD": "time", "SWATH_FIELD": "swath", **extra}
outputs = {"OUTPUT": "memory:", "REJECTED": "memory:", "REPORT": "TEMPORARY_OUTPUT"}
start = time.perf_counter()
cleaned = processing.run("geostat:cleanyield", {"INPUT": log, **fields, **outputs})["OUTPUT"]
print(time.perf_counter() - start)
if target:
    processing.run("geostat:krige", {"INPUT": cleaned, "FIELD": "cleaned", "OUTPUT": target})
"""


def run(source, log, target="", **extra):
    command = [sys.executable, "-c", RUNNER, str(log), json.dumps(extra), str(target)]
    return float(subprocess.check_output(command, cwd=source).split()[-1])


def error(path, crop):
    """Over the field's cells that the map has, and the hectares that it has outside the field."""
    raster = gdal.Open(str(path))
    west, size, _, north, _, _ = raster.GetGeoTransform()
    values, band = raster.ReadAsArray().astype(float), raster.GetRasterBand(1)
    rows, columns = np.nonzero(np.isfinite(values) & (values != band.GetNoDataValue()))
    truth = crop(np.column_stack([west + size * (columns + 0.5), north - size * (rows + 0.5)]))
    misses = values[rows, columns] - truth
    return np.sqrt(np.nanmean(misses**2)), np.isnan(truth).sum() * size**2 / 1e4


commit = sys.argv[1] if sys.argv[1:] else "5dce54c"
with tempfile.TemporaryDirectory() as scratch:
    folder, earlier = Path(scratch), Path(scratch) / "earlier"
    earlier.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
    print_header("Task", "Now", commit, "Ours ÷ its")
    for seed in (1, 2):
        for kind, options in KINDS.items():
            columns, crop = faulty_harvest(seed, **options)
            log = folder / f"{seed} {kind}.gpkg"
            write_points(log, **columns)
            found = []
            for source in (ROOT, earlier):
                run(source, log, folder / "map.tif")
                found.append(error(folder / "map.tif", crop))
            cells = [f"{miss:.2f} t/ha; {area:.2f} ha outside" for miss, area in found]
            print_row(f"Harvest {seed}, {kind}", *cells, f"{found[0][0] / found[1][0]:.2f}")
    long = yield_log(1, 3150, lambda x: 2560, 1.0)
    write_points(folder / "long.gpkg", **{name: long[name][:500_000] for name in list(long)[:7]})
    rounds = [
        [run(source, folder / "long.gpkg", SPEED_FIELD="speed") for source in (ROOT, earlier)]
        for _ in range(3)
    ]
    now, then = np.median(rounds, axis=0)
    print_row("Cleaning 500,000 records", f"{now:.1f} s", f"{then:.1f} s", f"{now / then:.2f}")
