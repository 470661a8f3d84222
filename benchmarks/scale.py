"""Large runs: time, peak memory, and the longest that Cancel would wait.

Usage: scale.py [CASE ...]. Each is a whole Processing run from files to files, with its report, in
a process of its own. A small map comes first, so that no run pays for the imports.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import ROOT, hardware, print_header, print_row, scattered, smooth_field
from headless import start_qgis
from layers import write_points
from make_farm import yield_log
from osgeo import gdal
from qgis.core import QgsProcessingFeedback
from scipy.ndimage import gaussian_filter
from shapely.geometry import Point, box, mapping

gdal.UseExceptions()


def samples(folder, count, seed=0):
    path = folder / f"samples{count}_{seed}.gpkg"
    if not path.exists():
        xy, values = scattered(count, seed=seed)
        related = values + smooth_field(xy, 3, waves=30)
        write_points(path, x=xy[:, 0], y=xy[:, 1], z=values, u=related)
    return {"INPUT": str(path), "FIELD": "z"}


def krige(folder, count, cells, seed=0):
    grid = {"EXTENT": "0,1000,0,1000", "CELL_SIZE": 1000 / round(cells**0.5)}
    return "krige", {
        **samples(folder, count, seed),
        **grid,
        "OUTPUT": str(folder / "z.tif"),
        "OUTPUT_ERROR": str(folder / "e.tif"),
    }


def with_a_million(tool, **parameters):
    return lambda folder: (tool, {**samples(folder, 1_000_000), **parameters})


def import_table(folder):
    path = Path(samples(folder, 1_000_000)["INPUT"]).with_suffix(".csv")
    return "importtable", {"INPUT": str(path), "CRS": "EPSG:32722", "OUTPUT": "memory:"}


def clean(folder):
    log = yield_log(1, 3150, lambda x: 2560, 1.0)
    write_points(folder / "log.gpkg", **{name: log[name][:500_000] for name in list(log)[:7]})
    fields = {
        "FIELD": "yield",
        "TIME_FIELD": "time",
        "SPEED_FIELD": "speed",
        "SWATH_FIELD": "swath",
    }
    return "cleanyield", {
        "INPUT": str(folder / "log.gpkg"),
        **fields,
        "OUTPUT": "memory:",
        "REJECTED": "memory:",
    }


def rasters(folder, count, blur=0):
    """Of a million cells of 2 m, around 8."""
    xy = np.indices((1000, 1000)).reshape(2, -1).T * 2.0
    folder = folder / f"blur{blur}"
    folder.mkdir(exist_ok=True)
    paths = [str(folder / f"layer{i}.tif") for i in range(count)]
    common = 8 + smooth_field(xy, 9, 400, 40)
    for seed, path in enumerate(paths):
        if Path(path).exists():
            continue
        values = (
            common
            + 0.6 * smooth_field(xy, seed, 200, 40)
            + np.random.default_rng(seed).normal(0, 0.3, len(xy))
        )
        raster = gdal.GetDriverByName("GTiff").Create(path, 1000, 1000, 1, gdal.GDT_Float32)
        raster.SetGeoTransform((250_000, 2, 0, 7_240_000, 0, -2))
        raster.SetProjection("EPSG:32722")
        raster.GetRasterBand(1).WriteArray(gaussian_filter(values.reshape(1000, 1000), blur))
        raster.FlushCache()
    return paths


def polygon(folder, name, shape):
    crs = {"type": "name", "properties": {"name": "EPSG:32722"}}
    feature = {"type": "Feature", "properties": {}, "geometry": mapping(shape)}
    path = folder / f"{name}.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]}))
    return str(path)


def plan(folder, count, existing=0):
    field = polygon(folder, "field", box(0, 0, 1000, 1000).difference(Point(900, 600).buffer(400)))
    given = (
        {"EXISTING": samples(folder, existing)["INPUT"], "EXISTING_FIELD": "z"} if existing else {}
    )
    return "samplingplan", {"BOUNDARY": field, "COUNT": count, "OUTPUT": "memory:", **given}


def laboratory(folder):
    (xy, values), ids = scattered(50_000), np.arange(50_000)
    write_points(folder / "points.gpkg", x=xy[:, 0], y=xy[:, 1], sample_id=ids)
    rows = "".join(f"{number:06d},{value:.2f}\n" for number, value in zip(ids, values))
    (folder / "lab.csv").write_text("sample,clay\n" + rows)
    given = {"INPUT": str(folder / "points.gpkg"), "TABLE": str(folder / "lab.csv")}
    return "joinlab", {**given, "OUTPUT": "memory:"}


def survey(folder, count, fields):
    xy, rng = scattered(count)[0], np.random.default_rng(0)
    values = {f"z{i}": smooth_field(xy, i, 200) + rng.normal(0, 0.3, count) for i in range(fields)}
    kind = np.digitize(values["z0"], [-1, -0.3, 0.3, 1])
    write_points(folder / "survey.gpkg", x=xy[:, 0], y=xy[:, 1], kind=kind, **values)
    return {"INPUT": str(folder / "survey.gpkg"), "FIELDS": list(values), "FIELD": "kind"}


def series(folder, fields):
    return "mapseries", {**survey(folder, 200, fields), "OUTPUT_FOLDER": "TEMPORARY_OUTPUT"}


def barrier(folder):
    tool, given = krige(folder, 50_000, 1_000_000)
    return tool, {**given, "BARRIERS": polygon(folder, "spit", box(480, 200, 520, 1000))}


def with_covariates(folder, count, covariates=20):
    """To a million cells. Three of the rasters matter, and two of those not as a straight line."""
    paths = rasters(folder, 20)
    xy, values = scattered(count, side=2000.0)
    rows, columns = (1000 - xy[:, 1] / 2).astype(int), (xy[:, 0] / 2).astype(int)
    a, b, c = (gdal.Open(path).ReadAsArray()[rows, columns] - 8 for path in paths[:3])
    values = values + a + np.sin(2 * b) + np.abs(c)
    write_points(folder / "helped.gpkg", x=xy[:, 0] + 250_000, y=xy[:, 1] + 7_238_000, z=values)
    given = {"INPUT": str(folder / "helped.gpkg"), "FIELD": "z", "SNAP_RASTER": paths[0]}
    area = {"EXTENT": "250000,252000,7238000,7240000", "COVARIATE_RASTERS": paths[:covariates]}
    outputs = dict.fromkeys(("OUTPUT", "OUTPUT_ERROR", "OUTPUT_EXTRAPOLATION"), "TEMPORARY_OUTPUT")
    return "krige", {**given, **area, **outputs}


def rates(folder):
    given = {
        "RASTERS": rasters(folder, 2),
        "EXPRESSION": "10 * layer0 + 5 * layer1",
        "CELL_SIZE": 2,
    }
    machine = {"WIDTH": 18, "HEADING": 30, "MAX_POLYGONS": 500}
    files = {"OUTPUT_FOLDER": str(folder / "drive"), "OUTPUT": "memory:"}
    return "prescription", {**given, **machine, **files}


def zones(folder):
    return "zones", {
        "LAYERS": rasters(folder, 4),
        "OUTPUT": str(folder / "zones.gpkg"),
        "OUTPUT_RASTER": str(folder / "zones.tif"),
    }


CASES = {
    "krige, 100,000 samples, 0.4 million cells": lambda folder: krige(folder, 100_000, 400_000),
    "krige, 100,000 samples, 4 million cells": lambda folder: krige(folder, 100_000, 4_000_000),
    "krige, a million samples, 4 million cells": lambda folder: krige(folder, 10**6, 4_000_000),
    "krige, a million samples, 40 million cells": lambda folder: krige(folder, 10**6, 40_000_000),
    "krige, ten million samples, 4 million cells": lambda folder: krige(folder, 10**7, 4_000_000),
    "cokrige, a million samples of two variables": with_a_million(
        "cokrige", SECONDARY_FIELDS=["u"], OUTPUT="TEMPORARY_OUTPUT"
    ),
    "crossvalidate, a million samples, to a memory layer": with_a_million(
        "crossvalidate", OUTPUT="memory:"
    ),
    "recommend, a million samples, one covariate": with_a_million("recommend", COVARIATES=["u"]),
    "simulate, a million samples, 5 realisations": with_a_million(
        "simulate", REALIZATIONS=5, OUTPUT="TEMPORARY_OUTPUT"
    ),
    "importtable, a million rows, to a memory layer": import_table,
    "cleanyield, 500,000 records, to memory layers": clean,
    "zones, a million cells, four layers": zones,
    "classify, a million smooth cells": lambda folder: (
        "classify",
        {"RASTER": rasters(folder, 1, 4)[0], "OUTPUT": "memory:"},
    ),
    "classify, a million speckled cells": lambda folder: (
        "classify",
        {"RASTER": rasters(folder, 1)[0], "OUTPUT": "memory:"},
    ),
    "mapseries, 200 fields of 200 samples": lambda folder: series(folder, 200),
    "mapclasses, 50,000 samples of five classes": lambda folder: (
        "mapclasses",
        {**survey(folder, 50_000, 1), "OUTPUT": "TEMPORARY_OUTPUT"},
    ),
    "krige around a barrier, 50,000 samples, a million cells": barrier,
    "krige with 20 covariates, 1,000 samples, a million cells": lambda folder: with_covariates(
        folder, 1000
    ),
    "the same without the covariates": lambda folder: with_covariates(folder, 1000, 0),
    "krige with 20 covariates, 100,000 samples, a million cells": lambda folder: with_covariates(
        folder, 100_000
    ),
    "samplingplan, 500 points": lambda folder: plan(folder, 500),
    "samplingplan, 500 points among 200 samples": lambda folder: plan(folder, 500, 200),
    "samplingplan, 5,000 points among 2,000 samples": lambda folder: plan(folder, 5000, 2000),
    "joinlab, 50,000 results": laboratory,
    "stability, ten years of a million cells": lambda folder: (
        "stability",
        {"LAYERS": rasters(folder, 10), "OUTPUT": "TEMPORARY_OUTPUT"},
    ),
    "prescription, two maps of a million cells, to 500 polygons": rates,
    "isotropy, default test, 200 samples": lambda folder: ("isotropy", samples(folder, 200)),
    "normality, default test, 200 samples": lambda folder: ("normality", samples(folder, 200)),
    "isotropy, TArea, 2,000 replicates, 1,000 samples": lambda folder: (
        "isotropy",
        {**samples(folder, 1000), "TEST": 1},
    ),
}


class Watch(QgsProcessingFeedback):
    """Notes the longest time between two looks at Cancel, and where it ended."""

    def __init__(self):
        super().__init__()
        self.last, self.longest = time.perf_counter(), (0.0, 0.0)

    def isCanceled(self):
        now = time.perf_counter()
        self.longest, self.last = max(self.longest, (now - self.last, self.progress())), now
        return False


def measure(jobs):
    """Prints the mean time of all but the first, the peak memory and the longest wait, as JSON."""
    start_qgis()
    import processing

    times = []
    for tool, parameters in jobs:
        watch = Watch()
        start = watch.last
        given = {**parameters, "REPORT": "TEMPORARY_OUTPUT"}
        processing.run(f"geostat:{tool}", given, feedback=watch)
        times.append(time.perf_counter() - start)
    status = Path("/proc/self/status").read_text()
    peak = int(status.partition("VmHWM:")[2].split()[0]) / 2**20
    print(json.dumps([np.mean(times[1:]), peak, watch.longest[0]]))


def measured(checkout, folder, jobs):
    """What `measure` finds for these tools and their parameters, under the code in `checkout`."""
    code = f"import scale; scale.measure({[krige(folder, 30, 400), *jobs]!r})"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=checkout / "benchmarks")
    return json.loads(printed.splitlines()[-1])


def cells_of(seconds, peak, wait):
    return f"{seconds:.1f} s", f"{peak:.2f} GB", f"{wait:.1f} s"


def chosen(cases, words):
    """Those with any of these words in their names, or all."""
    return [name for name in cases if any(word in name for word in words) or not words]


if __name__ == "__main__":
    print(hardware())
    print_header("Run", "Time", "Peak memory, with QGIS", "Longest wait for Cancel")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in chosen(CASES, sys.argv[1:]):
            print_row(name, *cells_of(*measured(ROOT, folder, [CASES[name](folder)])))
