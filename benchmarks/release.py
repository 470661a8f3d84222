"""Everyday jobs, the tasks of speed.py and the runs of scale.py, beside an earlier commit.

Usage: release.py COMMIT [WORD ...]. The words choose jobs by their names, and "tasks" those of
speed.py. The two commits take turns, so that a change in the machine's pace hits both.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scale
from common import ROOT, hardware, print_header, print_row

#: Short runs vary most, so they are repeated.
ROUNDS = 3
SURVEYS = 3


def maps(count, cells):
    return lambda folder: [scale.krige(folder, count, cells, seed) for seed in range(SURVEYS)]


EVERYDAY = {
    "default map, 200 samples, 250,000 cells": maps(200, 250_000),
    "default map, 1,000 samples, 250,000 cells": maps(1000, 250_000),
    "default map, 5,000 samples, 250,000 cells": maps(5000, 250_000),
    "mapseries, 20 fields of 200 samples": lambda folder: [scale.series(folder, 20)],
}


def compare(name, jobs, rounds, earlier, folder):
    runs = [[scale.measured(side, folder, jobs) for side in (ROOT, earlier)] for _ in range(rounds)]
    now, then = np.median(runs, axis=0)
    ratio = np.median([theirs[0] / ours[0] for ours, theirs in runs])
    sides = (", ".join(scale.cells_of(*side)) for side in (now, then))
    print_row(name, *sides, f"{ratio:.2f}×")


def single_tasks(earlier):
    def timed(checkout):
        command = [sys.executable, "benchmarks/speed.py", "alone"]
        return json.loads(subprocess.check_output(command, cwd=checkout).splitlines()[-1])

    runs = [[timed(checkout) for checkout in (ROOT, earlier)] for _ in range(ROUNDS)]
    for task in runs[0][0]:
        now, then = np.median([[side[task] for side in run] for run in runs], axis=0)
        print_row(task, f"{now:.3g} s", f"{then:.3g} s", f"{then / now:.2f}×")


def main(commit, *words):
    print(hardware())
    print_header("Job", "Now: time, memory, wait for Cancel", commit, "Its time ÷ ours")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        earlier = folder / "earlier"
        earlier.mkdir()
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        shutil.copytree(ROOT / "benchmarks", earlier / "benchmarks", dirs_exist_ok=True)
        for name in scale.chosen(EVERYDAY, words):
            compare(name, EVERYDAY[name](folder), ROUNDS, earlier, folder)
        if scale.chosen(["tasks"], words):
            single_tasks(earlier)
        for name in scale.chosen(scale.CASES, words):
            compare(name, [scale.CASES[name](folder)], 1, earlier, folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
