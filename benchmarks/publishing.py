"""A book of twelve pages, and a study of twelve fields, each beside the series of the same maps."""

import tempfile
import time
from pathlib import Path

import numpy as np
from common import hardware
from headless import start_qgis

FIELDS = [f"z{number}" for number in range(12)]
SAMPLES = 250


def survey(path):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1000, (SAMPLES, 2))
    distances = np.hypot(*(xy[:, None] - xy).T)
    root = np.linalg.cholesky(np.exp(-distances / 150) + 0.2 * np.eye(SAMPLES))
    values = 10 + root @ rng.standard_normal((SAMPLES, len(FIELDS)))
    table = np.column_stack([xy + (500_000, 7_000_000), values])
    np.savetxt(path, table, "%.3f", ",", header=",".join(["x", "y", *FIELDS]), comments="")
    return f"delimitedtext://{path.as_uri()}?xField=x&yField=y&crs=EPSG:32722"


def main():
    start_qgis()
    import processing

    def timed(tool, **given):
        start = time.perf_counter()
        made = processing.run(f"geostat:{tool}", given)
        return made, time.perf_counter() - start

    with tempfile.TemporaryDirectory() as scratch:
        given = {
            "INPUT": survey(Path(scratch, "s.csv")),
            "FIELDS": FIELDS,
            "REPORT": f"{scratch}/r.html",
        }
        series, base = timed("mapseries", **given, OUTPUT_FOLDER=f"{scratch}/series")
        runs = {
            "mapbook": timed("mapbook", LAYERS=series["RASTERS"], OUTPUT=f"{scratch}/book.pdf"),
            "study": timed("study", **given, OUTPUT_FOLDER=f"{scratch}/study"),
            "study, classical": timed("study", **given, METHOD=4, OUTPUT_FOLDER=f"{scratch}/other"),
        }
        print(f"mapseries: {base:.1f} s")
        for name, (_, seconds) in runs.items():
            print(f"{name}: {seconds:.1f} s, {seconds / base:.1f} times the series")


if __name__ == "__main__":
    print(hardware())
    main()
