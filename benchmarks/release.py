"""The automatic model and the whole default map, beside an earlier commit in one run.

Usage: release.py [COMMIT]. The two take turns, so that a change in the machine's pace hits both.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from common import ROOT, print_header, print_row

ROUNDS = 3
TIMER = """
import json, sys
sys.path.insert(0, "benchmarks")
from common import scattered, seconds
from geostatistics import core
from geostatistics.core.report.maps import map_report

def model(samples):
    core.Kriging(samples, core.fit_model(samples).model)

def job(samples):
    map_report(core.krige(samples))

job(core.make_samples(*scattered(30)))
times = {}
for count, seeds in ((150, range(5)), (100_000, range(1))):
    data = [scattered(count, seed=seed) for seed in seeds]
    for name, work in (("model", model), ("map", core.krige), ("map with report", job)):
        total = seconds(lambda: [work(core.make_samples(*each)) for each in data], 1)
        times[f"{count:,} samples: {name}"] = total / len(data)
print(json.dumps(times))
"""


def timed(folder):
    return json.loads(subprocess.check_output([sys.executable, "-c", TIMER], cwd=folder))


commit = sys.argv[1] if sys.argv[1:] else "5dce54c"
with tempfile.TemporaryDirectory() as folder:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    rounds = [(timed(ROOT), timed(Path(folder))) for _ in range(ROUNDS)]
print_header("Task", "Now", commit, "Its time ÷ ours")
for task in rounds[0][0]:
    now, then = np.median([[side[task] for side in pair] for pair in rounds], axis=0)
    print_row(task, f"{now:.3g} s", f"{then:.3g} s", f"{then / now:.2f}×")
