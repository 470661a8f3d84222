"""A series beside single runs, a map around a barrier beside one without, and the three methods.

Usage: .venv/pypi/bin/python benchmarks/surveys.py [series] [barriers] [methods].
"""

import sys
import tempfile
import warnings
from functools import partial

import numpy as np
from common import print_header, print_row, seconds, smooth_field
from shapely.geometry import box

import geostatistics as gs

warnings.simplefilter("ignore", gs.GeostatWarning)
TASKS = sys.argv[1:] or ("series", "barriers", "methods")
rng = np.random.default_rng(0)


def survey(count, fields):
    xy = rng.uniform(0, 1000, (count, 2))
    noisy = {f"z{i}": smooth_field(xy, i, 200) + rng.normal(0, 0.3, count) for i in range(fields)}
    return {"x": xy[:, 0] + 5e5, "y": xy[:, 1] + 7e6, **noisy}


print_header("Task", "Time", "Beside it", "Ratio")
with tempfile.TemporaryDirectory() as folder:
    if "series" in TASKS:
        data = survey(200, 20)
        names = list(data)[2:]
        jobs = (
            lambda: gs.mapseries(data, names, crs=32722).save(folder),
            lambda: [gs.krige(data, name, crs=32722).save(folder) for name in names],
        )
        gs.krige(data, names[0], crs=32722).save(folder)  # Or the first would pay for the imports.
        series, single = np.median([[seconds(job, 1) for job in jobs] for _ in range(3)], axis=0)
        print_row(
            "20 fields, and 20 runs", f"{series:.1f} s", f"{single:.1f} s", f"{series / single:.2f}"
        )
    if "barriers" in TASKS:
        area = {"boundary": box(5e5, 7e6, 501_000, 7_001_000), "cell_size": 1}
        mapped = partial(gs.krige, survey(5000, 1), "z0", crs=32722, **area)
        around = seconds(lambda: mapped(barriers=box(500_480, 7_000_200, 500_520, 7_001_000)), 1)
        plain = seconds(mapped, 1)
        print_row(
            "5,000 samples to a million cells, with and without a barrier",
            f"{around:.1f} s",
            f"{plain:.1f} s",
            f"{around / plain:.1f}",
        )
    if "methods" in TASKS:
        area = {"boundary": box(5e5, 7e6, 501_000, 7_001_000), "cell_size": 1}
        mapped = partial(gs.krige, survey(10_000, 1), "z0", crs=32722, **area)
        jobs = [partial(mapped, interpolator=name) for name in ("kriging", "spline", "idw")]
        kriging, *others = np.median([[seconds(job, 1) for job in jobs] for _ in range(3)], axis=0)
        for name, own in zip(("a spline", "inverse distance"), others):
            task = f"10,000 samples to a million cells by {name}, and by kriging"
            print_row(task, f"{own:.1f} s", f"{kriging:.1f} s", f"{own / kriging:.2f}")
