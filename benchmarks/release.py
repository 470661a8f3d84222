"""The whole default job, and then our tasks in speed.py, beside an earlier commit.

Usage: release.py [COMMIT]. The two take turns, so that a change in the machine's pace hits both.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import ROOT, hardware, print_header, print_row, scattered
from layers import write_points

#: Samples, cells (0 is automatic), surveys, and rounds.
CASES = ((200, 0, 6, 3), (200_000, 1e6, 1, 5), (1_000_000, 4e6, 1, 3))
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
    command = [sys.executable, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, cwd=checkout).splitlines()[-1])


def whole_jobs(folder):
    print_header("Task", "Now", commit, "Its time ÷ ours")
    warm_up = survey(folder, 30, 0)
    for count, cells, surveys, rounds in CASES:
        job = ["-c", TIMER, cells, warm_up, *(survey(folder, count, s) for s in range(surveys))]
        runs = [[timed(checkout, *job) for checkout in (ROOT, folder)] for _ in range(rounds)]
        now, then = np.median(runs, axis=0)
        sides = (f"{seconds:.3g} s, {memory:.2f} GB" for seconds, memory in (now, then))
        print_row(f"{count:,} samples, {cells:,.0f} cells", *sides, f"{then[0] / now[0]:.2f}×")


def single_tasks(folder):
    print_header("Task", "Now", commit, "Its time ÷ ours")
    script = "benchmarks/speed.py"
    shutil.copy(ROOT / script, folder / script)
    # With three rounds, tasks that take the same time still differ by a sixth.
    runs = [[timed(checkout, script, "alone") for checkout in (ROOT, folder)] for _ in range(9)]
    for task in runs[0][0]:
        now, then = np.median([[side[task] for side in run] for run in runs], axis=0)
        print_row(task, f"{now:.3g} s", f"{then:.3g} s", f"{then / now:.2f}×")


commit = sys.argv[1] if sys.argv[1:] else "5dce54c"
print(hardware())
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    whole_jobs(folder)
    single_tasks(folder)
