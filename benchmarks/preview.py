"""How long the Workbench takes from the choice of a field to its preview, on 200 samples."""

import os
import tempfile
import time
from pathlib import Path


def measure():
    """Inside the QGIS desktop."""
    from driver import FOLDER, Driver, wait_for
    from qgis.core import QgsProject, QgsVectorLayer

    user, times = Driver(), []
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(FOLDER / "points.gpkg"), "points"))
    user.page(4)
    for field in (f"z{index}" for index in range(6)):
        start = time.perf_counter()
        user.window.bench.update(layer=layer.id(), field=field)
        wait_for(lambda: user.window.settled)
        user.window.repaint()
        times.append(time.perf_counter() - start)
    print("Seconds:", *(f"{each:.2f}" for each in times))


if "GEOSTAT_FOLDER" in os.environ:
    measure()
else:
    import numpy as np
    from common import scattered, smooth_field
    from desktop import run_in_desktop
    from layers import write_points

    with tempfile.TemporaryDirectory() as name:
        xy = scattered(200)[0]
        noise = np.random.default_rng(0).normal(0, 0.3, (6, 200))
        fields = {f"z{i}": smooth_field(xy, i, 200) + noise[i] for i in range(6)}
        write_points(Path(name) / "points.gpkg", x=xy[:, 0], y=xy[:, 1], **fields)
        print(run_in_desktop(Path(__file__).resolve(), Path(name)))
