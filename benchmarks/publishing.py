"""A book, a study, a total and trends, each beside a series of twelve maps."""

import tempfile
import time
from pathlib import Path

import numpy as np
from common import hardware, smooth_field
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


def wells(path, count, dates):
    rng = np.random.default_rng(0)
    xy = np.tile(rng.uniform(0, 1000, (count, 2)), (dates, 1))
    years = np.repeat(1980 + np.arange(dates), count)
    values = np.exp(smooth_field(xy, scale=200)) * rng.lognormal(-0.01 * (years - 1980), 0.3)
    table = np.column_stack([xy + (500_000, 7_000_000), years, values])
    np.savetxt(path, table, ["%.1f", "%.1f", "%d", "%.4f"], ",", header="x,y,year,z", comments="")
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
        given = {"FIELD": "z", "OUTPUT": "memory:", "REPORT": f"{scratch}/r.html"}
        once = wells(Path(scratch, "once.csv"), 1000, 1)
        often = wells(Path(scratch, "often.csv"), 500, 40)
        runs["total"] = timed("total", **given, INPUT=once, THRESHOLD=2)
        runs["trends"] = timed("trends", **given, INPUT=often, DATE_FIELD="year", LIMIT=2)
        print(f"mapseries: {base:.1f} s")
        for name, (_, seconds) in runs.items():
            print(f"{name}: {seconds:.1f} s, {seconds / base:.1f} times the series")


if __name__ == "__main__":
    print(hardware())
    main()
