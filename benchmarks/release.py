"""The whole default job beside an earlier commit: from a GeoPackage to two rasters and a report.

Usage: release.py [COMMIT]. The two take turns, so that a change in the machine's pace hits both.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import ROOT, hardware, print_header, print_row, scattered
from layers import write_points

#: Samples, cells (0 is automatic), surveys, and rounds.
CASES = ((200, 0, 6, 3), (200_000, 1e6, 1, 3), (1_000_000, 4e6, 1, 2))
TIMER = """
import json, pathlib, sys, time
sys.path.insert(0, "scripts")
from headless import start_qgis
start_qgis()
import processing

def job(path, cells=0):
    files = {"OUTPUT": path + ".tif", "OUTPUT_ERROR": path + "e.tif", "REPORT": path + ".html"}
    grid = {"EXTENT": "0,1000,0,1000", "CELL_SIZE": 1000 / cells**0.5} if cells else {}
    start = time.perf_counter()
    processing.run("geostat:krige", {"INPUT": path, "FIELD": "z", **grid, **files})
    return time.perf_counter() - start

cells, warm_up, *paths = sys.argv[1:]
job(warm_up)
mean = sum(job(path, float(cells)) for path in paths) / len(paths)
status = pathlib.Path("/proc/self/status").read_text()
print(json.dumps([mean, int(status.split("VmHWM:")[1].split()[0]) / 1e6]))
"""


def survey(folder, count, seed):
    path = folder / f"{count}_{seed}.gpkg"
    xy, values = scattered(count, seed=seed)
    write_points(path, x=xy[:, 0], y=xy[:, 1], z=values)
    return str(path)


def timed(checkout, *arguments):
    command = [sys.executable, "-c", TIMER, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, cwd=checkout).splitlines()[-1])


commit = sys.argv[1] if sys.argv[1:] else "5dce54c"
print(hardware())
print_header("Task", "Now", commit, "Its time ÷ ours")
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    warm_up = survey(folder, 30, 0)
    for count, cells, surveys, rounds in CASES:
        paths = [survey(folder, count, seed) for seed in range(surveys)]
        runs = [[timed(c, cells, warm_up, *paths) for c in (ROOT, folder)] for _ in range(rounds)]
        now, then = np.median(runs, axis=0)
        sides = (f"{seconds:.3g} s, {memory:.2f} GB" for seconds, memory in (now, then))
        print_row(f"{count:,} samples, {cells:,.0f} cells", *sides, f"{then[0] / now[0]:.2f}×")
