"""Our tools beside gstat, SAGA, PyKrige and nlme, in one run.

Usage: speed.py [CASE ...]. Our times are whole Processing runs from a GeoPackage to files. The
times of R and PyKrige are the computation alone; SAGA's is its whole command.
With "alone" in place of the cases, it prints just our times, as JSON, for release.py.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import hardware, print_header, print_row, rscript, scattered, seconds
from headless import start_qgis
from layers import write_points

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
        theirs = (f"{name} {time:.3g} s ({time / own:.1f}×)" for name, time in peers.items())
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
        for case in CASES:
            if case.__name__ in sys.argv[1:] or not sys.argv[1:]:
                compare(case)
