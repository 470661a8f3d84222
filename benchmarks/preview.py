"""How long the Workbench takes to open, and from the choice of a field to its sketch and its preview."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

COUNTS = (200, 5000, 100_000, 1_000_000)
FIELDS = ("z0", "z1", "z2")


def measure():
    """Inside the QGIS desktop."""
    from driver import FOLDER, Driver, wait_for
    from qgis.core import QgsProject, QgsVectorLayer
    from qgis.utils import plugins

    start = time.perf_counter()
    plugins["geostatistics"].open_workbench()
    wait_for(lambda: plugins["geostatistics"].workbench.settled)
    opening = time.perf_counter() - start
    user = Driver()
    page = user.job("map")
    painted = []
    page.plot.canvas.mpl_connect("draw_event", lambda _: painted.append(time.perf_counter()))
    for count in COUNTS:
        layer = QgsVectorLayer(str(FOLDER / f"{count}.gpkg"), "points")
        # Not on the canvas, so that the time is the Workbench's alone.
        QgsProject.instance().addMapLayer(layer, False)
        times = []
        for field in FIELDS:
            user.settle()
            painted.clear()
            start = time.perf_counter()
            section = page.section
            values = {section.setting("INPUT"): layer.id(), section.setting("FIELD"): field}
            user.window.bench.change(section, values)
            wait_for(lambda: user.window.settled)
            user.settle()
            times.append([painted[0] - start, painted[-1] - start])
        first, last = np.median(times, axis=0)
        print(f"| {count:,} | {first:.2f} s | {last:.1f} s |")
    print(f"\nThe window first opened in {opening:.2f} s.")


if "GEOSTAT_FOLDER" in os.environ:
    measure()
else:
    from common import print_header, smooth_field
    from desktop import run_in_desktop
    from layers import write_points

    with tempfile.TemporaryDirectory() as name:
        for count in COUNTS:
            xy = np.random.default_rng(0).uniform(0, 1000, (count, 2))
            noise = np.random.default_rng(0).normal(0, 0.3, (len(FIELDS), count))
            fields = {f: smooth_field(xy, i, 200, 60) + noise[i] for i, f in enumerate(FIELDS)}
            write_points(Path(name) / f"{count}.gpkg", x=xy[:, 0], y=xy[:, 1], **fields)
        print_header("Samples", "Sketch", "Preview")
        print(run_in_desktop(Path(__file__).resolve(), Path(name)))
