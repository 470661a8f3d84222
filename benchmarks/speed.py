"""Our tools beside gstat, SAGA, PyKrige, nlme and GPBoost, in one run.

Usage: speed.py [CASE ...]. Our times are whole Processing runs from a GeoPackage to files. The
times of R, PyKrige and GPBoost are the computation alone; SAGA's is its whole command.
With "alone" in place of the cases, it prints just our times, as JSON, for release.py.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import (
    ROOT,
    hardware,
    print_header,
    print_row,
    rscript,
    satellite,
    scattered,
    seconds,
    smooth_field,
)
from headless import start_qgis
from layers import write_points
from osgeo import gdal, ogr

FOLDER = Path(tempfile.mkdtemp())
MODEL = """{"format": 1, "nugget": 0.1,
 "structures": [{"family": "spherical", "partial_sill": 1, "scale": 300}]}"""
R_MODEL = 'vgm(1, "Sph", 300, 0.1)'


def points(count):
    """The same samples as a GeoPackage, a shapefile and a CSV file."""
    stem = FOLDER / f"points{count}"
    if not stem.with_suffix(".csv").exists():
        xy, values = scattered(count)
        for suffix in (".gpkg", ".shp"):
            write_points(stem.with_suffix(suffix), x=xy[:, 0], y=xy[:, 1], z=values)
    return stem


def ours(tool, count, repeats=3, **parameters):
    import processing

    parameters = {"INPUT": f"{points(count)}.gpkg", "FIELD": "z", **parameters}
    return seconds(lambda: processing.run(f"geostat:{tool}", parameters), repeats)


def our_map(count, side, repeats=3, **parameters):
    rasters = {"OUTPUT": str(FOLDER / "map.tif"), "OUTPUT_ERROR": str(FOLDER / "error.tif")}
    grid = {"EXTENT": "0,1000,0,1000", "CELL_SIZE": 1000 / side}
    return ours("krige", count, repeats, **{"MODEL": MODEL, **grid, **rasters, **parameters})


def in_r(count, call, side=1):
    return float(
        rscript(
            f"""suppressMessages({{library(gstat); library(sp); library(nlme)}})
            table <- read.csv("{points(count)}.csv"); d <- table; coordinates(d) <- ~x+y
            s <- (seq_len({side}) - 0.5) * 1000 / {side}; g <- expand.grid(x=s, y=s); coordinates(g) <- ~x+y
            cat(system.time({call})[["elapsed"]])"""
        )
    )


def saga(count, side, neighbors):
    half = 500 / side
    options = {
        "POINTS": f"{points(count)}.shp",
        "FIELD": "z",
        "TARGET_USER_SIZE": 2 * half,
        **{f"TARGET_USER_{axis}MIN": half for axis in "XY"},
        **{f"TARGET_USER_{axis}MAX": 1000 - half for axis in "XY"},
        "PREDICTION": FOLDER / "saga.sdat",
        "VARIANCE": FOLDER / "saga_error.sdat",
        # The spherical model within its range, where all neighbours lie, in SAGA's cheapest form.
        "VAR_MODEL": f"0.1 + x * ({1.5 / 300} - x * x * {0.5 / 300**3:.20f})",
        # SAGA always computes a variogram first; thinning it keeps that out of its time.
        "VAR_NSKIP": max(1, count // 500),
        "SEARCH_RANGE": 1,
        "SEARCH_POINTS_ALL": int(not neighbors),
        "SEARCH_POINTS_MAX": neighbors or 1,
    }
    command = [
        "saga_cmd",
        "-f=q",
        "statistics_kriging",
        "0",
        *(f"-{k}={v}" for k, v in options.items()),
    ]
    return seconds(
        lambda: subprocess.run(command, check=True, capture_output=True), 1 + 2 * bool(neighbors)
    )


def pykrige(count, side, family="spherical"):
    from pykrige.ok import OrdinaryKriging

    xy, values = scattered(count)
    axis = (np.arange(side) + 0.5) * 1000 / side
    model = {"psill": 1, "range": 300, "nugget": 0.1}
    return seconds(
        lambda: OrdinaryKriging(*xy.T, values, family, model).execute("grid", axis, axis)
    )


def gpboost(samples, places):
    """Its time to fit and predict, and its predictions."""
    path = FOLDER / "gpboost.npz"
    np.savez(path, samples=samples, places=places)
    script = Path(__file__).with_name("gpboost_peer.py")
    subprocess.run([ROOT / ".venv/gpboost/bin/python", script, path], check=True)
    with np.load(path) as found:
        return float(found["seconds"]), found["mean"]


def with_error(name, predicted, truth):
    return f"{name}, RMSE {np.sqrt(np.mean((predicted - truth) ** 2)):.3f}"


def fit_and_map():
    """The error is against the simulated surface, without its noise."""
    axis = np.arange(1, 1000, 2.0)
    cells = np.stack(np.meshgrid(axis, axis[::-1]), axis=-1).reshape(-1, 2)
    truth = 10 + smooth_field(cells)
    own = our_map(5000, 500, MODEL=None)
    mapped = gdal.Open(str(FOLDER / "map.tif")).ReadAsArray().ravel()

    def peers():
        time, predicted = gpboost(np.column_stack(scattered(5000)), cells)
        return {with_error("GPBoost", predicted, truth): time}

    return {with_error("Fit 5,000 samples and map 500 × 500 cells", mapped, truth): own}, peers


def under_clouds():
    import processing

    known, hidden = satellite()
    for name, rows in (("known", known), ("hidden", hidden)):
        write_points(FOLDER / f"{name}.gpkg", x=rows[:, 0], y=rows[:, 1], z=rows[:, 2])
    files = {"INPUT": "known.gpkg", "TARGETS": "hidden.gpkg", "OUTPUT": "predicted.gpkg"}
    given = {"FIELD": "z", **{name: str(FOLDER / file) for name, file in files.items()}}
    own = seconds(lambda: processing.run("geostat:predictpoints", given))
    written = ogr.Open(given["OUTPUT"])
    predicted = np.array([feature["pred"] for feature in written.GetLayer()])

    def peers():
        time, predicted = gpboost(known, hidden[:, :2])
        return {with_error("GPBoost", predicted, hidden[:, 2]): time}

    task = f"Fit {len(known):,} temperatures and predict {len(hidden):,}"
    return {with_error(task, predicted, hidden[:, 2]): own}, peers


def global_map():
    report = str(FOLDER / "report.html")
    own = {
        "1,000 samples to 200 × 200 cells, global": our_map(1000, 200, 5),
        "Global, with the report": our_map(1000, 200, REPORT=report),
    }
    return own, lambda: {
        "gstat": in_r(1000, f"krige(z~1, d, g, {R_MODEL}, debug.level=0)", 200),
        "PyKrige": pykrige(1000, 200),
    }


def global_map_without_a_range():
    """The spherical model ends at its range, which saves us work that this one does not."""
    model = MODEL.replace("spherical", "exponential").replace("300", "100")
    own = {"Global, with an exponential model": our_map(1000, 200, 5, MODEL=model)}
    return own, lambda: {
        "gstat": in_r(1000, "krige(z~1, d, g, vgm(1, 'Exp', 100, 0.1), debug.level=0)", 200),
        "PyKrige": pykrige(1000, 200, "exponential"),
    }


def local_map():
    report = str(FOLDER / "report.html")
    own = {
        "50,000 samples to 500 × 500 cells, 32 nearest": our_map(50_000, 500, 5, NEIGHBORS=32),
        "50,000 samples, default neighbourhood": our_map(50_000, 500, 5),
        "50,000 samples, with the report": our_map(50_000, 500, REPORT=report),
    }
    return own, lambda: {
        "SAGA": saga(50_000, 500, 32),
        "gstat": in_r(50_000, f"krige(z~1, d, g, {R_MODEL}, nmax=32, debug.level=0)", 500),
    }


def variogram():
    own = ours("variogram", 20_000, 5, CUTOFF=471, LAGS=15, OUTPUT="memory:")
    call = "variogram(z~1, d, cutoff=471, width=31.4)"
    return {"Variogram of 20,000 samples": own}, lambda: {"gstat": in_r(20_000, call)}


def reml():
    own = ours("fit", 1000, FAMILY=2, METHOD=1, ANISOTROPY=1, TRANSFORM=1)
    call = "gls(z~1, table, corExp(c(100, 0.1), ~x+y, nugget=TRUE), method='REML')"
    return {"One REML fit, 1,000 samples": own}, lambda: {"nlme": in_r(1000, call)}


def leave_one_out():
    own = ours("crossvalidate", 500, 9, MODEL=MODEL, OUTPUT="memory:")
    call = f"krige.cv(z~1, d, {R_MODEL}, verbose=FALSE, debug.level=0)"
    return {"Leave-one-out, 500 samples": own}, lambda: {"gstat": in_r(500, call)}


def automatic():
    own = {f"The automatic model, {n:,} samples": ours("fit", n) for n in (150, 100_000)}
    return own, dict


def compare(case):
    """A case gives our time for each of its tasks, and a function that times the peers."""
    tasks, time_peers = case()
    peers = time_peers()
    for task, own in tasks.items():
        theirs = (f"{name}: {time:.3g} s ({time / own:.1f}×)" for name, time in peers.items())
        print_row(task, f"{own:.3g} s", "; ".join(theirs))


CASES = [
    global_map,
    global_map_without_a_range,
    local_map,
    variogram,
    reml,
    leave_one_out,
    automatic,
]

if __name__ == "__main__":
    start_qgis()
    if sys.argv[1:] == ["alone"]:
        print(json.dumps({task: time for case in CASES for task, time in case()[0].items()}))
    else:
        print(hardware())
        print_header("Task", "Ours", "Peers (their time ÷ ours)")
        for case in [*CASES, fit_and_map, under_clouds]:
            if case.__name__ in sys.argv[1:] or not sys.argv[1:]:
                compare(case)
